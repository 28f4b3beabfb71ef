/** Opens a stage of a sequential method, in the genes that it may move. */
import { cpuEngine, type CpuSearch } from '../../backends/cpu/engine.js';
import type { Report, SequentialMethod, UserTerms } from '../../methods/method.js';
import { narrowed, widened } from '../../methods/sequential/subset.js';
import { createBatch, type Steps } from '../../problem/batch.js';
import { continuousGenes, freeGenes, genesOf } from '../../problem/domain.js';
import type { Problem } from '../../problem/problem.js';
import { centreOf, subspace } from '../../problem/space.js';
import type { Task } from '../../task.js';
import { prepareDerivatives } from '../evaluate/derivatives.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { IN_SCALAR_CODE, scalarCodeFor } from './placement.js';
import {
  createSearch,
  ON_CPU,
  type SearchRequest,
  type Stage,
  type StageContext,
  stopRulesOf,
} from './stage.js';

export function* openSequential(
  context: StageContext,
  method: SequentialMethod,
  requests: readonly SearchRequest[],
): Task<Stage> {
  const { problem, clock, compilation } = context;
  const first = requests[0].request;
  const { choice } = first;
  const { settings, population } = choice;
  const moving = first.role === 'polish' ? continuousGenes(problem) : freeGenes(problem);
  const isWhole = moving.length === problem.space.dimensions;
  const space = subspace(problem.space, moving);
  const defaults = method.defaults(moving.length > 0 ? space : problem.space, settings);
  const equalities = problem.penalty ? [] : problem.constraints.map(({ equality }) => equality);
  const compiled = yield* scalarCodeFor(context, first);
  const mode = moving.length > 0 ? method.wantsDerivatives?.(settings) : undefined;
  const derivativesOf = mode && (yield* prepareDerivatives(context, compilation, mode));
  const functions = compiled?.functions();
  const reports = requests.map((): Report => ({ warnings: [] }));

  const started = requests.map((own, i): CpuSearch => {
    // A plan's own search is made again from its start, so that the plan learns what it would have.
    const leader = first.isUsersMethod ? own.resumed?.progress.leader : undefined;
    const starts = leader && leader.value < Infinity ? [leader.genes] : own.request.starts;
    const rules = stopRulesOf(context, own.request, defaults);
    const search = createSearch(context, own, rules, {
      starts,
      usualIterations: defaults.maxIterations,
      totalEvaluations: Infinity,
    });
    const base = starts[0] ?? centreOf(problem.space);
    const derivatives = derivativesOf?.(own.run);
    const steps =
      moving.length === 0
        ? evaluateOnce()
        : method.search({
            settings,
            population,
            space,
            starts: starts.map((genes) =>
              isWhole ? genes.slice() : Float64Array.from(moving, (d) => genes[d]),
            ),
            key: own.key,
            tolerance: rules.tolerance,
            equalities,
            equalityTolerance: problem.equalityTolerance,
            budget: search.allowance,
            derivatives: derivatives && !isWhole ? narrowed(derivatives, base, moving) : derivatives,
            report: reports[i],
          });
    const evaluator = functions ? new Evaluator(context, own.run, undefined, functions) : own.evaluator;
    return {
      search,
      evaluator,
      steps: isWhole ? steps : widened(steps, base, moving),
      motion: Infinity,
      slack: 0,
      alreadyScored: 0,
    };
  });
  return {
    choice,
    placement: compiled ? IN_SCALAR_CODE : ON_CPU,
    engine: cpuEngine(started, clock),
    searches: started.map(({ search }) => search),
    reports,
  };
}

export function userTermsOf(problem: Problem): UserTerms {
  return {
    sign: problem.sign,
    genesOf(point) {
      const genes = genesOf(problem.variables, problem.names, point, 'The point');
      return freeGenes(problem).map((d) => genes[d]);
    },
  };
}

function* evaluateOnce(): Steps<'converged'> {
  yield createBatch(1, 0);
  return 'converged';
}
