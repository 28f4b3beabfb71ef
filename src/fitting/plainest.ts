/**
 * Of the points that fit alike, the plainest: the lowest frequencies, positive values where a sign is free, and like
 * components in order. Bounds and x0 overrule that. The formula only suggests each change; the data must bear it out.
 */
import type { Clock } from '../clock.js';
import type { Task } from '../task.js';
import { quote } from '../wording.js';
import { EXPLORE, type LocalFit } from './local-fit.js';
import { SAMPLE_ROWS } from './minima.js';
import { isInBounds, type Model } from './model.js';
import { columnOf, middleRow, rowAt, type Rows, sampleOf, sumsOfSquares } from './rows.js';
import { EVIDENCE, type Samplings } from './structure/sampling.js';
import type { Role, Structure } from './structure/structure.js';
import { type Frequency, type Phase, TURN } from './structure/waves.js';
import { inputsOf } from './tape.js';

/** Two losses are the same within this share of one, plus this share of the observed values' squares. */
const SAME = { loss: 1e-7, squares: 1e-15 };
/** However few the rows, an alias may not have a loss more than this many times the least. */
const ALIAS_LOSS = 1.5;
/** With fewer rows than this to a period, the next alias is about as plausible, and worth a warning. */
const ROWS_TO_A_PERIOD = 4;
/** Where two signs can only change together, the parameter whose role is earlier here gets the positive one. */
const SIGN_ORDER: Role[] = ['frequency', 'size', 'factor', 'place'];
/** Sizes that are in no like components are tried in each other's places only if there are at most this many. */
const FEW_SIZES = 4;

/** Parameters to be exchanged, in pairs. The first pair decides the order. */
interface Exchange {
  pairs: [number, number][];
  areComponents: boolean;
}

/** A point on its way to being the plainest. */
interface Answer {
  point: Float64Array;
  rows: Rows;
  /** A change is kept if its loss is at most this. It is worked out when first wanted. */
  allowed?: number;
}

export class Plainest {
  /** The parameters whose sign may be free, each with those that share a component with it. */
  private readonly signs: { j: number; partners: number[] }[];
  private readonly exchanges: Exchange[];

  constructor(
    private readonly model: Model,
    private readonly structure: Structure,
    private readonly samplings: Samplings,
    private readonly fit: LocalFit,
    private readonly clock: Clock,
  ) {
    const { roles, components } = structure;
    const signed = SIGN_ORDER.flatMap((role) =>
      [...roles.keys()].filter((j) => j >= model.linear && roles[j] === role),
    );
    const groups = components.map(({ terms }) => inputsOf(model.tape.steps, 'parameter', terms));
    const areApart = (i: number, j: number): boolean =>
      components.some(
        ({ own }, k) =>
          own.includes(i) && !groups[k].includes(j) && groups.some((group) => group.includes(j)),
      );
    this.signs = signed.map((j, k) => ({
      j,
      partners: signed.slice(k + 1).filter((other) => !areApart(j, other)),
    }));

    const alike = pairsOf(components).filter(([a, b]) => a.kind === b.kind);
    const inAlike = alike.flat().flatMap(({ own }) => own);
    const sizes = signed.filter((j) => roles[j] === 'size' && !inAlike.includes(j));
    this.exchanges = [
      ...alike.map(([a, b]): Exchange => ({
        pairs: a.own.map((j, n) => [j, b.own[n]]),
        areComponents: true,
      })),
      ...(sizes.length <= FEW_SIZES ? pairsOf(sizes) : []).map((pair) => ({
        pairs: [pair],
        areComponents: false,
      })),
    ];
  }

  /** `point` is a minimum on `rows`, which are a sample of `all`. Adds to `warnings`. */
  *simplify(point: Float64Array, rows: Rows, all: Rows, warnings: string[]): Task<Float64Array> {
    const { waves } = this.structure;
    const answer: Answer = { point, rows };
    for (const { j, partners } of this.signs)
      if (this.hasOddSign(answer.point, j)) this.changeSign(answer, j, partners);
    for (const frequency of waves.frequencies) yield* this.lowerFrequency(answer, frequency, all);
    for (const phase of waves.phases) this.turnAmplitude(answer, phase);
    for (const phase of waves.phases) this.halvePhase(answer, phase);
    for (const exchange of this.exchanges) yield* this.putInOrder(answer, exchange, warnings);
    for (const frequency of waves.frequencies)
      warnings.push(...this.aliasWarning(answer.point, frequency, all));
    return answer.point;
  }

  /** Brings each phase within half a turn of its home. */
  wrapPhases(point: Float64Array, rows: Rows): void {
    const { waves } = this.structure;
    for (const phase of waves.phases) waves.wrap(phase, point, this.homeOf(phase, point, rows));
  }

  /** A phase's x0; or else zero; or for a shift such as t0, where its angle is zero at the row nearest zero. */
  private homeOf(phase: Phase, point: Float64Array, rows: Rows): number {
    const { model, structure } = this;
    const { parameter: j } = phase;
    if (phase.isPlain || !Number.isNaN(model.start[j])) return model.start[j] || 0;
    const column = columnOf(rows, inputsOf(model.tape.steps, 'column', [phase.angle])[0]);
    const nearest = column.reduce(
      (best, value, i) => (Math.abs(value) < Math.abs(column[best]) ? i : best),
      0,
    );
    const angle = structure.waves.angleAt(phase, point, rowAt(rows, nearest));
    return point[j] - angle / structure.waves.shiftOf(phase, point) || 0;
  }

  /** A wave that is squared or rectified repeats every half turn, which may bring its phase nearer home. */
  private halvePhase(answer: Answer, phase: Phase): void {
    const { waves } = this.structure;
    const { parameter: j } = phase;
    const [point, home] = [answer.point.slice(), this.homeOf(phase, answer.point, answer.rows)];
    waves.wrap(phase, point, home);
    const turned = point.with(j, point[j] + TURN / 2 / waves.shiftOf(phase, point));
    waves.wrap(phase, turned, home);
    if (Math.abs(turned[j] - home) >= Math.abs(point[j] - home) || !this.fitsAlike(answer, turned)) return;
    if (turned.every((value, k) => k === j || value * point[k] >= 0)) answer.point = turned;
  }

  private hasOddSign(point: Float64Array, j: number): boolean {
    return this.model.start[j] < 0 ? point[j] > 0 : point[j] < 0;
  }

  /** The amplitudes, linear or not, whose signs are not the plain ones. */
  private oddSigns(point: Float64Array): number[] {
    return [...point.keys()].filter((j) => this.structure.roles[j] === 'factor' && this.hasOddSign(point, j));
  }

  private allowance(answer: Answer): number {
    const { point, rows } = answer;
    return (answer.allowed ??=
      (1 + SAME.loss) * this.fit.project(point.slice(), rows) + SAME.squares * sumsOfSquares(rows).raw);
  }

  /** Also sets the linear parameters of `point`. */
  private fitsAlike(answer: Answer, point: Float64Array): boolean {
    return isInBounds(this.model, point) && this.fit.project(point, answer.rows) <= this.allowance(answer);
  }

  /** `changed` with the phases that keep their angles at the middle row, mirror them, or turn them half way round. */
  private rephased({ point, rows }: Answer, changed: Float64Array, phases: Phase[]): Float64Array[] {
    if (phases.length === 0) return [changed];
    const { waves } = this.structure;
    const row = middleRow(rows);
    return [0, TURN / 2].flatMap((turn) =>
      [1, -1].map((sign) => {
        const variant = changed.slice();
        for (const phase of phases)
          waves.setAngle(phase, variant, row, sign * waves.angleAt(phase, point, row) + turn);
        return variant;
      }),
    );
  }

  private changeSign(answer: Answer, j: number, partners: number[]): void {
    const { waves, components, roles } = this.structure;
    const { point } = answer;
    const frequency = waves.frequencies.find(({ parameter }) => parameter === j);
    const own = components.find((component) => component.own.includes(j))?.own;
    const phases = frequency
      ? waves.phasesOf(frequency)
      : waves.phases.filter(({ parameter }) => own?.includes(parameter) ?? true);
    const flipped = point.with(j, -point[j]);
    const changes = [
      flipped,
      ...(roles[j] === 'place' ? [] : partners).map((other) => flipped.with(other, -point[other])),
    ];
    const variants = changes.flatMap((changed) => [
      ...this.rephased(answer, changed, phases),
      ...(phases.length > 1 ? phases.flatMap((phase) => this.rephased(answer, changed, [phase])) : []),
    ]);
    answer.point = variants.find((variant) => this.fitsAlike(answer, variant)) ?? point;
  }

  /** The rates that rows on a grid can't tell from the present one, which lie next to `near`, the nearest first. */
  private aliasesNear(point: Float64Array, frequency: Frequency, alias: number, near: number): number[] {
    const rate = Math.abs(this.structure.waves.rateOf(frequency, point));
    const lowest = Math.abs(rate - alias * Math.round(rate / alias));
    return [-1, 0, 1, 2]
      .flatMap((k) => [-lowest, lowest].map((offset) => (Math.floor(near / alias) + k) * alias + offset))
      .filter((other) => other > 0)
      .sort((a, b) => Math.abs(a - near) - Math.abs(b - near));
  }

  /** Rows that are only near a grid make one alias fit better than another by chance, so a small loss is accepted. */
  private *lowerFrequency(answer: Answer, frequency: Frequency, all: Rows): Task<void> {
    const {
      model,
      structure: { waves },
    } = this;
    const { point, rows } = answer;
    const { alias, span, isEven } = this.samplings.of(all, frequency.axis);
    if (alias === undefined) return;
    const given = Math.abs(
      waves.rateOf(frequency, point.with(frequency.parameter, model.start[frequency.parameter])),
    );
    const rate = Math.abs(waves.rateOf(frequency, point));
    const chance = isEven
      ? 1
      : Math.min(ALIAS_LOSS, Math.exp(EVIDENCE / Math.max(rows.count - point.length, 1)));
    for (const other of this.aliasesNear(
      point,
      frequency,
      alias,
      given || waves.rateRange(frequency, point)[0],
    )) {
      if (Math.abs(other - rate) * span < 1e-3 || this.clock.interruption) return;
      const changed = point.slice();
      if (!waves.setRate(frequency, changed, other)) continue;
      const variants = this.rephased(answer, changed, waves.phasesOf(frequency));
      const losses = variants.map((variant) => this.fit.project(variant, rows));
      const best = variants[losses.indexOf(Math.min(...losses))];
      if ((yield* this.fit.descend(best, rows, EXPLORE)) > chance * this.allowance(answer)) continue;
      Object.assign(answer, { point: best, allowed: undefined });
      return;
    }
  }

  private aliasWarning(point: Float64Array, frequency: Frequency, all: Rows): string[] {
    const {
      model,
      structure: { waves },
    } = this;
    const { parameter: j } = frequency;
    const { alias, span } = this.samplings.of(all, frequency.axis);
    const rate = Math.abs(waves.rateOf(frequency, point));
    if (alias === undefined || !Number.isNaN(model.start[j]) || alias / rate >= ROWS_TO_A_PERIOD) return [];
    for (const other of this.aliasesNear(point, frequency, alias, rate).slice(0, 3)) {
      const changed = point.slice();
      if (Math.abs(other - rate) * span < 1e-3 || !waves.setRate(frequency, changed, other)) continue;
      const variants = this.rephased({ point, rows: all }, changed, waves.phasesOf(frequency));
      const answer = { point, rows: sampleOf(all, SAMPLE_ROWS) };
      if (
        !variants.some((variant) => this.fit.project(variant, answer.rows) <= 1.01 * this.allowance(answer))
      )
        continue;
      const name = model.parameters[j];
      return [
        `The rows are evenly spaced and fewer than ${ROWS_TO_A_PERIOD} to a period, so aliases such as ${name} = ${Number(changed[j].toPrecision(6))} fit as well. This is the lowest frequency; to choose another, give ${quote(name)} bounds or x0.`,
      ];
    }
    return [];
  }

  /** Half a turn of a phase changes the sign of an amplitude, or a quarter if the wave is squared. */
  private turnAmplitude(answer: Answer, phase: Phase): void {
    const { waves } = this.structure;
    const { point, rows } = answer;
    const odd = this.oddSigns(point);
    for (const turn of odd.length > 0 ? [TURN / 2, TURN / 4] : []) {
      const [turned, row] = [point.slice(), middleRow(rows)];
      waves.setAngle(phase, turned, row, waves.angleAt(phase, point, row) + turn);
      if (!this.fitsAlike(answer, turned)) continue;
      const after = this.oddSigns(turned);
      const firstChanged = [...point.keys()].find((j) => odd.includes(j) !== after.includes(j));
      if (firstChanged === undefined) continue;
      if (odd.includes(firstChanged)) answer.point = turned;
      return;
    }
  }

  /** Negative if `swapped` has the better order: nearer to x0 if that tells, or else rising. */
  private compareOrder(point: Float64Array, swapped: Float64Array, { pairs }: Exchange): number {
    for (const pair of pairs) {
      const [before, after] = [point, swapped].map((values) =>
        pair.reduce((sum, j) => sum + ((values[j] - this.model.start[j]) ** 2 || 0), 0),
      );
      if (Math.abs(after - before) > 1e-6 * before) return after - before;
    }
    const [[i, j]] = pairs;
    return swapped[i] - swapped[j] - (point[i] - point[j]);
  }

  /** An order in which amplitudes are positive, as in A*(exp(−a*t) − exp(−b*t)), or smaller, comes before a rising one. */
  private *putInOrder(answer: Answer, exchange: Exchange, warnings: string[]): Task<void> {
    const { model } = this;
    const { point, rows } = answer;
    const swapped = point.slice();
    for (const [i, j] of exchange.pairs) [swapped[i], swapped[j]] = [point[j], point[i]];
    const order = this.compareOrder(point, swapped, exchange);
    if (!isInBounds(this.model, swapped)) return;
    if (!this.fitsAlike(answer, swapped)) {
      // Shares, as in f*g + (1 − f)*h, must follow their components.
      if (!exchange.areComponents || order >= 0 || this.clock.interruption) return;
      if ((yield* this.fit.descend(swapped, rows, EXPLORE)) > this.allowance(answer)) return;
      if (this.compareOrder(point, swapped, exchange) > order / 2) return;
    }
    if (exchange.pairs.flat().some((j) => !Number.isNaN(model.start[j]))) {
      if (order < 0) answer.point = swapped;
      return;
    }
    const signs = this.oddSigns(swapped).length - this.oddSigns(point).length;
    const [before, after] = [point, swapped].map((values) => Math.hypot(...values.subarray(0, model.linear)));
    const growth = !exchange.areComponents && Math.abs(after - before) > 1e-3 * before ? after - before : 0;
    if ((signs || growth || order) < 0) answer.point = swapped;
    if (growth === 0) return;
    const [a, b] = exchange.pairs[0].map((j) => quote(model.parameters[j]));
    warnings.push(
      `The fit is as good with ${a} and ${b} exchanged, and other parameters then differ. To choose, give either bounds or x0.`,
    );
  }
}

function pairsOf<T>(items: T[]): [T, T][] {
  return items.flatMap((first, k) => items.slice(k + 1).map((second): [T, T] => [first, second]));
}
