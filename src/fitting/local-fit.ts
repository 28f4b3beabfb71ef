/** Least squares from a start, for a model or for some of its terms. Points are always those of the whole model. */
import type { Clock } from '../clock.js';
import type { Task } from '../task.js';
import { Curve } from './curve.js';
import { Descent, type DescentRules } from './marquardt.js';
import { SAMPLE_ROWS } from './minima.js';
import type { Model } from './model.js';
import { middleRow, type Rows } from './rows.js';
import { type Phase, TURN, type Waves } from './structure/waves.js';
import { inputsOf, type Step, type Tape, tapeWriter } from './tape.js';
import type { Triangle } from './triangle.js';

export const EXPLORE: DescentRules = { projects: true, tolerance: 1e-9, firstDamping: 1e-2, maxSteps: 100 };

/**
 * Far from zero, as in Unix time, the least change of w in sin(w*t + p) must be matched by many turns of p, and a
 * descent can't follow so narrow a valley. So descents move the angle at the middle row in place of p.
 */
interface CentredPhase extends Phase {
  shift: number;
}

const withinHalfATurn = (angle: number): number => angle - TURN * Math.round(angle / TURN);

export class LocalFit {
  /** The whole model's parameters that these terms read. */
  readonly parameters: number[];
  private readonly curve: Curve;
  private readonly descent: Descent;
  private readonly centred: CentredPhase[];
  private readonly inner: Float64Array;

  /** The steps in `omitted` count as zero. `level` is a linear parameter that only they read, to be added as a constant. */
  constructor(
    private readonly model: Model,
    private readonly waves: Waves,
    private readonly clock: Clock,
    omitted: number[] = [],
    private readonly level?: number,
  ) {
    const { tape, lower, upper } = model;
    const kept =
      omitted.length > 0 ? inputsOf(tape.steps, 'parameter', [tape.result], omitted) : [...lower.keys()];
    if (level !== undefined) kept.splice(0, 0, level);
    this.parameters = kept;
    this.centred = waves.phases.flatMap((phase) => {
      const read = inputsOf(tape.steps, 'parameter', [phase.angle]);
      const isAlone = waves.phases.every((other) => other === phase || !read.includes(other.parameter));
      if (!phase.isPlain || !isAlone || !read.every((j) => kept.includes(j))) return [];
      const shift = waves.shiftOf(phase, model.start);
      const isFree = Math.abs(shift) * (upper[phase.parameter] - lower[phase.parameter]) >= TURN;
      return isFree ? [{ ...phase, shift }] : [];
    });
    const isUnbounded = (j: number): boolean =>
      j === level || this.centred.some(({ parameter }) => parameter === j);
    this.curve = new Curve({
      ...model,
      parameters: kept.map((j) => model.parameters[j]),
      linear: kept.filter((j) => j < model.linear).length,
      lower: Float64Array.from(kept, (j) => (isUnbounded(j) ? -Infinity : lower[j])),
      upper: Float64Array.from(kept, (j) => (isUnbounded(j) ? Infinity : upper[j])),
      tape: rewritten(tape, kept, omitted, this.centred, level),
    });
    this.descent = new Descent(this.curve);
    this.inner = new Float64Array(kept.length);
  }

  /** Whether the last descent ended for want of steps. */
  get ranOut(): boolean {
    return this.descent.ranOut;
  }

  /** Whether these terms read a parameter. */
  has(j: number): boolean {
    return j !== this.level && this.parameters.includes(j);
  }

  /** Sets the linear parameters to their best values, and returns the loss. */
  project(point: Float64Array, rows: Rows): number {
    const loss = this.curve.project(this.enter(point, rows));
    for (let k = 0; k < this.curve.linear; k++) point[this.parameters[k]] = this.inner[k];
    return loss < Infinity ? loss : Infinity;
  }

  /** Of the last `project`: how far the terms of these linear parameters cancel. It is about 1 or less if they don't. */
  cancellation(amplitudes: number[]): number {
    return this.curve.cancellation(
      this.inner,
      [...this.parameters.keys()].filter(
        (k) => amplitudes.includes(this.parameters[k]) && this.has(this.parameters[k]),
      ),
    );
  }

  residuals(point: Float64Array, rows: Rows): Float64Array {
    return this.curve.residuals(this.enter(point, rows));
  }

  /** Of a fit that omits nothing: takes the rows of [J r] into an empty triangle, with slopes for the model's own parameters. */
  factor(point: Float64Array, rows: Rows, into: Triangle): void {
    this.curve.factor(this.enter(point, rows), into);
    for (const phase of this.centred) {
      const angleWith = (j: number, value: number): number =>
        this.waves.angleAt(phase, point.with(j, value), middleRow(rows));
      // The chain rule: a parameter that moves the angle at the middle row also acts through the centred phase.
      for (const j of inputsOf(this.model.tape.steps, 'parameter', [phase.angle])) {
        const change = 1e-5 * (Math.abs(point[j]) || 1);
        const slope = (angleWith(j, point[j] + change) - angleWith(j, point[j] - change)) / (2 * change);
        if (j !== phase.parameter) into.addColumn(phase.parameter, slope / phase.shift, j);
      }
    }
  }

  /** Moves `point` downhill, and returns its loss. `onStep` gets the loss whenever `point` has been brought up to date. */
  *descend(
    point: Float64Array,
    rows: Rows,
    rules: DescentRules,
    onStep?: (loss: number) => void,
  ): Task<number> {
    const { descent, clock } = this;
    descent.begin(this.enter(point, rows), rules);
    do {
      if (onStep) {
        this.leave(point, rows);
        onStep(descent.loss);
      }
      if (clock.tick() || rows.count > SAMPLE_ROWS) {
        yield* clock.yieldThread();
        if (clock.interruption) break;
      }
    } while (descent.step());
    this.leave(point, rows);
    return descent.loss;
  }

  private enter(point: Float64Array, rows: Rows): Float64Array {
    const { parameters, inner } = this;
    this.curve.rows = rows;
    for (let k = 0; k < inner.length; k++) inner[k] = point[parameters[k]];
    for (const phase of this.centred)
      inner[parameters.indexOf(phase.parameter)] =
        withinHalfATurn(this.waves.angleAt(phase, point, middleRow(rows))) / phase.shift;
    return inner;
  }

  private leave(point: Float64Array, rows: Rows): void {
    const { parameters, descent } = this;
    for (let k = 0; k < parameters.length; k++) point[parameters[k]] = descent.point[k];
    for (const phase of this.centred)
      this.waves.setAngle(phase, point, middleRow(rows), point[phase.parameter] * phase.shift);
  }
}

/** The tape with only the `kept` parameters, numbered afresh, with zero for the `omitted` steps, and with phases centred. */
function rewritten(
  { steps, result }: Tape,
  kept: number[],
  omitted: number[],
  centred: CentredPhase[],
  level?: number,
): Tape {
  const { steps: written, add } = tapeWriter();
  const constant = (value: number): number => add('constant', [], value);
  const parameter = (j: number): number => add('parameter', [], kept.indexOf(j));

  function copy(root: number, replace: (step: Step, index: number) => number | undefined): number {
    const copies: number[] = [];
    // A long sum is as deep as it is long, which recursion could not follow.
    for (const pending = [root]; pending.length > 0;) {
      const index = pending.at(-1)!;
      const { kind, args, value } = steps[index];
      const known = copies[index] ?? replace(steps[index], index);
      const missing = known === undefined ? args.find((arg) => copies[arg] === undefined) : undefined;
      if (missing !== undefined) pending.push(missing);
      else
        copies[pending.pop()!] =
          known ??
          add(
            kind,
            args.map((arg) => copies[arg]),
            value,
          );
    }
    return copies[root];
  }

  function uncentred({ parameter: j, angle, shift }: CentredPhase): number {
    const atMiddle = copy(angle, ({ kind, value }) => {
      if (kind === 'column') return add('middle', [], value);
      return kind !== 'parameter' ? undefined : value === j ? constant(0) : parameter(value);
    });
    return add('sub', [parameter(j), add('div', [atMiddle, constant(shift)])]);
  }

  const root = copy(result, ({ kind, value }, index) => {
    if (omitted.includes(index)) return constant(0);
    if (kind !== 'parameter') return undefined;
    const phase = centred.find((candidate) => candidate.parameter === value);
    return phase ? uncentred(phase) : parameter(value);
  });
  return { steps: written, result: level === undefined ? root : add('add', [root, parameter(level)]) };
}
