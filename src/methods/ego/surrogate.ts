/** A kriging model of one response, on whichever scale fits it best. */
import { Kriging, type Prediction, usualLengths } from './kriging.js';

/** A rising map from responses to what the model sees. */
interface Scale {
  apply(value: number): number;
  invert(scaled: number): number;
  logSlope(value: number): number;
}

function linear(origin: number, unit: number): Scale {
  return {
    apply: (value) => (value - origin) / unit,
    invert: (scaled) => origin + unit * scaled,
    logSlope: () => -Math.log(unit),
  };
}

/** Linear within `unit` of the origin, and logarithmic beyond. */
function compressed(origin: number, unit: number): Scale {
  return {
    apply: (value) => Math.asinh((value - origin) / unit),
    invert: (scaled) => origin + unit * Math.sinh(scaled),
    logSlope: (value) => -Math.log(Math.hypot(unit, value - origin)),
  };
}

/** Keeps differences of responses finite. */
const LARGEST = 1e300;

export class Surrogate {
  readonly model: Kriging;
  readonly scale: Scale;
  readonly scaleIndex: number;

  /**
   * `origin` is where precision matters: the least value, or a constraint's zero. A response that is not
   * finite stands in as the worst that is. Without `refit`, the lengths and the scale of `previous` are kept.
   */
  constructor(
    points: readonly Float64Array[],
    responses: readonly number[],
    origin: number,
    previous: Surrogate | undefined,
    refit: boolean,
  ) {
    const usable = responses.filter((value) => Math.abs(value) < LARGEST);
    const worst = usable.length > 0 ? Math.max(...usable) : 1;
    const values = Float64Array.from(responses, (value) => (Math.abs(value) < LARGEST ? value : worst));
    const zero = Math.abs(origin) < LARGEST ? origin : worst;
    const distances = values
      .map((value) => Math.abs(value - zero))
      .filter((distance) => distance > 0)
      .sort();
    const range = distances.at(-1) ?? 1;
    const scales = [
      linear(zero, range),
      compressed(zero, Math.max(distances[distances.length >> 2] ?? 1, range / LARGEST)),
    ];
    const lengths = previous?.model.lengths ?? usualLengths(points[0].length);

    const trials = (previous && !refit ? [previous.scaleIndex] : [0, 1]).map((index) => {
      const scale = scales[index];
      const start = new Kriging(points, values.map(scale.apply), lengths);
      const model = refit ? start.fitted() : start;
      // With the Jacobian, likelihoods on different scales can be compared.
      return {
        index,
        model,
        misfit: values.reduce((sum, value) => sum - scale.logSlope(value), model.misfit),
      };
    });
    const { index, model } = trials.reduce((best, trial) => (trial.misfit < best.misfit ? trial : best));
    this.model = model;
    this.scale = scales[index];
    this.scaleIndex = index;
  }

  /** In the units of the response. On a compressed scale these are the median, and half the span of ±1 deviation. */
  predict(point: ArrayLike<number>): Prediction {
    const { mean, deviation } = this.model.predict(point);
    const { invert } = this.scale;
    return { mean: invert(mean), deviation: (invert(mean + deviation) - invert(mean - deviation)) / 2 };
  }
}
