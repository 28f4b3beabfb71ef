/** The first twelve problems. */
import { box, type CecProblem } from './problem.js';

export const g01: CecProblem = {
  objective: (x) => x.reduce((sum, v, i) => sum + (i < 4 ? 5 * v * (1 - v) : -v), 0),
  bounds: [...box(9, 0, 1), ...box(3, 0, 100), [0, 1]],
  inequalities: [
    (x) => 2 * x[0] + 2 * x[1] + x[9] + x[10] - 10,
    (x) => 2 * x[0] + 2 * x[2] + x[9] + x[11] - 10,
    (x) => 2 * x[1] + 2 * x[2] + x[10] + x[11] - 10,
    (x) => -8 * x[0] + x[9],
    (x) => -8 * x[1] + x[10],
    (x) => -8 * x[2] + x[11],
    (x) => -2 * x[3] - x[4] + x[9],
    (x) => -2 * x[5] - x[6] + x[10],
    (x) => -2 * x[7] - x[8] + x[11],
  ],
  best: -15,
};

export const g02: CecProblem = {
  objective: (x) => {
    let [sum, product, squares] = [0, 1, 0];
    for (let i = 0; i < x.length; i++) {
      sum += Math.cos(x[i]) ** 4;
      product *= Math.cos(x[i]) ** 2;
      squares += (i + 1) * x[i] ** 2;
    }
    return -Math.abs((sum - 2 * product) / Math.sqrt(squares));
  },
  bounds: box(20, 0, 10),
  inequalities: [
    (x) => 0.75 - x.reduce((product, v) => product * v, 1),
    (x) => x.reduce((sum, v) => sum + v, 0) - 7.5 * x.length,
  ],
  best: -0.8036191041255873,
};

export const g03: CecProblem = {
  objective: (x) => -x.reduce((product, v) => product * v * Math.sqrt(x.length), 1),
  bounds: box(10, 0, 1),
  equalities: [(x) => x.reduce((sum, v) => sum + v * v, 0) - 1],
  best: -1.0005001000100013,
};

export const g04: CecProblem = {
  objective: (x) => 5.3578547 * x[2] ** 2 + 0.8356891 * x[0] * x[4] + 37.293239 * x[0] - 40792.141,
  bounds: [[78, 102], [33, 45], ...box(3, 27, 45)],
  inequalities: [
    (x) => 85.334407 + 0.0056858 * x[1] * x[4] + 0.0006262 * x[0] * x[3] - 0.0022053 * x[2] * x[4] - 92,
    (x) => -85.334407 - 0.0056858 * x[1] * x[4] - 0.0006262 * x[0] * x[3] + 0.0022053 * x[2] * x[4],
    (x) => 80.51249 + 0.0071317 * x[1] * x[4] + 0.0029955 * x[0] * x[1] + 0.0021813 * x[2] ** 2 - 110,
    (x) => -80.51249 - 0.0071317 * x[1] * x[4] - 0.0029955 * x[0] * x[1] - 0.0021813 * x[2] ** 2 + 90,
    (x) => 9.300961 + 0.0047026 * x[2] * x[4] + 0.0012547 * x[0] * x[2] + 0.0019085 * x[2] * x[3] - 25,
    (x) => -9.300961 - 0.0047026 * x[2] * x[4] - 0.0012547 * x[0] * x[2] - 0.0019085 * x[2] * x[3] + 20,
  ],
  best: -30665.538671783317,
};

export const g05: CecProblem = {
  objective: (x) => 3 * x[0] + 1e-6 * x[0] ** 3 + 2 * x[1] + (2e-6 / 3) * x[1] ** 3,
  bounds: [...box(2, 0, 1200), ...box(2, -0.55, 0.55)],
  inequalities: [(x) => -x[3] + x[2] - 0.55, (x) => -x[2] + x[3] - 0.55],
  equalities: [
    (x) => 1000 * Math.sin(-x[2] - 0.25) + 1000 * Math.sin(-x[3] - 0.25) + 894.8 - x[0],
    (x) => 1000 * Math.sin(x[2] - 0.25) + 1000 * Math.sin(x[2] - x[3] - 0.25) + 894.8 - x[1],
    (x) => 1000 * Math.sin(x[3] - 0.25) + 1000 * Math.sin(x[3] - x[2] - 0.25) + 1294.8,
  ],
  best: 5126.4967140071,
};

export const g06: CecProblem = {
  objective: (x) => (x[0] - 10) ** 3 + (x[1] - 20) ** 3,
  bounds: [[13, 100], ...box(1, 0, 100)],
  inequalities: [
    (x) => 100 - (x[0] - 5) ** 2 - (x[1] - 5) ** 2,
    (x) => (x[0] - 6) ** 2 + (x[1] - 5) ** 2 - 82.81,
  ],
  best: -6961.813875580138,
};

export const g07: CecProblem = {
  objective: ([a, b, c, d, e, f, g, h, i, j]) => {
    const pair = a * a + b * b + a * b - 14 * a - 16 * b;
    const middle = (c - 10) ** 2 + 4 * (d - 5) ** 2 + (e - 3) ** 2 + 2 * (f - 1) ** 2;
    return pair + middle + 5 * g * g + 7 * (h - 11) ** 2 + 2 * (i - 10) ** 2 + (j - 7) ** 2 + 45;
  },
  bounds: box(10, -10, 10),
  inequalities: [
    (x) => -105 + 4 * x[0] + 5 * x[1] - 3 * x[6] + 9 * x[7],
    (x) => 10 * x[0] - 8 * x[1] - 17 * x[6] + 2 * x[7],
    (x) => -8 * x[0] + 2 * x[1] + 5 * x[8] - 2 * x[9] - 12,
    (x) => 3 * (x[0] - 2) ** 2 + 4 * (x[1] - 3) ** 2 + 2 * x[2] ** 2 - 7 * x[3] - 120,
    (x) => 5 * x[0] ** 2 + 8 * x[1] + (x[2] - 6) ** 2 - 2 * x[3] - 40,
    (x) => x[0] ** 2 + 2 * (x[1] - 2) ** 2 - 2 * x[0] * x[1] + 14 * x[4] - 6 * x[5],
    (x) => 0.5 * (x[0] - 8) ** 2 + 2 * (x[1] - 4) ** 2 + 3 * x[4] ** 2 - x[5] - 30,
    (x) => -3 * x[0] + 6 * x[1] + 12 * (x[8] - 8) ** 2 - 7 * x[9],
  ],
  best: 24.30620906817991,
};

export const g08: CecProblem = {
  objective: ([a, b]) => -(Math.sin(2 * Math.PI * a) ** 3 * Math.sin(2 * Math.PI * b)) / (a ** 3 * (a + b)),
  bounds: box(2, 0, 10),
  inequalities: [([a, b]) => a * a - b + 1, ([a, b]) => 1 - a + (b - 4) ** 2],
  best: -0.09582504141803586,
};

export const g09: CecProblem = {
  objective: ([a, b, c, d, e, f, g]) => {
    const separate = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c ** 4 + 3 * (d - 11) ** 2 + 10 * e ** 6;
    return separate + 7 * f * f + g ** 4 - 4 * f * g - 10 * f - 8 * g;
  },
  bounds: box(7, -10, 10),
  inequalities: [
    (x) => -127 + 2 * x[0] ** 2 + 3 * x[1] ** 4 + x[2] + 4 * x[3] ** 2 + 5 * x[4],
    (x) => -282 + 7 * x[0] + 3 * x[1] + 10 * x[2] ** 2 + x[3] - x[4],
    (x) => -196 + 23 * x[0] + x[1] ** 2 + 6 * x[5] ** 2 - 8 * x[6],
    (x) => 4 * x[0] ** 2 + x[1] ** 2 - 3 * x[0] * x[1] + 2 * x[2] ** 2 + 5 * x[5] - 11 * x[6],
  ],
  best: 680.630057374402,
};

export const g10: CecProblem = {
  objective: (x) => x[0] + x[1] + x[2],
  bounds: [[100, 10_000], ...box(2, 1000, 10_000), ...box(5, 10, 1000)],
  inequalities: [
    (x) => -1 + 0.0025 * (x[3] + x[5]),
    (x) => -1 + 0.0025 * (x[4] + x[6] - x[3]),
    (x) => -1 + 0.01 * (x[7] - x[4]),
    (x) => -x[0] * x[5] + 833.33252 * x[3] + 100 * x[0] - 83333.333,
    (x) => -x[1] * x[6] + 1250 * x[4] + x[1] * x[3] - 1250 * x[3],
    (x) => -x[2] * x[7] + 1_250_000 + x[2] * x[4] - 2500 * x[4],
  ],
  best: 7049.248020528668,
};

export const g11: CecProblem = {
  objective: ([a, b]) => a * a + (b - 1) ** 2,
  bounds: box(2, -1, 1),
  equalities: [([a, b]) => b - a * a],
  best: 0.7499,
};

export const g12: CecProblem = {
  objective: (x) => -(100 - x.reduce((sum, v) => sum + (v - 5) ** 2, 0)) / 100,
  bounds: box(3, 0, 10),
  // Within any of 729 balls, centred on the whole numbers 1…9: the nearest decides.
  inequalities: [
    (x) => x.reduce((sum, v) => sum + (v - Math.min(Math.max(Math.round(v), 1), 9)) ** 2, 0) - 0.0625,
  ],
  best: -1,
};
