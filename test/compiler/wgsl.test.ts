import { beforeAll, describe, expect, test } from 'vitest';
import { bool, data, float, input, int, op, select } from '../../src/compiler/build.js';
import { interpret } from '../../src/compiler/interpret.js';
import { emitGlsl } from '../../src/compiler/shader/glsl.js';
import { emitWgsl } from '../../src/compiler/shader/wgsl.js';
import { openDevice } from '../support/gpu.js';
import { runOnDevice } from '../support/shader.js';
import { AWKWARD, AWKWARD_POINTS } from '../support/shader-awkward.js';
import { runOnHostileDevice } from '../support/shader-hostile.js';
import {
  findInexactResults,
  findSpecialMismatches,
  measureAccuracy,
  programOf,
} from '../support/shader-operations.js';

let device;
beforeAll(async () => void (device = await openDevice()));
const evaluate = (program, points) => runOnDevice(device, program, points);
const [x, y] = [input(0), input(1)];

describe('routines on the adapter', () => {
  test('are within a few ULP of Math', async () => {
    const errors = await measureAccuracy(evaluate, 5000);
    // WGSL lets a division or a square root be 2.5 ULP out.
    expect(errors.filter(({ worst, allowed }) => worst > (allowed > 2.5 ? allowed + 3 : allowed))).toEqual(
      [],
    );
  });

  test("keep JavaScript's special cases", async () =>
    expect(await findSpecialMismatches(evaluate)).toEqual([]));

  test('give whole results exactly', async () => expect(await findInexactResults(evaluate)).toEqual([]));
});

function expectSame(program, results) {
  const reference = interpret(program);
  AWKWARD_POINTS.forEach((point, i) => {
    const outputs = new Float64Array(program.outputs.length);
    const expected = reference(point, outputs)
      ? [...outputs].map((value) => (Number.isFinite(value) ? expect.closeTo(value, 4) : Infinity))
      : null;
    expect(results[i], `at ${point}`).toEqual(expected);
  });
}

test.each(Object.entries(AWKWARD))('a shader keeps the meaning of %s', async (_, program) => {
  expectSame(program, await evaluate(program, AWKWARD_POINTS));
});

test('NaN and infinity keep their meaning where the hardware has no NaN', () => {
  const program = AWKWARD['NaN and infinity'];
  expectSame(program, runOnHostileDevice(program, AWKWARD_POINTS, 1));
});

test('an overflow that only f32 has ranks last', async () => {
  const program = programOf(2, () => [op('mul', x, y), op('sub', op('mul', x, y), op('mul', y, y))]);
  expect(
    await evaluate(program, [
      [-1e30, 1e30],
      [1e30, 1e30],
    ]),
  ).toEqual([
    [Infinity, Infinity],
    [Infinity, Infinity],
  ]);
});

test("NaN in any run's data is carried", async () => {
  const value = data('run', 1);
  const program = {
    ...programOf(1, () => [select(op('isNaN', value), 7, value)]),
    runData: [Float64Array.of(0, 2), Float64Array.of(0, NaN)],
  };
  expect(await runOnDevice(device, program, [[0]], 0)).toEqual([[2]]);
  expect(await runOnDevice(device, program, [[0]], 1)).toEqual([[7]]);
});

describe('the text', () => {
  const sumOf = (term, finish = (sum) => sum) =>
    programOf(32, (builder) => {
      const sum = builder.define(float(0), 'sum');
      builder.for(0, 32, (i) => builder.assign(sum, op('add', sum, term(builder.define(input(i), 'v')))));
      return [builder.define(finish(sum), 'result')];
    });
  const rastrigin = sumOf((v) =>
    op('sub', op('mul', v, v), op('mul', 10, op('cos', op('mul', 2 * Math.PI, v)))),
  );

  test('holds only the routines that are used', () => {
    expect(emitWgsl(rastrigin).match(/^(fn|struct|const|var) \w+/gm)).toEqual([
      'fn js_cos_turns',
      'struct Outputs',
      'fn evaluate_program',
    ]);
    expect(emitGlsl(rastrigin).match(/^\w+ \w+(?=\()/gm)).toEqual([
      'float js_cos_turns',
      'bool evaluate_program',
    ]);
  });

  test('carries validity only where NaN can arise', () => {
    const root = (sum) => op('sqrt', sum);
    expect(emitWgsl(rastrigin)).not.toContain('IsNaN');
    expect(emitWgsl(sumOf((v) => op('mul', v, v), root))).not.toContain('IsNaN');
    expect(emitWgsl(sumOf((v) => v, root)).match(/\w+IsNaN/)[0]).toBe('resultIsNaN');
  });

  test('is refused for arrays beyond 8 KiB', async () => {
    const withArray = (length) =>
      programOf(1, (builder) => {
        const roots = builder.declareArray('float', length, 'roots');
        builder.for(0, length, (i) => builder.store(roots, i, op('sqrt', op('sub', op('toFloat', i), x))));
        return [builder.element(roots, 0), builder.element(roots, 1999)];
      });
    expect(await evaluate(withArray(2000), [[399]])).toEqual([[Infinity, 40]]);
    expect(() => emitWgsl(withArray(2049))).toThrow(
      expect.objectContaining({
        code: 'not-compilable',
        message: expect.stringMatching(/roots.*2,049.*'wasm'/),
      }),
    );
  });

  test('is refused for loops that nest too deep, and compiles up to there', async () => {
    const nested = (depth) =>
      programOf(1, (builder) => {
        const [result, going] = [builder.define(float(0)), builder.define(bool(true))];
        const nest = (left) =>
          left
            ? builder.for(0, int(1), () => nest(left - 1))
            : builder.if(going, () => builder.assign(result, x));
        nest(depth);
        return [result];
      });
    expect(await evaluate(nested(39), [[3]])).toEqual([[3]]);
    expect(() => emitWgsl(nested(40))).toThrow(/nest/);
  });
});
