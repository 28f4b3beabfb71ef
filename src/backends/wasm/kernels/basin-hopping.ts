/** Basin-hopping; src/methods/basin-hopping.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { type BasinHoppingSettings, sizesOf } from '../../../methods/basin-hopping/settings.js';
import { bool, eq, float, le, ne } from '../arithmetic.js';
import type { Score } from '../builder.js';
import type { Kernel } from '../kernel.js';
import { fullMatrix, limitedMemory } from './basin-hopping/curvature.js';
import { CONVERGED, Descent, GOING, type Trial } from './basin-hopping/descent.js';
import { forwardDifferences } from './basin-hopping/differences.js';
import { hop, settle, startAfresh } from './basin-hopping/hops.js';
import { declareMembers } from './basin-hopping/members.js';
import { recorder } from './basin-hopping/minima.js';

export const basinHopping: Kernel<BasinHoppingSettings> = (builder, setup) => {
  const { positions } = builder;
  const { pairs, slots, ...sizes } = sizesOf(setup);
  const members = declareMembers(builder);
  const curvatures = builder.rows('curvatures', sizes.curvature);
  const curvature = pairs === 0 ? fullMatrix(builder, curvatures) : limitedMemory(builder, curvatures, pairs);
  const descent = new Descent(builder, setup, members, curvature);
  const differences = setup.vectorLength ? undefined : forwardDifferences(builder, members, setup.space);
  const record = recorder(builder, members, slots, setup.space);
  const [step, temperature, patience] = [
    setup.settings.step,
    setup.settings.temperature ?? 0,
    sizes.patience,
  ].map((value) => builder.parameter(value));

  function learn(trial: Trial, isStart: boolean): void {
    const outcome = descent.advance(trial, isStart);
    builder.if(ne(outcome, GOING), () => {
      builder.if(eq(outcome, CONVERGED), record);
      settle(builder, members, eq(temperature, 0));
      builder.if(le(patience, members.idleHops.get), () => startAfresh(members));
      hop(builder, members);
    });
  }

  function accept(score: Score, isStart = false): Expression {
    if (differences) differences.collect(score, (trial) => learn(trial, isStart));
    else learn({ ...score, gradient: builder.vectors, hasGradient: bool(true) }, isStart);
    return float(Infinity);
  }

  return {
    start() {
      builder.scatter();
      builder.copy(positions, members.nexts);
      members.steps.set(step);
      members.temperatures.set(temperature);
      startAfresh(members);
      return (score) => accept(score, true);
    },
    propose() {
      builder.copy(members.nexts, positions);
      differences?.nudge();
      return accept;
    },
  };
};
