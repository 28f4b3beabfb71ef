/**
 * Simulated annealing, one chain a member: Kirkpatrick, Gelatt and Vecchi 1983, with the first temperature
 * of Johnson and others 1989, and a step that follows the acceptance rate as in Corana and others 1987.
 * shaders/sa.wgsl is its kernel.
 *
 * A member's draws: one for each gene, then two that choose the move, and one for the Metropolis rule.
 */
import { SwarmoptError } from '../errors.js';
import * as is from '../problem/checks.js';
import { beats } from '../problem/score.js';
import { clamp, type Space } from '../problem/space.js';
import { below, highHalf, normal, randomBits, subkey, uniform } from '../random.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState, type Design, designSetting, scatter } from './population/start.js';

export interface SaSettings {
  /** χ₀: the chance of taking an average uphill move at first, from which the first temperature follows. */
  acceptance: number | undefined;
  firstTemperature: number | undefined;
  /** The final temperature, as a share of the first. */
  cooling: number | undefined;
  finalTemperature: number | undefined;
  neighbours: 'uniform' | 'normal' | undefined;
  /** The first and longest step, as a share of a variable's range. */
  step: number | undefined;
  start: Design;
}

/** How many differences a chain averages for its first temperature. */
export const SAMPLES = 24;
/** A step's factors after a move is taken and refused. They balance when a quarter are taken. */
export const GROWTH = Math.exp(0.3);
export const SHRINKAGE = Math.exp(-0.1);
export const SHORTEST_STEP = 1e-18;

/** The settings as a chain uses them. A temperature of 0 is one to be derived. */
export interface Annealing {
  firstTemperature: number;
  temperaturePerDifference: number;
  finalTemperature: number;
  logCooling: number;
  longestStep: number;
}

export function annealingOf({ kinds, width }: Space, settings: SaSettings): Annealing {
  // Discrete moves have a least size, and soon freeze; real ones gain digits for as long as it cools.
  const hasReals = kinds.some((kind, d) => kind === 'real' && width[d] > 0);
  const usualCooling = hasReals ? 1e-10 : kinds[0] === 'permutation' ? 3e-3 : 1e-4;
  return {
    firstTemperature: settings.firstTemperature ?? 0,
    temperaturePerDifference: -1 / Math.log(settings.acceptance ?? 0.5),
    finalTemperature: settings.finalTemperature ?? 0,
    logCooling: Math.log(settings.cooling ?? usualCooling),
    longestStep: settings.step ?? 0.5,
  };
}

/** `progress` is the share of the horizon that has passed. */
function temperatureOf(annealing: Annealing, difference: number, progress: number): number {
  const first = annealing.firstTemperature || annealing.temperaturePerDifference * difference;
  const logCooling = annealing.finalTemperature
    ? Math.min(Math.log(annealing.finalTemperature / first), 0)
    : annealing.logCooling;
  return first * Math.exp(logCooling * Math.min(progress, 1));
}

function share(most: number): is.Check<number | undefined> {
  const holds = (value: unknown): boolean => typeof value === 'number' && value > 0 && value <= most;
  return is.optional(is.satisfying<number>(`a number above 0 and at most ${most}`, holds));
}

function check({ kinds }: Space, settings: SaSettings): void {
  for (const [one, other] of [
    ['acceptance', 'firstTemperature'],
    ['cooling', 'finalTemperature'],
  ] as const) {
    if (settings[one] !== undefined && settings[other] !== undefined)
      throw new SwarmoptError('invalid-option', `Give sa.${one} or sa.${other}, not both.`);
  }
  const { firstTemperature = Infinity, finalTemperature = 0 } = settings;
  if (finalTemperature > firstTemperature)
    is.refuse('sa.finalTemperature', `at most the first, ${firstTemperature}`, finalTemperature);
  for (const name of ['neighbours', 'step'] as const) {
    if (kinds[0] === 'permutation' && settings[name] !== undefined)
      is.refuse(`sa.${name}`, 'left out for a permutation, whose moves are reversals', settings[name]);
  }
}

export const sa: PopulationMethod<SaSettings> = {
  name: 'sa',
  family: 'population',
  kinds: ['real', 'integer', 'choice', 'permutation'],
  settings: {
    acceptance: share(0.999),
    firstTemperature: is.optional(is.positive),
    cooling: share(1),
    finalTemperature: is.optional(is.positive),
    neighbours: is.optional(is.oneOf('uniform', 'normal')),
    step: is.optional(is.number(SHORTEST_STEP, 1)),
    start: designSetting,
  },
  defaults: ({ dimensions, kinds }) => ({
    tolerance: 1e-12,
    maxIterations:
      kinds[0] === 'permutation'
        ? clamp(20 * dimensions ** 2, 500, 200_000)
        : clamp(500 * dimensions, 1000, 20_000),
    // A hot chain goes long without a new best, so the schedule ends the run instead.
    stallIterations: Infinity,
  }),
  defaultPopulation: ({ kinds }) => (kinds[0] === 'permutation' ? 8 : 16),
  check,
  design: ({ start }) => start,
  members: ['currents', 'currentValues', 'currentViolations'],
  describe({ space, settings, horizon }, { differences }, iteration) {
    const annealing = annealingOf(space, settings);
    const temperatures = differences.map((mean) => temperatureOf(annealing, mean, iteration / horizon));
    return { temperature: temperatures.toSorted()[temperatures.length >> 1], temperatures };
  },
  create,
};

function create(setup: PopulationSetup<SaSettings>): Population {
  const { population, settings, horizon } = setup;
  const { dimensions, kinds, lower, upper, width } = setup.space;
  const annealing = annealingOf(setup.space, settings);
  const isPermutation = kinds[0] === 'permutation';
  const isNormal = settings.neighbours === 'normal';

  const { positions, values, violations } = basicState(setup);
  const [currents, currentValues, currentViolations] = [positions.slice(), values.slice(), values.slice()];
  const [bests, bestValues, bestViolations] = [positions.slice(), values.slice(), values.slice()];
  const steps = values.slice().fill(annealing.longestStep);
  const [differences, samples] = [values.slice(), values.slice()];

  /** Half of all moves change one gene, which this gives. The others change all, and get a number beyond them. */
  function chosenGene(key: number): number {
    return below(key, dimensions, 2 * dimensions);
  }

  function noise(key: number, d: number): number {
    return isNormal ? normal(key, d) : 2 * uniform(key, d) - 1;
  }

  function reverse(offset: number, key: number): void {
    const one = below(key, dimensions, dimensions);
    const other = (one + 1 + below(key, dimensions + 1, Math.max(dimensions - 1, 1))) % dimensions;
    const first = Math.min(one, other);
    const last = Math.max(one, other);
    for (let d = 0; d < dimensions; d++)
      positions[offset + d] = currents[offset + (d >= first && d <= last ? first + last - d : d)];
  }

  /** A discrete gene always lands on another value: any other choice, or an integer at least one away. */
  function jump(gene: number, d: number, key: number, span: number): number {
    const first = Math.ceil(lower[d]);
    const last = Math.floor(upper[d]);
    const whole = clamp(Math.floor(gene + 0.5), first, last);
    if (kinds[d] === 'choice') return (whole + 1 + below(key, d, Math.max(last, 1))) % (last + 1);
    const move = noise(key, d) * span * width[d];
    const stride = (move < 0 ? -1 : 1) * (1 + Math.floor(Math.abs(move)));
    const ahead = whole + stride;
    return clamp(ahead < first || ahead > last ? whole - stride : ahead, first, last);
  }

  /** Reflection keeps the chance of a move equal to that of its reverse. */
  function shift(gene: number, d: number, key: number, span: number): number {
    const moved = gene + noise(key, d) * span * width[d];
    const wall = clamp(moved, lower[d], upper[d]);
    return wall === moved ? moved : clamp(wall + (wall - moved), lower[d], upper[d]);
  }

  function move(member: number, key: number): void {
    const offset = member * dimensions;
    if (isPermutation) return reverse(offset, key);
    const chosen = chosenGene(key);
    const step = steps[member];
    if (chosen >= dimensions) {
      for (let d = 0; d < dimensions; d++) positions[offset + d] = shift(currents[offset + d], d, key, step);
      return;
    }
    // One gene moves on any scale from the chain's step to the longest, so a cold chain can still change basin.
    const span = step * (annealing.longestStep / step) ** highHalf(randomBits(key, dimensions + 1));
    copy(member, currents, positions);
    const change = kinds[chosen] === 'real' ? shift : jump;
    positions[offset + chosen] = change(currents[offset + chosen], chosen, key, span);
  }

  function copy(member: number, from: Float64Array, into: Float64Array): void {
    for (let i = member * dimensions, end = i + dimensions; i < end; i++) into[i] = from[i];
  }

  /** The Metropolis rule between points that are equally feasible; otherwise the smaller violation wins. */
  function isTaken(member: number, key: number, { iteration, slack }: Round): boolean {
    const mine = violations[member] > slack ? violations[member] : 0;
    const theirs = currentViolations[member] > slack ? currentViolations[member] : 0;
    if (mine !== theirs) return mine < theirs;
    if (values[member] === currentValues[member]) return true;
    const rise = values[member] - currentValues[member];
    if (samples[member] < SAMPLES && Number.isFinite(rise))
      differences[member] += (Math.abs(rise) - differences[member]) / ++samples[member];
    if (rise < 0) return true;
    const temperature = temperatureOf(annealing, differences[member], iteration / horizon);
    return rise <= -temperature * Math.log(highHalf(randomBits(key, dimensions + 2)));
  }

  function learn(member: number, round: Round): void {
    const key = subkey(round.key, member);
    const value = values[member];
    const violation = violations[member];
    const isStart = round.iteration === 0;
    const takes = isStart || isTaken(member, key, round);
    if (!isStart && !isPermutation && chosenGene(key) >= dimensions)
      steps[member] = clamp(
        steps[member] * (takes ? GROWTH : SHRINKAGE),
        SHORTEST_STEP,
        annealing.longestStep,
      );
    if (takes) {
      currentValues[member] = value;
      currentViolations[member] = violation;
      copy(member, positions, currents);
    }
    if (isStart || beats(value, violation, bestValues[member], bestViolations[member], round.slack)) {
      bestValues[member] = value;
      bestViolations[member] = violation;
      copy(member, positions, bests);
    }
  }

  const chains = {
    currentValues,
    currentViolations,
    bestValues,
    bestViolations,
    steps,
    differences,
    samples,
  };
  return {
    state: { positions, values, violations, currents, bests, ...chains },
    propose(round) {
      if (round.iteration === 0) return scatter(setup, round, positions);
      for (let member = 0; member < population; member++) move(member, subkey(round.key, member));
    },
    accept(round) {
      for (let member = 0; member < population; member++) learn(member, round);
      // Only a run with no limit outlives its schedule, and it has then converged.
      if (round.iteration > horizon) return 0;
      return isPermutation ? Infinity : steps.reduce((longest, step) => Math.max(longest, step));
    },
  };
}

/** How kernels tell the kinds of gene apart. */
export const KIND_CODES = { real: 0, integer: 1, choice: 2, permutation: -1 };

export function kindCodes({ kinds }: Space): number[] {
  return kinds.map((kind) => KIND_CODES[kind]);
}
