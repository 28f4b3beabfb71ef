/**
 * A genetic algorithm: Holland 1975 and Goldberg 1989, with the laminate operators of Le Riche and Haftka
 * 1995. Each place in the population gets one child a generation. shaders/ga.wgsl is its kernel.
 */
import { beats, type Score } from '../problem/score.js';
import { subkey } from '../random.js';
import { breeder, encode } from './ga/breeding.js';
import { undergoes } from './ga/draws.js';
import { orderBreeder, packEmpties, rearranger } from './ga/ordering.js';
import { Selection } from './ga/selection.js';
import { type GaSettings, gaSettings, recipeOf } from './ga/settings.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState, scatter } from './population/start.js';

export const ga: PopulationMethod<GaSettings> = {
  name: 'ga',
  family: 'population',
  kinds: ['real', 'integer', 'choice', 'permutation'],
  settings: gaSettings,
  // A relative change depends on what is added to the objective, so that rule is on request only.
  defaults: ({ dimensions, kinds }) => ({
    tolerance: 0,
    maxIterations:
      kinds[0] === 'permutation'
        ? Math.min(300 + 30 * dimensions, 10_000)
        : 500 + Math.min(20 * dimensions, 1500),
    stallIterations: Math.min(100 + 5 * dimensions, 500),
  }),
  defaultPopulation: ({ dimensions }) => Math.min(40 + 8 * dimensions, 128),
  check: (space, settings, population) => void recipeOf(space, settings, population ?? Infinity),
  members: ['parents', 'parentValues', 'parentViolations'],
  describe({ space, settings, population }) {
    const { genes, crossover } = recipeOf(space, settings, population);
    return { crossover, bits: genes.map(({ bits }) => bits), steps: genes.map(({ step }) => step) };
  },
  create,
};

function create(setup: PopulationSetup<GaSettings>): Population {
  const { population, settings, space, tolerance } = setup;
  const { dimensions, lower, upper } = space;
  const recipe = recipeOf(space, settings, population);

  const { positions, values, violations } = basicState(setup);
  const [parents, parentValues, parentViolations] = [positions.slice(), values.slice(), violations.slice()];
  const selection = new Selection(settings, recipe, parentValues, parentViolations);
  const breed = recipe.crossover === 'order' ? orderBreeder(space, parents) : breeder(space, recipe, parents);
  const rearrange = rearranger(space, recipe, settings.empty);
  /** The best feasible value when the window began. */
  const windowBest = Float64Array.of(Infinity);

  /** Given points stay as they are; random ones are put in their coding. */
  function start(round: Round): void {
    scatter(setup, round, positions);
    for (let member = setup.starts.length; member < population; member++) {
      const offset = member * dimensions;
      for (let d = 0; d < dimensions; d++) {
        const gene = recipe.genes[d];
        if (gene.bits === 0) continue;
        const code = encode(gene, lower[d], positions[offset + d]);
        positions[offset + d] = Math.min(lower[d] + gene.step * code, upper[d]);
      }
      if (settings.empty !== undefined) packEmpties(positions, offset, dimensions, settings.empty);
    }
  }

  function propose(round: Round): void {
    if (round.iteration === 0) return start(round);
    const { chosen } = selection;
    selection.survey(round.slack);
    for (let member = 0; member < population; member++) {
      const key = subkey(round.key, member);
      selection.choose(member, key);
      if (!undergoes(key, recipe.turns.crossover)) chosen.fill(chosen[0]);
      breed(key, chosen, positions, member * dimensions);
      rearrange(key, positions, member * dimensions);
    }
  }

  /**
   * A child takes its place unless an elite there beats it, so no elite is evaluated twice. One with no
   * finite score displaces no parent that has one.
   */
  function settle(member: number, { iteration, slack, leader }: Round): void {
    const offset = member * dimensions;
    if (iteration > 0 && (selection.isElite(member) || values[member] === Infinity)) {
      if (recipe.elites === 1 && member === 0) {
        parents.set(leader.genes);
        parentValues[0] = leader.value;
        parentViolations[0] = leader.violation;
      }
      if (beats(parentValues[member], parentViolations[member], values[member], violations[member], slack))
        return;
    }
    parentValues[member] = values[member];
    parentViolations[member] = violations[member];
    for (let i = offset, end = offset + dimensions; i < end; i++) parents[i] = positions[i];
  }

  function bestScore({ iteration, slack, leader }: Round): Score {
    let { value, violation } = iteration > 0 ? leader : { value: Infinity, violation: Infinity };
    for (let member = 0; member < population; member++) {
      if (beats(values[member], violations[member], value, violation, slack))
        [value, violation] = [values[member], violations[member]];
    }
    return { value, violation };
  }

  /** At the end of each window, the best value's relative change over it, for each generation. */
  function finish(round: Round): number {
    if (tolerance === 0 || round.iteration % settings.window !== 0) return Infinity;
    const { value, violation } = bestScore(round);
    const [before, latest] = [windowBest[0], violation > 0 ? Infinity : value];
    windowBest[0] = latest;
    const size = Math.max(Math.abs(before), Math.abs(latest));
    if (size === Infinity) return Infinity;
    return size > 0 ? Math.abs(before / size - latest / size) / settings.window : 0;
  }

  const { wheel } = selection;
  return {
    state: {
      positions,
      values,
      violations,
      parents,
      parentValues,
      parentViolations,
      ...(wheel.length > 0 && { wheel }),
      ...(tolerance > 0 && { windowBest }),
    },
    propose,
    accept(round) {
      for (let member = 0; member < population; member++) settle(member, round);
      return finish(round);
    },
  };
}
