import { expect } from 'vitest';
import 'swarmopt';
import { startDriver } from '../../src/driver/run/start.js';
import { Keeper } from '../../src/pareto/keeper.js';
import { readCall } from '../../src/pareto/options.js';
import { perform } from '../../src/task.js';
import { MIXED } from '../kernels/cases/makers.js';

const away = (centre) =>
  `(x1 - ${centre})^2 + (x2 + ${centre / 2})^2 + sin(${centre + 2} * x3) + x4 * x5 / 9`;
const awayFrom = (count) => Array.from({ length: count }, (_, k) => away(k));
const BOX = { bounds: [-3, 4], dimensions: 5 };

export const CASES = [
  ['two objectives', awayFrom(2), { ...BOX, population: 150 }],
  [
    'three, with ties and points that have no value',
    ['floor(4 * x1)', 'floor(x2) + x3 / 2', 'sqrt(x3 + 2) - x1 - floor(x2)'],
    { ...BOX, population: 141 },
  ],
  [
    'five, with every kind of gene',
    awayFrom(5),
    { ...MIXED, constraints: ['x1 + x2 <= 3', 'x5 <= 6'], population: 38 },
  ],
  [
    'an ordering',
    ['x1 + 2*x2 + 3*x3 + 5*x4 + x7', 'x9 + 3*x8 - x1 - x2'],
    { permutation: 9, population: 19 },
  ],
];

/** The share of rows in which two arrays differ by more than `tolerance` of their size. */
function shareThatDiffers(actual, expected, rows, tolerance) {
  expect(actual).toHaveLength(expected.length);
  const size = expected.reduce(
    (most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most),
    0,
  );
  const wrong = [...expected.keys()].filter(
    (i) => actual[i] !== expected[i] && !(Math.abs(actual[i] - expected[i]) <= tolerance * size),
  );
  return new Set(wrong.map((i) => Math.floor((i * rows) / expected.length))).size / rows;
}

/**
 * Before each step the reference is given the kernel's state, and both must then choose and breed alike. `strays` is
 * the share of rows that may differ, where rounding can put equally crowded survivors in another order.
 */
export async function compareSteps(objectives, options, strays = 0) {
  const tolerance = options.precision === 'double' ? 1e-12 : 2e-5;
  const call = readCall(objectives, { seed: 7, ...options });
  const driver = await perform(startDriver({ ...call, runCount: 1, front: new Keeper(call) }));
  try {
    await perform(driver.advance(0));
    const { engine, setup, choice, searches, placement } = driver.searchStage;
    expect(placement.backend).toBe(options.backend);
    const reference = choice.method.create({ ...setup, ...searches[0].start });
    const { population, space, vectorLength } = setup;
    for (let step = 0; step < 5; step++) {
      const kernel = await perform(engine.readState(0));
      reference.propose(searches[0].roundAt(step));
      const names =
        step === 0 ? ['positions'] : ['positions', 'parents', 'parentVectors', 'parentViolations'];
      for (const name of names)
        expect(
          shareThatDiffers(kernel[name], reference.state[name], population, tolerance),
          `${name}, step ${step}`,
        ).toBeLessThanOrEqual(strays);
      if (step > 0) expect(kernel.parentVectors.toSorted()).toEqual(reference.state.parentVectors.toSorted());
      for (let member = 0; step === 0 && member < population; member++) {
        const genes = kernel.positions.subarray(member * space.dimensions, (member + 1) * space.dimensions);
        const { vector, violation } = driver.runs[0].evaluator.assess(genes);
        expect(kernel.violations[member]).toBeCloseTo(violation, 4);
        for (let k = 0; violation < Infinity && k < vectorLength; k++)
          expect(kernel.vectors[member * vectorLength + k]).toBeCloseTo(vector[k], 3);
      }
      for (const [name, array] of Object.entries(reference.state)) array.set(kernel[name]);
      await perform(driver.advance(1));
    }
  } finally {
    driver.dispose();
  }
}
