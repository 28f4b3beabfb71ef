/** Runs in Deno, whose WebGPU is wgpu and naga, as in Firefox. Prints what failed, as JSON. */
import { assert } from 'chai';
import { minimize } from 'swarmopt';
import { KERNELS } from '../../src/backends/webgpu/kernels/index.js';
import { GUARANTEES } from '../contract/guarantees.js';
import { subjectOf } from '../contract/subjects.js';
import { CASES } from '../kernels/cases/index.js';
import { compareSteps } from '../kernels/one-step.js';
import { compareResumed } from '../kernels/resume.js';
import { corpus } from '../support/programs.js';
import { runOnDevice } from '../support/shader.js';
import { compareObjectives } from '../support/shader-comparison.js';

const adapter = await navigator.gpu.requestAdapter();
const device = await adapter.requestDevice();
const backend = 'webgpu';
const checks = [];
for (const method of Object.keys(KERNELS)) {
  for (const { name, objective, options, leeway } of CASES[method] ?? []) {
    checks.push([
      `${method} ${name}`,
      () => compareSteps(objective, { ...options, backend, device }, leeway),
    ]);
  }
}
for (const subject of ['pso', 'cmaes'].map((name) => subjectOf(name, backend))) {
  for (const { name, applies, check } of GUARANTEES) {
    if (applies?.(subject) ?? true) checks.push([`${subject.name}: ${name}`, () => check(subject)]);
  }
}
checks.push([
  "the compiler's corpus",
  async () => {
    const { mismatches } = await compareObjectives(corpus, (program, points) =>
      runOnDevice(device, program, points),
    );
    if (mismatches.length > 0) throw new Error(JSON.stringify(mismatches));
  },
]);

checks.push([
  'a loop past the cap of llvmpipe is refused, or runs whole',
  async () => {
    const long = (x) => {
      let rounds = 0;
      while (rounds < 70_000 + x[0]) rounds++;
      return rounds;
    };
    const options = { bounds: [0, 4], method: 'pso', maxIterations: 1, polish: false, backend };
    const outcome = await minimize(long, options).catch((error) => error);
    assert(outcome.code === 'limit-exceeded' || outcome.warnings.length === 0, JSON.stringify(outcome));
  },
]);

const rows = { y: Array.from({ length: 9001 }, (_, i) => Math.sin(i)) };
const squares = (x, { y }) => y.reduce((sum, v) => sum + (x[0] * v - x[1]) ** 2, 0);
const fitting = { data: rows, bounds: [-2, 2], dimensions: 2, population: 7, method: 'de', backend, device };
checks.push(
  ['a sum that threads share', () => compareSteps(squares, fitting)],
  ['resuming', () => compareResumed(squares, fitting)],
);

const failures = [];
for (const [name, check] of checks) {
  // Shows how far it got, should it hang.
  console.error(name);
  await check().catch((error) => failures.push(`${name}: ${error.message}`));
}
console.log(JSON.stringify({ adapter: adapter.info.description, checks: checks.length, failures }));
Deno.exit();
