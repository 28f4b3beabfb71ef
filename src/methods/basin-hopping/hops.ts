/**
 * The walk among minima: the Metropolis rule, the adaptation of step and temperature, and the hop.
 *
 * A member's draws: one for each gene, then the threshold, the kind of hop, the number of genes to draw
 * afresh, whether they are neighbours, and those three genes.
 */
import { clamp } from '../../problem/space.js';
import { below, highHalf, randomBits, uniform } from '../../random.js';
import type { PopulationSetup } from '../method.js';
import { type BasinHoppingSettings, type Members, TUNING } from './settings.js';

type Setup = PopulationSetup<BasinHoppingSettings>;

/** Takes or leaves the point at which a member's descent has ended. */
export function settle({ space, settings }: Setup, members: Members, member: number): void {
  const { currentValues, currentViolations, steps, temperatures, lowestValues, idleHops } = members;
  const [value, violation] = [members.baseValues[member], members.baseViolations[member]];
  const areFeasible = violation === 0 && currentViolations[member] === 0;
  const rise = areFeasible ? value - currentValues[member] : 0;
  const margin = TUNING.SAME_SHARE * temperatures[member] + 16 * Number.EPSILON * Math.abs(value);
  const isSame = areFeasible && Math.abs(rise) <= margin;
  const isTaken = areFeasible
    ? value <= (isSame ? currentValues[member] : members.thresholds[member])
    : violation <= currentViolations[member];

  if (members.shakes[member] === 1) {
    const factor = Math.exp(TUNING.STEP_GAIN * (Number(isSame) - TUNING.RETURN_RATE));
    steps[member] = clamp(steps[member] * factor, TUNING.SHORTEST_STEP, TUNING.LONGEST_STEP);
  }
  if (areFeasible && !isSame && settings.temperature === undefined) {
    const factor = rise > 0 ? Math.exp(TUNING.TEMPERATURE_GAIN * (TUNING.UPHILL_RATE - Number(isTaken))) : 1;
    temperatures[member] = temperatures[member] * factor || TUNING.FIRST_TEMPERATURE * Math.abs(rise);
  }
  if (isTaken) {
    const offset = member * space.dimensions;
    members.currents.set(members.bases.subarray(offset, offset + space.dimensions), offset);
    [currentValues[member], currentViolations[member]] = [value, violation];
  }
  const isLowest = violation === 0 && value + margin < lowestValues[member];
  if (isLowest) lowestValues[member] = value;
  idleHops[member] = isLowest ? 0 : idleHops[member] + 1;
}

/** Makes a member forget where it is, but not its step and temperature. */
export function startAfresh(members: Members, member: number): void {
  for (const name of ['currentValues', 'currentViolations', 'lowestValues', 'thresholds'] as const)
    members[name][member] = Infinity;
  members.idleHops[member] = 0;
}

/** Writes the start of the next descent: all genes shaken by up to the step, or one to three drawn afresh. */
export function hop({ space }: Setup, members: Members, member: number, key: number): void {
  const { dimensions, lower, upper, origin, width } = space;
  const { nexts, currents, currentValues, currentViolations } = members;
  const isLost = currentViolations[member] === Infinity;
  const allowance = -members.temperatures[member] * Math.log(highHalf(randomBits(key, dimensions)));
  members.thresholds[member] = currentViolations[member] === 0 ? currentValues[member] + allowance : Infinity;
  const isShake = !isLost && uniform(key, dimensions + 1) >= TUNING.REDRAW_RATE;
  members.shakes[member] = Number(isShake);
  members.ages[member] = 0;

  const count = 1 + below(key, dimensions + 2, 3);
  const areNeighbours = uniform(key, dimensions + 3) < TUNING.NEIGHBOUR_RATE;
  const first = below(key, dimensions + 4, dimensions);
  const [second, third] = [1, 2].map((k) =>
    k >= count
      ? first
      : areNeighbours
        ? (first + k) % dimensions
        : below(key, dimensions + 4 + k, dimensions),
  );
  for (let d = 0, at = member * dimensions; d < dimensions; d++, at++) {
    let gene = currents[at];
    if (isShake) {
      gene += (2 * uniform(key, d) - 1) * members.steps[member] * width[d];
      const wall = clamp(gene, lower[d], upper[d]);
      gene = wall + (wall - gene);
    } else if (isLost || d === first || d === second || d === third) {
      gene = origin[d] + uniform(key, d) * width[d];
    }
    nexts[at] = clamp(gene, lower[d], upper[d]);
  }
}
