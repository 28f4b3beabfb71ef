/** Expected improvement and chances under a normal law, as logarithms, which still rank points far out in the tail. */
import type { Prediction } from './kriging.js';

const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;
/** Where the series gives way to the continued fraction. */
const TAIL = 3;

function logDensity(z: number): number {
  return (-z * z) / 2 - LOG_ROOT_TWO_PI;
}

/** The c in Laplace's continued fraction Φ(−z)/φ(z) = 1/(z + c). */
function tailFraction(z: number): number {
  let rest = 0;
  for (let k = 30; k >= 1; k--) rest = k / (z + rest);
  return rest;
}

/** ln Φ(z). */
function logBelow(z: number): number {
  if (z < -TAIL) return logDensity(z) - Math.log(tailFraction(-z) - z);
  if (z > TAIL) return Math.log1p(-Math.exp(logBelow(-z)));
  let sum = z;
  for (let k = 3, term = z; Math.abs(term) > 1e-14; k += 2) sum += term *= (z * z) / k;
  return Math.log(0.5 + Math.exp(logDensity(z)) * sum);
}

/** ln E[max(best − y, 0)]: Jones, Schonlau and Welch, equation 15. */
export function logExpectedImprovement({ mean, deviation }: Prediction, best: number): number {
  const z = (best - mean) / deviation;
  if (z >= -TAIL) return Math.log(deviation * (z * Math.exp(logBelow(z)) + Math.exp(logDensity(z))));
  const rest = tailFraction(-z);
  return Math.log((deviation * rest) / (rest - z)) + logDensity(z);
}

/** ln P(y ≤ 0). */
export function logChanceBelowZero({ mean, deviation }: Prediction): number {
  return logBelow(-mean / deviation);
}

/** The logarithm of a weight that is 1 where y is expected to be 0, and falls as 0 becomes less plausible. */
export function logPlausibleZero({ mean, deviation }: Prediction): number {
  return -((mean / deviation) ** 2) / 2;
}
