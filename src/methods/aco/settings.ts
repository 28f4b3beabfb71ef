/** The ant colony's settings: which apply to a space, their defaults there, and the limits on size. */
import { SwarmoptError } from '../../errors.js';
import * as is from '../../problem/checks.js';
import type { Space } from '../../problem/space.js';
import { count, quote } from '../../wording.js';

type Ordering = 'tour' | 'path' | 'assignment';

interface TrailSettings {
  /** What matters in a permutation: neighbours in a ring, neighbours in a line, or each item's place. */
  ordering: Ordering | undefined;
  /** The cost of each step; ants prefer cheap ones. */
  distances: Float64Array[] | undefined;
  /** α and β: the powers of a step's pheromone and of its nearness. */
  pheromoneWeight: number | undefined;
  distanceWeight: number | undefined;
  /** ρ */
  evaporation: number | undefined;
  /** p_best: the chance that an ant retraces the best solution once the trails have converged. */
  retrace: number | undefined;
  /** How many of the nearest items an ant considers first. */
  candidates: number | undefined;
  /** Iterations without progress after which the trails are laid afresh. */
  restartAfter: number | undefined;
  /** 2-opt, by `distances` alone. */
  localSearch: boolean | undefined;
}

interface ArchiveSettings {
  /** k */
  archive: number | undefined;
  /** q: the smaller, the more ants follow the best of the archive. */
  locality: number | undefined;
  /** ξ: an ant's deviation, over its guide's mean distance from the rest of the archive. */
  deviation: number | undefined;
}

export type AcoSettings = TrailSettings & ArchiveSettings;

const MOST_ITEMS = 2000;
const MOST_TRAILS = 2 ** 22;
const MOST_ARCHIVED_GENES = 2 ** 23;

const share = is.satisfying<number>(
  'a number above 0 and below 1',
  (value) => typeof value === 'number' && value > 0 && value < 1,
);

const matrix: is.Check<Float64Array[]> = (value, name) => {
  if (!is.isList(value)) is.refuse(name, 'an array of rows of numbers', value);
  const distance = is.number(0);
  let size = 0;
  return Array.from(value, (row, i) => {
    if (!is.isList(row)) is.refuse(`${name}[${i}]`, 'an array of numbers', row);
    size += row.length;
    if (size > MOST_TRAILS)
      throw new SwarmoptError(
        'limit-exceeded',
        `${name} is past the limit of ${count(MOST_TRAILS)} numbers.`,
      );
    return Float64Array.from(row, (entry, j) =>
      typeof entry === 'number' && entry >= 0 && entry < Infinity
        ? entry
        : distance(entry, `${name}[${i}][${j}]`),
    );
  });
};

const TRAIL_SETTINGS: is.Checks<TrailSettings> = {
  ordering: is.optional(is.oneOf('tour', 'path', 'assignment')),
  distances: is.optional(matrix),
  pheromoneWeight: is.optional(is.number(0, 5)),
  distanceWeight: is.optional(is.number(0, 10)),
  evaporation: is.optional(share),
  retrace: is.optional(share),
  candidates: is.optional(is.wholeNumber(1, 128)),
  restartAfter: is.optional(is.orInfinity(is.wholeNumber(1))),
  localSearch: is.optional(is.boolean),
};

const ARCHIVE_SETTINGS: is.Checks<ArchiveSettings> = {
  archive: is.optional(is.wholeNumber(2, 1024)),
  locality: is.optional(is.positive),
  deviation: is.optional(is.number(0, 100)),
};

export const settings: is.Checks<AcoSettings> = { ...TRAIL_SETTINGS, ...ARCHIVE_SETTINGS };

/** How many values a discrete gene has; 1 for any fixed gene. */
export function optionsOf({ width }: Space, d: number): number {
  return Math.max(1, Math.round(width[d]));
}

/** Whether all that is free to move is a permutation, or choices. */
export function usesTrails({ kinds, width }: Space): boolean {
  const isFixed = (d: number): boolean => width[d] === (kinds[d] === 'real' ? 0 : 1);
  return (
    kinds[0] === 'permutation' ||
    (kinds.includes('choice') && kinds.every((kind, d) => kind === 'choice' || isFixed(d)))
  );
}

/**
 * A solution picks a column in each row of the trails. A row is an item and the column its successor (a
 * path has one more row, for its first item); or a place and its item; or a variable and its choice.
 */
export interface Trails {
  shape: Ordering | 'choices';
  rows: number;
  columns: number;
  pheromoneWeight: number;
  distanceWeight: number;
  evaporation: number;
  retrace: number;
  /** 0 for no lists. */
  candidates: number;
  restartAfter: number;
  localSearch: boolean;
}

export function trailsOf(space: Space, given: AcoSettings): Trails {
  const { dimensions } = space;
  const isPermutation = space.kinds[0] === 'permutation';
  const shape = isPermutation ? (given.ordering ?? (given.distances ? 'tour' : 'path')) : 'choices';
  const hasLists = given.distances && (shape === 'tour' || shape === 'path');
  const { localSearch = false } = given;
  const evaporation = given.evaporation ?? (localSearch ? 0.2 : isPermutation ? 0.05 : 0.1);
  return {
    shape,
    rows: shape === 'path' ? dimensions + 1 : dimensions,
    columns: isPermutation
      ? dimensions
      : space.kinds.reduce((most, _, d) => Math.max(most, optionsOf(space, d)), 1),
    pheromoneWeight: given.pheromoneWeight ?? 1,
    distanceWeight: given.distanceWeight ?? 2,
    evaporation,
    retrace: given.retrace ?? 0.05,
    candidates: hasLists ? Math.min(given.candidates ?? 20, dimensions - 1) : 0,
    // By then an unused trail has faded to e⁻⁸.
    restartAfter: given.restartAfter ?? Math.ceil(8 / evaporation),
    localSearch,
  };
}

export function archiveOf(given: AcoSettings): Record<'size' | 'locality' | 'deviation', number> {
  return { size: given.archive ?? 50, locality: given.locality ?? 0.1, deviation: given.deviation ?? 0.85 };
}

export function checkSettings(space: Space, given: AcoSettings): void {
  const forbid = (names: string[], reason: string): void => {
    const name = names.find((key) => given[key as keyof AcoSettings] !== undefined);
    if (name === undefined) return;
    const value = quote(given[name as keyof AcoSettings]);
    throw new SwarmoptError('invalid-option', `aco.${name} (${value}) would have no effect: it ${reason}.`);
  };
  const { dimensions } = space;
  if (!usesTrails(space)) {
    forbid(Object.keys(TRAIL_SETTINGS), 'is for a permutation, or for choices alone');
    const { size } = archiveOf(given);
    const archive = `An archive of ${count(size)} points in ${count(dimensions)} dimensions`;
    return checkLimit(archive, size * dimensions, MOST_ARCHIVED_GENES, 'coordinates');
  }
  forbid(Object.keys(ARCHIVE_SETTINGS), 'is for real and integer variables');
  const { shape, rows, columns, localSearch } = trailsOf(space, given);
  if (shape === 'choices') {
    forbid(['ordering'], 'is for a permutation');
    const table = `A table of ${count(rows)} variables by ${count(columns)} choices`;
    checkLimit(table, rows * columns, MOST_TRAILS, 'trails');
  } else checkLimit(`A permutation of ${count(dimensions)}`, dimensions, MOST_ITEMS, 'items');
  if (shape === 'choices' || shape === 'assignment') forbid(['candidates'], 'is for a tour or a path');

  const { distances } = given;
  if (!distances) forbid(['distanceWeight', 'candidates'], 'needs distances');
  else checkShape(distances, dimensions, (d) => (shape === 'choices' ? optionsOf(space, d) : dimensions));
  if (localSearch && !(shape === 'tour' && distances && isSymmetric(distances))) {
    const message =
      "aco.localSearch needs a permutation, ordering 'tour' and distances that are the same both ways.";
    throw new SwarmoptError('invalid-option', message);
  }
}

function checkLimit(subject: string, size: number, limit: number, unit: string): void {
  if (size > limit)
    throw new SwarmoptError('limit-exceeded', `${subject} is past aco's limit of ${count(limit)} ${unit}.`);
}

function checkShape(distances: Float64Array[], rows: number, lengthOf: (row: number) => number): void {
  if (distances.length !== rows)
    is.refuse('The number of rows of aco.distances', count(rows), distances.length);
  distances.forEach(({ length }, row) => {
    if (length !== lengthOf(row))
      is.refuse(`The length of aco.distances[${row}]`, count(lengthOf(row)), length);
  });
}

export function isSymmetric(distances: Float64Array[]): boolean {
  return distances.every((row, i) => row.every((distance, j) => distance === distances[j][i]));
}
