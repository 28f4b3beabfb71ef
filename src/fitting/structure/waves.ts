/** The sines and cosines of a formula: which parameters act as their frequencies and phases. */
import { clamp } from '../../problem/space.js';
import type { Model } from '../model.js';
import { inputsOf, isSum, type Step, valueAt } from '../tape.js';
import { invert } from './invert.js';

export const TURN = 2 * Math.PI;

/** A parameter that sets the rate at which an angle grows along an axis: w in w*t, or T in 2*pi*t/T. */
export interface Frequency {
  parameter: number;
  /** A step that reads columns and no parameter, such as t or log(t). */
  axis: number;
  /** The angles whose rates it sets, the slowest first. The others are its harmonics. */
  angles: number[];
}

/** A parameter that only shifts angles, so that it repeats: p in w*t + p, or t0 in w*(t − t0). */
export interface Phase {
  parameter: number;
  /** The angle that it shifts least. */
  angle: number;
  /** Whether the shift depends on no other parameter, as that of p does and that of t0 does not. */
  isPlain: boolean;
}

const readsColumn = (step: Step): boolean => step.readsColumn;

/** Writing a step as c₁·u₁ + c₂·u₂ + …: each u that `varies`, with the steps that multiply or divide it. */
function linearParts(
  steps: Step[],
  index: number,
  varies: (step: Step, index: number) => boolean,
  factors: number[] = [],
): { part: number; factors: number[] }[] {
  const step = steps[index];
  if (!varies(step, index)) return [];
  if (isSum(step)) return step.args.flatMap((arg) => linearParts(steps, arg, varies, factors));
  const [a, b] = step.args.map((arg) => varies(steps[arg], arg));
  if ((step.kind === 'mul' && a !== b) || (step.kind === 'div' && !b))
    return linearParts(steps, step.args[a ? 0 : 1], varies, [...factors, step.args[a ? 1 : 0]]);
  return [{ part: index, factors }];
}

/** The c of the part `of` in that sum, or undefined if there is no such part. */
function coefficient(
  steps: Step[],
  index: number,
  of: (index: number) => boolean,
  point: Float64Array,
): number | undefined {
  if (of(index)) return 1;
  const { kind, args } = steps[index];
  if (!isSum(steps[index]) && kind !== 'mul' && kind !== 'div') return undefined;
  const [a, b] = args.map((arg) => coefficient(steps, arg, of, point));
  if (a === undefined && b === undefined) return undefined;
  if (kind === 'neg') return -a!;
  if (isSum(steps[index])) return (a ?? 0) + (kind === 'add' ? 1 : -1) * (b ?? 0);
  const other = args[a === undefined ? 0 : 1];
  if (steps[other].readsColumn || (kind === 'div' && a === undefined)) return undefined;
  const factor = valueAt(steps, other, point, []);
  return kind === 'mul' ? (a ?? b!) * factor : a! / factor;
}

export class Waves {
  readonly frequencies: Frequency[] = [];
  readonly phases: Phase[] = [];
  private readonly angles: number[];
  private readonly steps: Step[];

  constructor(private readonly model: Model) {
    const { steps, result } = model.tape;
    this.steps = steps;
    const waves = steps.filter(
      (step) => (step.kind === 'sin' || step.kind === 'cos') && step.readsColumn && step.readsParameter,
    );
    this.angles = [...new Set(waves.map(({ args }) => args[0]))];
    const outside = inputsOf(
      steps,
      'parameter',
      [result],
      waves.map((wave) => steps.indexOf(wave)),
    );
    for (const angle of this.angles) this.addFrequency(angle, outside);
    for (const parameter of inputsOf(steps, 'parameter', this.angles)) {
      if (!outside.includes(parameter)) this.addPhase(parameter);
    }
  }

  /** Radians for each unit of the axis, of any sign. */
  rateOf({ axis, angles }: Frequency, point: Float64Array, angle = angles[0]): number {
    return coefficient(this.steps, angle, (index) => index === axis, point) ?? NaN;
  }

  /** Gives the slowest angle a rate of this size, with the parameter positive if its bounds allow. */
  setRate(frequency: Frequency, point: Float64Array, rate: number): boolean {
    const { parameter: j } = frequency;
    const { lower, upper, start } = this.model;
    point[j] = (upper[j] > 0 && !(start[j] < 0) ? 1 : -1) * (Math.abs(point[j]) || 1);
    const isSet = invert(point, j, () => Math.abs(this.rateOf(frequency, point)), rate);
    return isSet && point[j] >= lower[j] && point[j] <= upper[j];
  }

  /** The least and the greatest size of rate that the parameter's bounds allow. */
  rateRange(frequency: Frequency, point: Float64Array): [number, number] {
    const { parameter: j } = frequency;
    const [lower, upper] = [this.model.lower[j], this.model.upper[j]];
    if (lower === -Infinity && upper === Infinity) return [0, Infinity];
    const ends = upper > 0 ? [Math.max(lower, 0), upper] : [lower, upper];
    const [a, b] = ends.map((end) => Math.abs(this.rateOf(frequency, point.with(j, end))) || 0);
    return [Math.min(a, b), Math.max(a, b)];
  }

  /** The phases of a frequency's angles. */
  phasesOf({ angles }: Frequency): Phase[] {
    return this.phases.filter(({ angle }) => angles.includes(angle));
  }

  angleAt({ angle }: Phase, point: Float64Array, row: number[]): number {
    return valueAt(this.steps, angle, point, row);
  }

  /** About how far rounding moves the angles at a row, which is far where time is counted from long ago. */
  roundingAt(point: Float64Array, row: number[]): number {
    const sizes = this.frequencies.map(
      (frequency) =>
        Math.abs(this.rateOf(frequency, point) * valueAt(this.steps, frequency.axis, point, row)) || 0,
    );
    return 4 * Number.EPSILON * Math.max(0, ...sizes);
  }

  /** Radians for each unit of the phase. */
  shiftOf({ parameter, angle }: Phase, point: Float64Array): number {
    const { steps } = this;
    return (
      coefficient(
        steps,
        angle,
        (i) => steps[i].kind === 'parameter' && steps[i].value === parameter,
        point,
      ) ?? NaN
    );
  }

  /** Sets the phase so that its angle at `row` is `angle`, but for whole turns, as far as its bounds allow. */
  setAngle(phase: Phase, point: Float64Array, row: number[], angle: number): void {
    const { parameter: j } = phase;
    point[j] = 0;
    point[j] = ((angle % TURN) - this.angleAt(phase, point, row)) / this.shiftOf(phase, point) || 0;
    this.wrap(phase, point, point[j]);
    point[j] = clamp(point[j], this.model.lower[j], this.model.upper[j]);
  }

  /** Moves the phase by whole turns, as near to `home` as it can be within its bounds. */
  wrap(phase: Phase, point: Float64Array, home: number): void {
    const { parameter: j } = phase;
    const [lower, upper] = [this.model.lower[j], this.model.upper[j]];
    const turn = Math.abs(TURN / this.shiftOf(phase, point));
    const nearest = point[j] - turn * Math.round((point[j] - clamp(home, lower, upper)) / turn);
    const inside = [nearest, nearest + turn, nearest - turn].find(
      (value) => value >= lower && value <= upper,
    );
    if (Number.isFinite(nearest)) point[j] = inside ?? nearest;
  }

  /** Of the parameters in an angle's rate, its frequency is one that has no other use, if there is such a one. */
  private addFrequency(angle: number, outside: number[]): void {
    const { steps, frequencies } = this;
    for (const { part: axis, factors } of linearParts(steps, angle, readsColumn)) {
      const inRate = inputsOf(steps, 'parameter', factors);
      if (steps[axis].readsParameter || inRate.length === 0) continue;
      const untaken = inRate.filter((j) => !frequencies.some(({ parameter }) => parameter === j));
      const fundamental = frequencies.find(
        (other) => other.axis === axis && inRate.includes(other.parameter),
      );
      const sharesAll =
        fundamental && untaken.every((j) => inputsOf(steps, 'parameter', fundamental.angles).includes(j));
      const parameter = untaken.find((j) => !outside.includes(j)) ?? untaken[0];
      if (sharesAll) {
        const slowness = (own: number): number => Math.abs(this.rateOf(fundamental, this.anyPoint(), own));
        fundamental.angles = [...fundamental.angles, angle].sort((a, b) => slowness(a) - slowness(b));
      } else if (parameter !== undefined) frequencies.push({ parameter, axis, angles: [angle] });
      return;
    }
  }

  private addPhase(parameter: number): void {
    const { steps } = this;
    const reads = (_: Step, index: number): boolean =>
      inputsOf(steps, 'parameter', [index]).includes(parameter);
    // The angle of a wave that holds another wave reads that one's phase, and is not shifted by it.
    const isWave = (index: number): boolean => steps[index].kind === 'sin' || steps[index].kind === 'cos';
    const shifted: (Phase & { shift: number })[] = [];
    for (const angle of this.angles) {
      const parts = linearParts(steps, angle, reads).filter(({ part }) => !isWave(part));
      const factors = parts.flatMap((part) => part.factors).map((index) => steps[index]);
      if (parts.some(({ part }) => steps[part].kind !== 'parameter') || factors.some(readsColumn)) return;
      const phase = { parameter, angle, isPlain: !factors.some((factor) => factor.readsParameter) };
      if (parts.length > 0) shifted.push({ ...phase, shift: Math.abs(this.shiftOf(phase, this.anyPoint())) });
    }
    const [least] = shifted.sort((a, b) => a.shift - b.shift);
    // A turn of the slowest angle must be a whole number of turns of every other.
    const isWhole = (ratio: number): boolean => Math.abs(ratio - Math.round(ratio)) < 1e-9;
    if (least && shifted.every(({ shift }) => isWhole(shift / least.shift))) this.phases.push(least);
  }

  /** A point with no two values in a simple ratio. */
  private anyPoint(): Float64Array {
    return this.model.start.map((_, j) => Math.exp(1 / (j + 1.5)));
  }
}
