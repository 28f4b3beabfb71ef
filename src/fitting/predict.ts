/** A fitted model as a function. */
import { isList, isRecord, refuse } from '../problem/checks.js';
import { Curve } from './curve.js';
import type { Model } from './model.js';
import { listed } from './names.js';
import type { Predict } from './options.js';

/** Makes the `predict` of each point. It has a curve of its own, since it may be called while a fit goes on. */
export function predictor(model: Model): (point: Float64Array) => Predict {
  const { predictors } = model;
  let curve: Curve | undefined;

  function predict(point: Float64Array, at: unknown): number | number[] {
    if (!isRecord(at) && predictors.length > 1)
      refuse("predict's argument", `an object with ${listed(predictors)}`, at);
    const given = predictors.map((name) => (isRecord(at) ? at[name] : at));
    const list = [...given, ...(isRecord(at) ? Object.values(at) : [at])]
      .slice(0, given.length || undefined)
      .find(isList);
    const count = list?.length ?? 1;
    const columns = given.map((values, k) => {
      if (typeof values === 'number') return new Float64Array(count).fill(values);
      if (isList(values) && values.length === count)
        return Float64Array.from(values, (value) => (typeof value === 'number' ? value : NaN));
      return refuse(
        `predict's ${predictors[k]}`,
        list ? `a number or an array of ${count}` : 'a number or an array',
        values,
      );
    });
    curve ??= new Curve(model);
    // With nothing observed and a weight of −1, the residual is the model.
    curve.rows = {
      columns: [...columns, new Float64Array(count), new Float64Array(count).fill(-1)],
      start: 0,
      count,
    };
    const values = curve.residuals(point).map((value) => value + 0);
    return list ? Array.from(values) : values[0];
  }
  return (point) => ((at: unknown) => predict(point, at)) as Predict;
}
