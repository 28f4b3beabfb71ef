import { describe, expect, test } from 'vitest';
import { float, input, int, op } from '../../src/compiler/build.js';
import { estimateCost } from '../../src/compiler/cost.js';
import { nearest } from '../../src/compiler/double/bits.js';
import { expandRoutines } from '../../src/compiler/single/index.js';
import { rewriteProgram } from '../../src/compiler/walk.js';
import { compareInSingle } from '../support/shader-comparison.js';
import { runOnHostileDevice } from '../support/shader-hostile.js';
import {
  findInexactResults,
  findSpecialMismatches,
  measureAccuracy,
  OPERATIONS,
  programOf,
  runInSingle,
} from '../support/shader-operations.js';

const evaluate = (program, points) => runInSingle(expandRoutines(program), points);
const formula = (output) => programOf(2, () => [output]);
const [x, y] = [input(0), input(1)];

function operationsIn(program) {
  const found = [];
  rewriteProgram(program, (node) => (node.kind === 'operation' && found.push(node.operation), node));
  return found;
}

describe.each([
  ['IEEE 754 hardware', evaluate, 0],
  ['a GPU that errs upwards', (program, points) => runOnHostileDevice(program, points, 1), 3],
  ['a GPU that errs downwards', (program, points) => runOnHostileDevice(program, points, -1), 3],
])('routines on %s', (_, run, slack) => {
  test('are within a few ULP of Math', async () => {
    const errors = await measureAccuracy(run, 1500);
    expect(errors.filter(({ worst, allowed }) => worst > allowed + (allowed > 2.5 ? slack : 0))).toEqual([]);
  });

  test("keep JavaScript's special cases", async () => expect(await findSpecialMismatches(run)).toEqual([]));

  test('give whole results exactly', async () => expect(await findInexactResults(run)).toEqual([]));

  test('keep a sine within ±1, at its peaks and for any size of angle', () => {
    const outputs = ['sin', 'cos'].flatMap((name) => [
      op(name, x),
      op(name, op('mul', y, 2 * Math.PI)),
      op(name, op('mul', x, 3)),
    ]);
    const peaks = Array.from({ length: 2000 }, (__, i) => [Math.PI / 2 + (i - 1000) * 4e-7, 0.25 - i * 3e-8]);
    const huge = Array.from({ length: 300 }, (__, i) => [1.31 ** i, -(1.31 ** i)]);
    const points = [...peaks, ...huge].map((point) => point.map(Math.fround));
    const values = run(
      programOf(2, () => outputs),
      points,
    ).flat();
    expect(Math.max(...values.map(Math.abs))).toBe(1);
  });
});

describe('expandRoutines', () => {
  test('leaves only primitives', () => {
    const primitives =
      'add sub mul div neg abs min max floor ceil trunc sqrt lt le eq ne and or not isNaN isFinite ' +
      'bitAnd bitOr bitXor shiftLeft shiftRight toFloat toInt floatBits bitsFloat';
    const program = programOf(2, () =>
      OPERATIONS.map(({ build, ranges }) => build(...[x, y].slice(0, ranges[0].length))),
    );
    expect(primitives.split(' ')).toEqual(
      expect.arrayContaining([...new Set(operationsIn(expandRoutines(program)))]),
    );
  });

  test('takes 15 operations for cos(2πx), however the product is written', () => {
    const angles = [
      op('mul', op('mul', 2, Math.PI), x),
      op('mul', op('mul', x, 2), Math.PI),
      op('div', op('mul', 4 * Math.PI, x), 2),
    ];
    for (const angle of angles) {
      expect(operationsIn(expandRoutines(formula(op('cos', angle)), nearest))).toHaveLength(15);
      expect(evaluate(formula(op('cos', angle)), [[0], [0.5], [2 ** 23 + 1]]).flat()).toEqual([1, -1, 1]);
    }
  });

  test('finds the constant factor of an angle with a quotient in it', () => {
    const [[value]] = evaluate(
      formula(op('sin', op('div', op('neg', op('mul', Math.PI, x)), op('mul', 3, y)))),
      [[1, 2]],
    );
    expect(value).toBeCloseTo(-0.5, 6);
  });

  test('computes an argument once', () => {
    const nested = (depth) => (depth ? op('tanh', nested(depth - 1)) : x);
    const size = (depth) => operationsIn(expandRoutines(formula(nested(depth)))).length;
    expect(size(6)).toBe(6 * size(1));
  });

  test("works out a loop's test in every round", () => {
    const program = programOf(1, (builder) => {
      const [a, b] = [builder.define(x), builder.define(float(0))];
      builder.while(op('lt', op('log', a), 5), () => builder.assign(a, op('mul', a, 2)));
      builder.for(0, 100, () => builder.assign(b, op('add', b, 1)));
      const loop = builder.body.at(-1);
      loop.test = op('lt', op('exp', op('toFloat', { kind: 'variable', type: 'int', id: loop.counter })), x);
      return [a, b];
    });
    expect(evaluate(program, [[1], [100], [1000]])).toEqual([
      [256, 0],
      [200, 5],
      [1000, 7],
    ]);
  });

  test('keeps a constant beyond f32 finite, and a tiny one above zero', () => {
    const program = programOf(1, () => [op('mul', x, 1e300), op('div', x, op('add', x, 1e-300))]);
    expect(evaluate(program, [[0]])).toEqual([[0, 0]]);
  });
});

describe('the comparison with JavaScript', () => {
  const program = formula(op('sub', op('add', op('exp', x), y), y));

  test('reports a small error', () => {
    expect(compareInSingle(program, [[1, 0]], [[Math.fround(Math.E)]], [[Math.E]]).mismatches).toEqual([]);
    expect(compareInSingle(program, [[1, 0]], [[Math.E * 1.00003]], [[Math.E]]).mismatches).toHaveLength(1);
  });

  test('passes over a point where f32 cancels', () => {
    expect(compareInSingle(program, [[1, 2 ** 30]], [[0]], [[Math.E]])).toMatchObject({
      compared: 0,
      total: 1,
    });
  });
});

describe('estimateCost', () => {
  const costOfSum = (loops) =>
    estimateCost(
      programOf(1, (builder) => {
        const sum = builder.define(float(0));
        loops(builder, () => builder.assign(sum, op('add', sum, op('exp', x))));
        return [sum];
      }),
    );
  const square = (side) => costOfSum((builder, add) => builder.for(0, side, () => builder.for(0, side, add)));

  test('follows the rounds of nested and triangular loops', () => {
    const triangle = costOfSum((builder, add) => builder.for(0, 100, (i) => builder.for(0, i, add)));
    expect(square(1000) / square(100)).toBeCloseTo(100, 0);
    expect(triangle / square(100)).toBeCloseTo(0.5, 1);
    expect(
      costOfSum((builder, add) => builder.for(0, builder.define(int(10_000)), add)) / square(100),
    ).toBeCloseTo(1, 1);
  });

  test('guesses for a loop of unknown length', () => {
    const once = costOfSum((_, add) => add());
    const unknown = costOfSum((builder, add) => builder.for(0, op('toInt', x), add));
    expect(unknown / once).toBeGreaterThan(10);
    expect(unknown / once).toBeLessThan(1000);
  });
});
