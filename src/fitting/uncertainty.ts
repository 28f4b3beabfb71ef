/** Standard errors, and what the data leave undecided. */
import { quote } from '../wording.js';
import type { LocalFit } from './local-fit.js';
import type { Model } from './model.js';
import { listed } from './names.js';
import type { Rows } from './rows.js';
import type { Waves } from './structure/waves.js';
import { Triangle } from './triangle.js';

/** Relative to its column: large enough to drown rounding, and too small to touch an error that means anything. */
const RIDGE = 1e-13;
/** How many times larger a parameter's error is than if the others were known: past use, and worth a word. */
const INFLATION = { total: 1e11, high: 30 };
/** A nonlinear parameter whose error is this many times its value has run off to where it hardly matters. */
const ADRIFT = 100;

export class Uncertainty {
  private readonly triangle: Triangle;
  private readonly inverse: Float64Array;
  private readonly ridge: Float64Array;

  constructor(
    private readonly model: Model,
    private readonly fit: LocalFit,
    private readonly waves: Waves,
    /** The columns that the model leaves out: a slip for one of them is the usual cause of trouble. */
    private readonly unused: string[],
  ) {
    const size = model.parameters.length;
    this.triangle = new Triangle(size);
    this.inverse = new Float64Array(size ** 2);
    this.ridge = new Float64Array(size);
  }

  /** The roots of the diagonal of s²(JᵀJ)⁻¹. Adds to `warnings`. */
  assess(point: Float64Array, rows: Rows, loss: number, warnings: string[]): number[] {
    const { triangle, inverse, ridge, waves } = this;
    const { parameters, linear, lower, upper } = this.model;
    const size = parameters.length;
    triangle.entries.fill(0);
    this.fit.factor(point, rows, triangle);
    if (!triangle.entries.every(Number.isFinite)) {
      warnings.push(
        "The model's slopes are not finite at this fit, so it may not be the best and has no standard errors. Shift or rescale a column, as in exp(r*(year - 2000)).",
      );
      return parameters.map(() => NaN);
    }
    for (let j = 0; j < size; j++) ridge[j] = RIDGE * triangle.length(j);
    triangle.invert(ridge, inverse);

    let rank = size;
    const inflations: number[] = [];
    const errors = parameters.map((_, j) => {
      // The share of this parameter that the ridge decides, and the data don't.
      let undecided = 0;
      for (let k = j; k < size; k++) undecided += (inverse[j * size + k] * ridge[j]) ** 2;
      rank -= ridge[j] > 0 ? undecided || 0 : 1;
      inflations.push(Math.sqrt(undecided) / RIDGE);
      return Math.sqrt(undecided) / ridge[j];
    });
    const freedom = rows.count - Math.round(rank);
    const deviation = freedom > 0 ? Math.sqrt(loss / freedom) : NaN;
    if (freedom <= 0)
      warnings.push('There are no more rows than parameters, so there are no standard errors.');

    const [idle, tied, loose, held, remote]: string[][] = [[], [], [], [], []];
    parameters.forEach((name, j) => {
      const isLost = ridge[j] === 0 || inflations[j] > INFLATION.total;
      errors[j] = isLost ? Infinity : errors[j] * deviation;
      // A phase's own size means nothing, so its error is counted in radians.
      const phase = waves.phases.find(({ parameter }) => parameter === j);
      const share = phase
        ? errors[j] * Math.abs(waves.shiftOf(phase, point))
        : errors[j] / Math.abs(point[j]);
      if (point[j] === lower[j] || point[j] === upper[j]) held.push(name);
      else if (isLost) (ridge[j] === 0 ? idle : tied).push(name);
      else if ((share > 1 && inflations[j] > INFLATION.high) || (share > ADRIFT && j >= linear))
        (phase ? remote : loose).push(name);
    });
    if (tied.length > 0) {
      const hint =
        this.unused.length > 0
          ? ` Is one a slip for a column? The model does not use ${listed(this.unused)}.`
          : '';
      warnings.push(
        `The data can't tell ${listed(tied)} ${tied.length > 1 ? 'apart' : 'from the other parameters'}: other values fit as well. Fix one, or simplify the model.${hint}`,
      );
    }
    if (idle.length > 0)
      warnings.push(`The data can't determine ${listed(idle)}: a small change has no effect on the fit.`);
    if (loose.length > 0) {
      warnings.push(
        `The data can hardly ${loose.length > 1 ? `tell ${listed(loose)} apart` : `determine ${listed(loose)}`}: the standard error exceeds the value.`,
      );
    }
    for (const name of remote) {
      warnings.push(
        `The phase ${quote(name)} is uncertain by more than a radian. If the data lie far from zero, as in Unix time, the curve is sound but needs every digit of the parameters; count from the first row instead, as in sin(w*(t - 1700000000) + p).`,
      );
    }
    if (held.length > 0)
      warnings.push(`${listed(held)} ended on a bound, which the standard errors don't allow for.`);
    return errors;
  }
}
