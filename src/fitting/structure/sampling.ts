/** How the rows are spaced along a wave's axis, which decides the rates that they can tell apart. */
import { columnOf, rowAt, type Rows } from '../rows.js';
import { type Step, valueAt } from '../tape.js';
import { TURN } from './waves.js';

export interface Sampling {
  span: number;
  /** The rate of two rows to a period, at their usual spacing. */
  nyquist: number;
  /** If the rows lie on or near an even grid, perhaps with holes: rates that differ by this much are aliases. */
  alias: number | undefined;
  /** Whether they lie so near it that nothing tells aliases apart. */
  isEven: boolean;
}

/** In variances of the noise, how much better a rate above Nyquist's must fit than one below, to be believed. */
export const EVIDENCE = 16;
/** The length of the mean of exp(2πi·position/spacing), which is 1 on the grid and near 0 for random positions. */
const COHERENCE = { near: 0.9, even: 1 - 1e-9 };
/** The most gaps and positions that are looked at. */
const PROBES = 1000;

export function positionsOf(steps: Step[], axis: number, rows: Rows): Float64Array {
  if (steps[axis].kind === 'column') return columnOf(rows, steps[axis].value);
  return new Float64Array(rows.count).map((_, i) => valueAt(steps, axis, [], rowAt(rows, i)));
}

export function samplingOf(given: Float64Array): Sampling {
  let isSorted = true;
  for (let i = 1; i < given.length && isSorted; i++) isSorted = given[i] >= given[i - 1];
  const positions = isSorted ? given : given.toSorted();
  const span = positions.at(-1)! - positions[0];
  const gaps = probedGaps(positions, 1e-10 * span).sort();
  const nyquist = Math.PI / gaps[gaps.length >> 1];
  for (const guess of [gaps[gaps.length >> 2], gaps[0]]) {
    const like = gaps.filter((gap) => Math.abs(gap / guess - 1) < 0.3);
    const rough = like.reduce((sum, gap) => sum + gap, 0) / like.length;
    let cells = 0;
    for (let i = 1; i < positions.length; i++) cells += Math.round((positions[i] - positions[i - 1]) / rough);
    const alias = (TURN * cells) / span;
    const coherence = coherenceAt(positions, alias);
    if (coherence > COHERENCE.near) return { span, nyquist, alias, isEven: coherence > COHERENCE.even };
  }
  return { span, nyquist, alias: undefined, isEven: false };
}

/** Gaps from all along the positions, passing over those between repeats. */
function probedGaps(positions: Float64Array, least: number): Float64Array {
  const gaps: number[] = [];
  const stride = Math.ceil(positions.length / PROBES);
  for (let i = 1; i < positions.length;) {
    const gap = positions[i] - positions[i - 1];
    if (gap > least) gaps.push(gap);
    i += gap > least ? stride : 1;
  }
  return Float64Array.from(gaps);
}

function coherenceAt(positions: Float64Array, rate: number): number {
  let [real, imaginary, count] = [0, 0, 0];
  for (let i = 0; i < positions.length; i += Math.ceil(positions.length / PROBES), count++) {
    real += Math.cos(rate * (positions[i] - positions[0]));
    imaginary += Math.sin(rate * (positions[i] - positions[0]));
  }
  return Math.hypot(real, imaginary) / count;
}

/** The sampling of each curve along each axis, worked out when it is first wanted. */
export class Samplings {
  private readonly known = new WeakMap<Rows, Sampling[]>();

  constructor(private readonly steps: Step[]) {}

  of(rows: Rows, axis: number): Sampling {
    if (!this.known.has(rows)) this.known.set(rows, []);
    return (this.known.get(rows)![axis] ??= samplingOf(positionsOf(this.steps, axis, rows)));
  }
}
