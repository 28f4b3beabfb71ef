/** Each member's record of minima; src/methods/basin-hopping/minima.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { TUNING } from '../../../../methods/basin-hopping/settings.js';
import type { Space } from '../../../../problem/space.js';
// prettier-ignore
import { abs, add, and, bool, eq, floor, int, le, lt, mul, not, or, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, Score } from '../../builder.js';
import type { Members } from './members.js';

/** As `beats`, with no slack. */
const isBelow = (a: Score, b: Score): Expression =>
  or(lt(a.violation, b.violation), and(eq(a.violation, b.violation), lt(a.value, b.value)));

/** Declares the record, and gives the writer of the code that adds a member's base to it. */
export function recorder(
  builder: KernelBuilder,
  members: Members,
  slots: number,
  { kinds }: Space,
): () => void {
  const { dimensions } = builder;
  const minima = builder.rows('minima', slots * dimensions);
  const [values, violations, hits] = ['minimumValues', 'minimumViolations', 'hits'].map((name) =>
    builder.rows(name, slots),
  );
  const isReal = builder.column(kinds.map((kind) => Number(kind === 'real')));
  const scoreAt = (slot: Expression): Score => ({ value: values.get(slot), violation: violations.get(slot) });

  function isNear(slot: Expression): Expression {
    const near = builder.define(lt(0, hits.get(slot)));
    const counter = builder.declare('int');
    const body = builder.block(() => {
      const [one, other] = [members.bases.get(counter), minima.get(add(mul(slot, dimensions), counter))];
      const isClose = le(abs(sub(one, other)), mul(builder.space.width(counter), TUNING.NEARNESS));
      builder.assign(
        near,
        select(eq(isReal(counter), 1), isClose, eq(floor(add(one, 0.5)), floor(add(other, 0.5)))),
      );
    });
    builder.body.push({
      kind: 'for',
      counter: counter.id,
      from: int(0),
      to: int(dimensions),
      test: near,
      body,
    });
    return near;
  }

  return () => {
    const score = { value: members.baseValues.get, violation: members.baseViolations.get };
    const [slot, isKnown] = [builder.define(int(0)), builder.define(bool(false))];
    builder.for(0, slots, (other) =>
      builder.if(not(isKnown), () => {
        const gap = abs(sub(score.value, values.get(other)));
        const isCopy = and(lt(0, hits.get(other)), lt(gap, mul(members.temperatures.get, TUNING.SAME_SHARE)));
        builder.assign(
          isKnown,
          dimensions > TUNING.FEW_VARIABLES ? or(isCopy, isNear(other)) : isNear(other),
        );
        const isWorse = or(eq(hits.get(other), 0), isBelow(scoreAt(slot), scoreAt(other)));
        builder.assign(slot, select(or(isKnown, and(lt(0, hits.get(slot)), isWorse)), other, slot));
      }),
    );
    const isBetter = builder.define(or(eq(hits.get(slot), 0), isBelow(score, scoreAt(slot))));
    builder.if(or(isKnown, isBetter), () => hits.set(slot, select(isKnown, add(hits.get(slot), 1), 1)));
    builder.if(isBetter, () => {
      builder.eachGene((d) => minima.set(add(mul(slot, dimensions), d), members.bases.get(d)));
      values.set(slot, score.value);
      violations.set(slot, score.violation);
    });
  };
}
