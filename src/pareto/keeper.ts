/** Follows a run of the driver, and keeps its front. */
import type { ParetoPoint, ParetoProgress } from '../api/pareto.js';
import { COMPILED_BACKENDS } from '../backends/index.js';
import type { Evaluation } from '../driver/evaluate/evaluator.js';
import type { Stage, StageContext } from '../driver/place/stage.js';
import type { Choice, PlanContext } from '../driver/plan/plan.js';
import type { NamedPlan } from '../driver/plan/read-plan.js';
import type { Progress } from '../driver/result.js';
import type { FrontKeeper } from '../driver/run/front-keeper.js';
import type { Run } from '../driver/run/run.js';
import type { PopulationMethod } from '../methods/method.js';
import { FIRST_BREEDING } from '../methods/multi/generations.js';
import { randomPoint } from '../methods/population/start.js';
import type { Point } from '../problem/domain.js';
import type { Functions } from '../problem/functions.js';
import { stageKey, subkey } from '../random.js';
import type { Task } from '../task.js';
import { createArchive, offerAll, offerEvaluated } from './archive.js';
import { type Findings, frontOf } from './front.js';
import { checkCount, countObjectives, prepareObjectives } from './objectives.js';
import type { ParetoCall } from './options.js';
import { methodName, paretoPlan, readChoice } from './plan.js';
import { canProject, type Projection, projectionOf, withProjection } from './projection.js';

/** A larger population is a dense front by itself, and reading it each iteration would cost more than it gives. */
const MOST_READ_EACH = 1000;
/** The archive's limit, unless the front is to be larger. Beyond three objectives its upkeep is quadratic. */
const ARCHIVE = { points: 8000, manyObjectives: 1500, genes: 2 ** 21 };
const SAMPLES = 32;

export class Keeper implements FrontKeeper {
  private context!: StageContext;
  private findings!: Findings;
  private project: Projection | undefined;
  /** The iteration before which each stage was last read. */
  private readonly readAt = new WeakMap<Stage, number>();

  constructor(private readonly call: ParetoCall) {}

  prepareFunctions(): Task<Functions> {
    return prepareObjectives(this.call.problem);
  }

  planOf(context: PlanContext): NamedPlan {
    // Bad settings are refused before any objective is called.
    readChoice(context);
    return {
      name: methodName(context.options.method),
      plan: paretoPlan(context, () => this.choose()),
      listsMinima: false,
      warnings: [],
    };
  }

  *begin(context: StageContext, seed: number, earlier: Findings | undefined): Task<void> {
    // A run that has seen no values may have guessed how many there are.
    const saved = earlier?.samples.length ? earlier : undefined;
    const { problem, size } = this.call;
    const objectives = problem.objectives!;
    this.project = canProject(problem) ? projectionOf(context) : undefined;
    if (objectives.signs.length === 0) {
      const count = saved?.archive.objectives ?? (yield* countObjectives(context, this.firstPoints(seed)));
      checkCount(count);
      objectives.signs = new Array<number>(count).fill(1);
    }
    const [{ dimensions }, { length }] = [problem.space, objectives.signs];
    const usual = Math.min(
      length > 3 ? ARCHIVE.manyObjectives : ARCHIVE.points,
      Math.ceil(ARCHIVE.genes / dimensions),
    );
    this.context = context;
    this.findings = saved ?? {
      archive: createArchive(dimensions, length, 0),
      latest: [],
      isCompiled: false,
      samples: [],
    };
    this.findings.archive.limit = Math.max(usual, size);
  }

  consider(evaluation: Evaluation, genes: Float64Array, offset: number): void {
    const { archive, samples } = this.findings;
    if (samples.length < SAMPLES && evaluation.violation < Infinity) samples.push([...evaluation.vector!]);
    offerEvaluated(archive, evaluation, genes.subarray(offset));
  }

  readsEach({ placement: { backend }, setup }: Stage): boolean {
    return backend !== 'cpu' && !COMPILED_BACKENDS[backend].isGpu && setup!.population <= MOST_READ_EACH;
  }

  *read(stage: Stage): Task<void> {
    const { findings, context } = this;
    const [search] = stage.searches;
    if (!stage.placement.precision || search.iteration === (this.readAt.get(stage) ?? 0)) return;
    const [isEach, isStart] = [this.readsEach(stage), search.iteration === 1];
    if (!(isEach || isStart || search.stop || context.options.onProgress || context.clock.aborted)) return;
    const state = (yield* stage.engine.readState(0))!;
    const children = { genes: state.positions, vectors: state.vectors, violations: state.violations };
    const parents = {
      genes: state.parents,
      vectors: state.parentVectors,
      violations: state.parentViolations,
    };
    // A stage that was resumed at its end has been read before.
    const isNew = this.readAt.has(stage) || isStart || !search.stop;
    this.readAt.set(stage, search.iteration);
    findings.isCompiled = true;
    if (this.project)
      context.warn(
        `On ${stage.placement.backend}, points are not moved onto the equality constraints, so the front may be only a part of the true one. Use backend: 'cpu'.`,
      );
    if (isEach && isNew) offerAll(findings.archive, children);
    else findings.latest = search.iteration > FIRST_BREEDING ? [children, parents] : [children];
    const { objectives } = findings.archive;
    for (let member = 0; member < state.violations.length && findings.samples.length < SAMPLES; member++)
      if (state.violations[member] < Infinity)
        findings.samples.push([...state.vectors.subarray(member * objectives, (member + 1) * objectives)]);
  }

  report(progress: Progress<Point>, run: Run): ParetoProgress<Point> {
    const { context, call } = this;
    const { stop, iterations, evaluations, seconds, backend, adapter, seed, history } = progress;
    const { archive, samples } = this.findings;
    const findings = { ...this.findings, archive: { ...archive }, samples: [...samples] };
    const method = readChoice(call).method.name;
    const summary = { stop, iterations, evaluations, seconds, method, backend, adapter, seed, history };
    const warnings = run.state.warnings.slice();
    let known: ParetoPoint<Point>[] | undefined;
    const front = (): ParetoPoint<Point>[] => (known ??= frontOf(context, findings, call.size));
    const isFeasible = (): boolean => front()[0]?.violation === 0;
    if (stop === null) {
      // Most reports are never asked for their front, which is costly to choose.
      return {
        get front() {
          return front();
        },
        get feasible() {
          return isFeasible();
        },
        ...summary,
        warnings,
      };
    }
    const [first] = front();
    if (!first) warnings.push('No point that was tried gave a finite value of every objective.');
    else if (!isFeasible())
      warnings.push(
        `No feasible point was found. The result is infeasible: it violates the constraints by ${first.violation.toPrecision(3)} in all.`,
      );
    return {
      front: front(),
      feasible: isFeasible(),
      ...summary,
      stop: first || stop === 'aborted' ? stop : 'failed',
      warnings,
    };
  }

  save(): Findings {
    return this.findings;
  }

  private choose(): Choice {
    const choice = readChoice(this.call);
    return { ...choice, method: withProjection(choice.method as PopulationMethod, this.project) };
  }

  /** As `scatter` draws them, for as many members as every method and the budget allow. */
  private *firstPoints(seed: number): Iterable<Float64Array> {
    const { problem, options } = this.call;
    const { space, starts } = problem;
    const count = Math.min(readChoice(this.call).population!, options.maxEvaluations ?? Infinity);
    const key = subkey(stageKey(seed, 0), 0);
    for (let member = 0; member < count; member++) {
      const genes =
        starts[member]?.slice() ??
        randomPoint(space, subkey(key, member), new Float64Array(space.dimensions));
      this.project?.(genes);
      yield genes;
    }
  }
}
