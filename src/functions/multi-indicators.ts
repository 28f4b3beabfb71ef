/** How good a front is. Every objective is taken to be minimised, and in its own units. */
import { isList, isRecord, listOf, number, refuse } from '../problem/checks.js';

/** The `front` of a result, or its rows of values. */
export type Front = readonly (ArrayLike<number> | { values: ArrayLike<number> })[];

const checkRow = listOf(number());

function rowsOf(front: unknown, name: string, objectives?: number): number[][] {
  if (!isList(front)) refuse(name, 'an array of points', front);
  return Array.from(front, (point, i) => {
    const row = checkRow(isRecord(point) ? point.values : point, `${name}[${i}]`);
    objectives ??= row.length;
    return row.length === objectives ? row : refuse(`${name}[${i}]`, `${objectives} numbers`, row);
  });
}

/**
 * The volume that the front dominates, up to the `reference` point (Zitzler and Thiele 1999); more is better. It is
 * exact, so beyond four objectives it is quick only for small fronts.
 */
export function hypervolume(front: Front, reference: ArrayLike<number>): number {
  const corner = checkRow(reference, 'The reference point');
  if (corner.length < 2) refuse('The reference point', 'at least 2 numbers', reference);
  const boxes = rowsOf(front, 'front', corner.length).map((row) => row.map((value, k) => corner[k] - value));
  return volumeOf(
    boxes.filter((sides) => sides.every((side) => side > 0)),
    corner.length,
  );
}

/**
 * Of the union of boxes that share a corner, in their first `length` sides. Taken tallest first, each box adds its
 * height times the part of its base that no taller box covers (While, Bradstreet and Barone 2012).
 */
function volumeOf(boxes: number[][], length: number): number {
  const last = length - 1;
  let volume = 0;
  if (length === 2) {
    let covered = 0;
    for (const [width, height] of boxes.toSorted((a, b) => b[1] - a[1])) {
      volume += height * Math.max(width - covered, 0);
      covered = Math.max(covered, width);
    }
    return volume;
  }
  const covers = (a: number[], b: number[]): boolean => b.every((side, k) => side <= a[k]);
  let bases: number[][] = [];
  for (const box of boxes.toSorted((a, b) => b[last] - a[last])) {
    const base = box.slice(0, last);
    if (bases.some((other) => covers(other, base))) continue;
    const overlaps = bases.map((other) => other.map((side, k) => Math.min(side, base[k])));
    volume += box[last] * (base.reduce((product, side) => product * side) - volumeOf(overlaps, last));
    bases = [...bases.filter((other) => !covers(base, other)), base];
  }
  return volume;
}

/** Inverted generational distance: the mean distance from a point of the `reference` front to the nearest of `front`. */
export function igd(front: Front, reference: Front): number {
  const targets = rowsOf(reference, 'reference');
  if (targets.length === 0) refuse('reference', 'at least one point', reference);
  const rows = rowsOf(front, 'front', targets[0].length);
  let total = 0;
  for (const target of targets) {
    let least = Infinity;
    for (const row of rows)
      least = Math.min(
        least,
        row.reduce((sum, value, k) => sum + (value - target[k]) ** 2, 0),
      );
    total += Math.sqrt(least);
  }
  return total / targets.length;
}
