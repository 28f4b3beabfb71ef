/**
 * Differential evolution: Storn and Price 1997, with the self-adapting rates of Brest and others 2006 (jDE)
 * and the current-to-pbest mutation of Zhang and Sanderson 2009. shaders/de.wgsl is its kernel.
 *
 * A member's draws: one for each gene, then the gene that always crosses, the weight, the crossover rate
 * and the guide.
 */
import { SwarmoptError } from '../errors.js';
import * as is from '../problem/checks.js';
import { beats, ranking } from '../problem/score.js';
import { below, EVERYONE, highHalf, lowHalf, randomBits, subkey } from '../random.js';
import { quote } from '../wording.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState, type Design, designSetting, scatter } from './population/start.js';

type Rate = number | 'adaptive';

export interface DeSettings {
  strategy: 'rand/1' | 'best/1' | 'current-to-pbest/1';
  /** F: the factor on a difference between members. */
  weight: Rate;
  /** CR: the chance that a gene comes from the mutant. */
  crossoverRate: Rate;
  /** p: the best share of the population, from which current-to-pbest/1 draws its guide. */
  guideShare: number | undefined;
  start: Design;
}

/** jDE's τ: the chance that a trial draws a rate afresh. The member keeps that rate if the trial wins. */
export const REDRAW = 0.1;
export const LEAST_WEIGHT = 0.1;
/** Keeps differences finite where a bound is infinite. */
const FARTHEST = 1e300;

function rateSetting(most: number): is.Check<Rate> {
  const holds = (value: unknown): boolean =>
    value === 'adaptive' || (typeof value === 'number' && value >= 0 && value <= most);
  return is.withDefault<Rate>('adaptive', is.satisfying(`"adaptive" or a number from 0 to ${most}`, holds));
}

/** The rates with which every member begins. */
export function firstRates({ weight, crossoverRate }: DeSettings): { weight: number; crossoverRate: number } {
  return {
    weight: weight === 'adaptive' ? 0.5 : weight,
    crossoverRate: crossoverRate === 'adaptive' ? 0.9 : crossoverRate,
  };
}

/** How many of the best members may be a guide. */
export function guideCount({ guideShare = 0.1 }: DeSettings, population: number): number {
  return Math.max(1, Math.round(guideShare * population));
}

export const de: PopulationMethod<DeSettings> = {
  name: 'de',
  family: 'population',
  kinds: ['real', 'integer', 'choice'],
  settings: {
    strategy: is.withDefault('rand/1', is.oneOf('rand/1', 'best/1', 'current-to-pbest/1')),
    weight: rateSetting(2),
    crossoverRate: rateSetting(1),
    guideShare: is.optional(is.number(0, 1)),
    start: designSetting,
  },
  defaults: ({ dimensions }) => ({
    tolerance: 1e-9,
    maxIterations: Math.min(1000 + 100 * dimensions, 5000),
    stallIterations: Math.min(150 + 20 * dimensions, 500),
  }),
  // As in Brest and others. Half as many often settle on the wrong value of a discrete variable.
  defaultPopulation: () => 100,
  check(_, { strategy, guideShare }, population = Infinity) {
    const least = strategy === 'rand/1' ? 4 : 3;
    if (population < least) is.refuse('population', `at least ${least} for de with ${strategy}`, population);
    if (guideShare === undefined || strategy === 'current-to-pbest/1') return;
    const message = `de.guideShare belongs to the strategy "current-to-pbest/1", not to ${quote(strategy)}.`;
    throw new SwarmoptError('invalid-option', message);
  },
  design: ({ start }) => start,
  members: ['parents', 'parentValues', 'parentViolations'],
  create,
};

/**
 * How far round the population a member's three partners lie: distinct, and never 0. All members share the
 * offsets, so that neighbours read neighbouring memory; each member's own partners are still uniform.
 */
function partnerOffsets(roundKey: number, population: number): [number, number, number] {
  const key = subkey(roundKey, EVERYONE);
  const plus = 1 + below(key, 0, population - 1);
  let minus = 1 + below(key, 1, population - 2);
  if (minus >= plus) minus++;
  let base = 1 + below(key, 2, Math.max(population - 3, 1));
  if (base >= Math.min(plus, minus)) base++;
  if (base >= Math.max(plus, minus)) base++;
  return [plus, minus, base];
}

function create(setup: PopulationSetup<DeSettings>): Population {
  const { population, settings } = setup;
  const { dimensions, width } = setup.space;
  const lower = setup.space.lower.map((bound) => (bound === -Infinity ? -FARTHEST : bound));
  const upper = setup.space.upper.map((bound) => (bound === Infinity ? FARTHEST : bound));
  const scales = width.map((span) => (span > 0 ? 1 / span : 0));
  const [isBest, isGuided] = [settings.strategy === 'best/1', settings.strategy === 'current-to-pbest/1'];
  const guides = guideCount(settings, population);

  const { positions, values, violations } = basicState(setup);
  const [parents, parentValues, parentViolations] = [positions.slice(), values.slice(), violations.slice()];
  const weights = values.slice().fill(firstRates(settings).weight);
  const crossoverRates = values.slice().fill(firstRates(settings).crossoverRate);
  let motion = 0;

  function trialWeight(member: number, key: number): number {
    const bits = randomBits(key, dimensions + 1);
    const isFresh = settings.weight === 'adaptive' && lowHalf(bits) < REDRAW;
    return isFresh ? LEAST_WEIGHT + (1 - LEAST_WEIGHT) * highHalf(bits) : weights[member];
  }

  function trialCrossoverRate(member: number, key: number): number {
    const bits = randomBits(key, dimensions + 2);
    const isFresh = settings.crossoverRate === 'adaptive' && lowHalf(bits) < REDRAW;
    return isFresh ? highHalf(bits) : crossoverRates[member];
  }

  /** Makes a member's trial. Returns its longest move, as a share of the box. */
  function breed(member: number, round: Round, offsets: number[], order: Uint32Array | undefined): number {
    const key = subkey(round.key, member);
    const forced = below(key, dimensions, dimensions);
    const weight = trialWeight(member, key);
    const crossoverRate = trialCrossoverRate(member, key);
    const plus = ((member + offsets[0]) % population) * dimensions;
    const minus = ((member + offsets[1]) % population) * dimensions;
    const third = order ? order[below(key, dimensions + 3, guides)] : (member + offsets[2]) % population;
    const bases = isBest ? round.leader.genes : parents;
    const baseOffset = isBest ? 0 : third * dimensions;
    let longest = 0;
    for (let d = 0, i = member * dimensions; d < dimensions; d++, i++) {
      const parent = parents[i];
      if (d !== forced && highHalf(randomBits(key, d)) >= crossoverRate) {
        positions[i] = parent;
        continue;
      }
      const base = isGuided ? parent + weight * (bases[baseOffset + d] - parent) : bases[baseOffset + d];
      let mutant = base + weight * (parents[plus + d] - parents[minus + d]);
      // Half way to the bound, since members that pile up on it would lose their differences.
      if (mutant < lower[d]) mutant = 0.5 * parent + 0.5 * lower[d];
      else if (mutant > upper[d]) mutant = 0.5 * parent + 0.5 * upper[d];
      positions[i] = mutant;
      const share = Math.abs(mutant - parent) * scales[d];
      if (share > longest) longest = share;
    }
    return longest;
  }

  return {
    state: {
      positions,
      values,
      violations,
      parents,
      parentValues,
      parentViolations,
      weights,
      crossoverRates,
    },
    propose(round) {
      if (round.iteration === 0) return scatter(setup, round, positions);
      const offsets = partnerOffsets(round.key, population);
      const order = isGuided ? ranking(parentValues, parentViolations, round.slack) : undefined;
      motion = 0;
      for (let member = 0; member < population; member++)
        motion = Math.max(motion, breed(member, round, offsets, order));
    },
    accept({ iteration, key: roundKey, slack }) {
      for (let member = 0; member < population; member++) {
        if (iteration > 0) {
          // A tie goes to the trial, so that the population can cross a plateau.
          if (
            beats(parentValues[member], parentViolations[member], values[member], violations[member], slack)
          )
            continue;
          const key = subkey(roundKey, member);
          weights[member] = trialWeight(member, key);
          crossoverRates[member] = trialCrossoverRate(member, key);
        }
        parentValues[member] = values[member];
        parentViolations[member] = violations[member];
        for (let i = member * dimensions, end = i + dimensions; i < end; i++) parents[i] = positions[i];
      }
      return motion;
    },
  };
}
