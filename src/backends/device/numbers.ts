/** How numbers pass between the host's f64 and a GPU's f32. */
import { clamp, type Space } from '../../problem/space.js';
import type { Search } from '../search.js';
import type { SingleSpace } from '../single-space.js';

/** What the kernels write for +Infinity. Its negative is the value of a member that faulted. */
export const WORST = Math.fround(3e38);

export function widen(value: number): number {
  return value >= WORST ? Infinity : value;
}

export function narrow(value: number): number {
  return clamp(Math.fround(value), -WORST, WORST);
}

/** Narrows number `d` of a point, which rounding must not take out of its bounds. */
export type GeneNarrower = (value: number, d: number) => number;

export function geneNarrower(space: Space, { lower, upper }: SingleSpace): GeneNarrower {
  // A value that is outside them already is no gene but, say, a velocity.
  return (value, d) =>
    value >= space.lower[d] && value <= space.upper[d] ? clamp(value, lower[d], upper[d]) : narrow(value);
}

/** The iteration with which a search's budgets end, and how many members move in it. */
export function lastIterationOf(search: Search, population: number): { iteration: number; moving: number } {
  const { start, allowance } = search;
  const affordable = search.iteration + Math.ceil(allowance / population) - 1;
  const iteration = Math.min(start.maxIterations, affordable, 0xffffffff);
  return { iteration, moving: Math.min(population, allowance - (iteration - search.iteration) * population) };
}
