/**
 * Newton's method with a line search. Where the Hessian is not positive definite its eigenvalues are
 * replaced by their magnitudes (Greenstadt 1967), so that every step goes downhill.
 */
import {
  addScaled,
  cholesky,
  dot,
  largestMagnitude,
  rowOf,
  solveCholesky,
  symmetricEigen,
} from '../calculus/linear-algebra.js';
import { SwarmoptError } from '../errors.js';
import { count } from '../wording.js';
import { LimitedMemory, rowsOf } from './local/curvature.js';
import { descend, type View } from './local/descent.js';
import { DESCENT_SETTINGS, DESCENT_TRAITS, type DescentSettings } from './local/settings.js';
import type { SequentialMethod } from './method.js';
import type { Steps } from '../problem/batch.js';

export type NewtonSettings = DescentSettings;

const MOST_DIMENSIONS = 1000;
/** An eigenvalue of the scaled Hessian below this share of the largest is lost in rounding. */
const FLAT = 1e-10;

export const newton: SequentialMethod<NewtonSettings> = {
  ...DESCENT_TRAITS,
  name: 'newton',
  settings: DESCENT_SETTINGS,

  check({ dimensions }) {
    if (dimensions <= MOST_DIMENSIONS) return;
    const message = `newton takes at most ${count(MOST_DIMENSIONS)} variables, not ${count(dimensions)}. bfgs takes any number.`;
    throw new SwarmoptError('limit-exceeded', message);
  },

  search(setup) {
    const n = setup.space.dimensions;
    const guess = new LimitedMemory(0);
    let hessian: Float64Array | undefined;
    let inverse: Inverse;

    function* prepare(view: View): Steps<void> {
      hessian = yield* view.hessian();
      inverse = invert(hessian, view, guess.diagonal);
    }

    return descend(setup, {
      curvature: {
        solve: (vector) => inverse.solve(vector),
        restart: (diagonal) => guess.restart(diagonal),
        learn: (move, change) => guess.learn(move, change),
      },
      wolfe: 0.9,
      prepare,
      escape: () => inverse.escape,
      describe: () => ({ hessian: hessian && rowsOf(hessian, n), safeguarded: inverse?.safeguarded }),
    });
  },
};

interface Inverse {
  solve(vector: Float64Array): Float64Array;
  safeguarded: boolean;
  escape?: Float64Array;
}

/** Inverts the free variables' part of the Hessian. Along flat directions the diagonal `guess` stands in. */
function invert(hessian: Float64Array, { held, scale }: View, guess: Float64Array): Inverse {
  const free = [...scale.keys()].filter((d) => !held.includes(d));
  const [n, size] = [scale.length, free.length];
  const units = Float64Array.from(free, (d) => {
    const curvature = Math.abs(hessian[d * n + d]);
    return Math.sqrt(curvature * guess[d] > FLAT ? 1 / curvature : guess[d]);
  });
  const scaled = new Float64Array(size * size);
  free.forEach((row, i) =>
    free.forEach((d, k) => (scaled[i * size + k] = units[i] * hessian[row * n + d] * units[k])),
  );
  const gather = (vector: Float64Array): Float64Array => units.map((unit, k) => unit * vector[free[k]]);
  const scatter = (part: Float64Array): Float64Array => {
    const vector = new Float64Array(n);
    free.forEach((d, k) => (vector[d] = units[k] * part[k]));
    return vector;
  };

  const factor = cholesky(scaled, size);
  if (factor && free.every((_, k) => factor[k * size + k] ** 2 > FLAT)) {
    return { solve: (vector) => scatter(solveCholesky(factor, size, gather(vector))), safeguarded: false };
  }
  const { values, vectors } = symmetricEigen(scaled, size);
  const least = FLAT * Math.max(largestMagnitude(values), 1);
  const solve = (vector: Float64Array): Float64Array => {
    const [part, result] = [gather(vector), new Float64Array(size)];
    values.forEach((value, k) => {
      const axis = rowOf(vectors, size, k);
      addScaled(result, dot(axis, part) / (Math.abs(value) > least ? Math.abs(value) : 1), axis);
    });
    return scatter(result);
  };
  if (!(values[0] < -least)) return { solve, safeguarded: true };
  const downwards = scatter(rowOf(vectors, size, 0));
  const length = largestMagnitude(downwards.map((entry, d) => entry / scale[d]));
  return { solve, safeguarded: true, escape: downwards.map((entry) => entry / length) };
}
