/** Runs a kernel and the CPU reference from one seed, and compares them member by member. */
import type { Optimizer } from '../index.js';
import type { Problem } from './problems.js';
import type { Case, Check } from './report.js';
import { spreadOf } from './statistics.js';
import { rounded, type Trial, UNSTOPPED } from './trial.js';
import { count, figure } from './wording.js';

/** These draw every member from the ranking of all, so one near tie settled the other way moves them all. */
const RANKED = ['cmaes', 'aco'];
const STEPS = 3;
/** WGSL promises `sin` and `cos` to 2⁻¹¹ only. Of a variable's range, and of a typical value. */
const TOLERANCE = 1e-3;
/** Rounding can settle a near tie the other way, and send that member elsewhere. Never at the start. */
const STRAY_SHARE = 0.01;

type Population = Awaited<ReturnType<Optimizer['readPopulation']>>;
type Outcome = Omit<Check, keyof Case>;
type Comparison = Omit<Outcome, 'steps' | 'passed'>;

/**
 * Large enough to take the paths of a large population, or where ranks matter small enough for near ties to
 * be rare. Neither fills its last workgroup or its last vector.
 */
export function verifiedPopulation(method: string): number {
  return RANKED.includes(method) ? 37 : 1101;
}

function rankingOf({ values }: Population): string {
  return [...values.keys()].sort((a, b) => values[a] - values[b]).join();
}

/** A few roundings to single precision, as a share of a variable's largest size. */
const NUDGE = 2 ** -19;
const NUDGES = 32;

/** How far the exact value moves when the point is nudged: at a step or in a fast ripple, a long way. */
function sensitivity(
  { bounds, evaluate }: Pick<Problem, 'bounds' | 'evaluate'>,
  point: Float64Array,
): number {
  const exact = evaluate(point);
  const moves = Array.from({ length: NUDGES }, (_, k) => {
    const nudged = point.map(
      (x, d) => x + NUDGE * Math.max(...bounds[d].map(Math.abs)) * Math.sin((k + 1) * (d + 1)),
    );
    return Math.abs(evaluate(nudged) - exact);
  });
  return Math.max(0, ...moves.filter(Number.isFinite));
}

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
    if (
      error > TOLERANCE &&
      !wrongValue &&
      !(Math.abs(value - exact) <= 2 * sensitivity({ bounds, evaluate }, point))
    )
      wrongValue = `member ${member} has the value ${value}, not ${exact}`;
    valueError = Math.max(valueError, error);
  }
  const misplaced = strays > strayShare * size && `${count(strays)} members differ; ${firstStray}`;
  return { strays, positionError, valueError, fault: misplaced || wrongValue || null };
}

export async function verify(trial: Trial, method: string): Promise<Outcome> {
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
      // From here on the two runs may rightly differ.
      if (RANKED.includes(method) && rankingOf(kernel) !== rankingOf(reference)) break;
    }
    return outcome;
  } finally {
    for (const run of runs) run.dispose();
  }
}
