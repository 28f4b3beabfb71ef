/** Lets a method search some of the genes, while the others keep the values that they have in `base`. */
import type { Derivatives, Steps } from '../../problem/batch.js';

/** Fills the genes that don't move into each point asked for. */
export function* widened<T>(steps: Steps<T>, base: Float64Array, moving: readonly number[]): Steps<T> {
  let points = new Float64Array(0);
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    const batch = step.value;
    if (batch && points.length < batch.count * base.length)
      points = new Float64Array(batch.count * base.length);
    for (let i = 0; batch && i < batch.count; i++) {
      points.set(base, i * base.length);
      for (let k = 0; k < moving.length; k++)
        points[i * base.length + moving[k]] = batch.points[i * moving.length + k];
    }
    yield batch && { ...batch, points };
  }
}

/** The derivatives in the moving genes alone. */
export function narrowed(
  { gradient, hessian }: Derivatives,
  base: Float64Array,
  moving: readonly number[],
): Derivatives {
  const [point, slopes] = [base.slice(), base.slice()];
  const at = (genes: Float64Array): Float64Array => (moving.forEach((d, k) => (point[d] = genes[k])), point);
  return {
    gradient(genes, weights, into) {
      gradient(at(genes), weights, slopes);
      moving.forEach((d, k) => (into[k] = slopes[d]));
    },
    hessian:
      hessian &&
      ((genes, weights, into) => {
        const whole = new Float64Array(base.length ** 2);
        hessian(at(genes), weights, whole);
        moving.forEach((row, i) =>
          moving.forEach((d, k) => (into[i * moving.length + k] = whole[row * base.length + d])),
        );
      }),
  };
}
