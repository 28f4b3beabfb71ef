import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { data, float, input, op, select } from '../../src/compiler/build.js';
import { compile } from '../../src/compiler/compile.js';
import { expandDoubleRoutines } from '../../src/compiler/double/index.js';
import { interpret } from '../../src/compiler/interpret.js';
import { compileScalar } from '../../src/compiler/wasm/scalar.js';
import { randomBits, uniform } from '../../src/random.js';
import { corpus, programArbitrary, samplePoint } from '../support/programs.js';
import { findInexactResults, programOf } from '../support/shader-operations.js';
import { runInLanes, tangledPrograms } from '../support/wasm.js';

const pointByPoint = (evaluate, program, points, run) => {
  const outputs = new Float64Array(program.outputs.length);
  return points.map((point) => (evaluate(point, outputs, run) ? [...outputs] : null));
};
const inLanes = (program, points, run = 0) => runInLanes(program, points, run, 'f64');
const alone = (program, points) =>
  pointByPoint(compileScalar(expandDoubleRoutines(program, true)), program, points);
const interpreted = (program, points, run = 0) => pointByPoint(interpret(program), program, points, run);

function ulpsBetween(actual, exact) {
  if (Object.is(actual, exact)) return 0;
  if (!Number.isFinite(actual - exact) || actual === exact) return Infinity;
  return Math.abs(actual - exact) / Math.max(2 ** (Math.floor(Math.log2(Math.abs(exact))) - 52), 5e-324);
}

const between = (low, high) => (u) => low + (high - low) * u;
const scales = (low, high) => (u) => (u < 0.5 ? -1 : 1) * 10 ** between(low, high)((2 * u) % 1);
const whole = (draw) => (u) => Math.round(draw(u));
const [near, any] = [between(-4, 4), scales(-323, 308)];
const angles = [[near], [between(-1e8, 1e8)], [scales(-320, 3)]];
const wide = [[near], [between(-1.01, 1.01)], [between(-750, 750)], [any]];
const pairs = [
  [near, near],
  [any, any],
];
const math = (names, ulps, ranges) =>
  names.map((name) => ({ name, ulps, ranges, exact: Math[name], build: (...args) => op(name, ...args) }));

/** The bounds include `Math`'s own error, of up to one ULP. */
const OPERATIONS = [
  ...math(['sin', 'cos'], 3, angles),
  ...math(['tan'], 5, angles),
  ...math(['exp', 'log', 'log2', 'log10', 'log1p', 'cbrt', 'asin', 'acos', 'atan', 'cosh'], 2, wide),
  ...math(['expm1', 'sinh', 'tanh', 'asinh', 'acosh', 'atanh'], 4, wide),
  ...math(['round', 'sign', 'floor', 'ceil', 'trunc', 'abs', 'fround', 'sqrt'], 0, wide),
  ...math(['hypot', 'atan2'], 3, pairs),
  ...math(['min', 'max'], 0, pairs),
  ...math(['pow'], 3, [
    ...pairs,
    [near, whole(between(-40, 40))],
    [any, near],
    [between(0.5, 2), between(-100, 100)],
  ]),
  ...[2, 3, 12, -1, -4, 0, 0.5, -0.5, 1.5, 2.5, 0.3].map((exponent) => ({
    name: `x ** ${exponent}`,
    ulps: Math.max(2, Math.abs(exponent)),
    ranges: [[near], [scales(-20, 20)]],
    exact: (x) => x ** exponent,
    build: (x) => op('pow', x, exponent),
  })),
  { name: '10 ** x', ulps: 2, ranges: wide, exact: (x) => 10 ** x, build: (x) => op('pow', 10, x) },
  {
    ...math(['rem'], 0, [
      [near, near],
      [scales(-150, 150), scales(-150, 150)],
      [whole(between(-9e15, 9e15)), whole(scales(0, 10))],
    ])[0],
    exact: (a, b) => a % b,
  },
  {
    name: 'x | 0',
    ulps: 0,
    ranges: [[near], [scales(0, 30)]],
    exact: (x) => x | 0,
    build: (x) => op('toFloat', op('toInt', x)),
  },
  { ...math(['clz32'], 0, [[scales(0, 10)]])[0], build: (x) => op('toFloat', op('clz32', op('toInt', x))) },
];

const SPECIAL = [0, 0.49999999999999994, 0.5, 1, 1.5, 2, 2.5, 3, 50, 709.7, 710.4, 745, 1000, Infinity]
  .flatMap((size) => [size, -size])
  .concat(NaN);
const COUNT = Number(process.env.SWARMOPT_ULP_POINTS ?? 1000);

describe.each([
  ['in lanes', inLanes],
  ['alone', alone],
])('the routines %s', (_, evaluate) => {
  test('are good to a few ULP, and keep NaN, the infinities and the sign of zero', () => {
    const failures = OPERATIONS.flatMap(({ name, ulps, ranges, exact, build }) => {
      const arity = ranges[0].length;
      const specials =
        arity === 1 ? SPECIAL.map((a) => [a]) : SPECIAL.flatMap((a) => SPECIAL.map((b) => [a, b]));
      const drawn = Array.from({ length: COUNT }, (_, i) =>
        ranges[i % ranges.length].map((draw, k) => draw(uniform(i, k) + uniform(i, k + 2) / 2 ** 24)),
      );
      const points = [...specials, ...drawn];
      const program = programOf(arity, () => [build(...ranges[0].map((_, k) => input(k)))]);
      const errors = evaluate(program, points).map(([found], i) => ulpsBetween(found, exact(...points[i])));
      const worst = errors.reduce((a, b) => Math.max(a, b));
      return worst > ulps ? `${name}(${points[errors.indexOf(worst)]}) is ${worst} ULP out` : [];
    });
    expect(failures).toEqual([]);
  });

  test('give whole results exactly', async () => {
    expect(await findInexactResults(evaluate)).toEqual([]);
    const tens = Array.from({ length: 23 }, (_, n) => [Number(`1e${n}`)]);
    expect(
      evaluate(
        programOf(1, () => [op('log10', input(0))]),
        tens,
      ),
    ).toEqual(tens.map((_, n) => [n]));
  });

  test('take whole turns off 2πx exactly', () => {
    const program = programOf(1, () =>
      ['sin', 'cos'].map((name) => op(name, op('mul', 2 * Math.PI, input(0)))),
    );
    const quarters = evaluate(program, [[0], [0.25], [7.5], [-1e12 - 0.25]]);
    expect(quarters.flat().map((value) => value + 0)).toEqual([0, 1, 1, 0, 0, -1, -1, 0]);
    const points = Array.from({ length: 500 }, (_, i) => [uniform(i, 0) - 0.5]);
    evaluate(program, points).forEach(([sine, cosine], i) => {
      const angle = 2 * Math.PI * points[i][0];
      expect(Math.hypot(sine - Math.sin(angle), cosine - Math.cos(angle))).toBeLessThan(8e-16);
    });
  });

  test('keep the sine of a huge angle within ±1', () => {
    const program = programOf(1, () => [op('sin', input(0)), op('cos', input(0))]);
    const values = evaluate(program, [[1e10], [1e17], [-1e40], [1e300]]).flat();
    expect(values.every((value) => Math.abs(value) <= 1)).toBe(true);
    expect(values[0]).toBeCloseTo(Math.sin(1e10), 5);
  });
});

test('the quick forms of min, max and select keep NaN and the sign of zero', () => {
  const values = [0, -0, 1, -1, NaN, Infinity];
  const points = values.flatMap((a) => values.map((b) => [a, b]));
  const program = programOf(2, (builder) => {
    const [x, y] = [0, 1].map((d) => builder.define(input(d)));
    return [y, ...values.map(float)].flatMap((other) => [
      ...['min', 'max'].flatMap((name) => [op(name, x, other), op(name, other, x)]),
      select(op('lt', x, other), x, other),
      select(op('not', op('or', op('lt', x, other), op('isNaN', y))), other, x),
    ]);
  });
  expect(inLanes(program, points)).toEqual(interpreted(program, points));
});

test.each(['f32', 'f64'])('ints divide unsigned in lanes of %s', (floatType) => {
  const word = (high, low) =>
    op('bitOr', op('shiftLeft', op('toInt', input(high)), 16), op('toInt', input(low)));
  const program = programOf(4, () =>
    ['div', 'rem'].flatMap((name) => {
      const result = op(name, word(0, 1), word(2, 3));
      return [op('shiftRightZero', result, 16), op('bitAnd', result, 0xffff)].map((half) =>
        op('toFloat', half),
      );
    }),
  );
  const halves = (value) => [value >>> 16, value & 0xffff];
  const cases = Array.from({ length: 400 }, (_, i) => [
    randomBits(i, 0) >>> 0,
    randomBits(i, 1) >>> (1 + (i % 31)) || 1,
  ]);
  cases.push([2 ** 32 - 1, 1], [2 ** 32 - 1, 2 ** 31 - 1], [6, 3]);
  expect(
    runInLanes(
      program,
      cases.map((pair) => pair.flatMap(halves)),
      0,
      floatType,
    ),
  ).toEqual(cases.map(([a, b]) => [Math.floor(a / b), a % b].flatMap(halves)));
});

test('lanes that part ways each get what they would get alone', () => {
  const points = Array.from({ length: 16 }, (_, k) => [0, 1, 2, 3].map((d) => 2 * uniform(k, d) - 1));
  const property = fc.property(tangledPrograms, (program) => {
    expect(inLanes(program, points)).toEqual(interpreted(program, points));
  });
  fc.assert(property, { seed: 3, numRuns: 30 });
});

test('an idle lane reads nothing at its wild index', () => {
  const program = programOf(
    1,
    (builder) => {
      const found = builder.define(float(-1));
      builder.if(op('lt', input(0), 2), () => builder.assign(found, data('shared', op('toInt', input(0)))));
      return [found];
    },
    [10, 20],
  );
  expect(inLanes(program, [[1], [1e8], [0], [3e8]])).toEqual([[20], [-1], [10], [-1]]);
});

test('lanes agree with the interpreter on the corpus and on generated functions', async () => {
  let draws = 0;
  for (const { source, signature } of [
    ...corpus,
    ...fc.sample(programArbitrary(), { seed: 2, numRuns: 8 }),
  ]) {
    const program = await compile([source], signature);
    const points = Array.from({ length: 6 }, () => samplePoint(signature, () => uniform(1, draws++)));
    const expected = interpreted(program, points).map((outputs) => outputs?.[0]);
    inLanes(program, points).forEach((outputs, k) => {
      const isClose = Math.abs(outputs?.[0] - expected[k]) <= 1e-11 * (1 + Math.abs(expected[k]));
      expect(isClose || Object.is(outputs?.[0], expected[k]), `${source} at ${points[k]}`).toBe(true);
    });
  }
});
