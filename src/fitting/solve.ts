/**
 * `solve`: populations search the sum of squares, and least squares finishes the best point of each. Where
 * units get in the way of that, a scaled Newton's method takes over, from starts of every magnitude.
 */
import { minimizeMany } from '../api/minimize.js';
import type { Options } from '../api/types.js';
import type { Stop } from '../backends/search.js';
import { dot, largestMagnitude } from '../calculus/linear-algebra.js';
import type { Result } from '../driver/result.js';
import { Clock } from '../clock.js';
import { boolean, isRecord, refuse } from '../problem/checks.js';
import type { Bounds } from '../problem/options.js';
import { clamp } from '../problem/space.js';
import { valueOf } from '../problem/variable.js';
import { uniform } from '../random.js';
import { perform, type Task, wait } from '../task.js';
import { count } from '../wording.js';
import { readStatement, type Root, type Solution, type Statement } from './equations.js';
import { Descent, type DescentRules } from './marquardt.js';
import { newtonSteps } from './solve/newton.js';
import { SMALL } from './solve/root-test.js';
import { type Finding, RootList } from './solve/roots.js';
import { balancedStart } from './solve/starts.js';

const RULES: DescentRules = { projects: false, tolerance: 1e-12, firstDamping: 1e-3, maxSteps: 300 };
/** Each round has four times the populations of the one before. Listing goes on while it finds new roots. */
const ROUNDS = { first: 3, listing: 4 };
/** Populations times unknowns squared: a descent's cost grows faster than that. */
const ROUND_WORK = 200_000;
/** The fewest starts across magnitudes in a round, where their cost allows. */
const LEAST_BALANCED = 16;
const MOST_ROOTS = 1000;

interface Range {
  min: number;
  max: number;
  log?: boolean;
}

interface Candidate extends Finding {
  loss: number;
  /** The search that led to it, if any. */
  run: Result<unknown> | undefined;
}

export async function solveEquations(equations: unknown, options: unknown = {}): Promise<Solution<unknown>> {
  if (!isRecord(options)) refuse('The options', 'an object', options);
  const { roots = false, ...rest } = options;
  const listsRoots = boolean(roots, 'roots');
  const solver = new Solver(await readStatement(equations, rest), listsRoots);
  return perform(solver.solve()).finally(() => solver.clock.dispose());
}

class Solver {
  readonly clock: Clock;
  private readonly descent: Descent;
  private readonly roots: RootList;
  private readonly seed: number;
  private readonly budget: number;
  private readonly tolerance: number | undefined;
  private readonly searched = { runs: 0, iterations: 0, evaluations: 0 };
  private draws = 0;
  private best: Candidate | undefined;

  constructor(
    private readonly statement: Statement,
    private readonly listsRoots: boolean,
  ) {
    const { checked, system } = statement;
    this.clock = new Clock(checked.signal, true);
    this.clock.deadline = checked.maxSeconds ?? Infinity;
    this.roots = new RootList(system, checked.equalityTolerance);
    this.descent = new Descent(system);
    this.seed = checked.seed ?? Math.floor(Math.random() * 2 ** 32);
    this.budget = checked.maxEvaluations ?? Infinity;
    this.tolerance = checked.equalityTolerance;
  }

  private get evaluationsLeft(): number {
    return this.budget - this.searched.evaluations - this.statement.system.evaluations;
  }

  private get isOver(): boolean {
    if (!this.best) return false;
    const isContent = this.roots.count >= (this.listsRoots ? MOST_ROOTS : 1);
    return isContent || this.clock.interruption !== undefined || this.evaluationsLeft < 2;
  }

  *solve(): Task<Solution<unknown>> {
    const { problem, checked, system } = this.statement;
    for (const genes of problem.starts) {
      if (!this.isOver)
        yield* this.finish(
          genes.map((gene, j) => valueOf(problem.variables[j], gene)),
          undefined,
        );
    }
    const first = this.listsRoots ? 64 : checked.method === 'auto' ? 16 : 1;
    const isBounded = problem.variables.every(({ min, max }) => max - min < Infinity);
    let isGrowing = false;
    for (let round = 0; round < (isGrowing ? ROUNDS.listing : ROUNDS.first) && !this.isOver; round++) {
      const known = this.roots.count;
      const ranges = this.searchRanges();
      const runs = yield* this.search(ranges, first * 4 ** round, round);
      for (const run of runs) if (!this.isOver) yield* this.finish(system.valuesOf(run.x), run);
      // Populations all drift to where the residuals fade, as in x*exp(-x), so some descents start anywhere.
      const unguided = checked.method === 'auto' ? runs.length / 2 : 0;
      for (let i = 0; i < unguided && !this.isOver; i++)
        yield* this.finish(this.randomPoint(ranges), undefined);
      const balanced = Math.min(
        Math.max(unguided, LEAST_BALANCED * 2 ** round),
        ROUND_WORK / system.size ** 2,
      );
      for (let i = 0; i < balanced && !this.isOver; i++) yield* this.tryMagnitudes(ranges);
      isGrowing = this.roots.count > known;
      // Without bounds, a later round reaches where the earlier did not.
      if (known > 0 && !isGrowing && isBounded) break;
    }
    return this.solution(isGrowing || this.roots.count >= MOST_ROOTS);
  }

  /** The best first. By default they are brief, so that their best points differ. */
  private *search(ranges: Range[], wanted: number, round: number): Task<Result<unknown>[]> {
    const { objective, options, checked, system, problem } = this.statement;
    const { clock, searched } = this;
    // Half of the budget is left for least squares.
    const share = Math.ceil(this.evaluationsLeft / 2);
    const runs = Math.min(wanted, Math.ceil(ROUND_WORK / system.size ** 2), Math.ceil(share / 100));
    const brief = {
      method: 'de',
      population: checked.population ?? Math.min(8 + 4 * system.size, 64),
      maxIterations: checked.maxIterations ?? (this.listsRoots ? round % 2 : 1 + round) * 4,
    };
    const { onProgress } = checked;
    const settings = {
      ...options,
      ...(checked.method === 'auto' && brief),
      x0: undefined,
      bounds: problem.names ? Object.fromEntries(problem.names.map((name, j) => [name, ranges[j]])) : ranges,
      polish: checked.polish ?? false,
      seed: (this.seed + searched.runs) % Number.MAX_SAFE_INTEGER,
      maxEvaluations: checked.maxEvaluations && Math.floor(share / runs),
      maxSeconds: checked.maxSeconds && Math.max(0, clock.deadline - clock.seconds) / 2,
      onProgress:
        onProgress && ((progress: unknown) => onProgress(progress) !== false || (clock.abort(), false)),
    } as Options<Bounds, undefined, undefined>;
    const { results } = yield* wait(minimizeMany(objective, { ...settings, runs }));
    searched.runs += runs;
    for (const { iterations, evaluations } of results) {
      searched.iterations += iterations;
      searched.evaluations += evaluations;
    }
    return results.sort(
      (a, b) => Number(Number.isNaN(a.value)) - Number(Number.isNaN(b.value)) || a.value - b.value,
    );
  }

  /** Where a variable has no bounds, each search reaches further than the last, round its start. */
  private searchRanges(): Range[] {
    const { variables, space } = this.statement.problem;
    const growth = Math.max(1, this.searched.runs / 4) ** 2;
    return variables.map(({ min, max, log }, j) => {
      if (log || max - min < Infinity) return { min, max, log };
      const [centre, reach] = [space.origin[j] + space.width[j] / 2, (growth * space.width[j]) / 2];
      return { min: Math.max(min, centre - reach), max: Math.min(max, centre + reach) };
    });
  }

  private random(): number {
    return uniform(this.seed >>> 0, this.draws++);
  }

  private randomPoint(ranges: Range[]): Float64Array {
    return Float64Array.from(ranges, ({ min, max, log }) => {
      const share = this.random();
      return clamp(log ? min * (max / min) ** share : min + share * (max - min), min, max);
    });
  }

  /** Least squares in the user's units, which also gives the nearest point if there is no root. */
  private *finish(start: Float64Array, run: Candidate['run']): Task<void> {
    const { descent } = this;
    yield* this.takeSteps(leastSquaresSteps(descent, start));
    const isRoot = this.note(this.roots.examine(descent.point.slice(), start), run);
    if (!isRoot && !this.isOver) yield* this.rescue(descent.point.slice(), run);
    // A start that no search chose has not yet been drawn toward the largest equation.
    if (!isRoot && !run && !this.isOver) yield* this.rescue(start.slice(), run);
  }

  private *tryMagnitudes(ranges: Range[]): Task<void> {
    const { system } = this.statement;
    system.allowance = system.evaluations + this.evaluationsLeft;
    yield* this.rescue(
      balancedStart(system, this.randomPoint(ranges), () => this.random()),
      undefined,
    );
  }

  /** The scaled Newton's method. Its end counts only if it is a root. */
  private *rescue(point: Float64Array, run: Candidate['run']): Task<void> {
    const start = point.slice();
    yield* this.takeSteps(newtonSteps(this.statement.system, point));
    const finding = this.roots.examine(point, start);
    if (finding.isRoot) this.note(finding, run);
  }

  private *takeSteps(steps: Iterator<void>): Task<void> {
    const { clock } = this;
    const { system } = this.statement;
    const allowance = system.evaluations + this.evaluationsLeft;
    // What is held back is for the residuals and the test of a root.
    system.allowance = allowance - 6 - 4 * system.size;
    for (let isDone = false; !isDone;) {
      isDone = steps.next().done || clock.interruption !== undefined;
      if (clock.tick()) yield* clock.yieldThread();
    }
    system.allowance = allowance;
  }

  /** Returns whether it is a root. */
  private note(finding: Finding, run: Candidate['run']): boolean {
    const { best } = this;
    const { isRoot, residuals } = finding;
    const loss = dot(residuals, residuals);
    if (!best || (!best.isRoot && (isRoot || loss < best.loss || Number.isNaN(best.loss))))
      this.best = { ...finding, loss, run };
    if (isRoot) this.roots.add(finding);
    return isRoot;
  }

  private solution(isIncomplete: boolean): Solution<unknown> {
    const { system } = this.statement;
    const { loss, isRoot, run } = this.best!;
    const rootOf = (root: Finding): Root<unknown> => ({
      x: system.pointOf(root.point),
      residuals: Array.from(root.residuals),
    });
    const warnings: string[] = [];
    const isSpent = this.evaluationsLeft < 2;
    if (isSpent && !isRoot && !(loss > 0 && loss < Infinity))
      warnings.push('No root was found within maxEvaluations.');
    else if (!isRoot) warnings.push(describeMiss(this.best!, this.tolerance));
    else if (this.listsRoots && isIncomplete) {
      warnings.push(
        `The search was still finding new roots after ${count(this.roots.count)}: there may be more, even a whole curve of them. Narrow the bounds.`,
      );
    } else if (this.listsRoots && (this.clock.interruption || isSpent)) {
      warnings.push('The search was cut short, so there may be more roots.');
    }
    const ending: Stop = isRoot
      ? 'converged'
      : isSpent
        ? 'max-evaluations'
        : loss < Infinity
          ? 'stalled'
          : 'failed';
    return {
      ...rootOf(this.best!),
      solved: isRoot,
      ...(this.listsRoots && { roots: this.roots.inOrder().map(rootOf) }),
      value: loss,
      feasible: true,
      violation: 0,
      stop: this.clock.interruption ?? ending,
      iterations: this.searched.iterations,
      evaluations: this.searched.evaluations + system.evaluations,
      seconds: this.clock.seconds,
      method: run?.method ?? 'levenberg-marquardt',
      backend: run?.backend ?? 'cpu',
      adapter: run?.adapter ?? null,
      seed: this.seed,
      history: run?.history ?? [],
      stages: run?.stages ?? [],
      warnings,
    };
  }
}

function* leastSquaresSteps(descent: Descent, start: Float64Array): Generator<void, void, void> {
  descent.begin(start, RULES);
  do yield;
  while (descent.step());
}

function describeMiss({ residuals, loss }: Candidate, tolerance: number | undefined): string {
  if (!(loss < Infinity)) return 'No root was found: no point that was tried gave finite residuals.';
  const sizes = residuals.map(Math.abs);
  const worst = sizes.indexOf(largestMagnitude(sizes));
  const miss =
    sizes[worst] === 0
      ? 'the equations hold only by rounding'
      : `equation ${worst + 1} is off by ${residuals[worst].toPrecision(3)}`;
  const advice =
    tolerance === undefined && sizes[worst] <= SMALL
      ? ' A residual nears zero there without reaching it; to accept such a point, set equalityTolerance (--equality-tolerance).'
      : '';
  return `No root was found. At the nearest point, ${miss}.${advice}`;
}
