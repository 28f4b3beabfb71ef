/**
 * The stacking of a symmetric laminate (Le Riche and Haftka 1993). Genes run from the outside in, each a
 * stack of two plies: 1 is 0₂, 2 is ±45, 3 is 90₂, and 0 is no stack. Units are inches and pounds.
 */
import { boolean, number, record, refuse, withDefault } from '../problem/checks.js';
import type { TestProblem } from './problem.js';

export interface LaminateOptions {
  /** Ny/Nx. Default 0.125. */
  loadRatio?: number;
  /** Seek the fewest plies that carry (13000, 1625), in place of the strongest 48 plies. */
  thinnest?: boolean;
}

export interface LaminateData {
  /** Nx and Ny. */
  loadX: number;
  loadY: number;
  /** Q̄11, Q̄22, Q̄12 and Q̄66 for each kind of stack. */
  stiffness: number[][];
}

export type Laminate = TestProblem<LaminateData, { choices: number[] }>;

const STACKS = 12;
const MOST_STACKS = 16;
const THINNEST = { loadX: 13_000, loadRatio: 0.125 };

/** Graphite-epoxy. */
function stackStiffness(): number[][] {
  const [along, across, shear, poisson] = [18.5e6, 1.89e6, 0.93e6, 0.3];
  const divisor = 1 - (poisson * poisson * across) / along;
  const [q11, q22, q12] = [along / divisor, across / divisor, (poisson * across) / divisor];
  const mean = (q11 + q22 + 2 * q12) / 4;
  return [
    [0, 0, 0, 0],
    [q11, q22, q12, shear],
    [mean + shear, mean + shear, mean - shear, mean - q12],
    [q22, q11, q12, shear],
  ];
}

/** Minus the multiple of the loads at which a 20 by 5 plate buckles or a ply is strained too far. */
function weakness(x: ArrayLike<number>, { loadX, loadY, stiffness }: LaminateData): number {
  const thickness = 0.01;
  let stacks = 0;
  let lengthwise = 0;
  let crosswise = 0;
  let a11 = 0;
  let a22 = 0;
  let a12 = 0;
  let d11 = 0;
  let d22 = 0;
  let twisting = 0;
  for (let i = x.length - 1; i >= 0; i--) {
    const kind = x[i];
    // The difference of the cubes of this stack's distances from the mid-plane, in stacks.
    const moment = 3 * stacks * (stacks + 1) + 1;
    a11 += stiffness[kind][0];
    a22 += stiffness[kind][1];
    a12 += stiffness[kind][2];
    d11 += moment * stiffness[kind][0];
    d22 += moment * stiffness[kind][1];
    twisting += moment * (stiffness[kind][2] + 2 * stiffness[kind][3]);
    if (kind > 0) stacks += 1;
    if (kind === 1) lengthwise += 1;
    if (kind === 3) crosswise += 1;
  }
  if (stacks === 0) return 0;

  // Under compression, a plate this long buckles in one half-wave across and at most eight along.
  const beta = 1 / 25;
  let buckling = 1e30;
  for (let waves = 1; waves <= 8; waves++) {
    const alpha = (waves * waves) / 400;
    const resistance = d11 * alpha * alpha + 2 * twisting * alpha * beta + d22 * beta * beta;
    buckling = Math.min(buckling, resistance / (alpha * loadX + beta * loadY));
  }
  buckling *= (Math.PI * Math.PI * 2 * thickness ** 3) / 3;

  const determinant = 2 * thickness * (a11 * a22 - a12 * a12);
  const strainX = (a22 * loadX - a12 * loadY) / determinant;
  const strainY = (a11 * loadY - a12 * loadX) / determinant;
  // The largest share of an allowable strain, over the orientations that are present.
  let share = 0;
  if (lengthwise > 0) share = Math.max(Math.abs(strainX) / 0.008, Math.abs(strainY) / 0.029);
  if (crosswise > 0) share = Math.max(share, Math.abs(strainY) / 0.008, Math.abs(strainX) / 0.029);
  if (lengthwise + crosswise < stacks) {
    share = Math.max(share, Math.abs(strainX + strainY) / 2 / 0.008, Math.abs(strainX - strainY) / 0.015);
  }
  return -Math.min(buckling, 1 / (1.5 * share));
}

/** The stacks that put more than four plies of one direction in contact. */
function crowdedStacks(x: ArrayLike<number>): number {
  let crowded = 0;
  let previous = 0;
  let run = 0;
  for (let i = x.length - 1; i >= 0; i--) {
    const kind = x[i];
    if (kind > 0) {
      // At the mid-plane a stack touches its own mirror image.
      run = previous === 0 ? 2 : kind === previous ? run + 1 : 1;
      if (run > 2 && kind !== 2) crowded += 1;
      previous = kind;
    }
  }
  return crowded;
}

function plies(x: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) if (x[i] > 0) sum += 4;
  return sum;
}

/** The best of all 3¹² designs. */
function strongest(data: LaminateData): { optimum: number; solution: number[] } {
  const design = new Array<number>(STACKS).fill(1);
  let best = { optimum: Infinity, solution: design };
  for (let gene = 0; gene < STACKS;) {
    const value = crowdedStacks(design) === 0 ? weakness(design, data) : Infinity;
    if (value < best.optimum) best = { optimum: value, solution: [...design] };
    for (gene = 0; gene < STACKS && design[gene] === 3; gene++) design[gene] = 1;
    if (gene < STACKS) design[gene]++;
  }
  return best;
}

export function laminate(options: LaminateOptions = {}): Laminate {
  const { loadRatio, thinnest } = record<Required<LaminateOptions>>({
    loadRatio: withDefault(THINNEST.loadRatio, number(0)),
    thinnest: withDefault(false, boolean),
  })(options, 'laminate');
  if (thinnest && loadRatio !== THINNEST.loadRatio) {
    refuse('laminate.loadRatio', `${THINNEST.loadRatio} for the thinnest laminate`, loadRatio);
  }
  const loadX = thinnest ? THINNEST.loadX : 1;
  const data = { loadX, loadY: loadX * loadRatio, stiffness: stackStiffness() };
  const { optimum, solution } = strongest(data);
  const contiguity = { fn: crowdedStacks, op: '<=', value: 0 } as const;
  if (!thinnest) {
    const bounds = solution.map(() => ({ choices: [1, 2, 3] }));
    return {
      name: 'laminate',
      objective: weakness,
      data,
      bounds,
      constraints: [contiguity],
      optimum,
      solution,
    };
  }
  return {
    name: 'thinnestLaminate',
    objective: plies,
    data,
    bounds: Array.from({ length: MOST_STACKS }, () => ({ choices: [0, 1, 2, 3] })),
    constraints: [{ fn: weakness, op: '<=', value: -1 }, contiguity],
    optimum: 4 * STACKS,
    solution: [...new Array<number>(MOST_STACKS - STACKS).fill(0), ...solution],
  };
}
