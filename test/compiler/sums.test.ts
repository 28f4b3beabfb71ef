import { createOptimizer } from 'swarmopt';
import { expect, test } from 'vitest';
import { compile } from '../../src/compiler/compile.js';
import { findSums } from '../../src/compiler/sums.js';
import { openStage, stageOf } from '../support/engine.js';
import { openDevice } from '../support/gpu.js';

const data = { y: Array.from({ length: 9001 }, (_, i) => Math.sin(i) + 1.5) };
const loop = (start, round, result = 's') =>
  `${start}; for (const y of data.y) { ${round} } return ${result};`;

test.each([
  ['a sum', loop('let s = 0', 's += (y - x[0]) ** 2'), [['add']]],
  ['a sum that skips rows', loop('let s = 1', 'if (y < x[0]) continue; s = s - y + 2'), [['add']]],
  [
    'a count and a maximum',
    loop('let s = 0, n = 0', 'if (y > x[0]) { n++; s = Math.max(s, y * x[1]) }', 's + n'),
    [['add', 'max']],
  ],
  ['an inner loop', loop('let s = 0', 'for (let k = 0; k < 40; k++) s += Math.cos(k * y * x[0])'), [['add']]],
  ['a recurrence', loop('let s = 0', 's = 0.9 * s + y * x[0]'), []],
  ['an alternating sum', loop('let s = 0', 's = y * x[0] - s'), []],
  ['a sum with a floor', loop('let s = 0', 's = Math.max(s + y - x[0], 0)'), []],
  ['a sum that reads itself', loop('let s = 0', 'if (s < 9) s += y * x[0]'), []],
  ['a sum of running sums', loop('let s = 0, t = 0', 't += y * x[0]; s += t'), []],
  ['a term from the row before', loop('let s = 0, last = 0', 's += y * last; last = y * x[0]'), []],
  ['a last term that is used', loop('let s = 0, t = 0', 't = y * x[0]; s += t', 's * t'), []],
  ['totals that change places', loop('let s = 0, t = 1', '[s, t] = [t + y * x[0], s]', 's - t'), []],
  ['a sum that is sometimes cleared', loop('let s = 0', 's = y > x[0] ? s + y : 0'), []],
  ['a loop that is left early', loop('let s = 0', 'if (y < x[0]) break; s += y'), []],
])('the totals of %s', async (_, body, expected) => {
  const program = await compile([`(x, data) => { ${body} }`], { inputs: 2, data: [data] });
  expect(findSums(program).map(({ totals }) => [...totals.values()].toSorted())).toEqual(expected);
});

test.each([
  [
    'a count, a sum and a maximum',
    loop(
      'let s = 7, n = 0, m = -1',
      'if (y > x[0]) { n++; s -= y; m = Math.max(m, y * x[1]) }',
      's / (n + 1) + m',
    ),
  ],
  [
    'a sum that needs an earlier one',
    loop(
      'const mean = data.y.reduce((t, y) => t + y * x[0], 0) / 9001; let s = 0',
      's += (y * x[1] - mean) ** 2 * Math.cos(y) ** 2 * Math.exp(-y)',
    ),
  ],
  [
    'sums that are NaN or infinite',
    loop(
      'let s = 0',
      's += x[1] > 0 ? Math.sqrt(y - x[0]) : y > 2.49999 ? x[0] / 0 : 0',
      'Number.isNaN(s) ? -5 : Math.atan(s)',
    ),
  ],
])('many threads for each member give the value of %s', async (name, body) => {
  const objective = new Function('x', 'data', body);
  const device = await openDevice();
  // A workgroup of a real GPU has one member, and one of a software adapter has four.
  const isReal = name.includes('count');
  if (isReal) Object.defineProperty(device, 'adapterInfo', { value: { description: 'a GPU' } });
  const options = {
    data,
    bounds: [-2, 2],
    dimensions: 2,
    population: 11,
    method: 'de',
    backend: 'webgpu',
    seed: 1,
  };
  const optimizer = await createOptimizer(objective, { ...options, device });
  expect(optimizer.gpu.wgsl).toContain(`SPREAD_MEMBERS = ${isReal ? 1 : 4}u`);
  await optimizer.step(1);
  const { positions, values } = await optimizer.inspect();
  optimizer.dispose();
  values.forEach((value, m) => {
    const exact = objective(positions.slice(2 * m, 2 * m + 2), data);
    expect(Math.abs(value - exact)).toBeLessThan(1e-5 * (1 + Math.abs(exact)));
  });
});

test('runs whose sums are spread keep their own data, budgets and members', async () => {
  const objective = (x, { y }) => y.reduce((sum, v) => sum + (x[0] - v) ** 2, 0);
  const runs = [1, -1, 0.5].map((sign) => ({ y: data.y.map((v) => sign * v) }));
  const options = {
    bounds: [-3, 3],
    dimensions: 1,
    population: 5,
    maxEvaluations: 13,
    method: 'pso',
    backend: 'webgpu',
  };
  const { states, progress } = await (
    await openStage(await stageOf(objective, { ...options, runs }))
  ).finish();
  expect(progress.map(({ evaluations }) => evaluations)).toEqual([13, 13, 13]);
  states.forEach(({ positions, values }, run) => {
    const ratios = [...values].map((value, m) => value / objective([positions[m]], runs[run]));
    expect(ratios).toEqual([...Array(3).fill(expect.closeTo(1, 5)), Infinity, Infinity]);
  });
});
