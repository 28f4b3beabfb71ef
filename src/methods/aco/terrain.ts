/** What ants know before they set out. It is worked out once on the host, in f32, for every back end. */
import { clamp, type Space } from '../../problem/space.js';
import { type AcoSettings, isSymmetric, optionsOf, type Trails, trailsOf } from './settings.js';

export interface Terrain extends Trails {
  /** Whether a step and its reverse share their pheromone. */
  isUndirected: boolean;
  /** τ_min for each row; τ_max is 1. */
  floors: Float32Array;
  /** η^β, row by row; empty without distances. */
  nearness: Float32Array;
  /** Each item's `candidates` nearest others, nearest first. */
  neighbours: Int32Array;
  /** The distances, brought to at most about 1 by a power of two; empty without a local search. */
  lengths: Float32Array;
}

/** The runs of a stage share their settings, and so their terrain. */
const known = new WeakMap<AcoSettings, Terrain>();

export function terrainOf(space: Space, settings: AcoSettings): Terrain {
  if (!known.has(settings)) known.set(settings, survey(space, settings));
  return known.get(settings)!;
}

function survey(space: Space, settings: AcoSettings): Terrain {
  const trails = trailsOf(space, settings);
  const { shape, rows, columns, candidates } = trails;
  const { distances } = settings;
  const nearness = new Float32Array(distances ? rows * columns : 0).fill(1);
  const neighbours = new Int32Array(space.dimensions * candidates);
  distances?.forEach((row, from) => {
    const own = shape === 'tour' || shape === 'path' ? from : -1;
    neighbours.set(
      nearest(row, candidates, (to) => to !== own),
      from * candidates,
    );
    // Only ratios within a row count. A short distance is the unit, so that f32 holds their powers.
    const unit = row[nearest(row, 3, (to) => to !== own && row[to] > 0).at(-1) ?? 0] || 1;
    row.forEach((distance, to) => {
      nearness[from * columns + to] = clamp(unit / Math.abs(distance), 1e-3, 1e3) ** trails.distanceWeight;
    });
  });
  return {
    ...trails,
    isUndirected: shape === 'tour' && (!distances || isSymmetric(distances)),
    floors: new Float32Array(rows).map((_, row) => floorOf(space, trails, row)),
    nearness,
    neighbours,
    lengths: trails.localSearch ? scaled(distances!) : new Float32Array(0),
  };
}

/** Stützle and Hoos's τ_min: an ant keeps to the marked column in every row with the chance `retrace`. */
function floorOf(space: Space, { shape, candidates, retrace }: Trails, row: number): number {
  const keeps = retrace ** (1 / space.dimensions);
  const others = shape === 'choices' ? optionsOf(space, row) - 1 : (candidates || space.dimensions) / 2;
  return clamp((1 - keeps) / (keeps * others), 1e-20, 0.5);
}

/** The indices of the `count` least distances among those allowed; ties go to the lower index. */
function nearest(row: Float64Array, count: number, isAllowed: (index: number) => boolean): number[] {
  const found: number[] = [];
  for (let index = 0; index < row.length; index++) {
    let place = found.length;
    while (place > 0 && row[index] < row[found[place - 1]]) place--;
    if (place >= count || !isAllowed(index)) continue;
    found.splice(place, 0, index);
    found.length = Math.min(found.length, count);
  }
  return found;
}

function scaled(distances: Float64Array[]): Float32Array {
  const longest = distances.reduce((most, row) => Math.max(most, ...row), 0);
  const unit = 2 ** Math.min(Math.ceil(Math.log2(longest || 1)), 1023);
  const lengths = new Float32Array(distances.length ** 2);
  distances.forEach((row, from) =>
    lengths.set(
      row.map((distance) => distance / unit),
      from * row.length,
    ),
  );
  return lengths;
}
