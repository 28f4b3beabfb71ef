/**
 * Shubert, "A sequential method seeking the global maximum of a function" (1972), also Piyavskii's.
 * Cones under the samples make a saw-tooth that bounds the function, and its lowest tooth is sampled next.
 */
import { SwarmoptError } from '../errors.js';
import { positive, refuse } from '../problem/checks.js';
import { count, quote } from '../wording.js';
import { requireFiniteBox } from './direct/box.js';
import { Heap } from './direct/heap.js';
import type { SequentialMethod, SequentialSetup } from './method.js';
import { type Batch, createBatch, END_OF_ITERATION, type Steps } from '../problem/batch.js';

interface ShubertSettings {
  /** L: no slope of the objective is steeper. */
  lipschitz: number;
}

const MOST_SAMPLES = 2 ** 21;
/** The default gap, as a share of the most by which the function can vary over its range. */
const RELATIVE_GAP = 1e-7;
/** Differences this small beside the numbers they come from are rounding, and contradict nothing. */
const ROUNDING = 64 * Number.EPSILON;

export const shubert: SequentialMethod<ShubertSettings> = {
  name: 'shubert',
  family: 'sequential',
  local: false,
  kinds: ['real'],
  settings: {
    lipschitz: (value, name) =>
      value === undefined
        ? refuse(
            name,
            "a bound on the objective's slope",
            value,
            " Write method: { name: 'shubert', lipschitz: 5 }, or use direct, which needs none.",
          )
        : positive(value, name),
  },
  defaults: ({ width }, { lipschitz }) => ({
    tolerance: RELATIVE_GAP * lipschitz * width[0],
    maxIterations: 100_000,
    stallIterations: Infinity,
  }),
  check(space) {
    if (space.dimensions > 1) {
      throw new SwarmoptError(
        'unsupported',
        `shubert searches one variable, not ${count(space.dimensions)}. direct takes any number.`,
      );
    }
    requireFiniteBox('shubert', space);
  },
  search,
};

/** The samples, linked from left to right. An interval goes by the sample at its left end. */
class SawTooth {
  readonly places: number[] = [];
  readonly values: number[] = [];
  readonly violations: number[] = [];
  readonly next: number[] = [];
  /** The intervals that can still be split, most promising first. */
  readonly open = new Heap();
  /** The least feasible value. */
  best = Infinity;
  /** Whether the samples agree with the user's constant. */
  isProven = true;
  private worst = -Infinity;
  private credibleSlope: number;
  private violationSlope = 0;

  constructor(
    public lipschitz: number,
    private readonly warn: (warning: string) => void,
  ) {
    this.credibleSlope = lipschitz;
  }

  add({ points, values, violations }: Batch, i: number, next: number): number {
    if (violations[i] === 0) this.best = Math.min(this.best, values[i]);
    if (values[i] < Infinity) this.worst = Math.max(this.worst, values[i]);
    else this.disprove(`the objective has no finite value at ${points[i]}`);
    this.values.push(values[i]);
    this.violations.push(violations[i]);
    this.next.push(next);
    return this.places.push(points[i]) - 1;
  }

  /** Holds a new interval's slope against the constant, and queues it. */
  admit(left: number): void {
    const { places, values, violations } = this;
    const right = this.next[left];
    const width = places[right] - places[left];
    const rise = Math.abs(values[right] - values[left]);
    if (rise < Infinity) {
      const reach = this.lipschitz * Math.max(-places[left], places[right]);
      const noise = ROUNDING * (Math.max(Math.abs(values[left]), Math.abs(values[right])) + reach);
      const violationSlope = Math.abs(violations[right] - violations[left]) / width;
      const isSteeper = rise > this.credibleSlope * width + noise;
      if (isSteeper) {
        this.disprove(`between ${places[left]} and ${places[right]} the slope is ${quote(rise / width)}`);
        // From here on the constant is a guess, kept at two to four times the steepest slope seen.
        this.lipschitz = Math.min((4 * rise) / width, Number.MAX_VALUE);
        this.credibleSlope = this.lipschitz / 2;
      }
      if (isSteeper || violationSlope > this.violationSlope) {
        this.violationSlope = Math.max(this.violationSlope, 2 * violationSlope);
        this.open.rekey((interval) => this.promise(interval));
      }
    }
    const middle = places[left] + width / 2;
    if (middle > places[left] && middle < places[right]) this.open.push(left, this.promise(left));
  }

  /** Where the cones from an interval's ends meet. */
  tooth(left: number): { x: number; bound: number } {
    const { places, values, lipschitz } = this;
    const right = this.next[left];
    const half = (places[right] - places[left]) / 2;
    const middle = places[left] + half;
    const lower = Math.min(values[left], values[right]);
    if (Math.max(values[left], values[right]) === Infinity) {
      return { x: middle, bound: lower < Infinity ? lower - 2 * lipschitz * half : this.unpromising(half) };
    }
    const fall = (values[left] - values[right]) / 2;
    return { x: middle + fall / lipschitz, bound: Math.min(lower, values[left] - fall - lipschitz * half) };
  }

  /** The tooth; or the middle, where the interval may hold the edge of the feasible set. */
  split(left: number): number {
    const { places, violations } = this;
    const right = this.next[left];
    const { x } = this.tooth(left);
    const isUsable = violations[left] + violations[right] === 0 && x > places[left] && x < places[right];
    return isUsable ? x : places[left] + (places[right] - places[left]) / 2;
  }

  /** Every sample, from left to right. */
  inOrder(): number[] {
    const order: number[] = [];
    for (let at = 0; at >= 0 && at < this.places.length; at = this.next[at]) order.push(at);
    return order;
  }

  /** The tooth's bound, unless the violations at both ends suggest that nothing between them is feasible. */
  private promise(left: number): number {
    const { places, violations } = this;
    const right = this.next[left];
    const width = places[right] - places[left];
    const { bound } = this.tooth(left);
    const isHopeful =
      Math.min(violations[left], violations[right]) === 0 ||
      violations[left] + violations[right] <= this.violationSlope * width;
    return isHopeful ? bound : Math.max(bound, this.unpromising(width / 2));
  }

  /** Such an interval is split only while it is wide enough for a fall from the worst value to the best. */
  private unpromising(halfWidth: number): number {
    return (this.worst > -Infinity ? this.worst : 0) - 2 * this.lipschitz * halfWidth;
  }

  private disprove(evidence: string): void {
    if (this.isProven) {
      this.warn(
        `The samples contradict lipschitz: ${this.lipschitz}, since ${evidence}. No bound is proven.`,
      );
    }
    this.isProven = false;
  }
}

function* search({
  settings,
  space,
  starts,
  tolerance,
  report,
}: SequentialSetup<ShubertSettings>): Steps<'converged' | 'stalled'> {
  const saw = new SawTooth(settings.lipschitz, (warning) => report.warnings.push(warning));
  const teeth = (): { x: number; bound: number }[] =>
    saw
      .inOrder()
      .slice(0, -1)
      .map((left) => saw.tooth(left));
  const lowest = (): number =>
    saw.isProven && saw.places.length > 0
      ? teeth().reduce((least, { bound }) => Math.min(least, bound), Infinity)
      : -Infinity;
  report.state = () => ({
    samples: saw
      .inOrder()
      .map((at) => ({ x: saw.places[at], value: saw.values[at], violation: saw.violations[at] })),
    teeth: teeth(),
    lipschitz: saw.lipschitz,
    lowerBound: lowest(),
  });
  report.details = ({ sign }) => {
    const bound = lowest();
    return {
      [sign > 0 ? 'lowerBound' : 'upperBound']: sign * bound,
      gap: saw.best - bound,
      proven: bound > -Infinity,
    };
  };

  const places = [...new Set([...starts.map(([x]) => x), space.lower[0], space.upper[0]])];
  const first = createBatch(places.length, 1);
  first.points.set(places);
  yield first;
  const order = [...places.keys()].sort((a, b) => places[a] - places[b]);
  order.forEach((i, rank) => saw.add(first, i, rank + 1 < order.length ? rank + 1 : -1));
  for (let left = 0; left + 1 < order.length; left++) saw.admit(left);

  const probe = createBatch(1, 1);
  for (;;) {
    yield END_OF_ITERATION;
    if (saw.open.size === 0 || (tolerance > 0 && saw.best - saw.open.leastKey <= tolerance))
      return 'converged';
    if (saw.places.length >= MOST_SAMPLES) {
      report.warnings.push(`shubert stopped at its cap of ${count(MOST_SAMPLES)} samples.`);
      return 'stalled';
    }
    const left = saw.open.pop();
    probe.points[0] = saw.split(left);
    yield probe;
    const added = saw.add(probe, 0, saw.next[left]);
    saw.next[left] = added;
    saw.admit(left);
    saw.admit(added);
  }
}
