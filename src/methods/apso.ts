/**
 * Adaptive particle swarm optimisation: Zhan, Zhang, Li and Chung 2009. shaders/apso.wgsl is its kernel.
 *
 * Two departures keep an iteration linear in the population and its evaluations fixed. Distances are
 * measured within a sample. And the paper evaluates the perturbed leader apart, then gives it the worst
 * particle's place; here the worst particle goes to that point instead of making its own move.
 */
import * as is from '../problem/checks.js';
import { beats, type Score } from '../problem/score.js';
import { clamp, WIDEST } from '../problem/space.js';
import { below, EVERYONE, highHalf, lowHalf, normal, randomBits, subkey, uniform } from '../random.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState, type Design, designSetting, scatter } from './population/start.js';

export interface ApsoSettings {
  /** The longest move, as a share of a variable's range. */
  velocityLimit: number;
  /** How many particles the distances are measured among. */
  sample: number;
  elitistLearning: boolean;
  /** σ: the first and last deviations of elitist learning, as shares of a variable's range. */
  learningRate: number[];
  start: Design;
}

/** The evolutionary states S₁ to S₄, in the order in which a search tends to go round them. */
const PHASES = ['exploration', 'exploitation', 'convergence', 'jumping-out'] as const;
const [EXPLORATION, CONVERGENCE] = [0, 2];

/** By phase, the changes of c₁ and c₂ in units of the acceleration rate δ. */
const COGNITIVE_CHANGES = [1, 0.5, 0.5, -1];
const SOCIAL_CHANGES = [-1, -0.5, 0.5, 1];

const rateSetting: is.Check<number[]> = (value, name) =>
  is.isList(value) && value.length === 2
    ? is.listOf(is.number(0, 100))(value, name)
    : is.refuse(name, '[first, last]', value);

/** Iterations to wait for elitist learning, which tries one variable at a time. */
export function patienceOf(dimensions: number): number {
  return Math.min(100 + 50 * dimensions, 2000);
}

export const apso: PopulationMethod<ApsoSettings> = {
  name: 'apso',
  family: 'population',
  kinds: ['real', 'integer', 'choice'],
  settings: {
    velocityLimit: is.withDefault(0.2, is.orInfinity(is.positive)),
    sample: is.withDefault(20, is.wholeNumber(3, 128)),
    elitistLearning: is.withDefault(true, is.boolean),
    learningRate: is.withDefault([1, 0.1], rateSetting),
    start: designSetting,
  },
  defaults: ({ dimensions }) => ({
    tolerance: 1e-9,
    maxIterations: Math.min(1000 + 100 * dimensions, 10_000),
    stallIterations: patienceOf(dimensions),
  }),
  defaultPopulation: ({ dimensions }) => Math.min(40 + 2 * dimensions, 128),
  design: ({ start }) => start,
  describe: (_, { phase }) => ({ evolutionaryState: PHASES[phase[0]] }),
  create,
};

/**
 * The fuzzy classification with its rule base. The memberships are positive on S₃ [0, 0.3), S₂ (0.2, 0.6),
 * S₁ (0.4, 0.8) and S₄ (0.7, 1]. Where two overlap, the swarm keeps its state, or else takes the one that
 * is nearer in the round; that settles every case, so the memberships' heights are never needed.
 */
export function nextPhase(factor: number, phase: number): number {
  const holds = [factor > 0.4 && factor < 0.8, factor > 0.2 && factor < 0.6, factor < 0.3, factor > 0.7];
  const [next, previous, opposite] = [(phase + 1) % 4, (phase + 3) % 4, (phase + 2) % 4];
  return holds[phase] ? phase : holds[next] ? next : holds[previous] ? previous : opposite;
}

function create(setup: PopulationSetup<ApsoSettings>): Population {
  const { population, settings, horizon } = setup;
  const { dimensions, lower, upper, width } = setup.space;
  const sample = Math.min(settings.sample, population);
  const limits = width.map((span) => Math.min(span && settings.velocityLimit * span, WIDEST));
  const scales = width.map((span) => (span > 0 ? 1 / span : 0));

  const { positions, values, violations } = basicState(setup);
  const [velocities, bests] = [positions.slice(), positions.slice()];
  const [bestValues, bestViolations] = [values.slice(), violations.slice()];
  const distances = new Float64Array(sample);
  const [inertia, cognitive, social, factor, phase, champion, learner, calm] = Array.from(
    { length: 8 },
    () => new Float64Array(1),
  );
  let motion = 0;

  function start(round: Round): void {
    scatter(setup, round, positions);
    for (let member = 0; member < population; member++) {
      const key = subkey(round.key, member);
      for (let d = 0; d < dimensions; d++)
        velocities[member * dimensions + d] =
          (uniform(key, dimensions + d) - 0.5) * Math.min(limits[d], width[d]);
    }
  }

  /** Returns the longest move, as a share of the box. */
  function move(member: number, round: Round): number {
    const key = subkey(round.key, member);
    const guide = round.leader.genes;
    let longest = 0;
    for (let d = 0, i = member * dimensions; d < dimensions; d++, i++) {
      const bits = randomBits(key, d);
      const pulled =
        inertia[0] * velocities[i] +
        cognitive[0] * lowHalf(bits) * (bests[i] - positions[i]) +
        social[0] * highHalf(bits) * (guide[d] - positions[i]);
      const velocity = clamp(pulled, -limits[d], limits[d]);
      const moved = positions[i] + velocity;
      positions[i] = clamp(moved, lower[d], upper[d]);
      velocities[i] = positions[i] === moved ? velocity : 0;
      longest = Math.max(longest, Math.abs(velocity) * scales[d]);
    }
    return longest;
  }

  /** Elitist learning: the leader, with a normal step along one variable. */
  function learn(member: number, round: Round): void {
    const key = subkey(round.key, member);
    const [first, last] = settings.learningRate;
    const step = (first + (last - first) * Math.min(round.iteration / horizon, 1)) * normal(key, dimensions);
    const d = below(key, dimensions + 1, dimensions);
    const offset = member * dimensions;
    positions.set(round.leader.genes, offset);
    positions[offset + d] = clamp(positions[offset + d] + step * width[d], lower[d], upper[d]);
    velocities.fill(0, offset, offset + dimensions);
  }

  /** dᵢ, in shares of the box so that no variable's unit matters. */
  function meanDistance(member: number): number {
    let sum = 0;
    for (let other = 0; other < sample; other++) {
      let squares = 0;
      for (let d = 0; d < dimensions; d++) {
        const gap = (positions[member * dimensions + d] - positions[other * dimensions + d]) * scales[d];
        squares += gap * gap;
      }
      sum += Math.sqrt(squares);
    }
    return sum / Math.max(member < sample ? sample - 1 : sample, 1);
  }

  /** Keeps each particle's best point, and notes which particle has found the best of all. */
  function keepBests({ iteration, slack, leader }: Round): void {
    const record: Score = { value: leader.value, violation: leader.violation };
    for (let member = 0; member < population; member++) {
      const [value, violation] = [values[member], violations[member]];
      if (
        (iteration === 0 && member === 0) ||
        beats(value, violation, record.value, record.violation, slack)
      ) {
        record.value = value;
        record.violation = violation;
        champion[0] = member;
      }
      if (iteration > 0 && !beats(value, violation, bestValues[member], bestViolations[member], slack))
        continue;
      bestValues[member] = value;
      bestViolations[member] = violation;
      for (let i = member * dimensions, end = i + dimensions; i < end; i++) bests[i] = positions[i];
    }
  }

  function adapt({ iteration, key, slack }: Round): void {
    if (iteration === 0) [cognitive[0], social[0], phase[0]] = [2, 2, EXPLORATION];
    const own = champion[0] < sample ? distances[champion[0]] : meanDistance(champion[0]);
    let [least, most, worst] = [own, own, 0];
    for (let member = 0; member < sample; member++) {
      least = Math.min(least, distances[member]);
      most = Math.max(most, distances[member]);
      if (beats(values[worst], violations[worst], values[member], violations[member], slack)) worst = member;
    }
    factor[0] = most > least ? (own - least) / (most - least) : 0;
    phase[0] = nextPhase(factor[0], phase[0]);
    learner[0] = worst;
    inertia[0] = 1 / (1 + 1.5 * Math.exp(-2.6 * factor[0]));

    const rate = 0.05 + 0.05 * uniform(subkey(key, EVERYONE), 0);
    const ownPull = clamp(cognitive[0] + rate * COGNITIVE_CHANGES[phase[0]], 1.5, 2.5);
    const socialPull = clamp(social[0] + rate * SOCIAL_CHANGES[phase[0]], 1.5, 2.5);
    const shrink = Math.min(4 / (ownPull + socialPull), 1);
    [cognitive[0], social[0]] = [ownPull * shrink, socialPull * shrink];
  }

  const memory = { velocities, bests, bestValues, bestViolations, distances };
  const control = { inertia, cognitive, social, factor, phase, champion, learner, calm };
  return {
    state: { positions, values, violations, ...memory, ...control },
    propose(round) {
      if (round.iteration === 0) return start(round);
      const isLearning = settings.elitistLearning && phase[0] === CONVERGENCE;
      motion = 0;
      for (let member = 0; member < population; member++) {
        // One in every `sample` learns, so that a large swarm gives it the same share of its evaluations.
        if (isLearning && member % sample === learner[0]) learn(member, round);
        else motion = Math.max(motion, move(member, round));
      }
    },
    accept(round) {
      keepBests(round);
      for (let member = 0; member < sample; member++) distances[member] = meanDistance(member);
      adapt(round);
      // A swarm at rest has not converged until elitist learning has had time to dislodge it.
      calm[0] = population > 1 && motion < setup.tolerance ? calm[0] + 1 : 0;
      return !settings.elitistLearning || calm[0] >= patienceOf(dimensions) ? motion : Infinity;
    },
  };
}
