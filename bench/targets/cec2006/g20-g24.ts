/** The last five problems. */
import { box, type CecProblem } from './problem.js';

// The tables of g20, by their published names. The second twelve variables repeat A and B.
const A = [0.0693, 0.0577, 0.05, 0.2, 0.26, 0.55, 0.06, 0.1, 0.12, 0.18, 0.1, 0.09];
const B = [44.094, 58.12, 58.12, 137.4, 120.9, 170.9, 62.501, 84.94, 133.425, 82.507, 46.07, 60.097];
const C = [123.7, 31.7, 45.7, 14.7, 84.7, 27.7, 49.7, 7.1, 2.1, 17.7, 0.85, 0.64];
const D = [31.244, 36.12, 34.784, 92.7, 82.7, 91.6, 56.708, 82.7, 80.8, 64.517, 49.4, 49.1];
const E = [0.1, 0.3, 0.4, 0.3, 0.6, 0.3];
const K = (0.7302 * 530 * 14.7) / 40;

const total = (x: number[]): number => x.reduce((sum, v) => sum + v, 0);
const moles = (x: number[], first: number): number => B.reduce((sum, b, i) => sum + x[first + i] / b, 0);

/** No feasible point of it is known. */
export const g20: CecProblem = {
  objective: (x) => A.reduce((sum, a, i) => sum + a * (x[i] + x[i + 12]), 0),
  bounds: box(24, 0, 10),
  inequalities: [0, 1, 2, 6, 7, 8].map((i, k) => (x) => (x[i] + x[i + 12]) / (total(x) + E[k])),
  equalities: [
    ...B.map(
      (b, i) => (x: number[]) => x[i + 12] / (b * moles(x, 12)) - (C[i] * x[i]) / (40 * b * moles(x, 0)),
    ),
    (x) => total(x) - 1,
    (x) => D.reduce((sum, d, i) => sum + x[i] / d, 0) + K * moles(x, 12) - 1.671,
  ],
  best: 0.204979400285636,
};

export const g21: CecProblem = {
  objective: (x) => x[0],
  bounds: [[0, 1000], ...box(2, 0, 40), [100, 300], [6.3, 6.7], [5.9, 6.4], [4.5, 6.25]],
  inequalities: [(x) => -x[0] + 35 * x[1] ** 0.6 + 35 * x[2] ** 0.6],
  equalities: [
    (x) => -300 * x[2] + 7500 * x[4] - 7500 * x[5] - 25 * x[3] * x[4] + 25 * x[3] * x[5] + x[2] * x[3],
    (x) => 100 * x[1] + 155.365 * x[3] + 2500 * x[6] - x[1] * x[3] - 25 * x[3] * x[6] - 15536.5,
    (x) => -x[4] + Math.log(900 - x[3]),
    (x) => -x[5] + Math.log(x[3] + 300),
    (x) => -x[6] + Math.log(700 - 2 * x[3]),
  ],
  best: 193.72451007003497,
};

export const g22: CecProblem = {
  objective: (x) => x[0],
  // prettier-ignore
  bounds: [
    [0, 20_000], ...box(3, 0, 1e6), ...box(3, 0, 4e7), [100, 299.99], [100, 399.99], [100.01, 300],
    [100, 400], [100, 600], ...box(3, 0, 500), [0.01, 300], [0.01, 400], ...box(5, -4.7, 6.25),
  ],
  inequalities: [(x) => -x[0] + x[1] ** 0.6 + x[2] ** 0.6 + x[3] ** 0.6],
  equalities: [
    (x) => x[4] - 1e5 * x[7] + 1e7,
    (x) => x[5] + 1e5 * x[7] - 1e5 * x[8],
    (x) => x[6] + 1e5 * x[8] - 5e7,
    (x) => x[4] + 1e5 * x[9] - 3.3e7,
    (x) => x[5] + 1e5 * x[10] - 4.4e7,
    (x) => x[6] + 1e5 * x[11] - 6.6e7,
    (x) => x[4] - 120 * x[1] * x[12],
    (x) => x[5] - 80 * x[2] * x[13],
    (x) => x[6] - 40 * x[3] * x[14],
    (x) => x[7] - x[10] + x[15],
    (x) => x[8] - x[11] + x[16],
    (x) => -x[17] + Math.log(x[9] - 100),
    (x) => -x[18] + Math.log(300 - x[7]),
    (x) => -x[19] + Math.log(x[15]),
    (x) => -x[20] + Math.log(400 - x[8]),
    (x) => -x[21] + Math.log(x[16]),
    (x) => -x[7] - x[9] + x[12] * x[17] - x[12] * x[18] + 400,
    (x) => x[7] - x[8] - x[10] + x[13] * x[19] - x[13] * x[20] + 400,
    (x) => x[8] - x[11] - 4.60517 * x[14] + x[14] * x[21] + 100,
  ],
  best: 236.43097550400105,
};

export const g23: CecProblem = {
  objective: (x) => -9 * x[4] - 15 * x[7] + 6 * x[0] + 16 * x[1] + 10 * (x[5] + x[6]),
  bounds: [...[300, 300, 100, 200, 100, 300, 100, 200].map((max) => [0, max]), [0.01, 0.03]],
  inequalities: [
    (x) => x[8] * x[2] + 0.02 * x[5] - 0.025 * x[4],
    (x) => x[8] * x[3] + 0.02 * x[6] - 0.015 * x[7],
  ],
  equalities: [
    (x) => x[0] + x[1] - x[2] - x[3],
    (x) => 0.03 * x[0] + 0.01 * x[1] - x[8] * (x[2] + x[3]),
    (x) => x[2] + x[5] - x[4],
    (x) => x[3] + x[6] - x[7],
  ],
  best: -400.0550999999997,
};

export const g24: CecProblem = {
  objective: ([a, b]) => -a - b,
  bounds: [3, 4].map((max) => [0, max]),
  inequalities: [
    ([a, b]) => -2 * a ** 4 + 8 * a ** 3 - 8 * a * a + b - 2,
    ([a, b]) => -4 * a ** 4 + 32 * a ** 3 - 88 * a * a + 96 * a + b - 36,
  ],
  best: -5.50801327159536,
};
