/**
 * Grid search. A point is worked out from its number, the first variable changing fastest, so the grid is
 * never stored. The starts come first, and the grid follows them. shaders/grid.wgsl is its kernel.
 */
import * as is from '../problem/checks.js';
import { clamp } from '../problem/space.js';
import { axesOf, checkGrid, type GridSettings, MOST_LEVELS, sizeOf } from './grid/axes.js';
import type { Population, PopulationMethod, PopulationSetup } from './method.js';
import { basicState } from './population/start.js';

const levelCount = is.wholeNumber(1, MOST_LEVELS);

const pointsSetting: is.Check<number | number[]> = (value, name) =>
  is.isList(value) ? is.listOf(levelCount)(value, name) : levelCount(value, name);

const USUAL_POPULATION = 128;

export const grid: PopulationMethod<GridSettings> = {
  name: 'grid',
  family: 'population',
  kinds: ['real', 'integer', 'choice'],
  settings: { points: is.optional(pointsSetting) },
  defaults: () => ({ tolerance: 0, maxIterations: Infinity, stallIterations: Infinity }),
  defaultPopulation: () => USUAL_POPULATION,
  check: (space, settings, population = USUAL_POPULATION) => checkGrid(space, settings, population),
  totalEvaluations: (setup) => setup.starts.length + sizeOf(axesOf(setup).levels),
  describe(setup) {
    const { levels } = axesOf(setup);
    return { points: Array.from(levels), total: sizeOf(levels) };
  },
  create,
};

function create(setup: PopulationSetup<GridSettings>): Population {
  const { population, starts } = setup;
  const { dimensions, lower, upper } = setup.space;
  const { levels, firsts, spacings } = axesOf(setup);
  const state = basicState(setup);
  const { positions } = state;
  const digits = new Int32Array(dimensions);

  return {
    state,
    propose({ iteration }) {
      const given = iteration === 0 ? starts.length : 0;
      for (let member = 0; member < given; member++) positions.set(starts[member], member * dimensions);
      let rest = iteration * population + given - starts.length;
      for (let d = 0; d < dimensions; d++) {
        digits[d] = rest % levels[d];
        rest = (rest - digits[d]) / levels[d];
      }
      for (let member = given; member < population; member++) {
        for (let d = 0; d < dimensions; d++)
          positions[member * dimensions + d] = clamp(firsts[d] + digits[d] * spacings[d], lower[d], upper[d]);
        // Counting up with a carry saves dividing for each member.
        for (let d = 0; d < dimensions && ++digits[d] === levels[d]; d++) digits[d] = 0;
      }
    },
    accept: () => Infinity,
  };
}
