/** Runs a kernel and the CPU reference from one seed, and compares them member by member. */
import type { Optimizer } from 'swarmopt';
import type { Problem } from './problems.js';
import type { Case, Check } from './report.js';
import { spreadOf } from './statistics.js';
import { rounded, type Trial, UNSTOPPED } from './trial.js';
import { count, figure } from './wording.js';

/** Takes the paths of a large population, and fills neither its last workgroup nor its last vector. */
export const VERIFIED_POPULATION = 1101;
const STEPS = 3;
/** WGSL promises `sin` and `cos` to 2⁻¹¹ only. Of a variable's range, and of a typical value. */
const TOLERANCE = 1e-3;
/** Rounding can settle a near tie the other way, and send that member elsewhere. Never at the start. */
const STRAY_SHARE = 0.01;

type Population = Awaited<ReturnType<Optimizer['readPopulation']>>;
type Outcome = Omit<Check, keyof Case>;
type Comparison = Omit<Outcome, 'steps' | 'passed'>;

/** Errors stop at 1, which is also what NaN counts as. */
const capped = (error: number): number => (error <= 1 ? error : 1);

export function comparePopulations(
  { bounds, evaluate }: Pick<Problem, 'bounds' | 'evaluate'>,
  kernel: Population,
  reference: Population,
  strayShare: number,
): Comparison {
  const [size, dimensions] = [reference.values.length, bounds.length];
  if (kernel.values.length !== size || kernel.positions.length !== reference.positions.length) {
    const fault = `it has ${count(kernel.values.length)} members, and the reference ${count(size)}`;
    return { strays: size, positionError: 1, valueError: 1, fault };
  }
  const sizes = [...reference.values].filter(Number.isFinite).map(Math.abs);
  const typical = sizes.length > 0 ? spreadOf(sizes).median : 0;
  let [strays, positionError, valueError] = [0, 0, 0];
  let [firstStray, wrongValue] = ['', ''];
  for (let member = 0; member < size; member++) {
    const [point, expected] = [kernel, reference].map(({ positions }) =>
      positions.subarray(member * dimensions, (member + 1) * dimensions),
    );
    const errors = bounds.map(([min, max], d) => capped(Math.abs(point[d] - expected[d]) / (max - min || 1)));
    const d = errors.findIndex((error) => error > TOLERANCE);
    if (d < 0) positionError = errors.reduce((most, error) => Math.max(most, error), positionError);
    else if (strays++ === 0)
      firstStray = `member ${member} has x${d + 1} = ${figure(point[d], 6)}, not ${figure(expected[d], 6)}`;

    // At the kernel's own point, so that a stray's value is checked too.
    const [value, exact] = [kernel.values[member], evaluate(point)];
    const agrees = value === exact || (!Number.isFinite(value) && !Number.isFinite(exact));
    const error = agrees ? 0 : capped(Math.abs(value - exact) / Math.max(Math.abs(exact), typical));
    if (error > TOLERANCE) wrongValue ||= `member ${member} has the value ${value}, not ${exact}`;
    valueError = Math.max(valueError, error);
  }
  const misplaced = strays > strayShare * size && `${count(strays)} members differ; ${firstStray}`;
  return { strays, positionError, valueError, fault: misplaced || wrongValue || null };
}

export async function verify(trial: Trial): Promise<Outcome> {
  const options = { ...UNSTOPPED, maxIterations: 100 };
  const runs: Optimizer[] = [];
  const outcome: Outcome = {
    steps: 0,
    passed: true,
    strays: 0,
    positionError: 0,
    valueError: 0,
    fault: null,
  };
  try {
    runs.push(await trial.open(options));
    runs.push(await trial.open({ ...options, backend: 'cpu' }));
    for (let step = 0; step <= STEPS && outcome.passed; step++) {
      const [kernel, reference] = await Promise.all(
        runs.map((run) => run.step(Math.min(step, 1)).then(run.readPopulation)),
      );
      trial.signal.throwIfAborted();
      const found = comparePopulations(trial.problem, kernel, reference, step === 0 ? 0 : STRAY_SHARE);
      for (const name of ['strays', 'positionError', 'valueError'] as const)
        outcome[name] = Math.max(outcome[name], rounded(found[name]));
      outcome.steps = step;
      outcome.passed = !found.fault;
      outcome.fault = found.fault && `${step === 0 ? 'At the start' : `After step ${step}`}, ${found.fault}.`;
    }
    return outcome;
  } finally {
    for (const run of runs) run.dispose();
  }
}
