/**
 * Sequential quadratic programming (Han 1977; Powell 1978), for smooth problems with constraints. Each step
 * minimises a quasi-Newton model of the Lagrangian within the linearised constraints and the bounds.
 */
import { SwarmoptError } from '../errors.js';
import { count } from '../wording.js';
import { searchFromStart } from './local/start.js';
import { DESCENT_SETTINGS, DESCENT_TRAITS, type DescentSettings, exactKindOf } from './local/settings.js';
import type { SequentialMethod } from './method.js';
import { SqpSearch } from './sqp/search.js';

export type SqpSettings = Pick<DescentSettings, 'derivatives'>;

/** The model is a full matrix. */
const MOST_DIMENSIONS = 2000;

export const sqp: SequentialMethod<SqpSettings> = {
  ...DESCENT_TRAITS,
  name: 'sqp',
  settings: { derivatives: DESCENT_SETTINGS.derivatives },
  defaults: ({ dimensions }) => ({
    tolerance: 1e-10,
    maxIterations: 1000 + 20 * dimensions,
    stallIterations: Infinity,
  }),
  wantsDerivatives: ({ derivatives }) => exactKindOf(derivatives),

  check({ dimensions }) {
    if (dimensions <= MOST_DIMENSIONS) return;
    throw new SwarmoptError(
      'limit-exceeded',
      `sqp takes at most ${count(MOST_DIMENSIONS)} variables, not ${count(dimensions)}. Use bfgs, which also takes constraints.`,
    );
  },

  search: (setup) =>
    searchFromStart(setup, (landscape, start, tally) => new SqpSearch(setup, landscape, tally, start)),
};
