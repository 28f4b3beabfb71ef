/** How fine a grid is along each variable, and how large it may be. */
import { SwarmoptError } from '../../errors.js';
import { refuse } from '../../problem/checks.js';
import type { Space } from '../../problem/space.js';
import { count } from '../../wording.js';
import type { PopulationSetup } from '../method.js';

export interface GridSettings {
  /** The points along every variable, or along each. */
  points: number | number[] | undefined;
}

/** Gene `d` takes the values `firsts[d]` + k · `spacings[d]`, for each k below `levels[d]`. */
export type Axes = Record<'levels' | 'firsts' | 'spacings', Float64Array>;

/** f32 holds every whole number up to here. */
export const MOST_LEVELS = 2 ** 24;
/** f64 counts exactly to here, with room to spare. */
const MOST_POINTS = 1e15;
/** Kernels count iterations in 32 bits. */
const MOST_ITERATIONS = 4e9;
/** A larger grid takes so long that it has to be asked for. */
const MOST_UNASKED = 2 ** 24;

export function sizeOf(levels: Float64Array): number {
  return levels.reduce((product, level) => product * level, 1);
}

function mostPoints(population: number): number {
  return Math.min(MOST_POINTS, MOST_ITERATIONS * population);
}

/** The first and last values of a gene's axis. */
function endsOf({ kinds, origin, width }: Space, d: number): [number, number] {
  const [low, high] = [origin[d], origin[d] + width[d]];
  return kinds[d] === 'real' ? [low, high] : [Math.ceil(low), Math.floor(high)];
}

/** An integer has no more levels than values. Choices have no order to thin out, so all are tried. */
function levelsOf(space: Space, points: number | number[]): Float64Array {
  return space.width.map((width, d) => {
    const wanted = typeof points === 'number' ? points : points[d];
    if (space.kinds[d] === 'real') return width > 0 ? wanted : 1;
    const [first, last] = endsOf(space, d);
    return Math.min(last - first + 1, space.kinds[d] === 'choice' ? Infinity : wanted);
  });
}

/** The most points along every variable that keep a grid within `size`; 0 if not even one does. */
function finestWithin(space: Space, size: number): number {
  let fits = 0;
  for (let stride = MOST_LEVELS; stride >= 1; stride /= 2) {
    if (fits + stride <= MOST_LEVELS && sizeOf(levelsOf(space, fits + stride)) <= size) fits += stride;
  }
  return fits;
}

/** With no `points`, the grid is the finest that the run's budget can finish. */
export function axesOf({
  space,
  settings,
  population,
  horizon,
}: Omit<PopulationSetup<GridSettings>, 'key' | 'starts'>): Axes {
  const budget = Math.min(population * horizon, mostPoints(population));
  const levels = levelsOf(space, settings.points ?? Math.max(2, finestWithin(space, budget)));
  const [firsts, spacings] = [levels.slice(), levels.slice()];
  levels.forEach((level, d) => {
    const [first, last] = endsOf(space, d);
    const isDiscrete = space.kinds[d] !== 'real';
    if (level === 1) {
      const centre = first + (last - first) / 2;
      [firsts[d], spacings[d]] = [isDiscrete ? Math.floor(centre) : centre, 0];
      return;
    }
    spacings[d] = (last - first) / (level - 1);
    // The nudge keeps a gene from lying half way between two integers, where f32 and f64 might part.
    firsts[d] = first + (isDiscrete && !Number.isInteger(spacings[d]) ? 0.25 / (level - 1) : 0);
  });
  return { levels, firsts, spacings };
}

export function checkGrid(space: Space, { points }: GridSettings, population: number): void {
  if (Array.isArray(points) && points.length !== space.dimensions)
    refuse('grid.points', `one number, or ${space.dimensions}: one for each variable`, points);
  const levels = levelsOf(space, points ?? 2);
  const size = sizeOf(levels);
  const subject = `A grid of ${size < Infinity ? count(size) : 'more than 1e308'} points`;
  if (size > MOST_POINTS) {
    const fits = finestWithin(space, MOST_POINTS);
    const advice =
      fits >= 2
        ? `at most ${count(fits)} points along each of these ${count(space.dimensions)} variables would fit`
        : `two points along each of at most ${Math.floor(Math.log2(MOST_POINTS))} variables would fit`;
    const message = `${subject} is past the limit of ${count(MOST_POINTS)}; ${advice}.`;
    throw new SwarmoptError('limit-exceeded', message);
  }
  if (points === undefined && size > MOST_UNASKED) {
    const message = `${subject}, the coarsest for these variables, is past the default limit of ${count(MOST_UNASKED)}. Set points: 2 to run it, or use a method that samples, such as de.`;
    throw new SwarmoptError('limit-exceeded', message);
  }
  if (size > mostPoints(population)) {
    const least = count(Math.ceil(size / MOST_ITERATIONS));
    const message = `${subject} with a population of ${count(population)} is past the limit of ${count(MOST_ITERATIONS)} iterations; a population of ${least} or more would fit.`;
    throw new SwarmoptError('limit-exceeded', message);
  }
}
