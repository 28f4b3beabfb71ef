import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exactDerivatives } from '../../src/calculus/exact.js';
import { data, float, input, op, select } from '../../src/compiler/build.js';
import { compile } from '../../src/compiler/compile.js';
import { eachStatement } from '../../src/compiler/derivative/flow.js';
import { reverseProgram } from '../../src/compiler/derivative/reverse.js';
import { interpret } from '../../src/compiler/interpret.js';
import { uniform } from '../../src/random.js';
import { programArbitrary, samplePoint } from '../support/programs.js';
import { programOf } from '../support/shader-operations.js';
import { tangledPrograms } from '../support/wasm.js';

const MODES = ['reverse', 'dual', 'complex-step'];
const [x, y] = [input(0), input(1)];

function take(which, program, mode, point, weights = [1], run = 0) {
  const into = new Float64Array(point.length ** (which === 'hessian' ? 2 : 1)).fill(7);
  exactDerivatives(program, mode, run)[which](Float64Array.from(point), Float64Array.from(weights), into);
  return [...into];
}

function expectClose(found, expected, tolerance) {
  const scale = Math.max(1, ...expected.map(Math.abs));
  const error = Math.max(...expected.map((value, i) => Math.abs(found[i] - value)));
  expect(error / scale, `${found} for ${expected}`).toBeLessThanOrEqual(tolerance);
}

/** Differences of a function to arrays, variable by variable; of the fourth order, since some functions are steep. */
function differences(evaluate, point, step = 1e-7) {
  return point.flatMap((_, d) => {
    const [a, b, c, e] = [-2, -1, 1, 2].map((steps) => evaluate(point.with(d, point[d] + steps * step)));
    return a.map((_, k) => (8 * (c[k] - b[k]) - (e[k] - a[k])) / (12 * step));
  });
}

function expectAllModesAgree(program, point, weights) {
  const [evaluate, outputs] = [interpret(program), new Float64Array(weights.length)];
  const value = (at) => (
    evaluate(at, outputs),
    [outputs.reduce((sum, output, k) => sum + weights[k] * output, 0)]
  );
  const gradient = (at, mode = 'reverse') => take('gradient', program, mode, at, weights);
  const hessian = (mode) => take('hessian', program, mode, point, weights);
  expectClose(gradient(point), differences(value, point), 1e-6);
  expectClose(gradient(point), gradient(point, 'dual'), 1e-12);
  expectClose(gradient(point), gradient(point, 'complex-step'), 1e-12);
  expectClose(hessian('reverse'), differences(gradient, point), 1e-5);
  expectClose(hessian('reverse'), hessian('complex-step'), 1e-11);
}

// prettier-ignore
const UNARY = [
  'neg', 'abs', 'sign', 'floor', 'round', 'sqrt', 'cbrt', 'exp', 'expm1', 'log', 'log1p', 'log2', 'log10', 'sin', 'cos',
  'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh',
];
const BINARY = ['add', 'sub', 'mul', 'div', 'rem', 'min', 'max', 'hypot', 'pow', 'atan2'];

test.each([...UNARY, ...BINARY])('%s has the slopes that differences find', (name) => {
  const value = BINARY.includes(name) ? op(name, x, y) : op(name, op('mul', x, y));
  const program = programOf(2, () => [value]);
  const points = [
    [0.7, 0.3],
    [-0.7, 0.4],
    [1.3, 2.1],
    [2.9, -0.8],
  ];
  const output = new Float64Array(1);
  const inDomain = points.filter((point) => interpret(program)(point, output) && Number.isFinite(output[0]));
  expect(inDomain).not.toEqual([]);
  for (const point of inDomain) expectAllModesAgree(program, point, [1]);
});

test('all modes and differences agree through branches, loops and arrays', () => {
  const property = fc.property(tangledPrograms, fc.nat(), (program, key) => {
    const point = [0, 1, 2, 3].map((d) => 2 * uniform(key, d) - 1);
    expectAllModesAgree(program, point, [1, -2, 0, 0.5, 3, 1]);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

test('all modes and differences agree on generated functions', async () => {
  const property = fc.asyncProperty(
    programArbitrary({ smooth: true }),
    fc.nat(),
    async ({ source, signature }, key) => {
      let draws = 0;
      expectAllModesAgree(
        await compile([source], signature),
        samplePoint(signature, () => uniform(key, draws++)),
        [1],
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20, endOnFailure: true });
});

describe.each(MODES)('%s', (mode) => {
  const gradient = (outputs, point, weights) =>
    take(
      'gradient',
      programOf(2, () => outputs),
      mode,
      point,
      weights,
    );

  test('a branch not taken and an output of no weight leave no NaN', () => {
    expect(gradient([select(op('lt', x, 0), op('mul', x, y), op('sqrt', x))], [-2, 3])).toEqual([3, -2]);
    expect(gradient([op('mul', x, y), op('log', op('mul', x, y))], [0, 3], [2, 0])).toEqual([6, 0]);
    expect(gradient([op('max', y, op('sqrt', x))], [0, 3])).toEqual([0, 1]);
  });

  test('the tip of a cone is flat, and powers have their slopes at zero and below', () => {
    expect(gradient([op('sqrt', op('add', op('mul', x, x), op('mul', y, y)))], [0, 0])).toEqual([0, 0]);
    expect(gradient([op('hypot', x, y)], [0, 0])).toEqual([0, 0]);
    expectClose(gradient([op('pow', x, y)], [0, 2]), [0, 0], 0);
    expectClose(gradient([op('pow', x, y)], [0, 1]), [1, 0], 0);
    expectClose(gradient([op('add', op('pow', x, 3), op('pow', y, 0))], [-2, 0]), [12, 0], 1e-15);
    expect(gradient([op('sqrt', x)], [0, 0])).toEqual([Infinity, 0]);
  });

  test('a factor that is zero keeps its share of the Hessian', () => {
    const program = programOf(2, () => [
      op('add', op('pow', op('sin', x), 2), op('mul', x, op('mul', y, op('exp', y)))),
    ]);
    expectClose(take('hessian', program, mode, [0, 0]), [2, 1, 1, 0], 1e-15);
  });

  test('each run has its own data, and a fault gives NaN', () => {
    const program = {
      ...programOf(1, () => [op('mul', op('mul', x, x), data('run', 0))]),
      runData: [Float64Array.of(2), Float64Array.of(3)],
      fault: op('lt', x, 0),
    };
    expect([0, 1].map((run) => take('gradient', program, mode, [5], [1], run))).toEqual([[20], [30]]);
    expect(take('hessian', program, mode, [5], [1], 1)).toEqual([6]);
    expect(take('gradient', program, mode, [-5])).toEqual([NaN]);
  });
});

test.each([
  ['grows', 50_000],
  ['gives way to forward mode', 17_000_000],
])('the tape of a long loop %s', (_, rounds) => {
  const program = programOf(1, (builder) => {
    const power = builder.define(float(1));
    builder.for(0, rounds, () => {
      builder.assign(power, op('mul', power, x));
    });
    return [power];
  });
  expect(take('gradient', program, 'reverse', [1])).toEqual([rounds]);
  expect(take('hessian', program, 'reverse', [1])).toEqual([rounds * (rounds - 1)]);
});

test('the gradient of a plain sum in 1,000 dimensions takes no tape and no forward sweep', () => {
  const n = 1000;
  const program = programOf(n, (builder) => {
    const sum = builder.define(float(0));
    builder.for(0, n, (i) => {
      const wave = op('mul', 10, op('cos', op('mul', 2 * Math.PI, input(i))));
      builder.assign(sum, op('add', sum, op('sub', op('mul', input(i), input(i)), wave)));
    });
    return [sum];
  });
  const point = Array.from({ length: n }, (_, d) => 10 * uniform(1, d) - 5);
  const exact = point.map((v) => 2 * v + 20 * Math.PI * Math.sin(2 * Math.PI * v));
  for (let call = 0; call < 5; call++) expectClose(take('gradient', program, 'reverse', point), exact, 1e-15);

  const reverse = reverseProgram(program, 10);
  const written = new Set();
  eachStatement(
    reverse.body,
    (node) => node.kind === 'store' && written.add(reverse.arrays[node.array].name),
  );
  expect([...written]).toEqual(['gradient']);
  expect(JSON.stringify(reverse.body)).not.toContain('"cos"');
});
