/** The best points that a run has seen: of those that violate the constraints least, the ones that none dominates. */
import { firstFront, type Vectors } from '../methods/multi/ranking.js';
import { thinRoughly } from './thinning.js';

/**
 * Plain data, which is saved with the run. Rows are only ever added to its arrays, so a shallow copy stays as it
 * was. Some rows may be dominated, until the arrays are full and are replaced.
 */
export interface Archive {
  dimensions: number;
  objectives: number;
  /** How many points are kept when there are too many. */
  limit: number;
  /** Of every row, as the search weighs it. */
  violation: number;
  count: number;
  genes: Float64Array;
  vectors: Float64Array;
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

/** Makes way for a point with this violation, and says whether it may be added. */
export function admits(archive: Archive, violation: number): boolean {
  if (violation > archive.violation || violation === Infinity) return false;
  if (violation < archive.violation) {
    archive.violation = violation;
    keepOnly(archive, [], 1);
  } else if (archive.count === archive.violations.length) {
    const best = bestRows(archive);
    const kept =
      best.length > 2 * archive.limit ? thinRoughly(vectorsOf(archive), best, archive.limit) : best;
    keepOnly(archive, kept, Math.max(kept.length, LEAST_ROOM));
  }
  return true;
}

/** Adds a point, given as stretches of longer arrays. There must be room. */
export function append(
  archive: Archive,
  genes: Float64Array,
  genesAt: number,
  vector: Float64Array,
  vectorAt: number,
  reportedViolation: number,
): void {
  const { dimensions, objectives } = archive;
  const row = archive.count++;
  for (let d = 0; d < dimensions; d++) archive.genes[row * dimensions + d] = genes[genesAt + d];
  for (let k = 0; k < objectives; k++) archive.vectors[row * objectives + k] = vector[vectorAt + k];
  archive.violations[row] = reportedViolation;
}

/** Puts these rows in new arrays, with room for `more`. */
export function keepOnly(archive: Archive, rows: readonly number[], more: number): void {
  const { dimensions, objectives, genes, vectors, violations } = archive;
  const room = rows.length + more;
  archive.genes = new Float64Array(room * dimensions);
  archive.vectors = new Float64Array(room * objectives);
  archive.violations = new Float64Array(room);
  archive.count = 0;
  for (const row of rows)
    append(archive, genes, row * dimensions, vectors, row * objectives, violations[row]);
}
