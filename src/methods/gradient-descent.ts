/** Steepest descent (Cauchy 1847), along the gradient or along its unit vector. */
import { dot, norm } from '../calculus/linear-algebra.js';
import { boolean, optional, positive, withDefault } from '../problem/checks.js';
import { LimitedMemory } from './local/curvature.js';
import { descend, type Rule } from './local/descent.js';
import { DESCENT_SETTINGS, DESCENT_TRAITS, type DescentSettings } from './local/settings.js';
import type { SequentialMethod } from './method.js';

export interface GradientDescentSettings extends DescentSettings {
  /** Whether a step has a length of its own, and not one in proportion to the gradient. */
  normalised: boolean;
  /** A fixed factor α of the gradient, or length if normalised. It is halved only where it would not descend. */
  step: number | undefined;
}

export const gradientDescent: SequentialMethod<GradientDescentSettings> = {
  ...DESCENT_TRAITS,
  name: 'gradient-descent',
  settings: { ...DESCENT_SETTINGS, normalised: withDefault(false, boolean), step: optional(positive) },

  search(setup) {
    const { normalised, step } = setup.settings;
    if (step !== undefined) return descend(setup, fixedStep(step, normalised));
    return descend(setup, normalised ? repeatedLength() : { curvature: new LimitedMemory(0), wolfe: WOLFE });
  },
};

const WOLFE = 0.9;

function fixedStep(step: number, normalised: boolean): Rule {
  let rate = step;
  return {
    curvature: { solve: (vector) => vector.map((entry) => rate * entry), restart() {}, learn() {} },
    wolfe: WOLFE,
    lineSearch: 'backtracking',
    prepare({ gradient }) {
      if (normalised) rate = step / (norm(gradient) || 1);
    },
  };
}

/** Each line search first tries the length of the step before. */
function repeatedLength(): Rule {
  const scaling = new LimitedMemory(0);
  let length = 0;
  let stretch = 1;
  return {
    curvature: {
      solve: (vector) => scaling.solve(vector).map((entry) => stretch * entry),
      restart(diagonal) {
        scaling.restart(diagonal);
        length = 0;
      },
      learn(move, change) {
        scaling.learn(move, change);
        length = Math.sqrt(
          dot(
            move,
            move.map((entry, d) => entry && entry / scaling.diagonal[d]),
          ),
        );
      },
    },
    wolfe: WOLFE,
    prepare({ gradient }) {
      const ratio = length / Math.sqrt(dot(gradient, scaling.solve(gradient)));
      stretch = ratio > 0 && ratio < Infinity ? ratio : 1;
    },
  };
}
