/**
 * The formulas of Hansen, Finck, Ros and Auger, "Real-Parameter Black-Box Optimization Benchmarking 2009:
 * Noiseless Functions Definitions". Products of matrices are taken beforehand, and a transformed coordinate
 * is used as it is made, so that no function needs more than one array.
 */
import type { TestObjective } from '../problem.js';

type Vector = ArrayLike<number>;

/** Helpers that reach the objectives through `data`. Each stands alone, as an objective does. */
export const HELPERS = {
  /** T_osz. */
  oscillate: (z: number): number => {
    if (z === 0) return 0;
    const log = Math.log(Math.abs(z));
    return z * Math.exp(0.049 * (Math.sin((z > 0 ? 10 : 5.5) * log) + Math.sin((z > 0 ? 7.9 : 3.1) * log)));
  },
  /** T_asy, with `strength` being β·(i − 1)/(D − 1). */
  skew: (z: number, strength: number): number =>
    z > 0 ? z * Math.exp(strength * Math.sqrt(z) * Math.log(z)) : z,
  /** Coordinate `row` of matrix·(x − centre). */
  project: (matrix: Vector, row: number, x: Vector, centre: Vector): number => {
    let sum = 0;
    for (let j = 0; j < x.length; j++) sum += matrix[row * x.length + j] * (x[j] - centre[j]);
    return sum;
  },
  /** Coordinate `row` of matrix·y. */
  multiply: (matrix: Vector, row: number, y: Vector): number => {
    let sum = 0;
    for (let j = 0; j < y.length; j++) sum += matrix[row * y.length + j] * y[j];
    return sum;
  },
  /** f_pen. */
  penalty: (x: Vector): number => {
    let sum = 0;
    for (let i = 0; i < x.length; i++) {
      const excess = Math.abs(x[i]) - 5;
      if (excess > 0) sum += excess * excess;
    }
    return sum;
  },
};

/** A function reads only some of these; the other tables are empty. */
export interface BbobTables {
  /** x_opt. */
  centre: Float64Array;
  /** The linear maps before and after the nonlinear ones, row by row. */
  inner: Float64Array;
  outer: Float64Array;
  /** A factor or exponent for each coordinate; in Gallagher's functions, for each coordinate of each peak. */
  weights: Float64Array;
  /** Gallagher's peaks in the rotated frame, and the logarithms of their heights over the greatest. */
  peaks: Float64Array;
  heights: Float64Array;
}

export type BbobData = BbobTables & typeof HELPERS & { optimum: number };

type Objective = TestObjective<BbobData>;

export const sphere: Objective = (x, { centre, optimum }) => {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] - centre[i]) * (x[i] - centre[i]);
  return sum + optimum;
};

export const separableEllipsoid: Objective = (x, { centre, weights, oscillate, optimum }) => {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const z = oscillate(x[i] - centre[i]);
    sum += weights[i] * z * z;
  }
  return sum + optimum;
};

export const separableRastrigin: Objective = (x, { centre, weights, oscillate, skew, optimum }) => {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const z = weights[i] * skew(oscillate(x[i] - centre[i]), (0.2 * i) / (x.length - 1));
    sum += z * z + 10 * (1 - Math.cos(2 * Math.PI * z));
  }
  return sum + optimum;
};

export const buecheRastrigin: Objective = (x, { centre, weights, oscillate, penalty, optimum }) => {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    let z = weights[i] * oscillate(x[i] - centre[i]);
    if (z > 0 && i % 2 === 0) z *= 10;
    sum += z * z + 10 * (1 - Math.cos(2 * Math.PI * z));
  }
  return sum + 100 * penalty(x) + optimum;
};

export const linearSlope: Objective = (x, { centre, weights, optimum }) => {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += weights[i] * Math.max(0, 5 - (centre[i] > 0 ? x[i] : -x[i]));
  return sum + optimum;
};

export const attractiveSector: Objective = (x, { centre, inner, project, oscillate, optimum }) => {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const z = project(inner, i, x, centre);
    sum += (z * centre[i] > 0 ? 1e4 : 1) * z * z;
  }
  return oscillate(sum) ** 0.9 + optimum;
};

export const stepEllipsoid: Objective = (
  x,
  { centre, inner, outer, weights, project, multiply, penalty, optimum },
) => {
  const y = new Array<number>(x.length).fill(0);
  for (let i = 0; i < x.length; i++) {
    const z = project(inner, i, x, centre);
    y[i] = Math.abs(z) > 0.5 ? Math.floor(z + 0.5) : Math.floor(10 * z + 0.5) / 10;
  }
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const z = multiply(outer, i, y);
    sum += weights[i] * z * z;
  }
  return 0.1 * Math.max(Math.abs(project(inner, 0, x, centre)) / 1e4, sum) + penalty(x) + optimum;
};

// Rosenbrock's terms are written in u = z − 1, which keeps its digits near the optimum.

export const rosenbrock: Objective = (x, { centre, optimum }) => {
  const scale = Math.max(1, Math.sqrt(x.length) / 8);
  let sum = 0;
  for (let i = 1; i < x.length; i++) {
    const u = scale * (x[i - 1] - centre[i - 1]);
    const valley = u * (u + 2) - scale * (x[i] - centre[i]);
    sum += 100 * valley * valley + u * u;
  }
  return sum + optimum;
};

export const rotatedRosenbrock: Objective = (x, { centre, inner, project, optimum }) => {
  let sum = 0;
  let u = project(inner, 0, x, centre);
  for (let i = 1; i < x.length; i++) {
    const next = project(inner, i, x, centre);
    const valley = u * (u + 2) - next;
    sum += 100 * valley * valley + u * u;
    u = next;
  }
  return sum + optimum;
};

export const griewankRosenbrock: Objective = (x, { centre, inner, project, optimum }) => {
  let sum = 0;
  let u = project(inner, 0, x, centre);
  for (let i = 1; i < x.length; i++) {
    const next = project(inner, i, x, centre);
    const valley = u * (u + 2) - next;
    const term = 100 * valley * valley + u * u;
    sum += term / 4000 + (1 - Math.cos(term));
    u = next;
  }
  return (10 * sum) / (x.length - 1) + optimum;
};

/** Also the discus, by its weights. */
export const ellipsoid: Objective = (x, { centre, inner, weights, project, oscillate, optimum }) => {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const z = oscillate(project(inner, i, x, centre));
    sum += weights[i] * z * z;
  }
  return sum + optimum;
};

export const bentCigar: Objective = (x, { centre, inner, project, multiply, skew, optimum }) => {
  const y = new Array<number>(x.length).fill(0);
  for (let i = 0; i < x.length; i++) y[i] = skew(project(inner, i, x, centre), (0.5 * i) / (x.length - 1));
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const z = multiply(inner, i, y);
    sum += (i === 0 ? 1 : 1e6) * z * z;
  }
  return sum + optimum;
};

export const sharpRidge: Objective = (x, { centre, inner, project, optimum }) => {
  const along = project(inner, 0, x, centre);
  let across = 0;
  for (let i = 1; i < x.length; i++) {
    const z = project(inner, i, x, centre);
    across += z * z;
  }
  return along * along + 100 * Math.sqrt(across) + optimum;
};

export const differentPowers: Objective = (x, { centre, inner, project, optimum }) => {
  let sum = 0;
  for (let i = 0; i < x.length; i++)
    sum += Math.abs(project(inner, i, x, centre)) ** (2 + (4 * i) / (x.length - 1));
  return Math.sqrt(sum) + optimum;
};

export const rastrigin: Objective = (
  x,
  { centre, inner, outer, project, multiply, oscillate, skew, optimum },
) => {
  const y = new Array<number>(x.length).fill(0);
  for (let i = 0; i < x.length; i++)
    y[i] = skew(oscillate(project(inner, i, x, centre)), (0.2 * i) / (x.length - 1));
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const z = multiply(outer, i, y);
    sum += z * z + 10 * (1 - Math.cos(2 * Math.PI * z));
  }
  return sum + optimum;
};

export const weierstrass: Objective = (
  x,
  { centre, inner, outer, project, multiply, oscillate, penalty, optimum },
) => {
  const y = new Array<number>(x.length).fill(0);
  for (let i = 0; i < x.length; i++) y[i] = oscillate(project(inner, i, x, centre));
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    // 3ᵏ is odd, so cos(2π·3ᵏ(z + ½)) − cos(π·3ᵏ) = 1 − cos(2π·3ᵏz), and whole turns can be dropped.
    let turns = multiply(outer, i, y);
    let amplitude = 1;
    for (let k = 0; k < 12; k++) {
      turns -= Math.floor(turns + 0.5);
      sum += amplitude * (1 - Math.cos(2 * Math.PI * turns));
      turns *= 3;
      amplitude *= 0.5;
    }
  }
  return 10 * (sum / x.length) ** 3 + (10 / x.length) * penalty(x) + optimum;
};

export const schaffer: Objective = (
  x,
  { centre, inner, outer, project, multiply, skew, penalty, optimum },
) => {
  const y = new Array<number>(x.length).fill(0);
  for (let i = 0; i < x.length; i++) y[i] = skew(project(inner, i, x, centre), (0.5 * i) / (x.length - 1));
  let sum = 0;
  let previous = multiply(outer, 0, y);
  for (let i = 1; i < x.length; i++) {
    const z = multiply(outer, i, y);
    const radius = Math.sqrt(previous * previous + z * z);
    const wave = Math.sin(50 * radius ** 0.2);
    sum += Math.sqrt(radius) * (1 + wave * wave);
    previous = z;
  }
  return (sum / (x.length - 1)) ** 2 + 10 * penalty(x) + optimum;
};

export const schwefel: Objective = (x, { centre, weights, optimum }) => {
  let sum = 0;
  let previous = 0;
  for (let i = 0; i < x.length; i++) {
    const offset = (centre[i] > 0 ? 2 : -2) * (x[i] - centre[i]);
    const z = 100 * (weights[i] * (offset + 0.25 * previous) + 2 * Math.abs(centre[i]));
    const excess = Math.max(0, Math.abs(z) - 500);
    sum += excess * excess + (418.9828872724339 - z * Math.sin(Math.sqrt(Math.abs(z)))) / x.length;
    previous = offset;
  }
  return sum / 100 + optimum;
};

export const gallagher: Objective = (
  x,
  { centre, inner, weights, peaks, heights, project, oscillate, penalty, optimum },
) => {
  const y = new Array<number>(x.length).fill(0);
  for (let i = 0; i < x.length; i++) y[i] = project(inner, i, x, centre);
  // Peaks are compared by their logarithms, so that one exponential serves for all.
  let highest = -1e30;
  for (let peak = 0; peak < heights.length; peak++) {
    let height = heights[peak];
    for (let i = 0; i < x.length; i++) {
      const offset = y[i] - peaks[peak * x.length + i];
      height -= weights[peak * x.length + i] * offset * offset;
    }
    if (height > highest) highest = height;
  }
  return oscillate(-10 * Math.expm1(highest)) ** 2 + penalty(x) + optimum;
};

export const katsuura: Objective = (x, { centre, inner, project, penalty, optimum }) => {
  let logarithm = 0;
  for (let i = 0; i < x.length; i++) {
    let rest = project(inner, i, x, centre);
    let amplitude = 1;
    let sum = 0;
    for (let bit = 0; bit < 32; bit++) {
      rest = 2 * rest - Math.floor(2 * rest + 0.5);
      amplitude *= 0.5;
      sum += amplitude * Math.abs(rest);
    }
    logarithm += Math.log1p((i + 1) * sum);
  }
  return (10 / x.length ** 2) * Math.expm1((10 / x.length ** 1.2) * logarithm) + penalty(x) + optimum;
};

export const lunacek: Objective = (x, { centre, inner, project, penalty, optimum }) => {
  const flatness = 1 - 1 / (2 * Math.sqrt(x.length + 20) - 8.2);
  const decoy = -Math.sqrt((2.5 * 2.5 - 1) / flatness);
  let near = 0;
  let far = 0;
  let waves = 0;
  for (let i = 0; i < x.length; i++) {
    const mirrored = (centre[i] > 0 ? 2 : -2) * x[i];
    near += (mirrored - 2.5) * (mirrored - 2.5);
    far += (mirrored - decoy) * (mirrored - decoy);
    waves += 1 - Math.cos(2 * Math.PI * project(inner, i, x, centre));
  }
  return Math.min(near, x.length + flatness * far) + 10 * waves + 1e4 * penalty(x) + optimum;
};
