/**
 * The covariance matrix adaptation evolution strategy: Hansen and Ostermeier 2001, with the active update of
 * Jastrebski and Arnold 2006, the diagonal form of Ros and Hansen 2008, and the restarts of Auger and Hansen
 * 2005. shaders/cmaes*.wgsl are its kernel. Where a kernel only samples, `hostUpdate` keeps the distribution.
 *
 * A member's draws: one for each gene.
 */
import { SwarmoptError } from '../errors.js';
import * as is from '../problem/checks.js';
import type { Space } from '../problem/space.js';
import { subkey } from '../random.js';
import { count } from '../wording.js';
import { Distribution } from './cmaes/distribution.js';
import { Ending } from './cmaes/ending.js';
import { Selection } from './cmaes/selection.js';
import { type CmaesSettings, freeGenes, isDiagonal, strategyOf, usualPopulation } from './cmaes/strategy.js';
import type { HostUpdate, Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState } from './population/start.js';

type Setup = PopulationSetup<CmaesSettings>;

/** A full matrix takes cubic time to decompose. */
const MOST_DIMENSIONS_IN_FULL = 1000;
/** The population that finishes a device's search, as a multiple of the usual one. */
const FINISHING_FACTOR = 16;

export const cmaes: PopulationMethod<CmaesSettings> = {
  name: 'cmaes',
  family: 'population',
  edition: 2,
  kinds: ['real', 'integer', 'choice'],
  settings: {
    step: is.withDefault(0.2, is.number(1e-15, 0.5)),
    covariance: is.optional(is.oneOf('full', 'diagonal')),
    active: is.withDefault(true, is.boolean),
    parents: is.optional(is.wholeNumber(1)),
    restarts: is.optional(is.wholeNumber()),
    growth: is.withDefault(2, is.number(1, 16)),
  },
  defaults: (space) => ({
    tolerance: 1e-13,
    maxIterations: Math.min(
      Math.ceil((150 * (space.dimensions + 3) ** 2) / Math.sqrt(usualPopulation(space))),
      1e5,
    ),
    // The best point is often an early stroke of luck, so `Ending` judges by whole generations instead.
    stallIterations: Infinity,
  }),
  defaultPopulation,
  check(space, settings, population = defaultPopulation(space, settings)) {
    const { parents = 1 } = settings;
    if (population < 2) is.refuse('population', 'at least 2 for cmaes', population);
    if (2 * parents > population)
      is.refuse('cmaes.parents', `at most half the population of ${population}`, parents);
    if (isDiagonal(space, settings) || space.dimensions <= MOST_DIMENSIONS_IN_FULL) return;
    throw new SwarmoptError(
      'limit-exceeded',
      `A full covariance takes at most ${count(MOST_DIMENSIONS_IN_FULL)} variables, not ${count(space.dimensions)}. A "diagonal" one takes any number.`,
    );
  },
  sharedSize: (space, settings) => (isDiagonal(space, settings) ? 0 : space.dimensions ** 2),
  restarts: ({ restarts, growth }) => ({ count: restarts, growth }),
  create: (setup) => sampled(setup, new Distribution(setup)),
  hostUpdate,
};

function defaultPopulation(space: Space, { parents = 1 }: CmaesSettings): number {
  return Math.max(usualPopulation(space), 2 * parents);
}

/** One generation's update. `rowOf` gives the row of `steps` and `normals` that holds a member's sample. */
function learner(
  setup: Setup,
  distribution: Distribution,
  epsilon: number,
  rowOf: (member: number, round: Round) => number,
  rows: { steps: Float64Array; normals: Float64Array },
): Pick<HostUpdate, 'state' | 'learn'> {
  const strategy = strategyOf(setup);
  const { weights, parents } = strategy;
  const selection = new Selection(setup.population, parents, weights.length - parents);
  const ending = new Ending(setup, parents, epsilon);
  const learn: HostUpdate['learn'] = (round, values, violations) => {
    // Given points were not drawn from the distribution, and so can't teach it.
    if (round.iteration === 0 && setup.starts.length > 0) return Infinity;
    const chosen = selection.choose(values, violations, round.slack);
    if (values[chosen[0]] === Infinity) distribution.widen();
    else distribution.adapt(strategy, rows.steps, rows.normals, (rank) => rowOf(chosen[rank], round));
    const isOver = ending.observe(chosen, values, violations, round.slack);
    return isOver || distribution.isExhausted(epsilon) ? 0 : distribution.motion();
  };
  return { state: { ...distribution.state, ...ending.state }, learn };
}

function rowsFor(space: Space, members: number): { steps: Float64Array; normals: Float64Array } {
  const steps = new Float64Array(members * freeGenes(space).length);
  return { steps, normals: steps.slice() };
}

function sampled(setup: Setup, distribution: Distribution): Population {
  const { population, space, starts } = setup;
  const { positions, values, violations } = basicState(setup);
  const rows = rowsFor(space, population);
  const { state, learn } = learner(setup, distribution, Number.EPSILON, (member) => member, rows);
  for (let member = 0; member < population; member++) positions.set(space.origin, member * space.dimensions);
  return {
    state: { positions, values, violations, ...state },
    propose({ iteration, key }) {
      for (let member = 0; member < population; member++) {
        distribution.draw(subkey(key, member), rows.steps, rows.normals, member);
        distribution.place(rows.steps, member, positions);
      }
      if (iteration === 0) starts.forEach((genes, member) => positions.set(genes, member * space.dimensions));
    },
    accept: (round) => learn(round, values, violations),
  };
}

/** The device's samples never come back: those that were selected are drawn again from the same stream. */
function hostUpdate(setup: Setup, epsilon: number): HostUpdate {
  const distribution = new Distribution(setup);
  const rows = rowsFor(setup.space, 1);
  const redraw = (member: number, { key }: Round): number => {
    distribution.draw(subkey(key, member), rows.steps, rows.normals, 0);
    return 0;
  };
  return {
    ...learner(setup, distribution, epsilon, redraw, rows),
    table: () => distribution.table(),
    finish() {
      const population = Math.min(setup.population, FINISHING_FACTOR * usualPopulation(setup.space));
      distribution.forgetPaths();
      return sampled(
        { ...setup, population, settings: { ...setup.settings, parents: undefined } },
        distribution,
      );
    },
  };
}
