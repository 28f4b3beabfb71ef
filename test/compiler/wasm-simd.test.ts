import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Builder, data, float, input, int, op, select } from '../../src/compiler/build.js';
import { assignAddresses } from '../../src/compiler/wasm/addresses.js';
import { bindKernel, emitKernel } from '../../src/compiler/wasm/simd.js';
import { Uniformity } from '../../src/compiler/wasm/uniformity.js';
import { below, randomBits, STRIDE, uniform } from '../../src/random.js';
import { corpus, programArbitrary } from '../support/programs.js';
import { compareObjectives } from '../support/shader-comparison.js';
import {
  findSpecialMismatches,
  measureAccuracy,
  programOf,
  runInSingle,
} from '../support/shader-operations.js';
import { runInLanes, tangledPrograms } from '../support/wasm.js';

test('every function is good to a few ULP', async () => {
  const accuracy = await measureAccuracy(runInLanes, 2000);
  expect(accuracy.filter(({ worst, allowed }) => worst > allowed)).toEqual([]);
});

test('NaN and the infinities go as in JavaScript', async () => {
  expect(await findSpecialMismatches(runInLanes)).toEqual([]);
});

test('the quick forms of min, max and select keep NaN and the sign of zero', () => {
  const values = [0, -0, 1, -1, NaN, Infinity];
  const points = values.flatMap((a) => values.map((b) => [a, b]));
  const program = programOf(2, (builder) => {
    const [x, y] = [0, 1].map((d) => builder.define(input(d)));
    return [y, ...values.map(float)].flatMap((other) => [
      ...['min', 'max'].flatMap((name) => [op(name, x, other), op(name, other, x)]),
      select(op('lt', x, other), x, other),
      select(op('lt', x, other), other, x),
      select(op('le', x, y), other, x),
      select(op('le', x, y), x, other),
    ]);
  });
  expect(runInLanes(program, points)).toEqual(runInSingle(program, points));
});

test('toInt wraps as | 0 does, alone and among small numbers', () => {
  const sizes = [
    2.75,
    2 ** 22 - 0.5,
    2 ** 22,
    2 ** 31,
    2 ** 31 + 256,
    3 * 2 ** 31,
    2 ** 32 + 512,
    2 ** 64,
    NaN,
  ];
  const points = sizes.flatMap((size) => [size, size, -size, -size, size, 1.5, -1.5, -size]).map((x) => [x]);
  const whole = op('toInt', input(0));
  const halves = [op('shiftRight', whole, 16), op('bitAnd', whole, 0xffff)].map((half) =>
    op('toFloat', half),
  );
  expect(
    runInLanes(
      programOf(1, () => halves),
      points,
    ),
  ).toEqual(points.map(([x]) => [x >> 16, x & 0xffff]));
});

test('lanes that part ways each get what they would get alone', () => {
  const points = Array.from({ length: 16 }, (_, k) => [0, 1, 2, 3].map((d) => 2 * uniform(k, d) - 1));
  const property = fc.property(tangledPrograms, (program) => {
    expect(runInLanes(program, points)).toEqual(runInSingle(program, points));
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([
  ['the corpus', corpus],
  ['generated functions', fc.sample(programArbitrary(), { seed: 2, numRuns: 8 })],
])('it agrees with JavaScript on %s', async (_, objectives) => {
  const { mismatches, share } = await compareObjectives(objectives, runInLanes, 1);
  expect(mismatches).toEqual([]);
  expect(share).toBeGreaterThan(0.85);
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
  expect(runInLanes(program, [[1], [1e8], [0], [3e8]])).toEqual([[20], [-1], [10], [-1]]);
});

test('counters, indices and data stay scalar under a varying branch', () => {
  let counter, index, weight, sum;
  const program = programOf(4, (builder) => {
    sum = builder.define(float(0));
    builder.if(op('lt', input(0), 0), () =>
      builder.for(0, 3, (i) => {
        counter = i;
        index = builder.define(op('add', i, 1));
        weight = builder.define(data('shared', index));
        builder.assign(sum, op('add', sum, weight));
      }),
    );
    builder.define(sum);
    return [];
  });
  const regions = { input: { layout: 'tile', base: int(0) }, sharedData: { layout: 'plain', base: int(0) } };
  const uniformity = new Uniformity(assignAddresses(program, regions, 'f32'), undefined);
  expect([counter, index, weight, sum].map((variable) => uniformity.varies(variable))).toEqual([
    false,
    false,
    false,
    true,
  ]);
  expect(uniformity.masked.size).toBe(1);
});

test('a kernel draws the shared random stream, scatters and reaches across lanes in shared memory', () => {
  const builder = new Builder();
  const [key, count, lane] = [0, 1, 2].map(() => builder.declare('int'));
  const scale = builder.declare('float');
  const [picks, draws, sameDraws, total] = ['int', 'float', 'float', 'float'].map((type) =>
    builder.declareArray(type, 0),
  );
  const bits = builder.define(op('add', key, op('mul', op('add', lane, 1), STRIDE)));
  const folded = (shift) => op('bitXor', bits, op('shiftRightZero', bits, shift));
  builder.assign(bits, op('mul', folded(16), 0x7feb352d));
  builder.assign(bits, op('mul', folded(15), 0x846ca68b));
  builder.assign(bits, folded(16));
  builder.if(op('ne', lane, 2), () => builder.store(picks, op('sub', 3, lane), op('rem', bits, count)));
  builder.store(picks, op('add', lane, 4), op('shiftLeft', bits, lane));
  builder.store(draws, 0, op('div', op('toFloat', op('shiftRightZero', bits, 8)), 2 ** 24));
  builder.store(
    total,
    0,
    op('mul', scale, op('max', builder.element(sameDraws, 1), builder.element(sameDraws, 3))),
  );
  const region = (layout, base) => ({ layout, base: int(base) });
  const bytes = emitKernel(
    { ...programOf(0, () => []), variables: builder.variables, arrays: builder.arrays, body: builder.body },
    {
      floatType: 'f32',
      parameters: [key, count, scale],
      lane,
      shared: true,
      arrays: new Map([
        [picks, region('plain', 0)],
        [draws, region('tile', 32)],
        [sameDraws, region('plain', 32)],
        [total, region('plain', 48)],
      ]),
    },
  );
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 4, shared: true });
  bindKernel(new WebAssembly.Module(bytes), memory)(-77, 1000, 0.5);
  const lanes = [0, 1, 2, 3];
  expect([...new Int32Array(memory.buffer, 0, 8)]).toEqual([
    ...lanes.toReversed().map((l) => (l === 2 ? 0 : below(-77, l, 1000))),
    ...lanes.map((l) => randomBits(-77, l) << l),
  ]);
  const expected = lanes.map((l) => uniform(-77, l));
  expect([...new Float32Array(memory.buffer, 32, 5)]).toEqual([
    ...expected,
    Math.max(expected[1], expected[3]) / 2,
  ]);
});
