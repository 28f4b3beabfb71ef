/** The random parts of COCO's instances, which all come from the generator of the 2009 workshop. */

const MODULUS = 2 ** 31 - 1;

/** Park and Miller's generator behind a Bays-Durham shuffle of 32 slots. */
export function uniforms(count: number, seed: number): Float64Array {
  let state = seed;
  const next = (): number => (state = (16807 * state) % MODULUS);
  const slots = Array.from({ length: 40 }, next).reverse();
  let drawn = slots[0];
  return new Float64Array(count).map(() => {
    const slot = Math.floor(drawn / (2 ** 26 + 1));
    drawn = slots[slot];
    slots[slot] = next();
    return drawn / MODULUS;
  });
}

export function normals(count: number, seed: number): Float64Array {
  const draws = uniforms(2 * count, seed);
  return draws
    .slice(0, count)
    .map((draw, i) => Math.sqrt(-2 * Math.log(draw)) * Math.cos(2 * Math.PI * draws[count + i]));
}

/** The indices of `count` draws, from the least draw to the greatest. */
export function shuffled(count: number, seed: number): number[] {
  const draws = uniforms(count, seed);
  return [...draws.keys()].sort((a, b) => draws[a] - draws[b]);
}

/** A point of [−4, 4)ⁿ with no coordinate at zero. */
export function randomCentre(dimensions: number, seed: number): Float64Array {
  return uniforms(dimensions, seed).map((draw) => (8 * Math.floor(1e4 * draw)) / 1e4 - 4 || -1e-5);
}

/** A Cauchy number to two decimals, within ±1000. */
export function randomOptimum(seed: number): number {
  const rounded = Math.round((1e4 * normals(1, seed)[0]) / normals(1, seed + 1)[0]) / 100;
  return Math.min(1000, Math.max(-1000, rounded));
}

/** An orthogonal matrix, row by row: Gram-Schmidt on columns of normal numbers. */
export function randomRotation(size: number, seed: number): Float64Array {
  const draws = normals(size * size, seed);
  const columns = Array.from({ length: size }, (_, j) => draws.subarray(j * size, (j + 1) * size));
  const dot = (a: Float64Array, b: Float64Array): number =>
    a.reduce((sum, entry, i) => sum + entry * b[i], 0);
  columns.forEach((column, j) => {
    for (const earlier of columns.slice(0, j)) {
      const overlap = dot(column, earlier);
      for (let i = 0; i < size; i++) column[i] -= overlap * earlier[i];
    }
    const length = Math.sqrt(dot(column, column));
    for (let i = 0; i < size; i++) column[i] /= length;
  });
  return draws.map((_, at) => columns[at % size][Math.floor(at / size)]);
}
