/** The directions along which moead looks for the front, and which of them are neighbours. */
import { subkey, uniform } from '../../random.js';

export interface Subproblems {
  /** A row for each member, with 1 / its direction's share of each objective. */
  weights: Float64Array;
  /** A row of `count` members for each, nearest first, beginning with itself. */
  neighbours: Int32Array;
  count: number;
}

/** In a larger population, neighbours are sought among this many members near in order. */
const MOST_COMPARED = 256;
/** A direction's share of an objective counts as at least this, so that it can be divided by. */
const LEAST_SHARE = 0.005;

/** The points of the simplex whose coordinates are multiples of 1 / divisions. */
function latticeSize(objectives: number, divisions: number): number {
  let size = 1;
  for (let k = 1; k < objectives; k++) size = (size * (divisions + k)) / k;
  return Math.round(size);
}

function lattice(objectives: number, divisions: number): number[][] {
  if (objectives === 1) return [[divisions]];
  return Array.from({ length: divisions + 1 }, (_, first) =>
    lattice(objectives - 1, divisions - first).map((rest) => [first, ...rest]),
  ).flat();
}

/** The size of the first whole lattice that has at least `least` points. */
export function wholeLattice(objectives: number, least: number): number {
  let divisions = 1;
  while (latticeSize(objectives, divisions) < least) divisions++;
  return latticeSize(objectives, divisions);
}

/**
 * The finest lattice that fits (Das and Dennis 1998), then one of half its size inside it (Deb and Jain 2014) if the
 * first has few inner points. The members left over get random directions.
 */
function directionsOf(population: number, objectives: number): number[][] {
  let directions: number[][] = [];
  for (const size of [1, 0.5]) {
    let divisions = 0;
    while (latticeSize(objectives, divisions + 1) <= population - directions.length) divisions++;
    if (divisions === 0) break;
    const shrunk = (part: number): number => (size * part) / divisions + (1 - size) / objectives;
    directions = directions.concat(lattice(objectives, divisions).map((parts) => parts.map(shrunk)));
    if (divisions > objectives) break;
  }
  while (directions.length < population) {
    const key = subkey(0, directions.length);
    const parts = Array.from({ length: objectives }, (_, k) => -Math.log(1 - uniform(key, k)));
    const total = parts.reduce((sum, part) => sum + part);
    directions.push(parts.map((part) => part / total));
  }
  return directions;
}

/** Halves them along their widest coordinate, again and again, so that those near in order are near in fact. */
function inSpatialOrder(directions: number[][]): number[][] {
  if (directions.length <= MOST_COMPARED / 8) return directions;
  const widths = directions[0].map((_, k) => {
    const [low, high] = [Math.min, Math.max].map((pick) =>
      directions.reduce((end, own) => pick(end, own[k]), directions[0][k]),
    );
    return high - low;
  });
  const widest = widths.indexOf(Math.max(...widths));
  const [sorted, half] = [directions.toSorted((a, b) => a[widest] - b[widest]), directions.length >> 1];
  return inSpatialOrder(sorted.slice(0, half)).concat(inSpatialOrder(sorted.slice(half)));
}

export function subproblemsOf(population: number, objectives: number, wanted: number): Subproblems {
  const directions = Float64Array.from(inSpatialOrder(directionsOf(population, objectives)).flat());
  const count = Math.min(wanted, population);
  const compared = Math.min(Math.max(MOST_COMPARED, count), population);
  const [neighbours, distances] = [new Int32Array(population * count), new Float64Array(count)];
  for (let member = 0; member < population; member++) {
    const nearest = neighbours.subarray(member * count, (member + 1) * count);
    const first = Math.max(0, Math.min(member - (compared >> 1), population - compared));
    distances.fill(Infinity);
    // Beginning at the member itself, so that most later ones are turned away at once.
    for (let i = 0; i < compared; i++) {
      const other = first + ((member - first + i) % compared);
      let distance = 0;
      for (let k = 0; k < objectives; k++)
        distance += (directions[member * objectives + k] - directions[other * objectives + k]) ** 2;
      let place = count - 1;
      if (distance >= distances[place]) continue;
      for (; place > 0 && distances[place - 1] > distance; place--) {
        distances[place] = distances[place - 1];
        nearest[place] = nearest[place - 1];
      }
      distances[place] = distance;
      nearest[place] = other;
    }
  }
  return { weights: directions.map((share) => 1 / Math.max(share, LEAST_SHARE)), neighbours, count };
}
