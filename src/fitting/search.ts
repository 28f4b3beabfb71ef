/** Finds each curve's best minimum: populations give starts, descents finish them, until the best has recurred. */
import type { Clock } from '../clock.js';
import { clamp } from '../problem/space.js';
import { subkey } from '../random.js';
import { type Task, wait } from '../task.js';
import type { Curve } from './curve.js';
import { Descent, type DescentRules } from './marquardt.js';
import { type Minima, SAMPLE_ROWS } from './minima.js';
import type { Model } from './model.js';
import type { Settings } from './options.js';
import { type Rows, sampleOf } from './rows.js';
import { oddness, type Scale, scalesOf } from './scales.js';
import { swarmStarts } from './swarm.js';
import { phaseParameters } from './tape.js';

const EXPLORE: DescentRules = { projects: true, tolerance: 1e-9, firstDamping: 1e-2, maxSteps: 100 };
const FOLLOW: DescentRules = { ...EXPLORE, maxSteps: 2000 };
const FOLLOW_ALL: DescentRules = { ...FOLLOW, projects: false };
const FINISH: DescentRules = { projects: false, tolerance: 1e-15, firstDamping: 1e-10, maxSteps: 200 };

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
const TURN = 2 * Math.PI;

export interface Outcome {
  point: Float64Array;
  loss: number;
  ranOut: boolean;
}

export class Search {
  /** Called with each point that is better than any before it. */
  onGain: ((minima: Minima, point: Float64Array, loss: number) => void) | undefined;
  private readonly descent: Descent;
  /** Rounds take these in turn. */
  private readonly scales: Scale[][];
  private readonly genes: number;
  private readonly phases: number[];
  private swarms = 0;

  constructor(
    private readonly model: Model,
    private readonly curve: Curve,
    all: Rows,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.descent = new Descent(curve);
    this.phases = phaseParameters(model.tape);
    const sample = sampleOf(all, SAMPLE_ROWS);
    this.scales = [false, true].map((addsPlaces) => scalesOf(model, sample, addsPlaces));
    this.genes = model.parameters.length - model.linear;
  }

  *explore(curves: Minima[]): Task<void> {
    const { start, linear } = this.model;
    if (!start.subarray(linear).some(Number.isNaN)) {
      for (const minima of curves) yield* this.followStart(minima);
    }
    if (this.genes === 0 || !this.settings.search) return;
    const pilots = new Set<Minima>();
    for (let i = 0; i < PILOTS; i++) pilots.add(curves[Math.floor(((i + 0.5) * curves.length) / PILOTS)]);
    yield* this.searchFully([...pilots]);
    const others = curves.filter((minima) => !pilots.has(minima));
    yield* this.searchBriefly(yield* this.borrowStarts(others, [...pilots]), [...pilots]);
  }

  /** Takes the best minima to full precision on all the rows. */
  *finish(minima: Minima): Task<Outcome | undefined> {
    const { descent } = this;
    const isSampled = minima.sample !== minima.rows;
    let best: Outcome | undefined;
    for (const { point, loss } of minima.found) {
      if (best && !(isSampled && loss < CONTENDER * minima.loss)) break;
      this.curve.rows = minima.rows;
      descent.point.set(point);
      if (isSampled || minima.hits < BRIEF.hits) {
        yield* this.descend(minima, point, {
          ...FOLLOW,
          maxSteps: isSampled ? EXPLORE.maxSteps : FOLLOW.maxSteps,
        });
      }
      yield* this.descend(minima, descent.point, FINISH);
      if (minima.beats(descent.loss, best?.loss ?? Infinity)) {
        best = { point: descent.point.slice(), loss: descent.loss, ranOut: descent.ranOut };
      }
    }
    return best;
  }

  /** A plain descent goes first, since it keeps each term in the role that the caller gave it. */
  private *followStart(minima: Minima): Task<void> {
    const { start, linear } = this.model;
    const isWhole = !start.some(Number.isNaN);
    if (isWhole) yield* this.tryStart(minima, start, FOLLOW_ALL, true);
    if (!isWhole || linear > 0) yield* this.tryStart(minima, start, FOLLOW, true);
    minima.fromStart = minima.loss;
  }

  private *searchFully(curves: Minima[]): Task<void> {
    const first = Math.min(FULL.islandsPerGene * this.genes, FULL.mostIslands);
    let open = curves;
    for (let round = 0; round < FULL.rounds && open.length > 0; round++) {
      const before = open.map(({ loss }) => loss);
      yield* this.swarm(open, first * 2 ** round, round);
      open = open.filter((minima, i) => {
        const isClear = minima.hits >= FULL.clearShare * minima.descents;
        const hasHeld = minima.hits >= FULL.hits && !minima.beats(minima.loss, before[i]);
        const isHopeless = minima.hits === 0 && round >= 2;
        return !(isClear || hasHeld || isHopeless);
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
    const [trial, losses] = [new Float64Array(this.curve.size), new Float64Array(lent.length)];
    for (const minima of curves) {
      if (this.clock.interruption) break;
      this.curve.rows = minima.sample;
      let [nearest, farthest] = [0, 0];
      for (let k = 0; k < lent.length; k++) {
        trial.set(lent[k]);
        losses[k] = this.curve.project(trial);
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
      this.curve.rows = minima.sample;
      for (const { found } of pilots) {
        yield* this.descend(minima, found[0].point, EXPLORE);
        if (minima.beats(minima.loss, this.descent.loss)) return false;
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
    const isPartlyStarted =
      round === 0 && model.start.subarray(model.linear).some((value) => !Number.isNaN(value));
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
      const sets = batch.map(({ sample }) => sample);
      const starts = yield* wait(
        swarmStarts(model, sets, swarm, settings, Math.max(0, clock.deadline - clock.seconds)),
      );
      for (const [k, minima] of batch.entries()) {
        if (isPartlyStarted && minima.fromStart === undefined) {
          const completed = model.start.map((value, j) => (Number.isNaN(value) ? starts[k][0][j] : value));
          yield* this.tryStart(minima, completed, EXPLORE, true);
        }
        for (const start of starts[k]) {
          if (clock.interruption && minima.hits > 0) break;
          yield* this.tryStart(minima, start, EXPLORE, false);
        }
      }
    }
  }

  private *tryStart(minima: Minima, start: Float64Array, rules: DescentRules, isGiven: boolean): Task<void> {
    const { descent } = this;
    this.curve.rows = minima.sample;
    yield* this.descend(minima, start, rules);
    if (!isGiven) this.reducePhases(descent.point);
    minima.add(descent.point, descent.loss, isGiven ? -Infinity : oddness(descent.point, this.scales[0]));
  }

  private reducePhases(point: Float64Array): void {
    for (const j of this.phases) {
      const reduced = point[j] - TURN * Math.round(point[j] / TURN);
      if (reduced >= this.model.lower[j] && reduced <= this.model.upper[j]) point[j] = reduced;
    }
  }

  private *descend(minima: Minima, start: Float64Array, rules: DescentRules): Task<void> {
    const { descent, clock } = this;
    descent.begin(start, rules);
    do {
      if (this.onGain && minima.beats(descent.loss, minima.loss))
        this.onGain(minima, descent.point, descent.loss);
      if (clock.tick() || this.curve.rows.count > SAMPLE_ROWS) {
        yield* clock.yieldThread();
        if (clock.interruption) return;
      }
    } while (descent.step());
  }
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
