/** A start from the data: components are added one at a time, and each is then started again beside the others. */
import type { Clock } from '../../clock.js';
import type { Task } from '../../task.js';
import { LocalFit } from '../local-fit.js';
import { isInBounds, type Model } from '../model.js';
import { type Rows, sampleOf } from '../rows.js';
import type { Sampling, Samplings } from '../structure/sampling.js';
import { type Component, isLocated, type Structure } from '../structure/structure.js';
import type { Frequency } from '../structure/waves.js';
import { inputsOf } from '../tape.js';
import { ComponentScan } from './component.js';
import { splitTrials } from './split.js';
import { spreadTrial } from './spread.js';
import { cheapest, descendFrom, GLANCE, SETTLE, type Setting, type Trial, trialAt } from './trial.js';
import { TELLING_ROWS, type Verdict, verdictOn } from './verdict.js';

/** How many times each component may be started again. */
const SWEEPS = 4;
/** How many times all the peaks may be laid out afresh. */
const SPREADS = 8;
/** The share of the loss that a new start must gain. */
const GAIN = 1e-3;
/** Curves of up to `whole` rows are not sampled. A sample in which a component is faint grows, within `work` rows × parameters². */
const SAMPLE = { whole: 4000, growth: 8, work: 4e6 };

export interface DataStart {
  point: Float64Array;
  /** The rows that it was found on. */
  rows: Rows;
  grade: Verdict['grade'];
}

/** The step from one fit to another that has one more component. */
interface Addition {
  before: LocalFit;
  after: LocalFit;
  component: Component;
  /** The components of `before`. */
  placed: Component[];
  /** The parameters to be started. */
  fresh: number[];
  hasSizes: boolean;
}

export class Stepwise {
  /** Those that the data locate go last, so that they are sought in what a baseline leaves. */
  private readonly components: Component[];
  private readonly located: Component[];
  private readonly typical: Float64Array;
  private readonly fits = new Map<string, LocalFit>();

  constructor(
    private readonly model: Model,
    private readonly structure: Structure,
    private readonly samplings: Samplings,
    private readonly whole: LocalFit,
    typical: Float64Array,
    private readonly clock: Clock,
  ) {
    const { components, roles } = structure;
    // A share of 1 would leave no room for the rest.
    this.typical = typical.map((value, j) =>
      roles[j] === 'factor' && value / 2 > model.lower[j] && value / 2 < model.upper[j] ? value / 2 : value,
    );
    this.located = components.filter(({ own }) => isLocated(roles[own[0]]));
    this.components = [
      ...components.filter((component) => !this.located.includes(component)),
      ...this.located,
    ];
  }

  /** Whether the model has anything to be found in this way. A lone size is, by a scan, if the rows can vouch for it. */
  appliesTo(rows: Rows): boolean {
    const { components, model, structure } = this;
    const scanned = structure.roles.slice(model.linear).filter((role) => role !== 'phase');
    const isLone = components.length === 1 && scanned.length <= 1 && rows.count >= TELLING_ROWS;
    return components.length > 1 || this.located.length > 0 || isLone;
  }

  *find(all: Rows, sample: Rows): Task<DataStart> {
    const { model, structure, clock, samplings } = this;
    const isAffordable = (count: number): boolean => count * model.parameters.length ** 2 <= SAMPLE.work;
    const amplitudes = this.located.flatMap((component) => component.amplitudes);
    const samplingOf = ({ axis }: Frequency): Sampling => samplings.of(all, axis);
    let rows = all.count <= SAMPLE.whole && isAffordable(all.count) ? all : sample;
    for (;;) {
      const { point, grade, hasFaint } = yield* this.findOn({
        model,
        structure,
        clock,
        rows,
        amplitudes,
        sign: 0,
        samplingOf,
      });
      const larger = Math.min(SAMPLE.growth * rows.count, all.count);
      if (!hasFaint || rows === all || !isAffordable(larger)) return { point, rows, grade };
      rows = sampleOf(all, larger);
    }
  }

  /** Ends as soon as a trial is settled. Several peaks are first taken to point up, then either way, then down. */
  private *findOn(setting: Setting): Task<Trial & Verdict> {
    const { components, structure, whole } = this;
    const partial = components.map((component) => this.without([component]));
    const judged = (trial: Trial): Trial & Verdict => ({
      ...trial,
      ...verdictOn(setting, trial, whole, partial),
    });
    const hasPeaks =
      this.located.length > 1 && this.located.every(({ own }) => structure.roles[own[0]] === 'place');
    const built: (Trial & Verdict)[] = [];
    for (const sign of hasPeaks && setting.amplitudes.length > 1 ? [1, 0, -1] : [0]) {
      const trial = judged(trialAt(setting, whole, yield* this.buildUp({ ...setting, sign })));
      if (trial.grade === 'settled' && !built.some(({ loss }) => loss < trial.loss)) return trial;
      built.push(trial);
    }
    let [best] = built.sort((a, b) => a.loss - b.loss || 0);
    for (
      let draw = 0;
      draw < SPREADS && best.grade !== 'settled' && hasPeaks && !this.clock.interruption;
      draw++
    ) {
      const improved = yield* this.spread(setting, best, draw);
      if (improved !== best) best = judged(improved);
    }
    for (let sweep = 0; sweep < SWEEPS && best.grade !== 'settled' && components.length > 1; sweep++) {
      const improved = yield* this.exchange(setting, yield* this.restartEach(setting, best));
      if (improved === best) break;
      best = judged(improved);
    }
    return best;
  }

  /** With `hasLevel` a constant stands in for what is left out, or one broad peak would be laid over all the narrow ones. */
  private without(components: Component[], hasLevel = false): LocalFit {
    if (components.length === 0) return this.whole;
    const omitted = components.flatMap(({ terms }) => terms);
    const level = hasLevel ? components.flatMap(({ amplitudes }) => amplitudes).at(-1) : undefined;
    const key = `${omitted} ${level}`;
    if (!this.fits.has(key))
      this.fits.set(key, new LocalFit(this.model, this.structure.waves, this.clock, omitted, level));
    return this.fits.get(key)!;
  }

  private *buildUp(setting: Setting): Task<Float64Array> {
    const {
      components,
      model,
      structure: { roles },
    } = this;
    const isScanned = (j: number): boolean =>
      j >= model.linear && (roles[j] === 'size' || roles[j] === 'factor');
    let point: Float64Array = this.typical.slice();
    let before = this.without(components, true);
    // A factor that is common to all the components is started before them, and again with the first.
    const common = before.parameters.filter((j) => j >= model.linear);
    if (common.length > 0) {
      const component = { terms: [], own: common, amplitudes: [], kind: '' };
      ({ point } = yield* this.add(setting, point, {
        before,
        after: before,
        component,
        placed: [],
        fresh: common,
        hasSizes: false,
      }));
    }
    for (const [k, component] of components.entries()) {
      if (this.clock.interruption) break;
      const [placed, after] = [components.slice(0, k), this.without(components.slice(k + 1), true)];
      const arriving = after.parameters.filter((j) => j >= model.linear && !before.parameters.includes(j));
      const shared = inputsOf(model.tape.steps, 'parameter', component.terms).filter(isScanned);
      const fresh = [...new Set([...arriving, ...shared, ...(k === 0 ? common.filter(isScanned) : [])])];
      const hasSizes = this.borrowSizes(point, component, placed);
      ({ point } = yield* this.add(setting, point, { before, after, component, placed, fresh, hasSizes }));
      before = after;
    }
    return point;
  }

  /** Peaks in one set of data tend to have like widths. Returns whether there was one to go by. */
  private borrowSizes(point: Float64Array, { own, kind }: Component, placed: Component[]): boolean {
    const {
      model: { lower, upper },
      structure: { roles },
    } = this;
    const like = placed.findLast((other) => other.kind === kind);
    if (!like || roles[own[0]] !== 'place') return false;
    own.forEach((j, n) => {
      const value = point[like.own[n]];
      if (roles[j] === 'size' && value > lower[j] && value < upper[j]) point[j] = value;
    });
    return true;
  }

  private *add(
    setting: Setting,
    point: Float64Array,
    { before, after, component, placed, fresh, hasSizes }: Addition,
  ): Task<Trial> {
    before.project(point, setting.rows);
    const residuals = before
      .residuals(point, setting.rows)
      .map((value) => (Number.isFinite(value) ? value : 0));
    // Beside an amplitude a factor is a share, which a scan would set to make up for a wrong width.
    const scanned = fresh.filter(
      (j) => setting.structure.roles[j] !== 'factor' || component.amplitudes.length === 0,
    );
    const starts = yield* new ComponentScan(setting, after, scanned).trials(point, residuals, hasSizes);
    if (this.clock.interruption) return starts[0];
    starts.push(...splitTrials(setting, before, after, point, component, placed));
    const glanced: Trial[] = [];
    for (const start of starts) glanced.push(yield* descendFrom(setting, after, start.point, GLANCE));
    const [best] = cheapest([...glanced, ...starts], 1);
    const settled = yield* descendFrom(setting, after, best.point, SETTLE);
    return after === this.whole ? settled : cheapest([settled, best], 1)[0];
  }

  /** Returns `trial` itself if nothing is better, as do the next two. */
  private *spread(setting: Setting, trial: Trial, draw: number): Task<Trial> {
    const { located: peaks, whole } = this;
    const point = trial.point.slice();
    for (const j of peaks.flatMap(({ own }) => own)) point[j] = this.typical[j];
    const baseline = this.without(peaks);
    baseline.project(point, setting.rows);
    // What a baseline leaves, measured from its bottom or from its top.
    const left = baseline.residuals(point, setting.rows).map((value) => (draw % 4 === 3 ? -value : value));
    const least = left.reduce((a, b) => Math.min(a, b));
    const start = spreadTrial(
      setting,
      whole,
      point,
      peaks,
      left.map((value) => value - least),
      draw,
    );
    return start ? better(trial, yield* descendFrom(setting, whole, start.point, SETTLE)) : trial;
  }

  private *restartEach(setting: Setting, trial: Trial): Task<Trial> {
    const { components, whole: after } = this;
    for (const component of components) {
      if (this.clock.interruption) break;
      const [before, point] = [this.without([component]), trial.point.slice()];
      yield* before.descend(point, setting.rows, GLANCE);
      const fresh = component.own.toSorted((a, b) => a - b);
      for (const j of fresh) point[j] = this.typical[j];
      const placed = components.filter((other) => other !== component);
      trial = better(
        trial,
        yield* this.add(setting, point, { before, after, component, placed, fresh, hasSizes: false }),
      );
    }
    return trial;
  }

  /** A peak or a wave may have gone to a component of another shape. */
  private *exchange(setting: Setting, trial: Trial): Task<Trial> {
    const {
      located,
      whole,
      structure: { roles },
    } = this;
    for (const [k, a] of located.entries()) {
      for (const b of located.slice(0, k)) {
        if (roles[a.own[0]] !== roles[b.own[0]] || this.clock.interruption) continue;
        const [{ point }, swapped] = [trial, trial.point.slice()];
        a.own
          .slice(0, a.kind === b.kind ? undefined : 1)
          .forEach((j, n) => ([swapped[j], swapped[b.own[n]]] = [point[b.own[n]], point[j]]));
        if (!isInBounds(this.model, swapped)) continue;
        const isSameShape = Math.abs(trialAt(setting, whole, swapped).loss - trial.loss) <= 1e-9 * trial.loss;
        if (!isSameShape) trial = better(trial, yield* descendFrom(setting, whole, swapped, SETTLE));
      }
    }
    return trial;
  }
}

function better(trial: Trial, other: Trial): Trial {
  return other.loss < (1 - GAIN) * trial.loss ? other : trial;
}
