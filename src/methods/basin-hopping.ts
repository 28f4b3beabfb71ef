/**
 * Basin-hopping: Wales and Doye 1997. Each member descends to a local minimum, takes or leaves it by the
 * Metropolis rule, hops, and descends again, with one evaluation an iteration. Members are independent, but
 * for how precisely they descend. shaders/basin-hopping.wgsl is its kernel.
 */
import { refuse } from '../problem/checks.js';
import { clamp } from '../problem/space.js';
import { subkey } from '../random.js';
import { fullMatrix, limitedMemory } from './basin-hopping/curvature.js';
import { Descent, type Trial } from './basin-hopping/descent.js';
import { Differences } from './basin-hopping/differences.js';
import { hop, settle, startAfresh } from './basin-hopping/hops.js';
import { mergedMinima, type Minima, record } from './basin-hopping/minima.js';
import {
  type BasinHoppingSettings,
  FIELDS,
  type Members,
  SETTINGS,
  sizesOf,
  TUNING,
} from './basin-hopping/settings.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState, scatter } from './population/start.js';

export type { BasinHoppingSettings };

const LARGEST_MATRIX = 500;

export const basinHopping: PopulationMethod<BasinHoppingSettings> = {
  name: 'basin-hopping',
  family: 'population',
  vector: 'gradient',
  kinds: ['real', 'integer', 'choice'],
  settings: SETTINGS,
  defaults({ dimensions }) {
    const stallIterations = clamp(100 * dimensions, 300, 10_000);
    return { tolerance: 1e-13, maxIterations: 20 * stallIterations, stallIterations };
  },
  defaultPopulation: () => 8,
  check({ dimensions }, { memory }) {
    if (memory === 'full' && dimensions > LARGEST_MATRIX)
      refuse('basin-hopping.memory', `a number of pairs for more than ${LARGEST_MATRIX} variables`, memory);
  },
  design: ({ start }) => start,
  members: ['bases', 'baseValues', 'baseViolations'],
  minima: ({ space }, state) => mergedMinima(space, state),
  create,
};

function create(setup: PopulationSetup<BasinHoppingSettings>): Population {
  const { population, settings, space, vectorLength = 0 } = setup;
  const { dimensions } = space;
  const { pairs, slots, patience, ...sizes } = sizesOf(setup);
  const rows = (length: number): Float64Array => new Float64Array(population * length);

  const members = Object.fromEntries([
    ...FIELDS.map((name) => [name, rows(1)]),
    ...['nexts', 'bases', 'gradients', 'currents'].map((name) => [name, rows(dimensions)]),
  ]) as Members;
  members.steps.fill(settings.step);
  members.temperatures.fill(settings.temperature ?? 0);
  for (let member = 0; member < population; member++) startAfresh(members, member);
  const kept: Minima = {
    minima: rows(slots * dimensions),
    minimumValues: rows(slots),
    minimumViolations: rows(slots),
    hits: rows(slots),
  };
  const [curvatures, vectors] = [rows(sizes.curvature), rows(vectorLength)];
  const curvature =
    pairs === 0
      ? fullMatrix(curvatures, dimensions, TUNING.FIRST_MATRIX)
      : limitedMemory(curvatures, dimensions, pairs);
  const descent = new Descent(setup, members, curvature);
  const differences = vectorLength === 0 ? new Differences(space, members) : undefined;
  const state = {
    ...basicState(setup),
    ...(differences?.state ?? { vectors }),
    ...members,
    curvatures,
    ...kept,
  };

  function trialOf(member: number): Trial | undefined {
    if (differences) return differences.collect(member, state);
    const gradient = vectors.subarray(member * dimensions, (member + 1) * dimensions);
    return { value: state.values[member], violation: state.violations[member], gradient };
  }

  function learn(member: number, round: Round): void {
    const trial = trialOf(member);
    const outcome = trial ? descent.advance(member, trial, round) : 'going';
    if (outcome === 'going') return;
    if (outcome === 'converged') record(space, members, kept, member);
    settle(setup, members, member);
    if (members.idleHops[member] >= patience) startAfresh(members, member);
    hop(setup, members, member, subkey(round.key, member));
  }

  return {
    state,
    propose(round) {
      if (round.iteration === 0) return scatter(setup, round, state.positions);
      state.positions.set(members.nexts);
      differences?.nudge(state.positions);
    },
    accept(round) {
      if (round.iteration === 0) members.nexts.set(state.positions);
      for (let member = 0; member < population; member++) learn(member, round);
      // The tolerance ends descents, and not the run.
      return Infinity;
    },
  };
}
