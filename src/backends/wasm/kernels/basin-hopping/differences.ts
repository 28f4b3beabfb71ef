/** Gradients by forward differences; src/methods/basin-hopping/differences.ts is the reference. */
import { nextProbes } from '../../../../methods/basin-hopping/differences.js';
import type { Space } from '../../../../problem/space.js';
// prettier-ignore
import { abs, add, and, div, eq, le, lt, max, mul, not, or, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, Score } from '../../builder.js';
import type { Trial } from './descent.js';
import type { Members } from './members.js';

export interface Differences {
  nudge(): void;
  /** Runs `learn` for the members whose trials are complete. */
  collect(score: Score, learn: (trial: Trial) => void): void;
}

export function forwardDifferences(builder: KernelBuilder, members: Members, searched: Space): Differences {
  const { positions, space, epsilon } = builder;
  const { ages, baseValues, baseViolations, nexts } = members;
  const probes = builder.field('probes', 'int');
  const kept = builder.scoreField('trialValues', 'trialViolations');
  const gradient = builder.rows('trialGradients', builder.dimensions);
  const following = builder.table(nextProbes(searched), 'int');
  return {
    nudge: () =>
      builder.if(lt(0, probes.get), () => {
        const d = builder.define(sub(probes.get, 1));
        const gene = builder.define(positions.get(d));
        const nudge = builder.define(
          max(mul(space.width(d), Math.sqrt(epsilon)), mul(abs(gene), 16 * epsilon)),
        );
        positions.set(
          d,
          select(
            le(add(gene, nudge), space.upper(d)),
            add(gene, nudge),
            max(sub(gene, nudge), space.lower(d)),
          ),
        );
      }),
    collect({ value, violation }, learn) {
      const isAtTrial = builder.define(eq(probes.get, 0));
      const isNoLower = select(
        lt(0, baseViolations.get),
        le(baseViolations.get, violation),
        and(eq(violation, 0), le(baseValues.get, value)),
      );
      const hasFailed = builder.define(
        and(isAtTrial, or(eq(value, Infinity), and(lt(0, ages.get), isNoLower))),
      );
      builder.if(
        isAtTrial,
        () => kept.set({ value, violation }),
        () => {
          const d = builder.define(sub(probes.get, 1));
          const rise = select(lt(0, kept.violation), sub(violation, kept.violation), sub(value, kept.value));
          gradient.set(d, div(rise, sub(positions.get(d), nexts.get(d))));
        },
      );
      probes.set(select(hasFailed, 0, following.get(probes.get)));
      builder.if(eq(probes.get, 0), () =>
        learn({ value: kept.value, violation: kept.violation, gradient, hasGradient: not(hasFailed) }),
      );
    },
  };
}
