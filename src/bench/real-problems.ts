/** Problems of the kinds that people bring, each written as they would: a plain function, with no gradient. */
import type { Options } from '../index.js';

export interface RealProblem {
  objective: ((x: number[]) => number) | string;
  /** Only what defines the problem: variables and constraints. */
  options: Options;
  /** Lends the objective's outer names, which a browser can't find by itself. */
  scope?: Options['scope'];
  optimum: number;
  /** A run has solved it once it is this near to the optimum. */
  within: number;
}

/** Numbers in [0, 1) that the peers can make too (Park and Miller's generator). */
function seeded(seed: number): () => number {
  let state = seed;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

function lennardJones(atoms: number, optimum: number): RealProblem {
  const objective = (x: number[]): number => {
    let energy = 0;
    for (let i = 0; i < x.length; i += 3) {
      for (let j = i + 3; j < x.length; j += 3) {
        const square = (x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2 + (x[i + 2] - x[j + 2]) ** 2;
        const sixth = 1 / square ** 3;
        energy += 4 * (sixth * sixth - sixth);
      }
    }
    return energy;
  };
  return { objective, options: { bounds: [-3, 3], dimensions: 3 * atoms }, optimum, within: 1e-5 };
}

function thomson(): RealProblem {
  const charges = 46;
  const objective = (x: number[]): number => {
    const points = Array.from({ length: charges }, (_, i) => {
      const [polar, azimuth] = [x[2 * i], x[2 * i + 1]];
      return [Math.sin(polar) * Math.cos(azimuth), Math.sin(polar) * Math.sin(azimuth), Math.cos(polar)];
    });
    let energy = 0;
    for (let i = 0; i < charges; i++) {
      for (let j = i + 1; j < charges; j++) {
        const [a, b] = [points[i], points[j]];
        energy += 1 / Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
      }
    }
    return energy;
  };
  return {
    objective,
    scope: () => ({ charges }),
    options: { bounds: [0, 6.3], dimensions: 2 * charges },
    optimum: 886.167114,
    within: 1e-5,
  };
}

/** Minimises the negative of the least distance. */
function spread(): RealProblem {
  const objective = (x: number[]): number => {
    let least = Infinity;
    for (let i = 0; i < x.length; i += 2)
      for (let j = i + 2; j < x.length; j += 2)
        least = Math.min(least, Math.hypot(x[i] - x[j], x[i + 1] - x[j + 1]));
    return -least;
  };
  return { objective, options: { bounds: [0, 1], dimensions: 20 }, optimum: -0.42127954, within: 1e-6 };
}

function sound(): RealProblem {
  const wave = (p: number[], u: number): number =>
    p[0] * Math.sin(p[1] * u + p[2] * Math.sin(p[3] * u + p[4] * Math.sin(p[5] * u)));
  const times = Array.from({ length: 101 }, (_, t) => (2 * Math.PI * t) / 100);
  const heard = times.map((u) => wave([1, 5, -1.5, 4.8, 2, 4.9], u));
  const objective = (p: number[]): number =>
    times.reduce((sum, u, t) => sum + (wave(p, u) - heard[t]) ** 2, 0);
  return {
    objective,
    scope: () => ({ times, wave, heard }),
    options: { bounds: [-6.4, 6.35], dimensions: 6 },
    optimum: 0,
    within: 1e-8,
  };
}

function predators(): RealProblem {
  function simulate([a, b, c, d]: number[]): number[] {
    const counts = [];
    let [u, v] = [10, 5];
    for (let step = 1; step <= 2000; step++) {
      [u, v] = [u + 0.01 * u * (a - b * v), v + 0.01 * v * (d * u - c)];
      if (step % 50 === 0) counts.push(u);
    }
    return counts;
  }
  const seen = simulate([1.1, 0.4, 0.4, 0.1]);
  const objective = (rates: number[]): number =>
    simulate(rates).reduce((sum, u, i) => sum + (u - seen[i]) ** 2, 0);
  return {
    objective,
    scope: () => ({ simulate, seen }),
    options: { bounds: [0, 2], dimensions: 4 },
    optimum: 0,
    within: 1e-8,
  };
}

function rastrigin(): RealProblem {
  const centre = Array.from({ length: 100 }, (_, i) => 2 * Math.sin(i));
  const objective = (x: number[]): number =>
    x.reduce(
      (sum, v, i) => sum + (v - centre[i]) ** 2 - 10 * Math.cos(2 * Math.PI * (v - centre[i])) + 10,
      0,
    );
  return {
    objective,
    scope: () => ({ centre }),
    options: { bounds: [-5.12, 5.12], dimensions: 100 },
    optimum: 0,
    within: 1e-8,
  };
}

function rosenbrock(): RealProblem {
  const objective = (x: number[]): number => {
    let sum = 0;
    for (let i = 0; i < x.length - 1; i++) sum += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2;
    return sum;
  };
  return { objective, options: { bounds: [-2, 2], dimensions: 1000 }, optimum: 0, within: 1e-8 };
}

/** The mean loss. Its optimum comes from Newton's method, written out here. */
function logistic(): RealProblem {
  const random = seeded(1);
  const truth = [1.5, -2, 0.5, 1, -0.7, 0.3, 2.2, -1.1];
  const dot = (a: number[], b: number[]): number => a.reduce((sum, v, k) => sum + v * b[k], 0);
  const rows = Array.from({ length: 20_000 }, () => {
    const features = truth.map(() => 2 * random() - 1);
    return { features, label: Number(random() < 1 / (1 + Math.exp(-dot(truth, features)))) };
  });
  const objective = (weights: number[]): number => {
    let loss = 0;
    for (const { features, label } of rows) {
      const z = dot(weights, features);
      loss += Math.log(1 + Math.exp(z)) - label * z;
    }
    return loss / rows.length;
  };

  let weights = truth;
  for (let step = 0; step < 6; step++) {
    // Each row of the system holds a row of the Hessian, and then the gradient.
    const system = truth.map(() => new Array<number>(truth.length + 1).fill(0));
    for (const { features, label } of rows) {
      const p = 1 / (1 + Math.exp(-dot(weights, features)));
      const terms = [...features.map((feature) => p * (1 - p) * feature), p - label];
      system.forEach((row, i) => terms.forEach((term, k) => (row[k] += features[i] * term)));
    }
    system.forEach((pivot, i) => {
      for (const row of system.filter((other) => other !== pivot)) {
        const factor = row[i] / pivot[i];
        pivot.forEach((entry, k) => (row[k] -= factor * entry));
      }
    });
    weights = weights.map((weight, i) => weight - system[i][truth.length] / system[i][i]);
  }
  return {
    objective,
    scope: () => ({ rows, dot }),
    options: { bounds: [-5, 5], dimensions: 8 },
    optimum: objective(weights),
    within: 1e-10,
  };
}

/** Every row and column must sum to 16.5. The projection lies within the bounds, so it has a closed form. */
function table(): RealProblem {
  const [size, margin] = [11, 16.5];
  const random = seeded(2);
  const given = Array.from({ length: size * size }, () => 0.7 + 1.6 * random());
  const [rowOf, columnOf] = [
    (cell: number): number => Math.floor(cell / size),
    (cell: number): number => cell % size,
  ];
  const A = [rowOf, columnOf].flatMap((lineOf) =>
    Array.from({ length: size }, (_, line) => given.map((__, cell) => Number(lineOf(cell) === line))),
  );
  const objective = (x: number[]): number => x.reduce((sum, v, cell) => sum + (v - given[cell]) ** 2, 0);
  const gaps = A.map((line) => margin - line.reduce((sum, weight, cell) => sum + weight * given[cell], 0));
  const total = gaps.reduce((sum, gap) => sum + gap, 0) / 2;
  const nearest = given.map(
    (v, cell) => v + (gaps[rowOf(cell)] + gaps[size + columnOf(cell)] - total / size) / size,
  );
  const constraints = [{ A, b: A.map(() => margin), op: '=' as const }];
  return {
    objective,
    scope: () => ({ given }),
    options: { bounds: [0, 3], dimensions: size * size, constraints },
    optimum: objective(nearest),
    within: 1e-6,
  };
}

function labs(): RealProblem {
  const objective = (signs: number[]): number => {
    let energy = 0;
    for (let lag = 1; lag < signs.length; lag++) {
      let correlation = 0;
      for (let i = 0; i + lag < signs.length; i++) correlation += signs[i] * signs[i + lag];
      energy += correlation * correlation;
    }
    return energy;
  };
  return { objective, options: { bounds: { choices: [-1, 1] }, dimensions: 32 }, optimum: 64, within: 0 };
}

function queens(): RealProblem {
  const objective = (columns: number[]): number => {
    let attacks = 0;
    for (let i = 0; i < columns.length; i++)
      for (let j = i + 1; j < columns.length; j++) if (Math.abs(columns[i] - columns[j]) === j - i) attacks++;
    return attacks;
  };
  return { objective, options: { permutation: 64 }, optimum: 0, within: 0 };
}

function generators(): RealProblem {
  const [on, power] = [{ min: 0, max: 1, integer: true }, [0, 150]];
  return {
    objective: '300*u + 10*p + 100*v + 25*q + 200*w + 18*r',
    options: {
      bounds: { u: on, v: on, w: on, p: power, q: power, r: power },
      constraints: ['p + q + r = 200', '40*u <= p <= 150*u', '30*v <= q <= 150*v', '30*w <= r <= 150*w'],
    },
    optimum: 2900,
    within: 1e-4,
  };
}

function crates(): RealProblem {
  const count = { min: 0, max: 150, integer: true };
  return {
    objective: '3*x + 5*y + 11*z',
    options: { bounds: { x: count, y: count, z: count }, constraints: ['137*x + 251*y + 563*z = 20011'] },
    optimum: 401,
    within: 0,
  };
}

export const REAL_PROBLEMS: Record<string, () => RealProblem> = {
  lj13: () => lennardJones(13, -44.326801),
  lj26: () => lennardJones(26, -108.315616),
  thomson46: thomson,
  spread10: spread,
  sound,
  predators,
  rastrigin100: rastrigin,
  rosenbrock1000: rosenbrock,
  logistic,
  table,
  labs32: labs,
  queens64: queens,
  generators,
  crates,
};

/** Its best structure lies in a narrow funnel, so it is given a minute and is not counted with the others. */
export const LJ38 = (): RealProblem => lennardJones(38, -173.928427);
