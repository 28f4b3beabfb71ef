/** Problems 13 to 19, but for 16. */
import { box, type CecProblem } from './problem.js';

export const g13: CecProblem = {
  objective: (x) => Math.exp(x[0] * x[1] * x[2] * x[3] * x[4]),
  bounds: [...box(2, -2.3, 2.3), ...box(3, -3.2, 3.2)],
  equalities: [
    (x) => x.reduce((sum, v) => sum + v * v, 0) - 10,
    (x) => x[1] * x[2] - 5 * x[3] * x[4],
    (x) => x[0] ** 3 + x[1] ** 3 + 1,
  ],
  best: 0.05394151404189802,
};

export const g14: CecProblem = {
  objective: (x) => {
    const energies = [-6.089, -17.164, -34.054, -5.914, -24.721, -14.986, -24.1, -10.708, -26.662, -22.179];
    const total = x.reduce((sum, v) => sum + v, 0);
    return x.reduce((sum, v, i) => sum + v * (energies[i] + Math.log(v / total)), 0);
  },
  bounds: box(10, 0, 10),
  equalities: [
    (x) => x[0] + 2 * x[1] + 2 * x[2] + x[5] + x[9] - 2,
    (x) => x[3] + 2 * x[4] + x[5] + x[6] - 1,
    (x) => x[2] + x[6] + x[7] + 2 * x[8] + x[9] - 1,
  ],
  best: -47.764888459491466,
};

export const g15: CecProblem = {
  objective: ([a, b, c]) => 1000 - a * a - 2 * b * b - c * c - a * b - a * c,
  bounds: box(3, 0, 10),
  equalities: [([a, b, c]) => a * a + b * b + c * c - 25, ([a, b, c]) => 8 * a + 14 * b + 7 * c - 56],
  best: 961.7150222899609,
};

const [REACTANCE, ANGLE, SHUNT, SHUNT_ANGLE] = [131.078, 1.48477, 0.90798, 1.47588];
const realPower = (x: number[], voltage: number, phase: number): number =>
  (SHUNT * voltage ** 2 * Math.cos(SHUNT_ANGLE) - x[2] * x[3] * Math.cos(ANGLE + phase)) / REACTANCE;
const reactivePower = (x: number[], voltage: number, phase: number): number =>
  (SHUNT * voltage ** 2 * Math.sin(SHUNT_ANGLE) - x[2] * x[3] * Math.sin(ANGLE + phase)) / REACTANCE;

/** As in the suite's program, the prices apply to the powers that the first two equalities give for x₁ and x₂. */
export const g17: CecProblem = {
  objective: (x) =>
    (x[0] < 300 ? 30 : 31) * (300 + realPower(x, x[2], -x[5])) +
    (x[1] < 100 ? 28 : x[1] < 200 ? 29 : 30) * realPower(x, x[3], x[5]),
  bounds: [[0, 400], [0, 1000], ...box(2, 340, 420), [-1000, 1000], [0, 0.5236]],
  equalities: [
    (x) => 300 + realPower(x, x[2], -x[5]) - x[0],
    (x) => realPower(x, x[3], x[5]) - x[1],
    (x) => reactivePower(x, x[3], x[5]) - x[4],
    (x) => 200 + reactivePower(x, x[2], -x[5]),
  ],
  best: 8853.539674806483,
};

export const g18: CecProblem = {
  objective: ([a, b, c, d, e, f, g, h, i]) => -0.5 * (a * d - b * c + c * i - e * i + e * h - f * g),
  bounds: [...box(8, -10, 10), [0, 20]],
  inequalities: [
    (x) => x[2] ** 2 + x[3] ** 2 - 1,
    (x) => x[8] ** 2 - 1,
    (x) => x[4] ** 2 + x[5] ** 2 - 1,
    (x) => x[0] ** 2 + (x[1] - x[8]) ** 2 - 1,
    (x) => (x[0] - x[4]) ** 2 + (x[1] - x[5]) ** 2 - 1,
    (x) => (x[0] - x[6]) ** 2 + (x[1] - x[7]) ** 2 - 1,
    (x) => (x[2] - x[4]) ** 2 + (x[3] - x[5]) ** 2 - 1,
    (x) => (x[2] - x[6]) ** 2 + (x[3] - x[7]) ** 2 - 1,
    (x) => x[6] ** 2 + (x[7] - x[8]) ** 2 - 1,
    (x) => x[1] * x[2] - x[0] * x[3],
    (x) => -x[2] * x[8],
    (x) => x[4] * x[8],
    (x) => x[5] * x[6] - x[4] * x[7],
  ],
  best: -0.8660254037844387,
};

// The tables of g19, by their published names.
const A = [
  [-16, 2, 0, 1, 0],
  [0, -2, 0, 0.4, 2],
  [-3.5, 0, 2, 0, 0],
  [0, -2, 0, -4, -1],
  [0, -9, -2, 1, -2.8],
  [2, 0, -4, 0, 0],
  [-1, -1, -1, -1, -1],
  [-1, -2, -3, -2, -1],
  [1, 2, 3, 4, 5],
  [1, 1, 1, 1, 1],
];
const B = [-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1];
const C = [
  [30, -20, -10, 32, -10],
  [-20, 39, -6, -31, 32],
  [-10, -6, 10, -6, -10],
  [32, -31, -6, 39, -20],
  [-10, 32, -10, -20, 30],
];
const D = [4, 8, 10, 6, 2];
const E = [-15, -27, -36, -18, -12];

const coupling = (x: number[], j: number): number => C.reduce((sum, row, i) => sum + row[j] * x[10 + i], 0);

export const g19: CecProblem = {
  objective: (x) =>
    D.reduce((sum, d, j) => sum + coupling(x, j) * x[10 + j] + 2 * d * x[10 + j] ** 3, 0) -
    B.reduce((sum, b, i) => sum + b * x[i], 0),
  bounds: box(15, 0, 10),
  inequalities: E.map(
    (e, j) => (x) =>
      A.reduce((sum, row, i) => sum + row[j] * x[i], 0) - 2 * coupling(x, j) - 3 * D[j] * x[10 + j] ** 2 - e,
  ),
  best: 32.65559295024632,
};
