import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { compile } from '../../src/compiler/compile.js';
import { emitWgsl } from '../../src/compiler/shader/wgsl.js';
import { expandRoutines } from '../../src/compiler/single/index.js';
import { openDevice } from '../support/gpu.js';
import { corpus, programArbitrary } from '../support/programs.js';
import { runOnDevice } from '../support/shader.js';
import { compareObjectives } from '../support/shader-comparison.js';
import { runInSingle } from '../support/shader-operations.js';

let device;
beforeAll(async () => void (device = await openDevice()));

const UNARY = Object.getOwnPropertyNames(Math).filter(
  (name) => Math[name].length === 1 && name !== 'f16round',
);
const BINARY = ['min', 'max', 'pow', 'atan2', 'hypot'];

/** Functions that are rich in NaN, infinity and Math. */
const { expression } = fc.letrec((tie) => {
  const any = tie('expression');
  const form = (write, ...parts) => fc.tuple(...parts).map((values) => write(...values));
  const oneOf = fc.constantFrom;
  return {
    expression: fc.oneof(
      { maxDepth: 3 },
      oneOf(
        'x[0]',
        'x[1]',
        'x[2]',
        'x[0]',
        'x[1]',
        'x[2]',
        's',
        's',
        '0',
        '2',
        '(-1.5)',
        'Math.PI',
        'Infinity',
      ),
      form((name, a) => `Math.${name}(${a})`, oneOf(...UNARY), any),
      form((name, a) => `Math.${name}(${a})`, oneOf(...UNARY), any),
      form((name, a, b) => `Math.${name}(${a}, ${b})`, oneOf(...BINARY), any, any),
      form((sign, a, b) => `(${a} ${sign} ${b})`, oneOf(...'+-*/%', '**', '||'), any, any),
      form(
        (sign, a, b, c) => `(${a} ${sign} ${b} ? ${c} : s)`,
        oneOf('<', '>=', '===', '!=='),
        any,
        any,
        any,
      ),
      form((a, b) => `(isNaN(${a}) ? 7 : ${b})`, any, any),
    ),
  };
});
const mathArbitrary = fc
  .tuple(expression, expression)
  .map(([step, result]) => `(x) => { let s = 1; for (let i = 0; i < 2; i++) s = ${step}; return ${result}; }`)
  .map((source) => ({ source, fn: (0, eval)(source), signature: { inputs: 3, data: [{}] } }));

const sample = (arbitrary, numRuns) =>
  fc.sample(arbitrary, { numRuns, seed: 1 }).sort((a, b) => a.signature.inputs - b.signature.inputs);

describe.each([
  ['a shader', (program, points) => runOnDevice(device, program, points)],
  ['IEEE 754 arithmetic', (program, points) => runInSingle(expandRoutines(program), points)],
])('%s agrees with JavaScript', (_, evaluate) => {
  test.each([
    ['the corpus', corpus, 1],
    ['random programs', sample(programArbitrary(), 40), 4],
    ['random uses of Math', sample(mathArbitrary, 96), 12],
  ])('on %s', async (__, objectives, together) => {
    const { mismatches, share } = await compareObjectives(objectives, evaluate, together);
    expect(mismatches).toEqual([]);
    expect(share).toBeGreaterThan(0.85);
  });
});

test('Rastrigin as users write it needs one routine and no validity', async () => {
  const source = '(x) => x.reduce((sum, v) => sum + v * v - 10 * Math.cos(2 * Math.PI * v) + 10, 0)';
  const program = await compile([source], { inputs: 32, data: [{}] });
  const text = emitWgsl(program);
  expect(text.match(/fn js_\w+|IsNaN/g)).toEqual(['fn js_cos_turns']);
  const points = [0, 1, 0.5].map((value) => new Array(32).fill(value));
  expect(await runOnDevice(device, program, points)).toEqual([[0], [32], [648]]);
});
