/**
 * Each member's estimate of the inverse Hessian: Nocedal and Wright, "Numerical Optimization", (6.17) and
 * algorithm 7.4. A pair is a step s, and the change y of the gradient over it divided by s·y.
 */

export interface Curvature {
  /** Forgets everything. The estimate is then `scale` times the identity. */
  reset(member: number): void;
  /** Called in every step of a descent; `rho` is 1/(s·y), or 0 for a pair to leave out. */
  learn(member: number, iteration: number, pair: Pair, scale: number, isFirst: boolean): void;
  /** Multiplies `vector` by the estimate. */
  apply(member: number, iteration: number, vector: Float64Array, scale: number): void;
}

export interface Pair {
  step: Float64Array;
  change: Float64Array;
  rho: number;
}

export function dot(a: Float64Array, b: Float64Array, offset = 0): number {
  let sum = 0;
  for (let d = 0; d < a.length; d++) sum += a[d] * b[offset + d];
  return sum;
}

export function fullMatrix(matrices: Float64Array, dimensions: number, firstFactor: number): Curvature {
  const product = new Float64Array(dimensions);
  function multiply(member: number, vector: Float64Array): void {
    for (let i = 0; i < dimensions; i++)
      product[i] = dot(vector, matrices, (member * dimensions + i) * dimensions);
  }
  return {
    reset() {},
    learn(member, _, { step, change, rho }, scale, isFirst) {
      if (rho === 0) return;
      const start = member * dimensions ** 2;
      if (isFirst) {
        matrices.fill(0, start, start + dimensions ** 2);
        for (let i = 0; i < dimensions; i++) matrices[start + i * dimensions + i] = firstFactor * scale;
      }
      multiply(member, change);
      const half = (rho + dot(change, product)) / 2;
      for (let i = 0; i < dimensions; i++) product[i] = half * step[i] - product[i];
      for (let i = 0, at = start; i < dimensions; i++)
        for (let j = 0; j < dimensions; j++) matrices[at++] += step[i] * product[j] + product[i] * step[j];
    },
    apply(member, _, vector) {
      multiply(member, vector);
      vector.set(product);
    },
  };
}

/**
 * A member's row holds, for each pair, the step, the change and rho. The iteration picks the pair to
 * overwrite, so that members in step read the same places.
 */
export function limitedMemory(rows: Float64Array, dimensions: number, pairs: number): Curvature {
  const alphas = new Float64Array(pairs);
  const startOf = (member: number, iteration: number): number =>
    (member * pairs + (iteration % pairs)) * (2 * dimensions + 1);
  const rhoAt = (start: number): number => start + 2 * dimensions;
  function addTo(vector: Float64Array, factor: number, offset: number): void {
    for (let d = 0; d < dimensions; d++) vector[d] += factor * rows[offset + d];
  }
  return {
    reset(member) {
      for (let k = 0; k < pairs; k++) rows[rhoAt(startOf(member, k))] = 0;
    },
    learn(member, iteration, { step, change, rho }) {
      const start = startOf(member, iteration);
      rows[rhoAt(start)] = rho;
      if (rho === 0) return;
      rows.set(step, start);
      rows.set(change, start + dimensions);
    },
    apply(member, iteration, vector, scale) {
      for (let k = pairs - 1; k >= 0; k--) {
        const start = startOf(member, iteration + 1 + k);
        if (rows[rhoAt(start)] === 0) continue;
        alphas[k] = dot(vector, rows, start);
        addTo(vector, -alphas[k], start + dimensions);
      }
      for (let d = 0; d < dimensions; d++) vector[d] *= scale;
      for (let k = 0; k < pairs; k++) {
        const start = startOf(member, iteration + 1 + k);
        const rho = rows[rhoAt(start)];
        if (rho !== 0) addTo(vector, rho * alphas[k] - dot(vector, rows, start + dimensions), start);
      }
    },
  };
}
