import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  differenceHessian,
  differenceJacobian,
  outputsAt,
  regionAround,
} from '../../src/calculus/differences.js';
import {
  bracketBetween,
  bracketMinimum,
  goldenSection,
  quadraticFit,
} from '../../src/calculus/line-search.js';
import { backtrack, strongWolfe } from '../../src/calculus/line-search-wolfe.js';

/** Runs a search to its end, answering each point that it asks about. */
function finish(steps, answer) {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    answer?.(step.value);
  }
}

function lineOf(value, slope) {
  const steps = [];
  return {
    steps,
    *value(step) {
      yield steps.push(step);
      return value(step);
    },
    *slope() {
      yield;
      return slope(steps.at(-1));
    },
  };
}

describe('line searches', () => {
  /** sin(x1·x2) + exp(x2 + x3) − x3 from (1, 2, 3) along (0, −1, −1). */
  const textbook = (t) => Math.sin(2 - t) + Math.exp(5 - 2 * t) + t - 3;
  const textbookSlope = (t) => 1 - Math.cos(2 - t) - 2 * Math.exp(5 - 2 * t);

  test('all find the textbook minimum, the quadratic fit in fewer steps than the golden section', () => {
    const [golden, quadratic] = [goldenSection, quadraticFit].map((search) => {
      const line = lineOf(textbook);
      expect(finish(search(line, finish(bracketBetween(line, 2, 4)), 1e-7)).step).toBeCloseTo(3.127046, 6);
      return line.steps.length;
    });
    // Each golden step keeps 1/φ of the bracket.
    expect(golden).toBe(3 + Math.ceil(Math.log(2 / 1e-7) / Math.log((1 + Math.sqrt(5)) / 2)));
    expect(quadratic).toBeLessThan(golden * 0.6);
    const start = { step: 0, value: textbook(0), slope: textbookSlope(0) };
    expect(
      finish(strongWolfe(lineOf(textbook, textbookSlope), start, 1, { curvature: 1e-10 })).step,
    ).toBeCloseTo(3.127046, 6);
  });

  test.each([goldenSection, quadraticFit])('%o stops at the end of an interval that only falls', (search) => {
    const line = lineOf((t) => -t);
    expect(finish(search(line, finish(bracketBetween(line, 0, 1)), 1e-9)).step).toBe(1);
  });

  const powerOfTen = fc.integer({ min: -40, max: 40 }).map((tenths) => 10 ** (tenths / 10));

  test('a bracket holds the minimum, from any first stride', () => {
    const property = fc.property(powerOfTen, powerOfTen, (minimum, stride) => {
      const value = (t) => (t > 3 * minimum ? Infinity : (t - minimum) ** 2);
      const [low, middle, high] = finish(bracketMinimum(lineOf(value), { step: 0, value: value(0) }, stride));
      expect(low.step <= minimum && minimum <= high.step).toBe(true);
      expect(middle.value).toBeLessThanOrEqual(Math.min(low.value, high.value));
    });
    fc.assert(property, { seed: 1 });
  });

  test('a Wolfe step meets both conditions, from any first step', () => {
    // The first of Moré and Thuente's test functions.
    const property = fc.property(
      powerOfTen,
      powerOfTen,
      fc.constantFrom(0.9, 0.1, 0.001),
      (beta, first, curvature) => {
        const line = lineOf(
          (t) => -t / (t * t + beta),
          (t) => (t * t - beta) / (t * t + beta) ** 2,
        );
        const { step, value, slope } = finish(
          strongWolfe(line, { step: 0, value: 0, slope: -1 / beta }, first, { curvature }),
        );
        expect(value).toBeLessThanOrEqual((-1e-4 * step) / beta);
        expect(Math.abs(slope)).toBeLessThanOrEqual(curvature / beta);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('backtracking halves until the value falls', () => {
    const line = lineOf((t) => (t - 0.1) ** 2);
    expect(finish(backtrack(line, { step: 0, value: 0.01, slope: -0.2 }, 1)).step).toBe(0.125);
  });
});

describe('finite differences', () => {
  /** `outputsOf` gives the value and then any residuals. */
  function differences(outputsOf, at, bounds = at.map(() => [-Infinity, Infinity])) {
    const [point, n, constraints] = [Float64Array.from(at), at.length, outputsOf(at).length - 1];
    const [lower, upper] = [0, 1].map((end) => Float64Array.from(bounds, (pair) => pair[end]));
    const region = regionAround({ lower, upper }, point, constraints);
    const answer = ({ count, points, values, residuals }) => {
      for (let k = 0; k < count; k++) {
        const x = points.subarray(k * n, (k + 1) * n);
        expect(x.every((v, d) => v >= lower[d] && v <= upper[d])).toBe(true);
        const [value, ...rest] = outputsOf(x);
        values[k] = Number.isFinite(value) ? value : Infinity;
        residuals?.set(rest, k * constraints);
      }
    };
    const outputs = finish(outputsAt(region, point), answer);
    const filled = (length, fill) => {
      const into = new Float64Array(length);
      finish(fill(into), answer);
      return [...into];
    };
    return {
      jacobian: (scheme) =>
        filled(n * outputs.length, (into) => differenceJacobian(region, point, outputs, scheme, into)),
      hessian: (...weights) =>
        filled(n * n, (into) => differenceHessian(region, point, outputs, Float64Array.from(weights), into)),
    };
  }
  const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

  test.each([
    [
      'inside',
      [
        [0, 3],
        [0, 3],
      ],
    ],
    [
      'in a corner',
      [
        [1, 3],
        [0, 2],
      ],
    ],
  ])('match closed forms %s', (_, bounds) => {
    const { jacobian, hessian } = differences(([x, y]) => [x ** 3 * y, x * y * y], [1, 2], bounds);
    expect(jacobian('forward')).toEqual(near([6, 1, 4, 4], 6));
    expect(jacobian('backward')).toEqual(near([6, 1, 4, 4], 6));
    expect(jacobian('central')).toEqual(near([6, 1, 4, 4], 8));
    expect(hessian(1, 0.5)).toEqual(near([12, 5, 5, 1], 2));
  });

  test.each([
    ['a tiny variable', ([x]) => Math.log(x), 1e-19, undefined, 1e19, 8],
    ['a variable that is tiny by chance', ([x]) => Math.exp(x) - 1, 1e-19, undefined, 1, 6],
    ['a far box', ([x]) => (x - 1e9) ** 2, 1e9 + 0.5, [[1e9, 1e9 + 1]], 1, 8],
    ['1e12 added', ([x]) => 1e12 + x * x, 2, [[-5, 5]], 4, 2],
    ['values rounded to f32', ([x]) => Math.fround(Math.sin(x)), 1, undefined, Math.cos(1), 3],
    ['no values on one side', ([x]) => (x < 1 ? NaN : x * x), 1, undefined, 2, 8],
  ])('cope with %s', (_, objective, x, bounds, slope, digits) => {
    const [found] = differences((point) => [objective(point)], [x], bounds).jacobian('central');
    expect(found / slope).toBeCloseTo(1, digits);
  });

  test('do not mistake a slope beyond a plateau for one on it', () => {
    expect(differences(([x]) => [Math.max(0, x - 1.01)], [1]).jacobian('central')).toEqual([0]);
  });
});
