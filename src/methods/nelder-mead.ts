/**
 * The simplex search of Nelder and Mead (1965) as Lagarias, Reeds, Wright and Wright (1998) define it,
 * which is step for step MATLAB's fminsearch. Adaptive coefficients are Gao and Han's (2012).
 */
import { cholesky, dot, norm } from '../calculus/linear-algebra.js';
import { SwarmoptError } from '../errors.js';
import {
  boolean,
  listOf,
  number,
  optional,
  positive,
  refuse,
  satisfying,
  wholeNumber,
  withDefault,
} from '../problem/checks.js';
import type { Space } from '../problem/space.js';
import { count } from '../wording.js';
import { type Coefficients, SimplexSearch, type SimplexSettings } from './local/simplex-search.js';
import type { SequentialMethod } from './method.js';

export interface NelderMeadSettings extends Partial<Coefficients>, SimplexSettings {
  /** Whether the coefficients that are not given follow the number of variables. It helps above about ten. */
  adaptive: boolean;
}

const MOST_DIMENSIONS = 2000;

const fraction = satisfying<number>(
  'a number between 0 and 1',
  (value) => typeof value === 'number' && value > 0 && value < 1,
);
const aboveOne = satisfying<number>(
  'a finite number above 1',
  (value) => typeof value === 'number' && value > 1 && value < Infinity,
);

export const nelderMead: SequentialMethod<NelderMeadSettings> = {
  name: 'nelder-mead',
  family: 'sequential',
  local: true,
  kinds: ['real'],
  settings: {
    reflection: optional(positive),
    expansion: optional(aboveOne),
    contraction: optional(fraction),
    shrink: optional(fraction),
    adaptive: withDefault(false, boolean),
    simplex: optional(listOf(listOf(number()))),
    restarts: withDefault(0, wholeNumber()),
  },
  defaults: ({ dimensions }) => ({
    tolerance: 1e-4,
    maxIterations: 10_000 * dimensions,
    stallIterations: Infinity,
  }),

  check(space, { simplex }) {
    if (space.dimensions > MOST_DIMENSIONS) {
      const message = `nelder-mead takes at most ${count(MOST_DIMENSIONS)} variables, not ${count(space.dimensions)}. bfgs takes any number.`;
      throw new SwarmoptError('limit-exceeded', message);
    }
    if (simplex) checkSimplex(simplex, space);
  },

  search(setup) {
    const { settings } = setup;
    const n = settings.adaptive ? Math.max(setup.space.dimensions, 2) : 2;
    const {
      reflection = 1,
      expansion = 1 + 2 / n,
      contraction = 0.75 - 1 / (2 * n),
      shrink = 1 - 1 / n,
    } = settings;
    return new SimplexSearch(setup, { reflection, expansion, contraction, shrink }).run();
  },
};

function checkSimplex(simplex: number[][], { dimensions: n, lower, upper }: Space): void {
  if (simplex.length !== n + 1 || simplex.some((vertex) => vertex.length !== n)) {
    refuse(
      'simplex',
      `${n + 1} points with a number for each of the ${n} variables that are not fixed`,
      simplex,
    );
  }
  simplex.forEach((vertex, k) => {
    if (vertex.some((x, d) => x < lower[d] || x > upper[d]))
      refuse(`simplex[${k}]`, 'within the bounds', vertex);
  });
  // The edges from the first vertex span the space if their products make a definite matrix.
  const sides = simplex[0].map((x, d) => Float64Array.from(simplex, (vertex) => vertex[d] - x));
  const units = sides.map((side) => side.map((entry) => entry / norm(side)));
  const products = new Float64Array(n * n).map((_, at) => dot(units[Math.floor(at / n)], units[at % n]));
  for (let d = 0; d < n; d++) products[d * n + d] -= 1e-14;
  if (!cholesky(products, n)) refuse('simplex', 'points that enclose a volume', simplex);
}
