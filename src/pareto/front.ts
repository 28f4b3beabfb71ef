/** From what a run has kept to the front that its caller gets. */
import type { ParetoPoint } from '../api/pareto.js';
import { type EvaluationContext, Evaluator } from '../driver/evaluate/evaluator.js';
import type { Point } from '../problem/domain.js';
import type { Space } from '../problem/space.js';
import {
  type Archive,
  bestRows,
  createArchive,
  keepOnly,
  offerAll,
  offerEvaluated,
  type Points,
  vectorsOf,
} from './archive.js';
import { thin, thinRoughly } from './thinning.js';

/** What a run keeps for its front. Plain data, which is saved with it. */
export interface Findings {
  archive: Archive;
  /** A compiled population as it was last read, where the archive is not shown every iteration. */
  latest: Points[];
  /** Whether any values came from compiled code. */
  isCompiled: boolean;
  /** The values of the first few points, which show how widely each objective ranges. */
  samples: number[][];
}

/** So many compiled points are evaluated again, or twice the front's size: some turn out dominated or infeasible. */
const LEAST_CONFIRMED = 2000;
/**
 * A search for one common optimum ends with a few points that differ by what is left of its error. They are at most
 * this many, and their values span this share of the objectives' ranges, or a wider one if their genes are close too.
 */
const ONE_POINT = { most: 32, values: 1e-12, close: { values: 1e-5, genes: 1e-3 } };

export function frontOf(context: EvaluationContext, findings: Findings, size: number): ParetoPoint<Point>[] {
  const { problem, functions } = context;
  const archive = findings.isCompiled ? confirmed(context, findings, size) : findings.archive;
  const best = bestRows(archive);
  const isOne = isOnePoint(archive, best, findings.samples, problem.space);
  const rows = isOne ? [best[best.length >> 1]] : thin(vectorsOf(archive), best, size);
  const front = rows.map((row) => ({
    x: functions.pointOf(archive.genes, row * archive.dimensions),
    values: problem.objectives!.signs.map((sign, k) => sign * archive.vectors[row * archive.objectives + k]),
    violation: archive.violations[row],
  }));
  return problem.sign < 0 ? front.reverse() : front;
}

/** The best of what compiled code found, with the values that the user's own functions give. */
function confirmed(context: EvaluationContext, findings: Findings, size: number): Archive {
  const rough = { ...findings.archive, limit: Infinity };
  const { dimensions, objectives } = rough;
  const latestCount = findings.latest.reduce((sum, { violations }) => sum + violations.length, 0);
  if (latestCount > 0) keepOnly(rough, bestRows(rough), latestCount);
  for (const members of findings.latest) offerAll(rough, members);

  const [evaluator, exact] = [
    new Evaluator(context, 0, undefined),
    createArchive(dimensions, objectives, Infinity),
  ];
  for (const row of thinRoughly(vectorsOf(rough), bestRows(rough), Math.max(LEAST_CONFIRMED, 2 * size))) {
    const point = evaluator.assess(rough.genes.subarray(row * dimensions, (row + 1) * dimensions));
    offerEvaluated(exact, point, point.genes);
  }
  return exact;
}

function isOnePoint(archive: Archive, rows: number[], samples: number[][], space: Space): boolean {
  if (rows.length < 2 || rows.length > ONE_POINT.most || samples.length === 0) return false;
  function span(numbers: Float64Array, length: number, column: number): number {
    const values = rows.map((row) => numbers[row * length + column]);
    return Math.max(...values) - Math.min(...values);
  }
  const areClose = space.width.every(
    (width, d) =>
      span(archive.genes, space.dimensions, d) <=
      (space.kinds[d] === 'real' ? ONE_POINT.close.genes * width : 0),
  );
  return samples[0].every((_, k) => {
    // The better half, since the worse may hold huge penalties.
    const sorted = samples.map((vector) => vector[k]).sort((a, b) => a - b);
    const range = sorted[sorted.length >> 1] - archive.vectors[rows[0] * archive.objectives + k];
    return (
      span(archive.vectors, archive.objectives, k) <=
      (areClose ? ONE_POINT.close : ONE_POINT).values * Math.max(range, 0)
    );
  });
}
