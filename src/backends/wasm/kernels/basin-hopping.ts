/** Basin-hopping; src/methods/basin-hopping.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { SwarmoptError } from '../../../errors.js';
import { type BasinHoppingSettings, sizesOf } from '../../../methods/basin-hopping/settings.js';
import { eq, float, le, ne } from '../arithmetic.js';
import type { Score } from '../builder.js';
import type { Kernel } from '../kernel.js';
import { fullMatrix, limitedMemory } from './basin-hopping/curvature.js';
import { CONVERGED, Descent, GOING } from './basin-hopping/descent.js';
import { hop, settle, startAfresh } from './basin-hopping/hops.js';
import { declareMembers } from './basin-hopping/members.js';
import { recorder } from './basin-hopping/minima.js';

export const basinHopping: Kernel<BasinHoppingSettings> = (builder, setup) => {
  if (!setup.vectorLength)
    throw new SwarmoptError('unsupported', "Without a compiled gradient, basin-hopping runs on backend 'cpu'.");
  const { positions } = builder;
  const { pairs, slots, ...sizes } = sizesOf(setup);
  const members = declareMembers(builder);
  const curvatures = builder.rows('curvatures', sizes.curvature);
  const curvature = pairs === 0 ? fullMatrix(builder, curvatures) : limitedMemory(builder, curvatures, pairs);
  const descent = new Descent(builder, setup, members, curvature);
  const record = recorder(builder, members, slots);
  const [step, temperature, patience] = [setup.settings.step, setup.settings.temperature ?? 0, sizes.patience].map(
    (value) => builder.parameter(value),
  );

  function learn(score: Score): Expression {
    const outcome = descent.advance(score);
    builder.if(ne(outcome, GOING), () => {
      builder.if(eq(outcome, CONVERGED), record);
      settle(builder, members, eq(temperature, 0));
      builder.if(le(patience, members.idleHops.get), () => startAfresh(members));
      hop(builder, members);
    });
    return float(Infinity);
  }

  return {
    start() {
      builder.scatter();
      builder.copy(positions, members.nexts);
      members.steps.set(step);
      members.temperatures.set(temperature);
      startAfresh(members);
      return learn;
    },
    propose() {
      builder.copy(members.nexts, positions);
      return learn;
    },
  };
};
