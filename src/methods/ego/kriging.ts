/** Ordinary kriging in the unit cube: a constant mean, and a Matérn 5/2 correlation with a length for each axis. */
import { cholesky, dot, solveCholesky, solveLower } from '../../calculus/linear-algebra.js';
import { clamp } from '../../problem/space.js';

export interface Prediction {
  mean: number;
  deviation: number;
}

/** Added to the correlations' diagonal, and raised a hundredfold at a time until they can be factored. */
const LEAST_NUGGET = 1e-12;
const LENGTHS = { least: 0.005, usual: 0.5, greatest: 20 };
/** The spread of the log-normal prior on a length, which keeps a fit to a few samples from going to an extreme. */
const PRIOR_SPREAD = 1.5;
const FITTING_STEPS = 12;

/** √5 times the distance in units of the lengths, given `rates` = 5/length². */
function separation(a: ArrayLike<number>, b: ArrayLike<number>, rates: Float64Array): number {
  let sum = 0;
  for (let d = 0; d < rates.length; d++) sum += rates[d] * (a[d] - b[d]) * (a[d] - b[d]);
  return Math.sqrt(sum);
}

function correlation(distance: number): number {
  return (1 + distance + (distance * distance) / 3) * Math.exp(-distance);
}

export function usualLengths(dimensions: number): Float64Array {
  return new Float64Array(dimensions).fill(LENGTHS.usual * Math.sqrt(dimensions / 2));
}

export class Kriging {
  /** Minus the logarithm of the likelihood, with mean and variance at their best, and of the prior. */
  readonly misfit: number;
  private readonly rates: Float64Array;
  private readonly factor: Float64Array;
  private readonly level: number;
  private readonly variance: number;
  /** R⁻¹(y − level) and L⁻¹·1. */
  private readonly weights: Float64Array;
  private readonly ones: Float64Array;
  private readonly scratch: Float64Array;

  constructor(
    private readonly points: readonly Float64Array[],
    private readonly values: Float64Array,
    readonly lengths: Float64Array,
  ) {
    const size = points.length;
    this.rates = lengths.map((length) => 5 / length ** 2);
    const matrix = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++)
        matrix[i * size + j] = correlation(separation(points[i], points[j], this.rates));
    }
    let factor: Float64Array | undefined;
    for (let nugget = LEAST_NUGGET; !factor; nugget *= 100) {
      for (let i = 0; i < size; i++) matrix[i * size + i] = 1 + nugget;
      factor = cholesky(matrix, size);
    }
    this.factor = factor;
    this.ones = solveLower(factor, size, new Float64Array(size).fill(1));
    this.level = dot(this.ones, solveLower(factor, size, values)) / dot(this.ones, this.ones);
    const centred = values.map((value) => value - this.level);
    this.weights = solveCholesky(factor, size, centred);
    // Equal values still leave some doubt, so that the search goes on to fill the box.
    this.variance = Math.max(dot(centred, this.weights) / size, 1e-24);
    this.scratch = new Float64Array(size);

    let misfit = (size / 2) * Math.log(this.variance);
    for (let i = 0; i < size; i++) misfit += Math.log(factor[i * size + i]);
    const surprises = this.surprises();
    this.misfit = misfit + dot(surprises, surprises) / 2;
  }

  /** Jones, Schonlau and Welch, equations 7 and 9. */
  predict(point: ArrayLike<number>): Prediction {
    const { points, rates, factor, weights, ones, scratch } = this;
    const size = points.length;
    let mean = this.level;
    let explained = 0;
    let shortfall = 1;
    for (let i = 0; i < size; i++) {
      let rest = correlation(separation(point, points[i], rates));
      mean += weights[i] * rest;
      for (let k = 0; k < i; k++) rest -= factor[i * size + k] * scratch[k];
      const solved = (scratch[i] = rest / factor[i * size + i]);
      explained += solved * solved;
      shortfall -= ones[i] * solved;
    }
    const doubt = 1 - explained + (shortfall * shortfall) / dot(ones, ones);
    return { mean, deviation: Math.sqrt(this.variance * Math.max(doubt, Number.EPSILON)) };
  }

  /** The model with likelier lengths, by descent on their logarithms with a step for each (Rprop). */
  fitted(): Kriging {
    let [model, best]: Kriging[] = [this, this];
    const steps = this.lengths.map(() => 0.3);
    let previous: Float64Array = new Float64Array(steps.length);
    for (let round = 0; round < FITTING_STEPS && steps.some((step) => step > 0.05); round++) {
      const slopes = model.misfitGradient();
      const lengths = model.lengths.map((length, d) => {
        steps[d] *= slopes[d] * previous[d] < 0 ? 0.4 : 1.1;
        return clamp(length * Math.exp(-Math.sign(slopes[d]) * steps[d]), LENGTHS.least, LENGTHS.greatest);
      });
      previous = slopes;
      model = new Kriging(this.points, this.values, lengths);
      if (model.misfit < best.misfit) best = model;
    }
    return best;
  }

  /** How far each length is from the usual one, in spreads of the prior. */
  private surprises(): Float64Array {
    return usualLengths(this.lengths.length).map(
      (usual, d) => Math.log(this.lengths[d] / usual) / PRIOR_SPREAD,
    );
  }

  /** In the logarithms of the lengths: ½·trace((R⁻¹ − w·wᵀ/variance)·∂R), and the prior's part. */
  misfitGradient(): Float64Array {
    const { points, rates, weights, factor } = this;
    const size = points.length;
    // Row i is column i of L⁻¹, which is zero before its entry i.
    const inverse = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = i; j < size; j++) {
        let rest = i === j ? 1 : 0;
        for (let k = i; k < j; k++) rest -= factor[j * size + k] * inverse[i * size + k];
        inverse[i * size + j] = rest / factor[j * size + j];
      }
    }
    const slopes = this.surprises().map((surprise) => surprise / PRIOR_SPREAD);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++) {
        let entry = -(weights[i] * weights[j]) / this.variance;
        for (let k = i; k < size; k++) entry += inverse[i * size + k] * inverse[j * size + k];
        const distance = separation(points[i], points[j], rates);
        const share = (entry * (1 + distance) * Math.exp(-distance)) / 3;
        for (let d = 0; d < rates.length; d++)
          slopes[d] += share * rates[d] * (points[i][d] - points[j][d]) ** 2;
      }
    }
    return slopes;
  }
}
