/**
 * Problems with several objectives: ZDT (Zitzler, Deb and Thiele 2000) and DTLZ (Deb, Thiele, Laumanns and Zitzler
 * 2005). Each objective has no free variable but `Math`, so that its source compiles wherever it is sent.
 */
import { wholeNumber } from '../problem/checks.js';
import { among, cube } from './problem.js';

/** Objectives to minimise together. */
export interface MultiProblem {
  name: string;
  /** Gives all the values. */
  objectives(x: ArrayLike<number>, data: { objectives: number }): number[];
  data: { objectives: number };
  bounds: [number, number][];
}

type Objectives = MultiProblem['objectives'];

const MOST = { dimensions: 1_000_000, objectives: 10 };

const ZDT: Record<number, Objectives> = {
  1: (x) => {
    let sum = 0;
    for (let i = 1; i < x.length; i++) sum += x[i];
    const g = 1 + (9 * sum) / (x.length - 1);
    return [x[0], g * (1 - Math.sqrt(x[0] / g))];
  },
  2: (x) => {
    let sum = 0;
    for (let i = 1; i < x.length; i++) sum += x[i];
    const g = 1 + (9 * sum) / (x.length - 1);
    return [x[0], g * (1 - (x[0] / g) ** 2)];
  },
  3: (x) => {
    let sum = 0;
    for (let i = 1; i < x.length; i++) sum += x[i];
    const g = 1 + (9 * sum) / (x.length - 1);
    return [x[0], g * (1 - Math.sqrt(x[0] / g) - (x[0] / g) * Math.sin(10 * Math.PI * x[0]))];
  },
  4: (x) => {
    let g = 1;
    for (let i = 1; i < x.length; i++) g += 10 + x[i] ** 2 - 10 * Math.cos(4 * Math.PI * x[i]);
    return [x[0], g * (1 - Math.sqrt(x[0] / g))];
  },
  6: (x) => {
    let sum = 0;
    for (let i = 1; i < x.length; i++) sum += x[i];
    const g = 1 + 9 * (sum / (x.length - 1)) ** 0.25;
    const first = 1 - Math.exp(-4 * x[0]) * Math.sin(6 * Math.PI * x[0]) ** 6;
    return [first, g * (1 - (first / g) ** 2)];
  },
};

/** ZDT 1 to 4 or 6, by default in its usual dimensions: 30, or 10 for the last two. */
export function zdt(number: 1 | 2 | 3 | 4 | 6, dimensions = number < 4 ? 30 : 10): MultiProblem {
  among('The number of a ZDT problem', number, [1, 2, 3, 4, 6]);
  wholeNumber(2, MOST.dimensions)(dimensions, `The dimensions of zdt${number}`);
  const bounds = number === 4 ? cube(dimensions, -5, 5).with(0, [0, 1]) : cube(dimensions, 0, 1);
  return { name: `zdt${number}`, objectives: ZDT[number], data: { objectives: 2 }, bounds };
}

/** The first `objectives − 1` variables place a point along the front, and the others set its distance g from it. */
const DTLZ: Record<number, Objectives> = {
  1: (x, { objectives }) => {
    let g = 0;
    for (let i = objectives - 1; i < x.length; i++)
      g += 100 * (1 + (x[i] - 0.5) ** 2 - Math.cos(20 * Math.PI * (x[i] - 0.5)));
    const values = new Array<number>(objectives).fill(0.5 * (1 + g));
    for (let i = 0; i < objectives - 1; i++) {
      values[objectives - 1 - i] = values[0] * (1 - x[i]);
      values[0] *= x[i];
    }
    return values;
  },
  2: (x, { objectives }) => {
    let g = 0;
    for (let i = objectives - 1; i < x.length; i++) g += (x[i] - 0.5) ** 2;
    const values = new Array<number>(objectives).fill(1 + g);
    for (let i = 0; i < objectives - 1; i++) {
      values[objectives - 1 - i] = values[0] * Math.sin((x[i] * Math.PI) / 2);
      values[0] *= Math.cos((x[i] * Math.PI) / 2);
    }
    return values;
  },
  3: (x, { objectives }) => {
    let g = 0;
    for (let i = objectives - 1; i < x.length; i++)
      g += 100 * (1 + (x[i] - 0.5) ** 2 - Math.cos(20 * Math.PI * (x[i] - 0.5)));
    const values = new Array<number>(objectives).fill(1 + g);
    for (let i = 0; i < objectives - 1; i++) {
      values[objectives - 1 - i] = values[0] * Math.sin((x[i] * Math.PI) / 2);
      values[0] *= Math.cos((x[i] * Math.PI) / 2);
    }
    return values;
  },
  4: (x, { objectives }) => {
    let g = 0;
    for (let i = objectives - 1; i < x.length; i++) g += (x[i] - 0.5) ** 2;
    const values = new Array<number>(objectives).fill(1 + g);
    for (let i = 0; i < objectives - 1; i++) {
      values[objectives - 1 - i] = values[0] * Math.sin((x[i] ** 100 * Math.PI) / 2);
      values[0] *= Math.cos((x[i] ** 100 * Math.PI) / 2);
    }
    return values;
  },
  7: (x, { objectives }) => {
    let sum = 0;
    for (let i = objectives - 1; i < x.length; i++) sum += x[i];
    const g = 1 + (9 * sum) / (x.length - objectives + 1);
    const values = new Array<number>(objectives).fill((1 + g) * objectives);
    for (let i = 0; i < objectives - 1; i++) {
      values[i] = x[i];
      values[objectives - 1] -= x[i] * (1 + Math.sin(3 * Math.PI * x[i]));
    }
    return values;
  },
};

/** DTLZ 1 to 4 or 7, by default with its usual number of variables that set the distance: 5, 10, or 20 for the last. */
export function dtlz(
  number: 1 | 2 | 3 | 4 | 7,
  objectives = 3,
  dimensions = objectives - 1 + (number === 1 ? 5 : number === 7 ? 20 : 10),
): MultiProblem {
  among('The number of a DTLZ problem', number, [1, 2, 3, 4, 7]);
  wholeNumber(2, MOST.objectives)(objectives, `The objectives of dtlz${number}`);
  wholeNumber(objectives, MOST.dimensions)(dimensions, `The dimensions of dtlz${number}`);
  return {
    name: `dtlz${number}`,
    objectives: DTLZ[number],
    data: { objectives },
    bounds: cube(dimensions, 0, 1),
  };
}
