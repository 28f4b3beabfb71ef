/**
 * Particle swarm optimisation: Kennedy and Eberhart 1995, with the inertia of Shi and Eberhart 1998 and
 * the constriction of Clerc and Kennedy 2002. shaders/pso.wgsl is its kernel.
 */
import { SwarmoptError } from '../errors.js';
import * as is from '../problem/checks.js';
import { beats } from '../problem/score.js';
import { clamp, WIDEST } from '../problem/space.js';
import { EVERYONE, highHalf, lowHalf, randomBits, subkey, uniform } from '../random.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState, type Design, designSetting, scatter } from './population/start.js';

export interface PsoSettings {
  /** w: a constant, or its first and last values. */
  inertia: number | number[] | undefined;
  /** c₁ and c₂: the pulls toward a particle's own best point and its neighbourhood's. */
  cognitive: number | undefined;
  social: number | undefined;
  constriction: boolean;
  /** The longest move, as a share of a variable's range. */
  velocityLimit: number;
  topology: 'global' | 'ring';
  start: Design;
  /** r₁ and r₂: drawn for each coordinate, or once an iteration for the whole swarm. */
  factors: 'coordinate' | 'shared';
  boundary: 'clamp' | 'reflect' | 'wrap';
}

const weight = is.number(-100, 100);

const inertiaSetting: is.Check<number | number[]> = (value, name) => {
  if (!is.isList(value)) return weight(value, name);
  return value.length === 2
    ? is.listOf(weight)(value, name)
    : is.refuse(name, 'a number or [first, last]', value);
};

/** The weights as a move uses them. With no settings they are Clerc's: χ = 0.7298 and χ · 2.05. */
export function weightsOf(
  settings: PsoSettings,
): Record<'firstInertia' | 'lastInertia' | 'cognitive' | 'social', number> {
  const [usualInertia, usualPull] = settings.constriction ? [1, 2.05] : [0.7298, 1.49618];
  const { inertia = usualInertia, cognitive = usualPull, social = usualPull } = settings;
  const sum = cognitive + social;
  if (settings.constriction && sum <= 4) {
    throw new SwarmoptError('invalid-option', `Constriction needs cognitive + social above 4, not ${sum}.`);
  }
  const factor = settings.constriction ? 2 / (sum - 2 + Math.sqrt(sum * sum - 4 * sum)) : 1;
  const [first, last] = typeof inertia === 'number' ? [inertia, inertia] : inertia;
  return {
    firstInertia: factor * first,
    lastInertia: factor * last,
    cognitive: factor * cognitive,
    social: factor * social,
  };
}

export const pso: PopulationMethod<PsoSettings> = {
  name: 'pso',
  family: 'population',
  kinds: ['real', 'integer', 'choice'],
  settings: {
    inertia: is.optional(inertiaSetting),
    cognitive: is.optional(weight),
    social: is.optional(weight),
    constriction: is.withDefault(false, is.boolean),
    velocityLimit: is.withDefault(0.5, is.orInfinity(is.positive)),
    topology: is.withDefault('global', is.oneOf('global', 'ring')),
    start: designSetting,
    factors: is.withDefault('coordinate', is.oneOf('coordinate', 'shared')),
    boundary: is.withDefault('clamp', is.oneOf('clamp', 'reflect', 'wrap')),
  },
  defaults: ({ dimensions }) => ({
    tolerance: 1e-9,
    maxIterations: 1000,
    stallIterations: Math.min(100 + 5 * dimensions, 300),
  }),
  defaultPopulation: ({ dimensions }) => Math.min(40 + 10 * dimensions, 512),
  check: (_, settings) => void weightsOf(settings),
  design: ({ start }) => start,
  create,
};

function create(setup: PopulationSetup<PsoSettings>): Population {
  const { population, settings, horizon } = setup;
  const { dimensions, lower, upper, width } = setup.space;
  const { firstInertia, lastInertia, cognitive, social } = weightsOf(settings);
  const ranges = upper.map((end, d) => end - lower[d]);
  const limits = ranges.map((range) => Math.min(range && settings.velocityLimit * range, WIDEST));
  const scales = width.map((span) => (span > 0 ? 1 / span : 0));

  const { positions, values, violations } = basicState(setup);
  const [velocities, bests] = [positions.slice(), positions.slice()];
  const [bestValues, bestViolations] = [values.slice(), violations.slice()];
  let motion = 0;

  function start(round: Round): void {
    scatter(setup, round, positions);
    for (let member = 0; member < population; member++) {
      const key = subkey(round.key, member);
      for (let d = 0; d < dimensions; d++) {
        const velocity = (uniform(key, dimensions + d) - 0.5) * 0.5 * width[d];
        velocities[member * dimensions + d] = clamp(velocity, -limits[d], limits[d]);
      }
    }
  }

  function bestNeighbour(member: number, slack: number): number {
    let best = member;
    for (const other of [(member + population - 1) % population, (member + 1) % population]) {
      if (beats(bestValues[other], bestViolations[other], bestValues[best], bestViolations[best], slack))
        best = other;
    }
    return best;
  }

  /** Brings back the coordinate at `i`, which has left its bounds. */
  function confine(i: number, d: number): void {
    const wall = clamp(positions[i], lower[d], upper[d]);
    if (settings.boundary === 'reflect') {
      positions[i] = clamp(2 * wall - positions[i], lower[d], upper[d]);
      velocities[i] = -velocities[i];
    } else if (settings.boundary === 'wrap' && ranges[d] < WIDEST) {
      const turns = Math.floor((positions[i] - lower[d]) * scales[d]);
      positions[i] = clamp(positions[i] - turns * ranges[d], lower[d], upper[d]);
    } else {
      positions[i] = wall;
      velocities[i] = 0;
    }
  }

  /** Returns the longest move, as a share of the box. */
  function move(member: number, round: Round, inertia: number): number {
    const isRing = settings.topology === 'ring';
    const guide = isRing ? bests : round.leader.genes;
    const guideOffset = isRing ? bestNeighbour(member, round.slack) * dimensions : 0;
    const isShared = settings.factors === 'shared';
    const key = subkey(round.key, isShared ? EVERYONE : member);
    let longest = 0;
    let hasLeft = false;
    for (let d = 0, i = member * dimensions; d < dimensions; d++, i++) {
      const bits = randomBits(key, isShared ? 0 : d);
      const position = positions[i];
      const pulled =
        inertia * velocities[i] +
        cognitive * lowHalf(bits) * (bests[i] - position) +
        social * highHalf(bits) * (guide[guideOffset + d] - position);
      const velocity = clamp(pulled, -limits[d], limits[d]);
      const moved = position + velocity;
      velocities[i] = velocity;
      positions[i] = moved;
      if (moved < lower[d] || moved > upper[d]) hasLeft = true;
      const share = Math.abs(velocity) * scales[d];
      if (share > longest) longest = share;
    }
    // Apart, since a call within the loop above would make it fetch every array again.
    for (let d = 0, i = member * dimensions; hasLeft && d < dimensions; d++, i++)
      if (positions[i] < lower[d] || positions[i] > upper[d]) confine(i, d);
    return longest;
  }

  return {
    state: { positions, values, violations, velocities, bests, bestValues, bestViolations },
    propose(round) {
      if (round.iteration === 0) return start(round);
      const inertia = firstInertia + (lastInertia - firstInertia) * Math.min(round.iteration / horizon, 1);
      motion = 0;
      for (let member = 0; member < population; member++)
        motion = Math.max(motion, move(member, round, inertia));
    },
    accept({ iteration, slack }) {
      for (let member = 0; member < population; member++) {
        const [value, violation] = [values[member], violations[member]];
        if (iteration > 0 && !beats(value, violation, bestValues[member], bestViolations[member], slack))
          continue;
        bestValues[member] = value;
        bestViolations[member] = violation;
        for (let i = member * dimensions, end = i + dimensions; i < end; i++) bests[i] = positions[i];
      }
      return motion;
    },
  };
}
