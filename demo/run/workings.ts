/** What `inspect()` shows of a method, as data that a worker can send. */
import type { Optimizer, Progress } from 'swarmopt';
import type { Job } from '../setup/job.js';
import { traitsOf } from '../setup/methods.js';

interface Prediction {
  mean: number;
  deviation: number;
}

export interface Workings {
  /** A gradient method's points so far. */
  path?: number[][];
  /** The simplexes so far, and the move that made the last. */
  simplexes?: number[][][];
  move?: string;
  rectangles?: { centre: number[]; sides: number[] }[];
  selected?: number[];
  samples?: { x: number | number[]; value: number }[];
  teeth?: { x: number; bound: number }[];
  lowerBound?: number;
  /** Predictions on a grid of `side` points along each of the first two axes, row by row. */
  surrogate?: { side: number; predictions: Prediction[] };
  latest?: number[];
  temperature?: number;
}

type State = Workings & { point?: number[]; simplex?: number[][]; predict?(point: number[]): Prediction };

/** Inspecting a population copies all of it, from the GPU too. */
const MOST_CHAINS_INSPECTED = 16_384;
const LONGEST_TRAIL = 500;

export class WorkingsReader {
  private state: State = {};
  private readonly path: number[][] = [];
  private readonly simplexes: number[][][] = [];

  constructor(
    private readonly optimizer: Optimizer,
    private readonly job: Job,
  ) {}

  /** A method that leaves a trail goes one iteration at a time, so that a replay has all of it. */
  async step(iterations: number): Promise<Progress> {
    const { optimizer, job, state } = this;
    const { sequential } = traitsOf(job.method);
    const stride = state.point || state.simplex ? Math.min(iterations, 1) : iterations;
    const hasTemperature = job.method === 'sa' && job.options.population! <= MOST_CHAINS_INSPECTED;
    for (let left = iterations - stride; ; left--) {
      const progress = await optimizer.step(stride);
      if (sequential || hasTemperature) this.keep((await optimizer.inspect()) as State);
      if (left === 0 || optimizer.done) return progress;
    }
  }

  /** A surrogate is read in the plane through `best`. */
  read(best: number[]): Workings {
    const { move, rectangles, selected, samples, teeth, lowerBound, latest, temperature } = this.state;
    if (!traitsOf(this.job.method).sequential) return { temperature };
    const [path, simplexes, surrogate] = [[...this.path], [...this.simplexes], this.surrogateThrough(best)];
    return { path, simplexes, move, rectangles, selected, samples, teeth, lowerBound, surrogate, latest };
  }

  private keep(state: State): void {
    this.state = state;
    if (state.point && this.path.push(state.point) > LONGEST_TRAIL) this.path.shift();
    if (state.simplex && this.simplexes.push(state.simplex) > LONGEST_TRAIL) this.simplexes.shift();
  }

  private surrogateThrough(best: number[]): Workings['surrogate'] {
    const { predict } = this.state;
    if (!predict) return undefined;
    const bounds = Object.values(this.job.options.bounds!) as [number, number][];
    const isCurve = bounds.length === 1;
    const side = isCurve ? 241 : 49;
    const predictions = Array.from({ length: isCurve ? side : side * side }, (_, i) => {
      const shares = [i % side, Math.floor(i / side)].map((index) => index / (side - 1));
      return predict(
        bounds.map(([min, max], d) => (d < 2 ? Math.min(min + shares[d] * (max - min), max) : best[d])),
      );
    });
    return { side, predictions };
  }
}
