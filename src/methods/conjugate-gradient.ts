/** Nonlinear conjugate gradients: Fletcher and Reeves (1964), or Polak and Ribière (1969) with Powell's reset. */
import { addScaled, dot } from '../calculus/linear-algebra.js';
import { oneOf, withDefault } from '../problem/checks.js';
import { LimitedMemory } from './local/curvature.js';
import { descend } from './local/descent.js';
import { DESCENT_SETTINGS, DESCENT_TRAITS, type DescentSettings } from './local/settings.js';
import type { SequentialMethod } from './method.js';

export interface ConjugateGradientSettings extends DescentSettings {
  /** How much of the last direction is kept. */
  formula: 'polak-ribiere' | 'fletcher-reeves';
}

export const conjugateGradient: SequentialMethod<ConjugateGradientSettings> = {
  ...DESCENT_TRAITS,
  name: 'conjugate-gradient',
  settings: {
    ...DESCENT_SETTINGS,
    formula: withDefault('polak-ribiere', oneOf('polak-ribiere', 'fletcher-reeves')),
  },

  search(setup) {
    const isPolakRibiere = setup.settings.formula === 'polak-ribiere';
    let last: { direction: Float64Array; gradient: Float64Array; slope: number } | undefined;
    let streak = 0;

    /** `direction` arrives as the scaled steepest descent, so β takes its preconditioned form. */
    function turn(direction: Float64Array, gradient: Float64Array, follows: boolean): void {
      const slope = dot(direction, gradient);
      // Fletcher-Reeves can't recover from a poor direction by itself, so it starts afresh every n steps.
      const kept = follows && (isPolakRibiere || streak < direction.length) ? last : undefined;
      const beta = kept ? (slope - (isPolakRibiere ? dot(direction, kept.gradient) : 0)) / kept.slope : 0;
      if (kept && beta > 0 && slope + beta * dot(kept.direction, gradient) < slope / 100) {
        addScaled(direction, beta, kept.direction);
        streak++;
      } else streak = 1;
      last = { direction, gradient, slope };
    }

    return descend(setup, { curvature: new LimitedMemory(0), wolfe: 0.1, turn });
  },
};
