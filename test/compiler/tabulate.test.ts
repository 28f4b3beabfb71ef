import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../src/compiler/compile.js';
import { estimateCost } from '../../src/compiler/cost.js';
import { interpret } from '../../src/compiler/interpret.js';
import { tabulate } from '../../src/compiler/tabulate.js';
import { uniform } from '../../src/random.js';
import { corpus, programArbitrary, samplePoint } from '../support/programs.js';
import { tangledPrograms } from '../support/wasm.js';

function outputsOf(program, point, run = 0) {
  const outputs = new Float64Array(program.outputs.length);
  return interpret(program)(point, outputs, run) ? [...outputs] : null;
}

const point = Array.from({ length: 40 }, (_, d) => 2 * uniform(5, d) - 1);
const times = Array.from({ length: 60 }, (_, i) => 1 + i / 3);

test.each([
  ['a weight', (x) => x.reduce((sum, v, i) => sum + 10 ** ((6 * i) / 39) * v * v, 0)],
  [
    'a function of data, through a variable',
    (x, { times }) => {
      let sum = 0;
      for (const t of times) {
        const level = Math.exp(-Math.log(t));
        sum += level * x[0] + (level - x[1]) * Math.sin(level);
      }
      return sum;
    },
  ],
  [
    'two loops deep, from 1',
    (x) => {
      let sum = 0;
      for (let i = 1; i < 40; i++) for (let k = 2; k < 40; k++) sum += x[i] * Math.cos(i / k) * Math.exp(-k);
      return sum;
    },
  ],
  [
    'a simulation that the point has no part in',
    (x, { times }) => {
      let [level, sum] = [0.3, 0];
      for (let i = 0; i < times.length; i++) {
        for (let step = 0; step < 50; step++) level += 0.01 * (times[i] - level * level);
        sum += (x[0] - level) ** 2;
      }
      return sum;
    },
  ],
])('%s is looked up, and gives the same bits', async (_, objective) => {
  const program = await compile([String(objective)], { inputs: 40, data: [{ times }] });
  const tabulated = tabulate(program);
  expect(estimateCost(tabulated)).toBeLessThan(estimateCost(program) / 3);
  expect(outputsOf(tabulated, point)).toEqual(outputsOf(program, point));
  expect(outputsOf(tabulated, point)[0]).toBeCloseTo(objective(point, { times }), 6);
});

test("what depends on the point, on a test of it or on a run's own data is left alone", async () => {
  const objective = (x, { shift }) => {
    let [sum, turns] = [0, 0];
    for (let i = 0; i < x.length; i++) {
      if (x[i] > 0) turns++;
      sum += Math.sin(turns) + Math.exp(shift * i) + Math.cos(x[i]);
    }
    return sum;
  };
  const program = await compile([String(objective)], { inputs: 40, data: [{ shift: 0.1 }, { shift: 0.2 }] });
  expect(tabulate(program)).toBe(program);
});

test('tangled branches and loops give the same bits', () => {
  let changed = 0;
  const property = fc.property(tangledPrograms, (program) => {
    const tabulated = tabulate(program);
    changed += Number(tabulated !== program);
    expect(outputsOf(tabulated, point.slice(0, 4))).toEqual(outputsOf(program, point.slice(0, 4)));
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
  expect(changed).toBeGreaterThan(0);
});

test('the corpus and generated functions give the same bits', async () => {
  let draws = 0;
  for (const { source, signature } of [
    ...corpus,
    ...fc.sample(programArbitrary(), { seed: 6, numRuns: 12 }),
  ]) {
    const program = await compile([source], signature);
    const [sample, run] = [samplePoint(signature, () => uniform(1, draws++)), signature.data.length - 1];
    expect(outputsOf(tabulate(program), sample, run), source).toEqual(outputsOf(program, sample, run));
  }
});
