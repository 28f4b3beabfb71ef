import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exactDerivatives } from '../../src/calculus/exact.js';
import { compile } from '../../src/compiler/compile.js';
import { estimateCost } from '../../src/compiler/cost.js';
import { gradientProgram } from '../../src/compiler/derivative/gradient.js';
import { interpret } from '../../src/compiler/interpret.js';
import { uniform } from '../../src/random.js';
import { corpus, programArbitrary, samplePoint } from '../support/programs.js';
import { tangledPrograms } from '../support/wasm.js';

const RUNS = 24;

function outputsAt(program, point) {
  const outputs = new Float64Array(program.outputs.length);
  interpret(program)(point, outputs);
  return [...outputs];
}

/** Dual numbers share only the table of slopes with reverse mode. */
function expectDualsAgree(scores, point, program = gradientProgram(scores)) {
  const [value, violation = 0] = outputsAt(scores, point);
  const [foundValue, foundViolation, ...found] = outputsAt(program, point);
  expect([foundValue, foundViolation]).toEqual([value, violation]);
  const expected = new Float64Array(point.length);
  const weights = Float64Array.from(violation > 0 ? [0, 1] : [1, 0]).subarray(0, scores.outputs.length);
  exactDerivatives(scores, 'dual').gradient(Float64Array.from(point), weights, expected);
  if (![value, violation, ...expected].every(Number.isFinite)) return;
  const scale = Math.max(1, ...expected.map(Math.abs));
  found.forEach((slope, d) => expect(Math.abs(slope - expected[d]) / scale).toBeLessThan(1e-11));
}

function pointOf(signature, key) {
  let draws = 0;
  return samplePoint(signature, () => uniform(key, draws++));
}

test('agrees with dual numbers on the corpus', async () => {
  for (const { source, signature } of corpus)
    expectDualsAgree(await compile([source], signature), pointOf(signature, 1));
});

test.each([true, false])('agrees with dual numbers on generated functions (smooth: %s)', async (smooth) => {
  const property = fc.asyncProperty(
    programArbitrary({ smooth }),
    fc.nat(),
    async ({ source, signature }, key) => {
      expectDualsAgree(await compile([source], signature), pointOf(signature, key));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: RUNS, endOnFailure: true });
});

test('follows the violation where it is positive, through branches, loops and arrays, with any room', () => {
  const property = fc.property(tangledPrograms, fc.nat(), fc.constantFrom(2, 1024), (tangle, key, room) => {
    const scores = { ...tangle, outputs: tangle.outputs.slice(0, 1 + (key % 2)) };
    expectDualsAgree(scores, pointOf(scores, key), gradientProgram(scores, room));
  });
  fc.assert(property, { seed: 1, numRuns: RUNS / 3, endOnFailure: true });
});

test.each([10, 5000])('a loop with no bound has its gradient, here after %i rounds', async (rounds) => {
  const source = '([x, n]) => { let p = 1; for (let k = 0; k * k < n * n; k++) p *= x; return p; }';
  const program = gradientProgram(await compile([source], { inputs: 2, data: [undefined] }));
  expect(outputsAt(program, [1, rounds])).toEqual([1, 0, rounds, 0]);
});

const rows = Array.from({ length: 3000 }, (_, i) => [Math.sin(i), Math.cos(3 * i), i % 2]);
const tapeOf = ({ arrays }) =>
  arrays.reduce((sum, { name, length }) => sum + (name === 'tape' ? length : 0), 0);

// prettier-ignore
test.each([
  ['a pair sum', 30, '(x) => { let e = 0; for (let i = 0; i < 30; i += 2) for (let j = 0; j < i; j += 2) { const s = 1 / ((x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2); e += s * s - s; } return e; }'],
  ['a sum over rows', 2, '(w, rows) => rows.reduce((s, r) => s + Math.log(1 + Math.exp(w[0] * r[0] + w[1] * r[1])), 0) / rows.length'],
  ['the root of a sum', 2, '(w, rows) => Math.sqrt(rows.reduce((s, r) => s + (Math.sin(w[0] * r[0]) + w[1] - r[2]) ** 2, 0))'],
  ['a hidden layer for each row', 60, '(w, rows) => { let s = 0; for (const r of rows.slice(0, 200)) { const h = new Float64Array(20); for (let k = 0; k < 20; k++) h[k] = Math.tanh(w[k] * r[0] + w[k + 20]); let y = 0; for (let k = 0; k < 20; k++) y += h[k] * w[k + 40]; s += (y - r[2]) ** 2; } return s; }'],
])('%s needs no tape, and costs at most four values', async (_, inputs, source) => {
  const scores = await compile([source], { inputs, data: [rows] });
  const program = gradientProgram(scores);
  expect(tapeOf(program)).toBe(0);
  expect(estimateCost(program) / estimateCost(scores)).toBeLessThan(4);
  expectDualsAgree(scores, pointOf(scores, 1), program);
});

test('a long simulation tapes its state alone, and in stretches where room is short', async () => {
  const source =
    '([k, c]) => { let u = 1, v = 0, s = 0; for (let t = 0; t < 2000; t++) { v -= 0.001 * (k * u + c * v); u += 0.001 * v; s += u * u; } return s; }';
  const scores = await compile([source], { inputs: 2, data: [undefined] });
  const [roomy, short] = [gradientProgram(scores, Infinity), gradientProgram(scores)];
  expect([tapeOf(roomy), tapeOf(short)]).toEqual([2 * 2000, 4 * 45]);
  for (const program of [roomy, short]) expectDualsAgree(scores, [3, 0.5], program);
});

test.each([
  ['([x, y]) => Math.sqrt(x * x + y * y)', [0, 0], [0, 0]],
  ['([x, y]) => y + 1 / (1 + Math.exp(x))', [800, 0], [0, 1]],
  ['([x, y]) => { const unused = y * Math.log(x); return x > 0 ? unused : x * y; }', [-2, 3], [3, -2]],
  ['([x, y]) => y - Math.sqrt(x)', [0, 0], [-Infinity, 1]],
])('%s has no NaN in its gradient at %j', async (source, point, expected) => {
  const program = gradientProgram(await compile([source], { inputs: 2, data: [undefined] }));
  expect(
    outputsAt(program, point)
      .slice(2)
      .map((slope) => slope + 0),
  ).toEqual(expected);
});
