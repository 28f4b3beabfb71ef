/** A start from the data: components are added one at a time, and each is then started again beside the others. */
import type { Clock } from '../../clock.js';
import type { Task } from '../../task.js';
import { LocalFit } from '../local-fit.js';
import type { Model } from '../model.js';
import { type Rows, sampleOf, sumsOfSquares } from '../rows.js';
import type { Samplings } from '../structure/sampling.js';
import { type Component, isLocated, type Structure } from '../structure/structure.js';
import { inputsOf } from '../tape.js';
import { ComponentStart, costOf, GLANCE, SETTLE, type Setting, type Trial } from './component.js';
import { isNoise } from './residuals.js';

/** How many times each component may be started again. */
const SWEEPS = 3;
/** The share of the loss that a new start must gain. */
const GAIN = 1e-4;
/** A component is faint if it explains fewer variances of the noise than this, or bears on fewer rows. */
const FAINT = { variances: 50, rows: 3 };
/** Curves of up to `whole` rows are not sampled. A sample in which a component is faint grows, within `work` rows × parameters². */
const SAMPLE = { whole: 4000, growth: 8, work: 4e6 };
/** Shares of the data's variance that are left: by rounding alone, and by a model that has the data's main features. */
const UNEXPLAINED = { exact: 1e-14, close: 0.1 };
/** With fewer rows than this, residuals can't be told from noise. */
const TELLING_ROWS = 30;

export interface DataStart extends Trial {
  /** The rows that the loss is of. */
  rows: Rows;
  /** `settled`: every component is plain to see, and only noise is left. `close`: little is left, or only noise. */
  verdict: 'settled' | 'close' | 'poor';
}

export class Stepwise {
  /** Those that the data locate go last, so that they are sought in what a baseline leaves. */
  private readonly components: Component[];
  private readonly fits = new Map<string, LocalFit>();
  /** The columns that the components read. */
  private readonly columns: number[];

  constructor(
    private readonly model: Model,
    private readonly structure: Structure,
    private readonly samplings: Samplings,
    whole: LocalFit,
    private readonly typical: Float64Array,
    private readonly clock: Clock,
  ) {
    const { components, roles } = structure;
    this.components = components.toSorted((a, b) => Number(isLocated(roles[a.own[0]])) - Number(isLocated(roles[b.own[0]])));
    this.columns = inputsOf(model.tape.steps, 'column', components.flatMap(({ terms }) => terms));
    this.fits.set('', whole);
  }

  /** Whether the model has anything to be found in this way. */
  get applies(): boolean {
    return this.components.length > 1 || (this.components.length > 0 && this.structure.roles.some((role) => role !== 'size'));
  }

  *find(all: Rows, sample: Rows): Task<DataStart> {
    const { model, structure, clock, samplings } = this;
    const isAffordable = (count: number): boolean => count * model.parameters.length ** 2 <= SAMPLE.work;
    for (let rows = all.count <= SAMPLE.whole && isAffordable(all.count) ? all : sample; ; ) {
      const setting: Setting = { model, structure, clock, rows, samplingOf: ({ axis }) => samplings.of(all, axis) };
      let trial = yield* this.buildUp(setting);
      let judged = this.judge(setting, trial);
      for (let sweep = 0; sweep < SWEEPS && judged.verdict !== 'settled' && this.components.length > 1; sweep++) {
        const improved = yield* this.sweep(setting, trial);
        if (improved === trial) break;
        judged = this.judge(setting, (trial = improved));
      }
      const larger = Math.min(SAMPLE.growth * rows.count, all.count);
      if (!judged.hasFaint || rows === all || !isAffordable(larger) || clock.interruption) return { ...trial, rows, verdict: judged.verdict };
      rows = sampleOf(all, larger);
    }
  }

  private without(components: Component[]): LocalFit {
    const omitted = components.flatMap(({ terms }) => terms);
    const key = omitted.join();
    if (!this.fits.has(key)) this.fits.set(key, new LocalFit(this.model, this.structure.waves, this.clock, omitted));
    return this.fits.get(key)!;
  }

  private *buildUp(setting: Setting): Task<Trial> {
    const { components, model } = this;
    const nonlinearIn = ({ parameters }: LocalFit): number[] => parameters.filter((j) => j >= model.linear);
    let trial: Trial = { point: this.typical.slice(), loss: Infinity };
    const base = this.without(components);
    if (nonlinearIn(base).length > 0) trial = yield* this.add(setting, trial.point, base, base, nonlinearIn(base));
    for (const [k, component] of components.entries()) {
      if (this.clock.interruption) return { ...trial, loss: this.without([]).project(trial.point, setting.rows) };
      const [before, after] = [k, k + 1].map((count) => this.without(components.slice(count)));
      // A factor common to all the components had no effect until there was one.
      const fresh = nonlinearIn(after).filter((j) => !before.parameters.includes(j) || (k === 0 && this.structure.roles[j] === 'size'));
      const hasSizes = this.borrowSizes(trial.point, component, components.slice(0, k));
      trial = yield* this.add(setting, trial.point, before, after, fresh, hasSizes);
    }
    return trial;
  }

  /** Returns `trial` itself if nothing is better. */
  private *sweep(setting: Setting, trial: Trial): Task<Trial> {
    const { components, structure, model, clock } = this;
    const whole = this.without([]);
    const offer = (other: Trial): void => {
      if (costOf(setting, other) < (1 - GAIN) * costOf(setting, trial)) trial = other;
    };
    for (const [k, component] of components.entries()) {
      if (clock.interruption) break;
      const [others, point] = [this.without([component]), trial.point.slice()];
      yield* others.descend(point, setting.rows, GLANCE);
      for (const j of component.own) point[j] = this.typical[j];
      offer(yield* this.add(setting, point, others, whole, component.own));
      // A peak or a wave may have gone to a component of another shape.
      const [i] = component.own;
      for (const { own: [j], kind } of isLocated(structure.roles[i]) ? components.slice(0, k) : []) {
        if (structure.roles[j] !== structure.roles[i] || clock.interruption) continue;
        const swapped = this.swapped(trial.point, component, components.find(({ own }) => own[0] === j)!, kind === component.kind);
        if (swapped.some((value, n) => value < model.lower[n] || value > model.upper[n])) continue;
        if (Math.abs(whole.project(swapped, setting.rows) - trial.loss) <= GAIN * trial.loss) continue;
        offer({ point: swapped, loss: yield* whole.descend(swapped, setting.rows, SETTLE) });
      }
    }
    return trial;
  }

  private swapped(point: Float64Array, a: Component, b: Component, isAlike: boolean): Float64Array {
    const swapped = point.slice();
    a.own.slice(0, isAlike ? undefined : 1).forEach((j, n) => ([swapped[j], swapped[b.own[n]]] = [point[b.own[n]], point[j]]));
    return swapped;
  }

  /** Peaks in one set of data tend to have like widths. Returns whether there was one to go by. */
  private borrowSizes(point: Float64Array, { own, kind }: Component, placed: Component[]): boolean {
    const { roles } = this.structure;
    const like = placed.findLast((other) => other.kind === kind);
    if (!like || roles[own[0]] !== 'place') return false;
    own.forEach((j, n) => {
      const value = point[like.own[n]];
      if (roles[j] === 'size' && value > this.model.lower[j] && value < this.model.upper[j]) point[j] = value;
    });
    return true;
  }

  private *add(setting: Setting, point: Float64Array, before: LocalFit, after: LocalFit, fresh: number[], hasSizes = false): Task<Trial> {
    before.project(point, setting.rows);
    const values = before.residuals(point, setting.rows).map((value) => (Number.isFinite(value) ? value : 0));
    return yield* new ComponentStart(setting, after, fresh).find(point, { rows: setting.rows, values }, hasSizes);
  }

  private judge({ rows }: Setting, { point, loss }: Trial): { verdict: DataStart['verdict']; hasFaint: boolean } {
    if (loss === Infinity || this.clock.interruption) return { verdict: 'poor', hasFaint: false };
    const { centred } = sumsOfSquares(rows);
    const values = this.without([]).residuals(point, rows);
    const variance = loss / Math.max(rows.count - point.length, 1);
    const hasFaint = this.components.some((component) => {
      const [others, rest] = [this.without([component]), point.slice()];
      const gain = others.project(rest, rows) - loss;
      const effects = others.residuals(rest, rows).map((value, i) => (value - values[i]) ** 2 / gain);
      return gain < FAINT.variances * variance || effects.reduce((sum, effect) => sum + effect ** 2, 0) > 1 / FAINT.rows;
    });
    const isExact = loss <= UNEXPLAINED.exact * centred;
    const leavesNoise = this.columns.length === 1 && isNoise({ rows, values }, this.columns[0]);
    // The periodogram has tried every rate, however few the rows.
    const isTelling = rows.count >= TELLING_ROWS || this.structure.roles.every((role, j) => j < this.model.linear || role === 'frequency' || role === 'phase');
    if (isExact || (leavesNoise && isTelling && !hasFaint)) return { verdict: 'settled', hasFaint: hasFaint && !isExact };
    return { verdict: loss <= UNEXPLAINED.close * centred || (leavesNoise && isTelling) ? 'close' : 'poor', hasFaint };
  }
}
