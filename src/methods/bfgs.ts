/**
 * The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno (1970), and its limited-memory form
 * (Liu and Nocedal 1989). It is the polish that follows a swarm.
 */
import { optional, wholeNumber } from '../problem/checks.js';
import { FullMemory, LimitedMemory } from './local/curvature.js';
import { descend } from './local/descent.js';
import { DESCENT_SETTINGS, DESCENT_TRAITS, type DescentSettings } from './local/settings.js';
import type { SequentialMethod } from './method.js';

export interface BfgsSettings extends DescentSettings {
  /** The steps that L-BFGS remembers. Without it, the whole inverse Hessian is kept while that is small. */
  memory: number | undefined;
}

const MOST_DIMENSIONS_IN_FULL = 200;
const USUAL_MEMORY = 12;
const WOLFE = 0.9;

export const bfgs: SequentialMethod<BfgsSettings> = {
  ...DESCENT_TRAITS,
  name: 'bfgs',
  settings: { ...DESCENT_SETTINGS, memory: optional(wholeNumber(1, 1000)) },

  search(setup) {
    const { dimensions } = setup.space;
    const { memory } = setup.settings;
    if (memory !== undefined || dimensions > MOST_DIMENSIONS_IN_FULL) {
      return descend(setup, { curvature: new LimitedMemory(memory ?? USUAL_MEMORY), wolfe: WOLFE });
    }
    const curvature = new FullMemory(dimensions);
    return descend(setup, {
      curvature,
      wolfe: WOLFE,
      describe: () => ({ inverseHessian: curvature.rows() }),
    });
  },
};
