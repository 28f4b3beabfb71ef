/** Many small populations in the same dispatches, each of which gives one start for least squares. */
import { minimizeMany } from '../api/minimize.js';
import { largestMagnitude } from '../calculus/linear-algebra.js';
import { compileFormulas } from '../compiler/compile.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { genesOf, lossText } from './loss.js';
import type { Model } from './model.js';
import type { Settings } from './options.js';
import { columnOf, OBSERVED, type Rows, sumsOfSquares } from './rows.js';
import type { Scale } from './scales.js';

export interface Swarm {
  scales: Scale[];
  reach: number;
  /** Populations for each set of rows. */
  islands: number;
  population: number;
  /** Few: populations that ran to the end would all give the same start. */
  iterations: number;
  seed: number;
}

/** Past this size either way, a power of a column soon leaves the range of single precision. */
const EXTREME = 1e8;

function hasExtremeUnits(rows: Rows): boolean {
  return rows.columns.slice(0, OBSERVED).some((_, k) => {
    const largest = largestMagnitude(columnOf(rows, k));
    return largest > EXTREME || (largest > 0 && largest < 1 / EXTREME);
  });
}

/** Rows as the loss reads them, made up to `length` with rows of no weight. */
function dataOf(rows: Rows, length: number): Record<string, number[]> {
  const { columns, start, count } = rows;
  const data: Record<string, number[]> = {};
  const unit = 1 / Math.sqrt(sumsOfSquares(rows).raw || 1);
  columns.forEach((column, k) => {
    const isWeight = k === columns.length - 1;
    const values = (data[`column${k}`] = new Array<number>(length));
    for (let i = 0; i < count; i++) values[i] = column[start + i] * (isWeight ? unit : 1);
    values.fill(isWeight ? 0 : column[start], count);
  });
  return data;
}

/** For each set of rows, its islands' best points, the best first. Their linear parameters are not set. */
export async function swarmStarts(
  model: Model,
  sets: Rows[],
  { scales, reach, islands, population, iterations, seed }: Swarm,
  { backend, signal }: Settings,
  maxSeconds: number,
): Promise<Float64Array[][]> {
  const genes = genesOf(model, scales, reach);
  const length = sets.reduce((most, { count }) => Math.max(most, count), 0);
  const data = sets.map((rows) => dataOf(rows, length));
  const isDouble = backend !== 'webgpu' && backend !== 'gpujs' && sets.some(hasExtremeUnits);
  // The warnings are about single precision, in which nothing but the starts is found.
  const { results } = await minimizeMany(lossText(model, scales, genes, length, isDouble), {
    ...(sets.length === 1
      ? { data: data[0], runs: islands }
      : { runs: data.flatMap((own) => new Array(islands).fill(own)) }),
    bounds: genes.map(({ range }) => range),
    method: 'de',
    population,
    maxIterations: iterations,
    polish: false,
    maxSeconds,
    backend,
    precision: isDouble ? 'double' : 'auto',
    signal,
    seed,
  });
  const decode = runFast(
    compileFormulas(
      genes.map(({ formula }) => formula),
      { inputs: genes.length, data: [] },
    ),
  );
  const decoded = new Float64Array(genes.length);
  return sets.map((_, k) =>
    results
      .slice(k * islands, (k + 1) * islands)
      .sort((a, b) => (a.value < Infinity ? a.value : 1e9) - (b.value < Infinity ? b.value : 1e9))
      .map(({ x }) => {
        decode(x, decoded);
        const start = new Float64Array(model.parameters.length);
        start.set(decoded, model.linear);
        return start;
      }),
  );
}
