/** Checks of one of test/kernels/cases on wasm. `npm test` makes them of a few cases, and the slow suite of all. */
import { createOptimizer } from 'swarmopt';
import { expect } from 'vitest';
import { compareSteps } from '../kernels/one-step.js';

export const outcome = ({ x, value, stop, iterations, evaluations }) => ({
  x,
  value,
  stop,
  iterations,
  evaluations,
});

export function compareInDouble({ objective, options, leeway }) {
  // Left to itself, the reference judges an equality by the size of its terms at each point.
  const all = { equalityTolerance: 1e-8, ...options, backend: 'wasm', precision: 'double' };
  return compareSteps(objective, all, { steps: 3, ...leeway, tolerance: 1e-10 });
}

export async function savedAfter(steps, objective, options) {
  const optimizer = await createOptimizer(objective, options);
  await optimizer.step(steps);
  const state = await optimizer.save();
  optimizer.dispose();
  return state;
}

async function ending(objective, options) {
  const optimizer = await createOptimizer(objective, options);
  const ended = [outcome(await optimizer.step(Infinity)), JSON.stringify(await optimizer.inspect())];
  optimizer.dispose();
  return ended;
}

export async function compareResumed({ objective, options }, precision, steps) {
  const common = { seed: 3, polish: false, stallIterations: Infinity, maxIterations: 9 };
  const all = { ...common, ...options, backend: 'wasm', precision };
  const resume = await savedAfter(steps, objective, all);
  expect(await ending(objective, { ...all, resume })).toEqual(await ending(objective, all));
}
