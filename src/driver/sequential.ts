/** Sets a sequential method going in the genes that it may move. */
import type { Search } from '../backends/search.js';
import type { Walk } from '../backends/cpu/engine.js';
import type { UserTerms, Report, SequentialMethod } from '../methods/method.js';
import { createBatch, type Derivatives, type Steps } from '../problem/batch.js';
import { genesOf, isFixed } from '../problem/domain.js';
import type { Problem } from '../problem/problem.js';
import { centreOf, subspace } from '../problem/space.js';
import { continuousVariables, type StagePlan } from './plan.js';
import type { Run } from './run.js';

export function movingGenes(problem: Problem, role: StagePlan['role']): number[] {
  if (role !== 'search') return continuousVariables(problem);
  return problem.variables.flatMap((variable, d) => (isFixed(variable) ? [] : [d]));
}

export function userTermsOf(problem: Problem): UserTerms {
  const moving = movingGenes(problem, 'search');
  return {
    sign: problem.sign,
    genesOf(point) {
      const genes = genesOf(problem.variables, problem.names, point, 'The point');
      return moving.map((d) => genes[d]);
    },
  };
}

interface Descent {
  plan: StagePlan;
  moving: readonly number[];
  tolerance: number;
  derivatives: Derivatives | undefined;
  report: Report;
}

export function sequentialWalk(problem: Problem, run: Run, search: Search, descent: Descent): Walk {
  const { plan, moving, tolerance, derivatives, report } = descent;
  const { starts, key, maxEvaluations } = search.start;
  const base = starts[0] ?? centreOf(problem.space);
  const isWhole = moving.length === base.length;
  const steps =
    moving.length === 0
      ? evaluateOnce()
      : (plan.choice.method as SequentialMethod).search({
          settings: plan.choice.settings,
          population: plan.choice.population,
          space: subspace(problem.space, moving),
          starts: starts.map((genes) => Float64Array.from(moving, (d) => genes[d])),
          key,
          tolerance,
          equalities: problem.penalty ? [] : problem.constraints.map(({ equality }) => equality),
          budget: maxEvaluations,
          derivatives: derivatives && !isWhole ? narrowed(derivatives, base, moving) : derivatives,
          report,
        });
  return {
    search,
    evaluator: run.gate,
    steps: isWhole ? steps : widened(steps, base, moving),
    motion: Infinity,
    slack: 0,
  };
}

function* evaluateOnce(): Steps<'converged'> {
  yield createBatch(1, 0);
  return 'converged';
}

/** Fills the genes that don't move into each point asked for. */
function* widened<T>(steps: Steps<T>, base: Float64Array, moving: readonly number[]): Steps<T> {
  let points = new Float64Array(0);
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    const batch = step.value;
    if (batch && points.length < batch.count * base.length)
      points = new Float64Array(batch.count * base.length);
    for (let i = 0; batch && i < batch.count; i++) {
      points.set(base, i * base.length);
      for (let k = 0; k < moving.length; k++)
        points[i * base.length + moving[k]] = batch.points[i * moving.length + k];
    }
    yield batch && { ...batch, points };
  }
}

function narrowed(
  { gradient, hessian }: Derivatives,
  base: Float64Array,
  moving: readonly number[],
): Derivatives {
  const [point, slopes] = [base.slice(), base.slice()];
  const at = (genes: Float64Array): Float64Array => (moving.forEach((d, k) => (point[d] = genes[k])), point);
  return {
    gradient(genes, weights, into) {
      gradient(at(genes), weights, slopes);
      moving.forEach((d, k) => (into[k] = slopes[d]));
    },
    hessian:
      hessian &&
      ((genes, weights, into) => {
        const whole = new Float64Array(base.length ** 2);
        hessian(at(genes), weights, whole);
        moving.forEach((row, i) =>
          moving.forEach((d, k) => (into[i * moving.length + k] = whole[row * base.length + d])),
        );
      }),
  };
}
