/** Takes a search on the host through the iterations that a GPU has made for it. */
import type { StopRules, Search, Stop } from '../search.js';
import { widen } from './numbers.js';

/** By the codes of shaders/conclude.wgsl and shaders/gpujs/conclude.glsl. */
const VERDICTS: readonly (Stop | undefined)[] = [undefined, 'target', 'converged', 'stalled'];
const FAULTED = 4;

/** What comes back from a submission of whole iterations. Searches go by their index in the stage. */
export interface Trace {
  /** After each iteration of each search: the leader's value and violation, then the verdict. */
  entries: Float32Array;
  placeOf(index: number, step: number): number;
  /** Of the leader after the last iteration. */
  gene(index: number, d: number): number;
}

/** Returns the iterations that the search made, of the trace's `steps`, and whether the next one faulted. */
export function replay(
  search: Search,
  index: number,
  trace: Trace,
  steps: number,
  population: number,
  rules: StopRules,
): { made: number; hasFaulted: boolean } {
  const { leader } = search;
  const { entries } = trace;
  let made = 0;
  let hasFaulted = false;
  if (search.iteration > 0 || entries[trace.placeOf(index, 0) + 2] !== FAULTED)
    for (let d = 0; d < leader.genes.length; d++) leader.genes[d] = trace.gene(index, d);
  for (; made < steps && !search.stop; made++) {
    const at = trace.placeOf(index, made);
    hasFaulted = entries[at + 2] === FAULTED;
    if (hasFaulted) break;
    const [value, violation] = [widen(entries[at]), widen(entries[at + 1])];
    const isSame = value === Math.fround(leader.value) && violation === Math.fround(leader.violation);
    const mayStall = search.iteration > 0 && search.iteration >= rules.slackIterations;
    search.stalled = isSame && mayStall ? search.stalled + 1 : 0;
    leader.value = value;
    leader.violation = violation;
    search.evaluations += Math.min(population, search.allowance);
    search.finishIteration(VERDICTS[entries[at + 2]]);
  }
  return { made, hasFaulted };
}
