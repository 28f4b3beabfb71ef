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
 * Objectives with a common optimum leave a few points, at most this many, that trade what is left of the search's
 * error. One of them then misses the best of every objective by no more than this share of its range, or by a wider
 * share if all the points' genes are close too.
 */
const ONE_POINT = { most: 128, miss: 1e-12, close: { miss: 1e-5, genes: 1e-3 } };

export function frontOf(context: EvaluationContext, findings: Findings, size: number): ParetoPoint<Point>[] {
  const { problem, functions } = context;
  const archive = findings.isCompiled ? confirmed(context, findings, size) : findings.archive;
  const best = bestRows(archive);
  const single = commonOptimum(archive, best, findings.samples, problem.space);
  const rows = single === undefined ? thin(vectorsOf(archive), best, size) : [single];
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

/** The row that is as good as any in every objective, if the objectives don't conflict. */
function commonOptimum(
  archive: Archive,
  rows: number[],
  samples: number[][],
  space: Space,
): number | undefined {
  if (rows.length < 2 || rows.length > ONE_POINT.most || samples.length === 0) return undefined;
  const { genes, vectors, dimensions, objectives } = archive;
  const areClose = space.width.every((width, d) => {
    const values = rows.map((row) => genes[row * dimensions + d]);
    return (
      Math.max(...values) - Math.min(...values) <=
      (space.kinds[d] === 'real' ? ONE_POINT.close.genes * width : 0)
    );
  });
  const misses = rows.map(() => 0);
  for (let k = 0; k < objectives; k++) {
    const values = rows.map((row) => vectors[row * objectives + k]);
    const least = Math.min(...values);
    // Up to the median, since the worse half may hold huge penalties.
    const range = Math.max(
      samples.map((vector) => vector[k]).sort((a, b) => a - b)[samples.length >> 1] - least,
      0,
    );
    values.forEach(
      (value, i) => (misses[i] = Math.max(misses[i], value > least ? (value - least) / range : 0)),
    );
  }
  const miss = Math.min(...misses);
  return miss <= (areClose ? ONE_POINT.close : ONE_POINT).miss ? rows[misses.indexOf(miss)] : undefined;
}
