/** Small multimodal functions: the Dixon-Szegő set, Shubert's and Himmelblau's. */
import { among, cube, type TestProblem } from './problem.js';

export interface ShekelData {
  centres: number[][];
  widths: number[];
}

// prettier-ignore
const SHEKEL_CENTRES = [
  [4, 4, 4, 4], [1, 1, 1, 1], [8, 8, 8, 8], [6, 6, 6, 6], [3, 7, 3, 7],
  [2, 9, 2, 9], [5, 5, 3, 3], [8, 1, 8, 1], [6, 2, 6, 2], [7, 3.6, 7, 3.6],
];
const SHEKEL_WIDTHS = [0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5];
const SHEKEL_MINIMA = {
  5: { optimum: -10.1531996790582, solution: [4.00003715, 4.00013328, 4.00003715, 4.00013328] },
  7: { optimum: -10.4029405668187, solution: [4.00057292, 4.00068937, 3.99948971, 3.99960616] },
  10: { optimum: -10.536409816692, solution: [4.00074653, 4.00059293, 3.9996634, 3.9995098] },
};

/** Four variables, and this many narrow wells. */
export function shekel(wells: 5 | 7 | 10): TestProblem<ShekelData> {
  among('The wells of shekel', wells, [5, 7, 10]);
  return {
    name: `shekel${wells}`,
    objective: (x, { centres, widths }) => {
      let sum = 0;
      for (let well = 0; well < widths.length; well++) {
        let distance = 0;
        for (let i = 0; i < 4; i++) distance += (x[i] - centres[well][i]) ** 2;
        sum -= 1 / (distance + widths[well]);
      }
      return sum;
    },
    bounds: cube(4, 0, 10),
    ...structuredClone({
      data: { centres: SHEKEL_CENTRES.slice(0, wells), widths: SHEKEL_WIDTHS.slice(0, wells) },
      ...SHEKEL_MINIMA[wells],
    }),
  };
}

export interface HartmanData {
  depths: number[];
  steepness: number[][];
  centres: number[][];
}

const HARTMAN_DEPTHS = [1, 1.2, 3, 3.2];
const HARTMAN = {
  3: {
    data: {
      depths: HARTMAN_DEPTHS,
      steepness: [
        [3, 10, 30],
        [0.1, 10, 35],
        [3, 10, 30],
        [0.1, 10, 35],
      ],
      centres: [
        [0.3689, 0.117, 0.2673],
        [0.4699, 0.4387, 0.747],
        [0.1091, 0.8732, 0.5547],
        [0.03815, 0.5743, 0.8828],
      ],
    },
    optimum: -3.86278214782076,
    solution: [0.11461434, 0.55564885, 0.85254695],
  },
  6: {
    data: {
      depths: HARTMAN_DEPTHS,
      steepness: [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
      ],
      centres: [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
      ],
    },
    optimum: -3.32236801141551,
    solution: [0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053],
  },
};

export function hartman(dimensions: 3 | 6): TestProblem<HartmanData> {
  among('The dimensions of hartman', dimensions, [3, 6]);
  return {
    name: `hartman${dimensions}`,
    objective: (x, { depths, steepness, centres }) => {
      let sum = 0;
      for (let well = 0; well < 4; well++) {
        let distance = 0;
        for (let i = 0; i < x.length; i++) distance += steepness[well][i] * (x[i] - centres[well][i]) ** 2;
        sum -= depths[well] * Math.exp(-distance);
      }
      return sum;
    },
    bounds: cube(dimensions, 0, 1),
    ...structuredClone(HARTMAN[dimensions]),
  };
}

export function goldsteinPrice(): TestProblem {
  return {
    name: 'goldsteinPrice',
    objective: (x) => {
      const a = x[0];
      const b = x[1];
      const first = 19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b;
      const second = 18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b + 27 * b * b;
      return (1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second);
    },
    data: {},
    bounds: cube(2, -2, 2),
    optimum: 3,
    solution: [0, -1],
  };
}

/** Three global minima. */
export function branin(): TestProblem {
  return {
    name: 'branin',
    objective: (x) =>
      (x[1] - (5.1 / (4 * Math.PI * Math.PI)) * x[0] * x[0] + (5 / Math.PI) * x[0] - 6) ** 2 +
      10 * (1 - 1 / (8 * Math.PI)) * Math.cos(x[0]) +
      10,
    data: {},
    bounds: [
      [-5, 10],
      [0, 15],
    ],
    optimum: 5 / (4 * Math.PI),
    solution: [Math.PI, 2.275],
  };
}

/** Two global minima. */
export function sixHumpCamel(): TestProblem {
  return {
    name: 'sixHumpCamel',
    objective: (x) => {
      const a = x[0] * x[0];
      const b = x[1] * x[1];
      return (4 - 2.1 * a + (a * a) / 3) * a + x[0] * x[1] + (4 * b - 4) * b;
    },
    data: {},
    bounds: [
      [-3, 3],
      [-2, 2],
    ],
    optimum: -1.03162845348988,
    solution: [0.08984201, -0.7126564],
  };
}

/** 18 global minima among 760 local ones. */
export function shubert(): TestProblem {
  return {
    name: 'shubert',
    objective: (x) => {
      let first = 0;
      let second = 0;
      for (let k = 1; k <= 5; k++) {
        first += k * Math.cos((k + 1) * x[0] + k);
        second += k * Math.cos((k + 1) * x[1] + k);
      }
      return first * second;
    },
    data: {},
    bounds: cube(2, -10, 10),
    optimum: -186.730908831024,
    solution: [-1.42512843, -0.8003211],
  };
}

/** Four global minima. */
export function himmelblau(): TestProblem {
  return {
    name: 'himmelblau',
    objective: (x) => (x[0] * x[0] + x[1] - 11) ** 2 + (x[0] + x[1] * x[1] - 7) ** 2,
    data: {},
    bounds: cube(2, -5, 5),
    optimum: 0,
    solution: [3, 2],
  };
}
