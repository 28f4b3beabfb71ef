import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../src/compiler/compile.js';
import { structureOf } from '../../src/compiler/structure.js';
import { uniform } from '../../src/random.js';
import { programArbitrary, valueAt } from '../support/programs.js';

const data = [Array.from({ length: 100 }, (_, i) => Math.sin(i))];

// prettier-ignore
test.each([
  ['(x, c) => x.reduce((s, v, i) => s + c[i] * v, 3) / 2', 'smooth linear separable'],
  ['(x) => 7', 'smooth linear separable'],
  ['(x, c) => x.reduce((s, v, i) => s + (v - c[i]) ** 2 - 10 * Math.cos(6 * (x[i] - c[i])), 0)', 'smooth separable'],
  ['(x, c) => { const z = x.map((v, i) => v - c[i]); z[3] *= 2; let s = 0; for (const v of z) s += v * v; return s; }', 'smooth separable'],
  ['(x) => x[0] * x[0] + Math.sin(x[1]) * x[1]', 'smooth separable'],
  ['(x) => x[0] * x[1]', 'smooth'],
  ['(x) => x.reduce((p, v) => p * v, 1)', 'smooth'],
  ['(x) => Math.sqrt(x.reduce((s, v) => s + v * v, 0))', 'smooth'],
  ['(x) => { let s = 0; for (let i = 1; i < 100; i++) s += (x[i] - x[i - 1]) ** 2; return s; }', 'smooth'],
  ['(x) => { let s = 0, last = 0; for (const v of x) { s += v * last; last = v; } return s; }', 'smooth'],
  ['(x, c) => x.reduce((s, v, i) => s + (c[i] > 0 ? v * v : Math.abs(c[i]) * v), 0)', 'smooth separable'],
  ['(x) => x.reduce((s, v) => s + Math.abs(v), 0)', 'piecewise separable'],
  ['(x) => Math.max(...x)', 'piecewise'],
  ['(x) => { if (x[0] > 0) return x[1]; return x[2]; }', 'piecewise'],
  ['(x) => x.reduce((s, v) => s + Math.floor(v), 0)', 'stepped separable'],
  ['(x) => x.filter((v) => v > 0).length', 'stepped'],
  ['(x, c) => c[Math.round(x[0])] * x[1]', 'stepped'],
])('%s is %s', async (source, expected) => {
  const [{ smoothness, isLinear, isSeparable }] = structureOf(await compile([source], { inputs: 100, data }));
  expect([smoothness, isLinear && 'linear', isSeparable && 'separable'].filter(Boolean).join(' ')).toBe(expected);
});

test('what it claims of generated functions is true of their values', async () => {
  let claims = 0;
  const property = fc.asyncProperty(programArbitrary({ smooth: true }), fc.nat(), async (subject, key) => {
    const [{ smoothness, isLinear, isSeparable }] = structureOf(
      await compile([subject.source], subject.signature),
    );
    const [a, b] = [0, 10].map((start) =>
      Array.from({ length: subject.signature.inputs }, (_, d) => uniform(key, start + d)),
    );
    const f = (point) => valueAt(subject, point);
    expect(smoothness).toBe('smooth');
    if (isLinear) expect(2 * f(a.map((v, d) => (v + b[d]) / 2))).toBeCloseTo(f(a) + f(b), 9);
    if (isSeparable) expect(f(a.with(0, b[0])) + f(b.with(0, a[0]))).toBeCloseTo(f(a) + f(b), 9);
    claims += Number(isSeparable);
  });
  await fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
  expect(claims).toBeGreaterThan(10);
});
