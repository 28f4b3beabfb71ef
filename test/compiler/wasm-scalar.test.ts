import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { data, float, input, op, select } from '../../src/compiler/build.js';
import { compile } from '../../src/compiler/compile.js';
import { interpret } from '../../src/compiler/interpret.js';
import { runWithInlineMath } from '../../src/compiler/wasm/inline-math.js';
import { compileScalar, runFast } from '../../src/compiler/wasm/scalar.js';
import { uniform } from '../../src/random.js';
import { corpus, programArbitrary, samplePoint, valueAt } from '../support/programs.js';
import { programOf } from '../support/shader-operations.js';
import { tangledPrograms } from '../support/wasm.js';

afterEach(() => vi.unstubAllGlobals());

function outputsOf(evaluate, program, point, run = 0) {
  const outputs = new Float64Array(program.outputs.length);
  return evaluate(point, outputs, run) ? [...outputs] : null;
}

const SPECIAL = [
  0,
  5e-324,
  0.49999999999999994,
  0.5,
  1,
  1.5,
  2,
  2.5,
  7,
  31,
  33,
  2 ** 31,
  2 ** 32 + 5,
  2 ** 52 + 1,
  2 ** 63 + 2048,
  1e300,
  Infinity,
]
  .flatMap((size) => [size, -size])
  .concat(NaN);

// prettier-ignore
const MATH = [
  'abs', 'sign', 'floor', 'ceil', 'round', 'trunc', 'fround', 'min', 'max', 'sqrt', 'cbrt', 'hypot', 'pow', 'exp',
  'expm1', 'log', 'log1p', 'log2', 'log10', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'sinh', 'cosh',
  'tanh', 'asinh', 'acosh', 'atanh',
];

test('every operation gives the bits that JavaScript gives', () => {
  const [x, y] = [input(0), input(1)];
  const [i, j] = [op('toInt', x), op('toInt', y)];
  const whole = (name, ...args) => op('toFloat', op(name, ...args));
  const truth = (name, ...args) => select(op(name, ...args), 1, 0);
  const cases = [
    ...MATH.map((name) => [op(name, ...[x, y].slice(0, Math[name].length)), Math[name]]),
    [op('rem', x, y), (a, b) => a % b],
    [op('pow', x, 2), (a) => a ** 2],
    [op('neg', x), (a) => -a],
    [truth('isNaN', x), (a) => +Number.isNaN(a)],
    [truth('isFinite', x), (a) => +Number.isFinite(a)],
    [truth('le', x, y), (a, b) => +(a <= b)],
    [truth('ne', x, y), (a, b) => +(a !== b)],
    [whole('mul', i, j), Math.imul],
    [whole('abs', i), (a) => Math.abs(a | 0) | 0],
    [whole('min', i, j), (a, b) => Math.min(a | 0, b | 0)],
    [whole('max', i, j), (a, b) => Math.max(a | 0, b | 0)],
    [whole('div', op('bitAnd', i, 255), op('bitAnd', j, 7)), (a, b) => ((a & 255) / (b & 7)) | 0],
    [whole('rem', op('bitAnd', i, 255), op('bitAnd', j, 7)), (a, b) => ((a & 255) % (b & 7)) | 0],
    [whole('shiftLeft', i, j), (a, b) => a << b],
    [whole('shiftRight', i, j), (a, b) => a >> b],
    [whole('shiftRightZero', i, j), (a, b) => (a >>> b) | 0],
    [whole('clz32', i), Math.clz32],
    [op('bitsFloat', op('floatBits', x)), Math.fround],
  ];
  const program = programOf(2, () => cases.map(([expression]) => expression));
  const evaluate = compileScalar(program);
  const points = SPECIAL.flatMap((a) => SPECIAL.map((b) => [a, b]));
  for (let k = 0; k < 1000; k++) points.push([0, 1].map((d) => (uniform(k, d) - 0.5) * 10 ** (k % 5)));
  for (const point of points) {
    const found = outputsOf(evaluate, program, point);
    const wrong = cases.findIndex(([, exact], k) => !Object.is(found[k], exact(...point)));
    expect(wrong, `at ${point}`).toBe(-1);
  }
});

test('branches, loops and arrays agree with the interpreter', () => {
  const property = fc.property(tangledPrograms, (program) => {
    const [compiled, reference] = [compileScalar(program), interpret(program)];
    for (let k = 0; k < 6; k++) {
      const point = [0, 1, 2, 3].map((d) => 2 * uniform(k, d) - 1);
      expect(outputsOf(compiled, program, point)).toEqual(outputsOf(reference, program, point));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([
  ['the corpus', corpus],
  ['generated functions', fc.sample(programArbitrary(), { seed: 2, numRuns: 12 })],
])('it agrees with JavaScript on %s', async (_, objectives) => {
  let draws = 0;
  for (const objective of objectives) {
    const { source, signature } = objective;
    const program = await compile([source], signature);
    const [compiled, reference] = [compileScalar(program), interpret(program)];
    for (let k = 0; k < 6; k++) {
      const [point, run] = [samplePoint(signature, () => uniform(1, draws++)), k % signature.data.length];
      const found = outputsOf(compiled, program, point, run);
      expect(found, source).toEqual(outputsOf(reference, program, point, run));
      // The compiler may turn a power into products.
      const exact = valueAt(objective, point, run);
      const isClose = Math.abs(found[0] - exact) <= 1e-9 * (1 + Math.abs(exact));
      expect(isClose || Object.is(found[0], exact), `${source} at ${point}`).toBe(true);
    }
  }
});

test('each run reads its own data, and a fault is reported', () => {
  const program = {
    ...programOf(1, () => [op('add', op('mul', input(0), data('run', 1)), data('shared', 0))], [100]),
    runData: [Float64Array.of(0, 2), Float64Array.of(0, 3)],
    fault: op('lt', input(0), 0),
  };
  const evaluate = compileScalar(program);
  expect([0, 1].map((run) => outputsOf(evaluate, program, [5], run))).toEqual([[110], [115]]);
  expect(outputsOf(evaluate, program, [-1])).toBeNull();
});

test('temporaries share locals, so there may be more of them than WebAssembly has room for', () => {
  const program = programOf(1, (builder) => {
    let last = input(0);
    for (let i = 0; i < 51_000; i++) last = builder.define(op('add', last, 1));
    return [last];
  });
  expect(outputsOf(compileScalar(program), program, [0.5])).toEqual([51_000.5]);
});

const sumOfSquares = (length) =>
  programOf(length, (builder) => {
    const sum = builder.define(float(0));
    builder.for(0, length, (i) => builder.assign(sum, op('add', sum, op('mul', input(i), input(i)))));
    return [sum];
  });

function countModules(build) {
  const Module = vi.fn(build);
  vi.stubGlobal('WebAssembly', Object.create(WebAssembly, { Module: { value: Module } }));
  return Module.mock.calls;
}

test('runFast compiles once, and only when there is enough work', () => {
  const { Module } = WebAssembly;
  const modules = countModules(function (bytes) {
    return new Module(bytes);
  });
  const small = sumOfSquares(2);
  const evaluate = runFast(small);
  const sums = (count) => new Set(Array.from({ length: count }, () => outputsOf(evaluate, small, [3, 4])[0]));
  expect([sums(100), modules.length]).toEqual([new Set([25]), 0]);
  expect([sums(10_000), modules.length]).toEqual([new Set([25]), 1]);
  const large = sumOfSquares(100_000);
  expect(outputsOf(runFast(large), large, new Float64Array(100_000).fill(2))).toEqual([400_000]);
  expect(modules.length).toBe(2);
});

test('runFast goes on interpreting where WebAssembly is forbidden', () => {
  const attempts = countModules(function () {
    throw new WebAssembly.CompileError('Refused by the content security policy');
  });
  const program = sumOfSquares(100_000);
  const evaluate = runFast(program);
  for (const value of [1, 2]) {
    expect(outputsOf(evaluate, program, new Float64Array(100_000).fill(value))).toEqual([
      100_000 * value ** 2,
    ]);
  }
  expect(attempts.length).toBe(1);
});

test('with inline Math a hot loop calls out for nothing, and every call gives the same value', () => {
  const { Module } = WebAssembly;
  const imports = [];
  countModules(function (bytes) {
    const module = new Module(bytes);
    imports.push(Module.imports(module).map(({ name }) => name));
    return module;
  });
  const program = programOf(200, (builder) => {
    const sum = builder.define(float(0));
    const term = (x) => op('mul', op('exp', op('log', x)), op('pow', x, 0.3));
    builder.for(0, 200, (i) => builder.assign(sum, op('add', sum, term(input(i)))));
    return [sum];
  });
  const point = Float64Array.from({ length: 200 }, (_, i) => 1 + i / 7);
  const evaluate = runWithInlineMath(program);
  const values = new Set(Array.from({ length: 200 }, () => outputsOf(evaluate, program, point)[0]));
  expect([values.size, imports]).toEqual([1, [['memory']]]);
  expect([...values][0] / point.reduce((sum, x) => sum + x ** 1.3, 0)).toBeCloseTo(1, 14);
});

test('runFast goes on interpreting where no memory can be had', () => {
  const Memory = vi.fn(function () {
    throw new RangeError('WebAssembly.Memory(): could not allocate memory');
  });
  vi.stubGlobal('WebAssembly', Object.create(WebAssembly, { Memory: { value: Memory } }));
  const program = sumOfSquares(100_000);
  expect(outputsOf(runFast(program), program, new Float64Array(100_000).fill(2))).toEqual([400_000]);
  expect(Memory).toHaveBeenCalledOnce();
});
