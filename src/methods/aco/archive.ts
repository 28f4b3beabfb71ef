/**
 * ACO_R: Socha and Dorigo 2008, along the variables' own axes. An ant picks a guide from a ranked archive
 * and samples about it, as widely as the archive is spread. Choices have no order, so their spread is the
 * share of the archive that differs, and sets the chance of a fresh draw. shaders/aco-archive.wgsl is its kernel.
 */
import { ranking } from '../../problem/score.js';
import { clamp, type Space } from '../../problem/space.js';
import { below, normal, randomBits, subkey, uniform } from '../../random.js';
import type { Population, PopulationSetup, Round } from '../method.js';
import { basicState, randomPoint, scatter } from '../population/start.js';
import { type AcoSettings, archiveOf, optionsOf } from './settings.js';

/** The running sums of the ranks' normal weights, as whole numbers up to 2²⁴ so that back ends agree exactly. */
export function rankThresholds(settings: AcoSettings): Float64Array {
  const { size, locality } = archiveOf(settings);
  let sum = 0;
  const sums = new Float64Array(size).map(
    (_, rank) => (sum += Math.exp(-0.5 * (rank / (locality * size)) ** 2)),
  );
  return sums.map((part) => Math.round((part / sum) * 2 ** 24));
}

/**
 * Each gene's least spread: for an integer a deviation, for a choice a chance. Without it, a discrete gene
 * on which the archive agreed would be frozen; with it, most ants still change none of those.
 */
export function leastSpreads(space: Space): Float64Array {
  const isDiscrete = space.kinds.map((kind, d) => kind !== 'real' && optionsOf(space, d) > 1);
  const odds = 1 + isDiscrete.filter(Boolean).length;
  return Float64Array.from(space.kinds, (kind, d) =>
    isDiscrete[d] ? (kind === 'choice' ? 0.5 / odds : 0.5 / Math.sqrt(2 * Math.log(odds))) : 0,
  );
}

export function archiveColony(setup: PopulationSetup<AcoSettings>): Population {
  const { population, space } = setup;
  const { dimensions, kinds, lower, upper, width } = space;
  const { size, deviation } = archiveOf(setup.settings);
  const [thresholds, least] = [rankThresholds(setup.settings), leastSpreads(space)];

  const { positions, values, violations } = basicState(setup);
  const [archive, spreads, incoming] = Array.from({ length: 3 }, () => new Float64Array(size * dimensions));
  const [archiveValues, archiveViolations] = [0, 1].map(() => new Float64Array(size).fill(Infinity));
  const [allValues, allViolations] = [0, 1].map(() => new Float64Array(population + size));
  let motion = 0;

  function pickGuide(key: number): number {
    const ticket = randomBits(key, 2 * dimensions) >>> 8;
    let [low, high] = [0, size - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ticket < thresholds[middle]) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  function sample(key: number, offset: number): void {
    for (let d = 0, i = pickGuide(key) * dimensions; d < dimensions; d++, i++) {
      let gene = archive[i];
      if (kinds[d] !== 'choice') {
        const moved = gene + spreads[i] * normal(key, d);
        // Reflected: clamping would pile the archive up on a bound, where its spread would vanish.
        const wall = clamp(moved, lower[d], upper[d]);
        gene = wall + (wall - moved);
      } else if (uniform(key, d) < spreads[i]) gene = below(key, dimensions + d, optionsOf(space, d));
      positions[offset + d] = clamp(kinds[d] === 'real' ? gene : Math.floor(gene + 0.5), lower[d], upper[d]);
      if (width[d] > 0) motion = Math.max(motion, spreads[i] / width[d]);
    }
  }

  /** The best of the ants and the archive. Ants come first and so win ties, which also fills empty places. */
  function admit({ slack }: Round): void {
    allValues.set(values);
    allValues.set(archiveValues, population);
    allViolations.set(violations);
    allViolations.set(archiveViolations, population);
    const ranked = ranking(allValues, allViolations, slack);
    for (let rank = 0; rank < size; rank++) {
      const index = ranked[rank];
      const source = index < population ? positions : archive;
      const offset = (index < population ? index : index - population) * dimensions;
      for (let d = 0; d < dimensions; d++) {
        const gene = source[offset + d];
        const whole = clamp(Math.floor(gene + 0.5), lower[d] + 0.5, upper[d] - 0.5);
        incoming[rank * dimensions + d] = kinds[d] === 'real' ? gene : whole;
      }
      archiveValues[rank] = allValues[index];
      archiveViolations[rank] = allViolations[index];
    }
  }

  function measure(): void {
    archive.set(incoming);
    for (let d = 0; d < dimensions; d++) {
      // A differing choice counts a half, since a fresh draw is a blunter move than a normal step.
      const widest = kinds[d] === 'choice' ? 0.5 : Infinity;
      for (let i = d; i < archive.length; i += dimensions) {
        let sum = 0;
        for (let other = d; other < archive.length; other += dimensions)
          sum += Math.min(Math.abs(archive[other] - archive[i]), widest);
        spreads[i] = Math.max((deviation * sum) / (size - 1), least[d]);
      }
    }
  }

  return {
    state: { positions, values, violations, archive, spreads, archiveValues, archiveViolations },
    propose(round) {
      if (round.iteration === 0) return scatter(setup, round, positions);
      const isFilling = round.iteration * population < size;
      motion = isFilling ? Infinity : 0;
      for (let member = 0; member < population; member++) {
        const key = subkey(round.key, member);
        if (isFilling) randomPoint(space, key, positions, member * dimensions);
        else sample(key, member * dimensions);
      }
    },
    accept(round) {
      admit(round);
      measure();
      return motion;
    },
  };
}
