/** The best points that a run has seen: of those that violate the constraints least, the ones that none dominates. */
import type { Evaluation } from '../driver/evaluate/evaluator.js';
import { firstFront, type Vectors } from '../methods/multi/ranking.js';
import { thinRoughly } from './thinning.js';

/** A row of each array for each point. */
export interface Points {
  genes: Float64Array;
  vectors: Float64Array;
  violations: ArrayLike<number>;
}

/**
 * Plain data, which is saved with the run. Rows are only ever added to its arrays, so a shallow copy stays as it
 * was. Some rows may be dominated, until the arrays are full and are replaced.
 */
export interface Archive extends Points {
  dimensions: number;
  objectives: number;
  /** How many points are kept when there are too many. */
  limit: number;
  /** Of every row, as the search weighs it. */
  violation: number;
  count: number;
  /** So many of the first rows are a front, in lexicographic order. */
  sorted: number;
  /** As the user is told. */
  violations: Float64Array;
}

const LEAST_ROOM = 512;

export function createArchive(dimensions: number, objectives: number, limit: number): Archive {
  const none = new Float64Array();
  return {
    dimensions,
    objectives,
    limit,
    violation: Infinity,
    count: 0,
    sorted: 0,
    genes: none,
    vectors: none,
    violations: none,
  };
}

export function vectorsOf({ vectors, objectives, count }: Archive): Vectors {
  return { numbers: vectors.subarray(0, count * objectives), length: objectives };
}

/** The rows that no other dominates, in lexicographic order. */
export function bestRows(archive: Archive): number[] {
  return firstFront(
    vectorsOf(archive),
    Array.from({ length: archive.count }, (_, row) => row),
  );
}

/** Adds point `index` of `points`, unless it is plain that it can't be among the best. */
export function offer(
  archive: Archive,
  points: Points,
  index: number,
  violation = points.violations[index],
): void {
  if (violation > archive.violation || violation === Infinity) return;
  if (violation < archive.violation) {
    archive.violation = violation;
    keepOnly(archive, [], 1);
  } else if (archive.objectives === 2 && isBehindSorted(archive, points.vectors, 2 * index)) return;
  else if (archive.count === archive.violations.length) {
    const best = bestRows(archive);
    const kept =
      best.length > 2 * archive.limit ? thinRoughly(vectorsOf(archive), best, archive.limit) : best;
    keepOnly(archive, kept, Math.max(kept.length, LEAST_ROOM));
  }
  append(archive, points, index);
}

/** With two objectives, the last sorted row that is no worse in the first is the best of those in the second. */
function isBehindSorted({ vectors, sorted }: Archive, values: Float64Array, at: number): boolean {
  let low = 0;
  for (let high = sorted; low < high;) {
    const middle = (low + high) >> 1;
    if (vectors[2 * middle] <= values[at]) low = middle + 1;
    else high = middle;
  }
  return low > 0 && vectors[2 * low - 1] <= values[at + 1];
}

function append(archive: Archive, from: Points, index: number): void {
  const { dimensions, objectives, genes, vectors } = archive;
  const row = archive.count++;
  for (let d = 0; d < dimensions; d++) genes[row * dimensions + d] = from.genes[index * dimensions + d];
  for (let k = 0; k < objectives; k++) vectors[row * objectives + k] = from.vectors[index * objectives + k];
  archive.violations[row] = from.violations[index];
}

/** Puts a front's rows in new arrays, with room for `more`. */
export function keepOnly(archive: Archive, rows: readonly number[], more: number): void {
  const [before, room] = [{ ...archive }, rows.length + more];
  archive.genes = new Float64Array(room * archive.dimensions);
  archive.vectors = new Float64Array(room * archive.objectives);
  archive.violations = new Float64Array(room);
  [archive.count, archive.sorted] = [0, rows.length];
  for (const row of rows) append(archive, before, row);
}

export function offerAll(archive: Archive, points: Points): void {
  for (let index = 0; index < points.violations.length; index++) offer(archive, points, index);
}

/** It is ranked by its weighted violation, and keeps the one that the user is told. */
export function offerEvaluated(archive: Archive, evaluation: Evaluation, genes: Float64Array): void {
  const { vector, violation, reportedViolation } = evaluation;
  offer(archive, { genes, vectors: vector!, violations: [reportedViolation] }, 0, violation);
}
