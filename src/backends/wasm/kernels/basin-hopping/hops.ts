/** The walk among minima; src/methods/basin-hopping/hops.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { TUNING } from '../../../../methods/basin-hopping/settings.js';
// prettier-ignore
import { abs, add, and, eq, exp, float, le, log, lt, mul, not, or, rem, select, sub } from '../../arithmetic.js';
import type { KernelBuilder } from '../../builder.js';
import { highHalf, uniform } from '../../stream.js';
import type { Members } from './members.js';

const asNumber = (test: Expression): Expression => select(test, 1, 0);

export function settle(builder: KernelBuilder, members: Members, adaptsTemperature: Expression): void {
  const { currentValues, currentViolations, steps, temperatures, lowestValues, idleHops } = members;
  const [value, violation] = [members.baseValues.get, members.baseViolations.get];
  const areFeasible = builder.define(and(eq(violation, 0), eq(currentViolations.get, 0)));
  const rise = builder.define(select(areFeasible, sub(value, currentValues.get), 0));
  const margin = builder.define(
    add(mul(temperatures.get, TUNING.SAME_SHARE), mul(abs(value), 16 * builder.epsilon)),
  );
  const isSame = builder.define(and(areFeasible, le(abs(rise), margin)));
  const isLow = le(value, select(isSame, currentValues.get, members.thresholds.get));
  const isTaken = builder.define(select(areFeasible, isLow, le(violation, currentViolations.get)));

  builder.if(eq(members.shakes.get, 1), () => {
    const factor = exp(mul(sub(asNumber(isSame), TUNING.RETURN_RATE), TUNING.STEP_GAIN));
    steps.set(builder.clamp(mul(steps.get, factor), TUNING.SHORTEST_STEP, TUNING.LONGEST_STEP));
  });
  builder.if(and(and(areFeasible, not(isSame)), adaptsTemperature), () => {
    const factor = select(
      lt(0, rise),
      exp(mul(sub(TUNING.UPHILL_RATE, asNumber(isTaken)), TUNING.TEMPERATURE_GAIN)),
      1,
    );
    temperatures.set(
      select(
        lt(0, temperatures.get),
        mul(temperatures.get, factor),
        mul(abs(rise), TUNING.FIRST_TEMPERATURE),
      ),
    );
  });
  builder.if(isTaken, () => {
    builder.copy(members.bases, members.currents);
    currentValues.set(value);
    currentViolations.set(violation);
  });
  const isLowest = builder.define(and(eq(violation, 0), lt(add(value, margin), lowestValues.get)));
  lowestValues.set(select(isLowest, value, lowestValues.get));
  idleHops.set(select(isLowest, 0, add(idleHops.get, 1)));
}

export function startAfresh(members: Members): void {
  for (const name of ['currentValues', 'currentViolations', 'lowestValues', 'thresholds'] as const)
    members[name].set(float(Infinity));
  members.idleHops.set(float(0));
}

export function hop(builder: KernelBuilder, members: Members): void {
  const { dimensions, stream, space } = builder;
  const { nexts, currents, currentValues, currentViolations } = members;
  const isLost = builder.define(eq(currentViolations.get, Infinity));
  const threshold = sub(
    currentValues.get,
    mul(members.temperatures.get, log(highHalf(stream.bits(dimensions)))),
  );
  members.thresholds.set(select(eq(currentViolations.get, 0), threshold, Infinity));
  const isShake = builder.define(
    and(not(isLost), le(TUNING.REDRAW_RATE, uniform(stream.bits(dimensions + 1)))),
  );
  members.shakes.set(asNumber(isShake));
  members.ages.set(float(0));

  const extra = stream.below(dimensions + 2, 3);
  const areNeighbours = builder.define(lt(uniform(stream.bits(dimensions + 3)), TUNING.NEIGHBOUR_RATE));
  const first = stream.below(dimensions + 4, dimensions);
  const [second, third] = [1, 2].map((k) => {
    const other = select(
      areNeighbours,
      rem(add(first, k), dimensions),
      stream.below(dimensions + 4 + k, dimensions),
    );
    return builder.define(select(lt(extra, k), first, other));
  });
  const nextBits = stream.from(0);
  builder.eachGene((d) => {
    const draw = builder.define(uniform(nextBits()));
    const shaken = builder.define(
      add(currents.get(d), mul(mul(sub(mul(draw, 2), 1), members.steps.get), space.width(d))),
    );
    const wall = builder.withinBounds(shaken, d);
    const isDrawn = or(or(isLost, eq(d, first)), or(eq(d, second), eq(d, third)));
    const drawn = select(isDrawn, add(space.origin(d), mul(draw, space.width(d))), currents.get(d));
    nexts.set(d, builder.withinBounds(select(isShake, add(wall, sub(wall, shaken)), drawn), d));
  });
}
