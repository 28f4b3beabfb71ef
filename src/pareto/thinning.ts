/** Chooses evenly spread points of a front. Distances are measured with each objective scaled to the front's range. */
import type { Vectors } from '../methods/multi/ranking.js';

/** About the most distances that are worked out in spreading points over a surface. */
const MOST_DISTANCES = 1e7;
/** Beyond this many candidates for each chosen point, more make the spread no better. */
const CANDIDATES_EACH = 16;
const MOST_ROUNDS = 20;
const BISECTIONS = 30;

/** `front` is in lexicographic order, and so is the result. The best point of each objective is kept. */
export function thin(vectors: Vectors, front: readonly number[], size: number): readonly number[] {
  if (front.length <= size) return front;
  const scaled = new Scaled(vectors, front);
  const places = vectors.length === 2 ? alongCurve(scaled, size) : overSurface(scaled, size);
  return places.sort((a, b) => a - b).map((place) => front[place]);
}

/** Quicker and rougher: leaves at least `size` points, and not many more. */
export function thinRoughly(vectors: Vectors, front: readonly number[], size: number): readonly number[] {
  if (vectors.length === 2 || front.length <= size) return thin(vectors, front, size);
  return byGrid(new Scaled(vectors, front), size).map((place) => front[place]);
}

/** A front within the unit cube. Its points go by their places in it. */
class Scaled {
  readonly count: number;
  readonly length: number;
  readonly numbers: Float64Array;
  /** The best point of each objective, none twice. */
  readonly ends: number[];

  constructor({ numbers, length }: Vectors, front: readonly number[]) {
    [this.count, this.length] = [front.length, length];
    this.numbers = new Float64Array(front.length * length);
    const ends = Array.from({ length }, (_, k) => {
      // Halves, so that the range can't overflow.
      const values = front.map((point) => numbers[point * length + k] / 2);
      const [least, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
      values.forEach(
        (value, place) => (this.numbers[place * length + k] = (value - least) / (most - least || 1)),
      );
      return values.indexOf(least);
    });
    this.ends = [...new Set(ends)];
  }

  /** Squared; `b` is a row of `others`. */
  distance(a: number, b: number, others = this.numbers): number {
    const { numbers, length } = this;
    let sum = 0;
    for (let k = 0; k < length; k++) sum += (numbers[a * length + k] - others[b * length + k]) ** 2;
    return sum;
  }
}

/** Walks from one end to the other in the longest steps that give enough points, and stops before each gap. */
function alongCurve(scaled: Scaled, size: number): number[] {
  const last = scaled.count - 1;
  function walk(step: number): number[] {
    const places = [0];
    for (let place = 1; place <= last && places.length < size; place++) {
      const covered = Math.sqrt(scaled.distance(places.at(-1)!, place)) / step;
      const endsPiece = place < last && scaled.distance(place, place + 1) >= step * step;
      if (covered >= (endsPiece ? 0.5 : 1)) places.push(place);
      else if (endsPiece && places.length > 1) places[places.length - 1] = place;
    }
    return places;
  }
  let [short, long] = [0, 4 / Math.max(size - 1, 1)];
  for (let i = 0; i < BISECTIONS; i++) {
    const step = (short + long) / 2;
    if (walk(step).length === size) short = step;
    else long = step;
  }
  const places = short > 0 ? walk(short) : Array.from({ length: size }, (_, place) => place);
  return size > 1 ? places.with(-1, last) : [0];
}

/** One point from each cell of the coarsest grid that gives enough: that with the least sum, and the ends. */
function byGrid(scaled: Scaled, size: number): number[] {
  const { numbers, length, count } = scaled;
  const sums = Array.from({ length: count }, (_, place) =>
    numbers.subarray(place * length, (place + 1) * length).reduce((sum, value) => sum + value),
  );
  let kept = sums.map((_, place) => place);
  for (let [coarse, fine] = [1, 2 ** 20]; fine > 1.01 * coarse && kept.length > 1.1 * size;) {
    const cells = Math.sqrt(coarse * fine);
    const best = new Map<number, number>();
    for (let place = 0; place < count; place++) {
      // Two cells that share a hash only lose a point.
      let hash = 0;
      for (let k = 0; k < length; k++)
        hash = Math.imul(hash + Math.floor(numbers[place * length + k] * cells), 0x9e3779b1) >> 1;
      const other = best.get(hash);
      if (other === undefined || sums[place] < sums[other]) best.set(hash, place);
    }
    if (best.size < size) coarse = cells;
    else [fine, kept] = [cells, [...best.values()]];
  }
  return [...new Set([...scaled.ends, ...kept])].sort((a, b) => a - b);
}

function overSurface(scaled: Scaled, size: number): number[] {
  const ends = scaled.ends.slice(0, size);
  const affordable = Math.floor(MOST_DISTANCES / 4 / size);
  const candidates = byGrid(scaled, Math.max(size, Math.min(CANDIDATES_EACH * size, affordable)));
  if (affordable < size) {
    const [others, room] = [candidates.filter((place) => !ends.includes(place)), size - ends.length];
    return ends.concat(
      Array.from({ length: room }, (_, i) => others[Math.floor((i * others.length) / room)]),
    );
  }
  const chosen = farthestFirst(scaled, candidates, ends, size);
  const rounds = Math.min(MOST_ROUNDS, MOST_DISTANCES / (size * candidates.length) - 1);
  return centred(scaled, candidates, chosen, ends.length, rounds);
}

/** Adds, each time, the candidate that is farthest from those chosen (Gonzalez 1985). */
function farthestFirst(scaled: Scaled, candidates: number[], first: number[], size: number): number[] {
  const chosen = [...first];
  const gaps = new Float64Array(candidates.length).fill(Infinity);
  for (let i = 0; chosen.length < size; i++) {
    let farthest = 0;
    for (let j = 0; j < gaps.length; j++) {
      gaps[j] =
        candidates[j] === chosen[i] ? -1 : Math.min(gaps[j], scaled.distance(candidates[j], chosen[i]));
      if (gaps[j] > gaps[farthest]) farthest = j;
    }
    if (i === chosen.length - 1) chosen.push(candidates[farthest]);
  }
  return chosen;
}

/** Moves all but the first `fixed` to the middle of the candidates that are nearest to them (Lloyd 1982). */
function centred(
  scaled: Scaled,
  candidates: number[],
  chosen: number[],
  fixed: number,
  rounds: number,
): number[] {
  const { numbers, length } = scaled;
  const centres = Float64Array.from(
    chosen.flatMap((place) => [...numbers.subarray(place * length, (place + 1) * length)]),
  );
  const ends = new Set(chosen.slice(0, fixed));
  let result = chosen;
  for (let round = 0; round < rounds; round++) {
    const cells = chosen.map((): number[] => []);
    for (const place of candidates) {
      let [nearest, least] = [0, Infinity];
      for (let centre = 0; centre < chosen.length; centre++) {
        const distance = scaled.distance(place, centre, centres);
        if (distance < least) [nearest, least] = [centre, distance];
      }
      if (!ends.has(place)) cells[nearest].push(place);
    }
    if (cells.slice(fixed).some((cell) => cell.length === 0)) break;
    result = cells.map((cell, centre) => {
      if (centre < fixed) return chosen[centre];
      for (let k = 0; k < length; k++)
        centres[centre * length + k] =
          cell.reduce((sum, place) => sum + numbers[place * length + k], 0) / cell.length;
      return cell.reduce((a, b) =>
        scaled.distance(b, centre, centres) < scaled.distance(a, centre, centres) ? b : a,
      );
    });
  }
  return result;
}
