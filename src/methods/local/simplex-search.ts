/** The moves of Nelder-Mead, and the restarts that bounds and constraints call for. */
import { outputsAt, outputsNear, type Region, regionAround, sizeOf } from '../../calculus/differences.js';
import { clamp } from '../../problem/space.js';
import type { SequentialSetup } from '../method.js';
import { type Batch, createBatch, END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import { Lagrangian } from './lagrangian.js';
import { findFooting, hasRunAway, Landscape, startOf, type Visit } from './landscape.js';
import { restoreFeasibility } from './restoration.js';
import { Simplex } from './simplex.js';
import { Tally } from './tally.js';

/** ρ, χ, γ and σ. */
export interface Coefficients {
  reflection: number;
  expansion: number;
  contraction: number;
  shrink: number;
}

export interface SimplexSettings {
  /** The first n + 1 vertices, in place of `x0`. */
  simplex: number[][] | undefined;
  /** How often to start again with a fresh simplex after converging, for as long as that gains something. */
  restarts: number;
}

type Move = 'start' | 'restart' | 'reflect' | 'expand' | 'contract-outside' | 'contract-inside' | 'shrink';

const EDGE_SHARE = 0.05;
const EDGE_AT_ZERO = 0.00025;
const MOVES_PER_VARIABLE = 100;
/** Mild, since a simplex is slow in the narrow valley that a strong penalty makes. */
const PENALTY_STRENGTH = 10;
/** An error in a minimum of the merit returns in the multipliers, times the penalty. */
const INNER_ACCURACY = 0.01;

export class SimplexSearch {
  private readonly simplex: Simplex;
  private readonly start: Float64Array;
  private readonly region: Region;
  private readonly tolerance: number;
  /** For each variable, the spread within which the simplex has converged. */
  private readonly limits: Float64Array;
  private constraints: { landscape: Landscape; lagrangian: Lagrangian } | undefined;
  private move: Move = 'start';
  /** Whether this simplex has met a bound or a point with no value, either of which can flatten it. */
  private isHindered = false;
  private restartsLeft: number;
  private restartCount = 0;
  private reflections = 0;
  private isFeasible = true;
  /** The best vertex at the last look, and the edges that a crawl since then calls for. */
  private milestone: Float64Array;
  private stretched: Float64Array | undefined;
  private readonly tally: Tally;

  constructor(
    private readonly setup: SequentialSetup<SimplexSettings>,
    private readonly coefficients: Coefficients,
  ) {
    const { space, settings, equalities } = setup;
    this.simplex = new Simplex(space);
    this.start = settings.simplex ? Float64Array.from(settings.simplex[0]) : startOf(setup);
    this.milestone = this.start;
    this.region = regionAround(space, this.start, equalities.length);
    this.tolerance = setup.tolerance * (equalities.length > 0 ? INNER_ACCURACY : 1);
    // The tolerance is absolute, as in fminsearch, but for a narrow range or a start that is tiny.
    this.limits = this.region.unit.map((unit, d) => {
      const size = Math.min(space.upper[d] - space.lower[d], unit < 1e-3 ? unit : 1);
      return Math.max(this.tolerance, 1e-30) * size;
    });
    this.restartsLeft = settings.restarts;
    this.tally = new Tally(setup.budget);
  }

  run(): Steps<'converged' | 'stalled'> {
    return this.region.constraints > 0 ? this.tally.count(this.search()) : this.search();
  }

  /** All in one generator, since each level of delegation would cost as much as a cheap objective. */
  private *search(): Steps<'converged' | 'stalled'> {
    const { simplex, tolerance, limits, region, tally } = this;
    const { reflection, expansion, contraction, shrink } = this.coefficients;
    const { values } = simplex;
    const n = limits.length;
    const patience = MOVES_PER_VARIABLE * n;
    const reflected = createBatch(1, n, region.constraints);
    const other = createBatch(1, n, region.constraints);
    const others = createBatch(n, n, region.constraints);
    let from = yield* this.begin();

    for (;;) {
      const before = yield* this.build(from);
      if (values[0] === Infinity) return 'stalled';
      yield END_OF_ITERATION;
      let isSpent = false;
      let isCutShort = false;
      // A run with constraints breaks off in time to find a feasible point within its budget.
      const reserve = region.constraints > 0 && tally.left > 8 * n + 20 ? 8 * n + 20 : -Infinity;
      for (
        let moves = 1;
        !isSpent && !(values[n] - values[0] <= tolerance && simplex.isWithin(limits));
        moves++
      ) {
        isCutShort = tally.left < reserve;
        if (isCutShort) break;
        if (moves % patience === 0) {
          if (hasRunAway(this.setup, simplex.vertex(0), values[0])) return 'stalled';
          isCutShort = this.hasLostShape(patience, before - values[0]);
          if (isCutShort) break;
        }
        simplex.aim(reflection, reflected.points);
        const { wasClamped } = simplex;
        yield reflected;
        let value = this.meritOf(reflected, 0);
        this.isHindered ||= wasClamped;
        // A vertex may go onto a bound only as the new best, or the simplex would collapse there.
        if (wasClamped && value >= values[0]) value = Infinity;

        if (value < values[0]) {
          simplex.aim(reflection * expansion, other.points);
          this.isHindered ||= simplex.wasClamped;
          yield other;
          const further = this.meritOf(other, 0);
          if (further < value) this.take('expand', other, further);
          else this.take('reflect', reflected, value);
        } else if (value < values[n - 1]) {
          this.take('reflect', reflected, value);
        } else {
          const isOutside = value < values[n];
          simplex.aim(isOutside ? reflection * contraction : -contraction, other.points);
          yield other;
          const nearer = this.meritOf(other, 0);
          if (isOutside ? nearer <= value : nearer < values[n]) {
            this.take(isOutside ? 'contract-outside' : 'contract-inside', other, nearer);
          } else {
            const hasMoved = simplex.shrunk(shrink, others.points);
            yield others;
            for (let k = 0; k < n; k++) others.values[k] = this.meritOf(others, k);
            simplex.replaceOthers(others.points, others.values);
            this.move = 'shrink';
            isSpent = !hasMoved;
          }
        }
        yield END_OF_ITERATION;
      }

      const next = yield* this.restartPoint(before - values[0], isCutShort);
      if (hasRunAway(this.setup, simplex.vertex(0), values[0])) return 'stalled';
      if (!next) return tolerance > 0 && this.isFeasible ? 'converged' : 'stalled';
      [from, this.move, this.isHindered] = [next, 'restart', false];
    }
  }

  private meritOf({ values, residuals }: Batch, row: number): number {
    const value = values[row];
    if (value === Infinity) this.isHindered = true;
    if (!this.constraints) return value;
    return this.constraints.lagrangian.merit(value, residuals!, row * this.region.constraints);
  }

  private take(move: Move, { points }: Batch, value: number): void {
    this.simplex.replaceWorst(points, value);
    this.move = move;
    if (move === 'reflect') this.reflections++;
  }

  /**
   * Asked every so many `moves`. A simplex may have been pressed flat against something, or crawl along
   * a valley by reflections alone; then the next one is drawn out along the way that it came.
   */
  private hasLostShape(moves: number, gain: number): boolean {
    const { milestone, reflections } = this;
    const [best, worst] = [this.simplex.vertex(0), this.simplex.vertex(milestone.length)];
    [this.milestone, this.reflections] = [best, 0];
    if (reflections < moves - 2)
      return this.isWorthwhile(gain) && (this.isHindered || this.region.constraints > 0);
    this.stretched = best.map((x, d) => 4 * (x - milestone[d]) + (x - worst[d]));
    return true;
  }

  private isWorthwhile(gain: number): boolean {
    return gain > this.tolerance + 4 * Number.EPSILON * Math.abs(this.simplex.values[0]);
  }

  private *begin(): Steps<Visit> {
    const { setup, start, region } = this;
    const outputs = yield* outputsAt(region, start);
    setup.report.state = () => ({ simplex: [[...start]], values: [outputs[0]], move: 'start' });
    yield END_OF_ITERATION;
    const first = { point: start, outputs };
    const from =
      setup.settings.simplex && !region.constraints ? first : yield* findFooting(setup, region, first);
    if (region.constraints > 0 && from.outputs[0] < Infinity) {
      const landscape = new Landscape(setup, start, 'central');
      const lagrangian = new Lagrangian(setup.equalities, landscape.scale, PENALTY_STRENGTH);
      lagrangian.rescale(yield* landscape.differentiate(from));
      this.constraints = { landscape, lagrangian };
    }
    return from;
  }

  /** Sets up a simplex with `from` as one vertex, and returns the merit there. */
  private *build({ point, outputs }: Visit): Steps<number> {
    const { simplex, region, setup } = this;
    const n = point.length;
    const meritAt = (row: Float64Array): number => this.constraints?.lagrangian.meritOf(row) ?? row[0];
    const merit = meritAt(outputs);
    const given = this.move === 'start' ? setup.settings.simplex : undefined;
    const points = new Float64Array(n * n);
    const values = new Float64Array(n);
    // A restart is often beside a bound at zero, where a share of x would make a flat simplex again.
    const edges = point.map((x, d) => {
      if (this.stretched?.[d]) return this.stretched[d];
      if (this.move === 'restart')
        return (this.restartCount % 2 ? EDGE_SHARE : -EDGE_SHARE) * sizeOf(region, d, x);
      return x === 0 ? EDGE_AT_ZERO : (1 + EDGE_SHARE) * x - x;
    });
    [this.milestone, this.reflections, this.stretched] = [point, 0, undefined];
    for (let open = [...point.keys()]; open.length > 0;) {
      const rows = yield* outputsNear(region, point, open.length, (copy, k) => {
        const d = open[k];
        if (given) copy.set(given[d + 1]);
        else copy[d] = this.along(d, point[d], edges[d]);
        points.set(copy, d * n);
      });
      // An edge too short for the values to show grows; fminsearch would converge on the spot.
      open = open.filter((d, k) => {
        values[d] = meritAt(rows.slice(k * outputs.length, (k + 1) * outputs.length));
        const isUnseen = Math.abs(values[d] - merit) <= 64 * Number.EPSILON * Math.abs(merit);
        edges[d] = Math.max(16 * Math.abs(edges[d]), EDGE_AT_ZERO * Math.min(setup.space.width[d], 1));
        return !given && isUnseen && Math.abs(edges[d]) < setup.space.width[d];
      });
    }
    simplex.vertices.set(point, simplex.order[0] * n);
    simplex.values[0] = merit;
    simplex.replaceOthers(points, values);
    setup.report.state = () => ({
      simplex: Array.from(simplex.order, (_, rank) => [...simplex.vertex(rank)]),
      values: [...simplex.values],
      move: this.move,
    });
    return merit;
  }

  /** x moved by `edge`, but by no more than a quarter of its range, and the other way if that has the room. */
  private along(d: number, x: number, edge: number): number {
    const [lower, upper] = [this.region.lower[d], this.region.upper[d]];
    const step = Math.sign(edge) * Math.min(Math.abs(edge), (upper - lower) / 4);
    return clamp(x + step >= lower && x + step <= upper ? x + step : x - step, lower, upper);
  }

  /** Where to go on from once a simplex has ended with this `gain`, if anywhere. */
  private *restartPoint(gain: number, isCutShort: boolean): Steps<Visit | undefined> {
    const { simplex, constraints, region } = this;
    const point = simplex.vertex(0);
    const isWorthIt = this.restartCount++ === 0 || this.isWorthwhile(gain);
    const goesOn = isCutShort || (isWorthIt && (this.isHindered || this.restartsLeft-- > 0));
    if (!constraints) return goesOn ? { point, outputs: Float64Array.of(simplex.values[0]) } : undefined;

    const { landscape, lagrangian } = constraints;
    const here = yield* landscape.differentiate({ point, outputs: yield* outputsAt(region, point) });
    this.isFeasible = lagrangian.infeasibility(here) <= Math.max(this.tolerance, 1e-8);
    const isTightened =
      !isCutShort && lagrangian.tighten(here, lagrangian.weightsAt(here.outputs), this.tolerance);
    yield* restoreFeasibility(landscape, lagrangian, here, 'final');
    return isTightened || goesOn ? here : undefined;
  }
}
