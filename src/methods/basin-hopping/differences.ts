/** Gradients by forward differences, one evaluation an iteration, for objectives that give none. */
import type { Space } from '../../problem/space.js';
import type { PopulationState } from '../method.js';
import type { Trial } from './descent.js';
import type { Members } from './settings.js';

/** About the square root of the rounding error, as a share of the box. */
const NUDGE = 2 ** -26;

/** For each value of a member's `probes`, the one that follows it. Only free real genes are nudged. */
export function nextProbes({ dimensions, kinds, width }: Space): number[] {
  const next = Array.from({ length: dimensions + 1 }, () => 0);
  for (let d = dimensions - 1; d >= 0; d--)
    next[d] = kinds[d] === 'real' && width[d] > 0 ? d + 1 : next[d + 1];
  return next;
}

export class Differences {
  /** `probes` is 1 + the gene that a member is nudging, or 0 while it is at its trial itself. */
  readonly state: Record<'probes' | 'trialValues' | 'trialViolations' | 'trialGradients', Float64Array>;
  private readonly nextProbes: number[];

  constructor(
    private readonly space: Space,
    private readonly members: Members,
  ) {
    this.nextProbes = nextProbes(space);
    const numbers = (): Float64Array => new Float64Array(members.ages.length);
    const trialGradients = new Float64Array(members.nexts.length);
    this.state = { probes: numbers(), trialValues: numbers(), trialViolations: numbers(), trialGradients };
  }

  /** Moves the members that are probing away from their trials. */
  nudge(positions: Float64Array): void {
    const { dimensions, lower, upper, width } = this.space;
    this.state.probes.forEach((probe, member) => {
      if (probe === 0) return;
      const [d, at] = [probe - 1, member * dimensions + probe - 1];
      const gene = positions[at];
      const nudge = Math.max(NUDGE * width[d], 16 * Number.EPSILON * Math.abs(gene));
      positions[at] = gene + nudge <= upper[d] ? gene + nudge : Math.max(gene - nudge, lower[d]);
    });
  }

  /** Gives the member's trial once it is complete. One that has plainly failed gets no gradient. */
  collect(member: number, { positions, values, violations }: PopulationState): Trial | undefined {
    const { dimensions } = this.space;
    const { probes, trialValues, trialViolations, trialGradients } = this.state;
    const { ages, baseValues, baseViolations, nexts } = this.members;
    const [value, violation, offset] = [values[member], violations[member], member * dimensions];
    const d = probes[member];
    if (d === 0) {
      [trialValues[member], trialViolations[member]] = [value, violation];
      const hasFailed =
        baseViolations[member] > 0
          ? violation >= baseViolations[member]
          : violation === 0 && value >= baseValues[member];
      if (value === Infinity || (ages[member] > 0 && hasFailed))
        return { value, violation, gradient: undefined };
    } else {
      const rise =
        trialViolations[member] > 0 ? violation - trialViolations[member] : value - trialValues[member];
      trialGradients[offset + d - 1] = rise / (positions[offset + d - 1] - nexts[offset + d - 1]);
    }
    probes[member] = this.nextProbes[d];
    if (probes[member] > 0) return undefined;
    const gradient = trialGradients.subarray(offset, offset + dimensions);
    return { value: trialValues[member], violation: trialViolations[member], gradient };
  }
}
