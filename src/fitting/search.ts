/** Finds each curve's best minimum: the data or populations give starts, and descents finish them. */
import type { Clock } from '../clock.js';
import { clamp } from '../problem/space.js';
import { subkey } from '../random.js';
import { type Task, wait } from '../task.js';
import { LONG_ROWS } from './curve.js';
import { EXPLORE, LocalFit } from './local-fit.js';
import type { DescentRules } from './marquardt.js';
import { type Minima, SAMPLE_ROWS } from './minima.js';
import type { Model } from './model.js';
import type { Settings } from './options.js';
import { Plainest } from './plainest.js';
import { middleRow, type Rows, sampleOf } from './rows.js';
import { oddness, type Scale, scalesOf, typicalPoint } from './scales.js';
import { type DataStart, Stepwise } from './starts/stepwise.js';
import { Samplings } from './structure/sampling.js';
import { type Structure, structureOf } from './structure/structure.js';
import { swarmStarts } from './swarm.js';

const FOLLOW: DescentRules = { ...EXPLORE, maxSteps: 2000 };
const FOLLOW_ALL: DescentRules = { ...FOLLOW, projects: false };
const FINISH: DescentRules = { projects: false, tolerance: 1e-15, firstDamping: 1e-10, maxSteps: 200 };
/** The rounding in a long curve's loss, as a share of it, grows by about this with each row. */
const ROUNDING_A_ROW = 1e-18;

/** Of many curves this many are searched in full. They show how hard the model is, and lend their answers. */
const PILOTS = 6;
/** Each round of a full search has twice the islands of the one before. */
const FULL = { rounds: 6, islandsPerGene: 16, mostIslands: 96, hits: 6, clearShare: 0.3 };
/** Each round for the other curves has four times the islands, for those whose best has not recurred. */
const BRIEF = { rounds: 4, missChance: 0.02, mostIslands: 64, hits: 2 };
/** The most islands, and rows of all islands, in the same dispatches. */
const BATCH = { islands: 16_384, rows: 2 ** 20 };
/** A minimum of a sample that is this many times worse than the best is not tried on all the rows. */
const CONTENDER = 1.25;
/** A curve whose residuals have this many times the pilots' variance is searched, whatever its starts agree on. */
const OUTLIER = 3;
/** The islands × rows × parameters that are spent on checking a start from the data: a close one, and any other. */
const CHECK_WORK = { close: 1e5, doubtful: 2e6 };
const LEAST_ISLANDS = 4;

export interface Outcome {
  point: Float64Array;
  loss: number;
  ranOut: boolean;
  warnings: string[];
}

export class Search {
  /** Called with each point that is better than any before it. */
  onGain: ((minima: Minima, point: Float64Array, loss: number) => void) | undefined;
  readonly structure: Structure;
  readonly fit: LocalFit;
  private readonly stepwise: Stepwise;
  private readonly plainest: Plainest;
  /** Rounds take these in turn. */
  private readonly scales: Scale[][];
  private readonly genes: number;
  /** What each curve's start from the data came to. */
  private readonly dataStarts = new Map<Minima, { loss: number; grade: DataStart['grade'] }>();
  private swarms = 0;

  constructor(
    private readonly model: Model,
    sample: Rows,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.scales = [false, true].map((addsPlaces) => scalesOf(model, sample, addsPlaces));
    this.genes = model.parameters.length - model.linear;
    const typical = typicalPoint(model, this.scales[0]);
    const samplings = new Samplings(model.tape.steps);
    this.structure = structureOf(model, sample, typical);
    this.fit = new LocalFit(model, this.structure.waves, clock);
    this.stepwise = new Stepwise(model, this.structure, samplings, this.fit, typical, clock);
    this.plainest = new Plainest(model, this.structure, samplings, this.fit, clock);
  }

  *explore(curves: Minima[]): Task<void> {
    if (this.genes === 0 || !this.settings.search) {
      for (const minima of curves) yield* this.followStart(minima);
      return;
    }
    const chosen = new Set<Minima>();
    for (let i = 0; i < PILOTS; i++) chosen.add(curves[Math.floor(((i + 0.5) * curves.length) / PILOTS)]);
    const pilots = [...chosen];
    yield* this.searchFully(yield* this.startFromData(pilots));
    const others = curves.filter((minima) => !chosen.has(minima));
    const doubtful = yield* this.startFromData(yield* this.borrowStarts(others, pilots));
    const isDataTrusted = pilots.every((minima) => this.unbeatenGrade(minima));
    yield* this.searchBriefly(
      doubtful.filter((minima) => !(isDataTrusted && this.unbeatenGrade(minima) === 'close')),
      pilots,
    );
  }

  /** Takes the best minimum, in its plainest form, to full precision on all the rows. */
  *finish(minima: Minima): Task<Outcome | undefined> {
    const { found, sample, rows: all } = minima;
    if (found.length === 0) return undefined;
    const isSampled = sample !== all;
    const contenders = found.filter(
      ({ loss }, k) => k === 0 || (isSampled && loss < CONTENDER * minima.loss),
    );
    const rows = contenders.length > 1 ? all : approachRows(minima);
    let point: Float64Array = found[0].point.slice();
    let least = Infinity;
    for (const contender of isSampled || minima.hits < BRIEF.hits ? contenders : []) {
      const own = contender.point.slice();
      const loss = yield* this.descend(minima, own, rows, isSampled ? EXPLORE : FOLLOW);
      if (minima.beats(loss, least)) [point, least] = [own, loss];
    }
    const warnings: string[] = [];
    if (this.settings.search) point = yield* this.plainest.simplify(point, rows, all, warnings);
    const tolerance = all.count < LONG_ROWS ? FINISH.tolerance : ROUNDING_A_ROW * all.count;
    const loss = yield* this.descend(minima, point, all, { ...FINISH, tolerance });
    if (loss === Infinity) return undefined;
    this.plainest.wrapPhases(point, sample);
    return { point, loss, ranOut: this.fit.ranOut && minima.beats(0, loss), warnings };
  }

  /** Also follows x0, on the sample that the data's start has chosen. Returns the curves that are left in doubt. */
  private *startFromData(curves: Minima[]): Task<Minima[]> {
    for (const minima of curves) {
      if (!this.stepwise.appliesTo(minima.rows) || this.clock.interruption) {
        yield* this.followStart(minima);
        continue;
      }
      const { point, rows, grade } = yield* this.stepwise.find(minima.rows, minima.sample);
      minima.useSample(rows, this.structure.waves.roundingAt(point, middleRow(rows)));
      yield* this.followStart(minima, point);
      this.dataStarts.set(minima, { loss: yield* this.tryStart(minima, point, EXPLORE, false), grade });
    }
    return curves.filter((minima) => this.dataStarts.get(minima)?.grade !== 'settled');
  }

  /** The grade of a curve's start from the data, if nothing has done much better. */
  private unbeatenGrade(minima: Minima): DataStart['grade'] | undefined {
    const start = this.dataStarts.get(minima);
    return start && minima.loss > 0.99 * start.loss ? start.grade : undefined;
  }

  /** How many more islands a curve is worth. */
  private islandsLeft(minima: Minima): number {
    if (!this.dataStarts.has(minima)) return Infinity;
    const work = this.unbeatenGrade(minima) === 'close' ? CHECK_WORK.close : CHECK_WORK.doubtful;
    const islands = Math.round(work / minima.sample.count / this.model.parameters.length);
    return Math.max(LEAST_ISLANDS, islands) - minima.descents;
  }

  /**
   * Descends from x0, with `others` for what it leaves out. A plain descent goes first, since it keeps each term in the
   * role that the caller gave it.
   */
  private *followStart(minima: Minima, others?: Float64Array): Task<void> {
    const { start, linear } = this.model;
    const nonlinear = start.subarray(linear);
    if (minima.fromStart !== undefined) return;
    if (nonlinear.some(Number.isNaN)) {
      if (!others || nonlinear.every(Number.isNaN)) return;
      const completed = start.map((value, j) => (Number.isNaN(value) ? others[j] : value));
      yield* this.tryStart(minima, completed, EXPLORE, true);
      return;
    }
    const plain = start.some(Number.isNaN) ? Infinity : yield* this.tryStart(minima, start, FOLLOW_ALL, true);
    const projected =
      plain === Infinity || linear > 0 ? yield* this.tryStart(minima, start, FOLLOW, true) : Infinity;
    minima.fromStart = Math.min(plain, projected);
  }

  private *searchFully(curves: Minima[]): Task<void> {
    const first = Math.min(FULL.islandsPerGene * this.genes, FULL.mostIslands);
    let open = curves;
    for (let round = 0; round < FULL.rounds && open.length > 0; round++) {
      const before = open.map(({ loss }) => loss);
      const wanted = Math.max(LEAST_ISLANDS, ...open.map((minima) => this.islandsLeft(minima)));
      yield* this.swarm(open, Math.min(first * 2 ** round, wanted), round);
      open = open.filter((minima, i) => {
        const isClear = minima.hits >= FULL.clearShare * minima.descents;
        const hasHeld = minima.hits >= FULL.hits && !minima.beats(minima.loss, before[i]);
        const isHopeless = minima.hits === 0 && round >= 2;
        const isChecked = this.islandsLeft(minima) <= 0;
        return !(isClear || hasHeld || isHopeless || isChecked);
      });
    }
  }

  /** Descends from the pilots' answers, and returns the curves that those leave in doubt. */
  private *borrowStarts(curves: Minima[], pilots: Minima[]): Task<Minima[]> {
    const lenders = pilots.filter(({ hits }) => hits > 0);
    if (lenders.length === 0 || curves.length === 0) return curves;
    const lent = lenders.map(({ found }) => found[0].point);
    const isTrusted = lenders.length === PILOTS && (yield* this.shareOneBasin(lenders));
    const usual = lenders.map(({ loss, sample }) => loss / sample.count).sort((a, b) => a - b)[
      lenders.length >> 1
    ];
    const [trial, losses] = [new Float64Array(this.model.parameters.length), new Float64Array(lent.length)];
    for (const minima of curves) {
      if (this.clock.interruption) break;
      yield* this.followStart(minima);
      let [nearest, farthest] = [0, 0];
      for (let k = 0; k < lent.length; k++) {
        trial.set(lent[k]);
        losses[k] = this.fit.project(trial, minima.sample);
        if (losses[k] < losses[nearest] || Number.isNaN(losses[nearest])) nearest = k;
        if (losses[k] > losses[farthest]) farthest = k;
      }
      yield* this.tryStart(minima, lent[nearest], EXPLORE, false);
      if (isTrusted && farthest !== nearest) yield* this.tryStart(minima, lent[farthest], EXPLORE, false);
    }
    return curves.filter(
      ({ hits, loss, sample }) =>
        !(isTrusted && hits >= BRIEF.hits && loss <= OUTLIER * usual * sample.count),
    );
  }

  /** Whether each pilot's answer leads every other pilot to its own. */
  private *shareOneBasin(pilots: Minima[]): Task<boolean> {
    for (const minima of pilots) {
      for (const { found } of pilots) {
        const loss = yield* this.descend(minima, found[0].point.slice(), minima.sample, EXPLORE);
        if (minima.beats(minima.loss, loss)) return false;
      }
    }
    return true;
  }

  private *searchBriefly(curves: Minima[], pilots: Minima[]): Task<void> {
    const hitRate =
      pilots.reduce((sum, { hits, descents }) => sum + hits / (descents + 0.1), 0) / pilots.length;
    const needed = Math.log(BRIEF.missChance) / Math.log1p(-Math.max(hitRate, 1e-3));
    const first = clamp(Math.round(needed), 1, BRIEF.mostIslands);
    let open = curves;
    for (let round = 0; round < BRIEF.rounds && first * 4 ** round <= 4 * BRIEF.mostIslands; round++) {
      yield* this.swarm(open, first * 4 ** round, round);
      open = open.filter(({ hits }) => hits < BRIEF.hits);
    }
  }

  private *swarm(curves: Minima[], islands: number, round: number): Task<void> {
    const { model, genes, settings, clock } = this;
    for (const batch of batchesOf(curves, islands)) {
      if (clock.interruption) return;
      const swarm = {
        scales: this.scales[round % 2],
        reach: round % 3 === 2 ? 4 : 2,
        islands,
        population: Math.min(8 + 8 * genes, 64),
        iterations: Math.min(2 * genes, 16),
        seed: subkey(settings.seed, this.swarms++) >>> 0,
      };
      const sets = batch.map(({ sample }) =>
        sample.count > 2 * SAMPLE_ROWS ? sampleOf(sample, SAMPLE_ROWS) : sample,
      );
      const starts = yield* wait(
        swarmStarts(model, sets, swarm, settings, Math.max(0, clock.deadline - clock.seconds)),
      );
      for (const [k, minima] of batch.entries()) {
        if (round === 0) yield* this.followStart(minima, starts[k][0]);
        for (const start of starts[k]) {
          if (clock.interruption && minima.hits > 0) break;
          yield* this.tryStart(minima, start, EXPLORE, false);
        }
      }
    }
  }

  private *tryStart(
    minima: Minima,
    start: Float64Array,
    rules: DescentRules,
    isGiven: boolean,
  ): Task<number> {
    const point = start.slice();
    const loss = yield* this.descend(minima, point, minima.sample, rules);
    for (const phase of this.structure.waves.phases)
      if (phase.isPlain) this.structure.waves.wrap(phase, point, 0);
    minima.add(point, loss, isGiven ? -Infinity : oddness(point, this.scales[0]));
    return loss;
  }

  private descend(minima: Minima, point: Float64Array, rows: Rows, rules: DescentRules): Task<number> {
    const { onGain } = this;
    const onStep =
      onGain &&
      ((loss: number): void => void (minima.beats(loss, minima.loss) && onGain(minima, point, loss)));
    return this.fit.descend(point, rows, rules, onStep);
  }
}

/** A long curve's minimum is approached on part of it, which leaves few steps to take on the whole. */
function approachRows({ rows, sample }: Minima): Rows {
  if (rows.count < LONG_ROWS) return rows;
  return sample.count >= LONG_ROWS / 4 ? sample : sampleOf(rows, LONG_ROWS / 4);
}

/** Curves of like lengths go together, since each is made up to the longest of its batch. */
function batchesOf(curves: Minima[], islands: number): Minima[][] {
  const batches: Minima[][] = [];
  for (const minima of curves.toSorted((a, b) => b.sample.count - a.sample.count)) {
    const batch = batches.at(-1);
    const [longest, runs] = [batch?.[0].sample.count ?? 0, ((batch?.length ?? 0) + 1) * islands];
    if (batch && runs <= BATCH.islands && runs * longest <= BATCH.rows && 4 * minima.sample.count >= longest)
      batch.push(minima);
    else batches.push([minima]);
  }
  return batches;
}
