/** Eight problems of the CEC 2006 suite (Liang and others), and two engineering designs. */
import { oneOf } from '../problem/checks.js';
import { cube, type NoData, type TestProblem, type TestVariable } from './problem.js';

export type Cec2006Name = 'g01' | 'g04' | 'g06' | 'g07' | 'g08' | 'g09' | 'g11' | 'g24';

function between(formula: string, min: number, max: number): string[] {
  return [`${formula} >= ${min}`, `${formula} <= ${max}`];
}

const CEC_2006: Record<Cec2006Name, () => Omit<TestProblem, 'name' | 'data'>> = {
  g01: () => ({
    objective: (x) => {
      let sum = 0;
      for (let i = 0; i < 4; i++) sum += 5 * x[i] * (1 - x[i]);
      for (let i = 4; i < 13; i++) sum -= x[i];
      return sum;
    },
    bounds: [...cube(9, 0, 1), ...cube(3, 0, 100), [0, 1]],
    constraints: [
      '2*x1 + 2*x2 + x10 + x11 <= 10',
      '2*x1 + 2*x3 + x10 + x12 <= 10',
      '2*x2 + 2*x3 + x11 + x12 <= 10',
      'x10 <= 8*x1',
      'x11 <= 8*x2',
      'x12 <= 8*x3',
      'x10 <= 2*x4 + x5',
      'x11 <= 2*x6 + x7',
      'x12 <= 2*x8 + x9',
    ],
    optimum: -15,
    solution: [1, 1, 1, 1, 1, 1, 1, 1, 1, 3, 3, 3, 1],
  }),
  g04: () => ({
    objective: (x) => 5.3578547 * x[2] * x[2] + 0.8356891 * x[0] * x[4] + 37.293239 * x[0] - 40792.141,
    bounds: [[78, 102], [33, 45], ...cube(3, 27, 45)],
    constraints: [
      ...between('85.334407 + 0.0056858*x2*x5 + 0.0006262*x1*x4 - 0.0022053*x3*x5', 0, 92),
      ...between('80.51249 + 0.0071317*x2*x5 + 0.0029955*x1*x2 + 0.0021813*x3^2', 90, 110),
      ...between('9.300961 + 0.0047026*x3*x5 + 0.0012547*x1*x3 + 0.0019085*x3*x4', 20, 25),
    ],
    optimum: -30665.5386717833,
    solution: [78, 33, 29.9952560256816, 45, 36.7758129057882],
  }),
  g06: () => ({
    objective: (x) => (x[0] - 10) ** 3 + (x[1] - 20) ** 3,
    bounds: [
      [13, 100],
      [0, 100],
    ],
    constraints: ['(x1 - 5)^2 + (x2 - 5)^2 >= 100', '(x1 - 6)^2 + (x2 - 5)^2 <= 82.81'],
    optimum: -6961.81387558015,
    solution: [14.095, 0.84296078921548],
  }),
  g07: () => ({
    objective: (x) =>
      x[0] ** 2 +
      x[1] ** 2 +
      x[0] * x[1] -
      14 * x[0] -
      16 * x[1] +
      (x[2] - 10) ** 2 +
      4 * (x[3] - 5) ** 2 +
      (x[4] - 3) ** 2 +
      2 * (x[5] - 1) ** 2 +
      5 * x[6] ** 2 +
      7 * (x[7] - 11) ** 2 +
      2 * (x[8] - 10) ** 2 +
      (x[9] - 7) ** 2 +
      45,
    bounds: cube(10, -10, 10),
    constraints: [
      '4*x1 + 5*x2 - 3*x7 + 9*x8 <= 105',
      '10*x1 - 8*x2 - 17*x7 + 2*x8 <= 0',
      '-8*x1 + 2*x2 + 5*x9 - 2*x10 <= 12',
      '3*(x1 - 2)^2 + 4*(x2 - 3)^2 + 2*x3^2 - 7*x4 <= 120',
      '5*x1^2 + 8*x2 + (x3 - 6)^2 - 2*x4 <= 40',
      'x1^2 + 2*(x2 - 2)^2 - 2*x1*x2 + 14*x5 - 6*x6 <= 0',
      '0.5*(x1 - 8)^2 + 2*(x2 - 4)^2 + 3*x5^2 - x6 <= 30',
      '-3*x1 + 6*x2 + 12*(x9 - 8)^2 - 7*x10 <= 0',
    ],
    optimum: 24.30620906818,
    solution: [
      2.17199634142692, 2.3636830416034, 8.77392573913157, 5.09598443745173, 0.990654756560493,
      1.43057392853463, 1.32164415364306, 9.82872576524495, 8.2800915887356, 8.3759266477347,
    ],
  }),
  g08: () => ({
    objective: (x) =>
      -(Math.sin(2 * Math.PI * x[0]) ** 3 * Math.sin(2 * Math.PI * x[1])) / (x[0] ** 3 * (x[0] + x[1])),
    bounds: cube(2, 0, 10),
    constraints: ['x1^2 - x2 + 1 <= 0', '1 - x1 + (x2 - 4)^2 <= 0'],
    optimum: -0.0958250414180359,
    solution: [1.22797135260753, 4.24537336612275],
  }),
  g09: () => ({
    objective: (x) =>
      (x[0] - 10) ** 2 +
      5 * (x[1] - 12) ** 2 +
      x[2] ** 4 +
      3 * (x[3] - 11) ** 2 +
      10 * x[4] ** 6 +
      7 * x[5] ** 2 +
      x[6] ** 4 -
      4 * x[5] * x[6] -
      10 * x[5] -
      8 * x[6],
    bounds: cube(7, -10, 10),
    constraints: [
      '2*x1^2 + 3*x2^4 + x3 + 4*x4^2 + 5*x5 <= 127',
      '7*x1 + 3*x2 + 10*x3^2 + x4 - x5 <= 282',
      '23*x1 + x2^2 + 6*x6^2 - 8*x7 <= 196',
      '4*x1^2 + x2^2 - 3*x1*x2 + 2*x3^2 + 5*x6 - 11*x7 <= 0',
    ],
    optimum: 680.630057374402,
    solution: [
      2.33049935147405, 1.95137236847115, -0.477541399510616, 4.36572624923626, -0.624486959100389,
      1.03813099410962, 1.59422667806715,
    ],
  }),
  g11: () => ({
    objective: (x) => x[0] ** 2 + (x[1] - 1) ** 2,
    bounds: cube(2, -1, 1),
    constraints: ['x2 = x1^2'],
    optimum: 0.75,
    solution: [Math.SQRT1_2, 0.5],
  }),
  g24: () => ({
    objective: (x) => -x[0] - x[1],
    bounds: [
      [0, 3],
      [0, 4],
    ],
    constraints: ['x2 <= 2*x1^4 - 8*x1^3 + 8*x1^2 + 2', 'x2 <= 4*x1^4 - 32*x1^3 + 88*x1^2 - 96*x1 + 36'],
    optimum: -5.50801327159536,
    solution: [2.32952019747762, 3.17849307411774],
  }),
};

export function cec2006(name: Cec2006Name): TestProblem {
  oneOf(...Object.keys(CEC_2006))(name, 'The problem of cec2006');
  return { name, data: {}, ...CEC_2006[name]() };
}

/** The cost of a tank: the thicknesses of shell and head, which come in sixteenths of an inch, radius and length. */
export function pressureVessel(): TestProblem<NoData, TestVariable> {
  const plate = { min: 0.0625, max: 99 * 0.0625, step: 0.0625 };
  return {
    name: 'pressureVessel',
    objective: (x) =>
      0.6224 * x[0] * x[2] * x[3] +
      1.7781 * x[1] * x[2] ** 2 +
      3.1661 * x[0] ** 2 * x[3] +
      19.84 * x[0] ** 2 * x[2],
    data: {},
    bounds: [plate, { ...plate }, ...cube(2, 10, 200)],
    constraints: [
      'x1 >= 0.0193*x3',
      'x2 >= 0.00954*x3',
      // The volume as a share of the one wanted, so that its violation is of a size with the others.
      `${Math.PI}*x3^2*(x4 + 4/3*x3)/1296000 >= 1`,
      'x4 <= 240',
    ],
    optimum: 6059.71433504844,
    solution: [0.8125, 0.4375, 42.0984455958549, 176.63659584244],
  };
}

/** The weight of a coil spring: the diameters of wire and coil, and the number of active coils. */
export function tensionSpring(): TestProblem {
  return {
    name: 'tensionSpring',
    objective: (x) => (x[2] + 2) * x[1] * x[0] * x[0],
    data: {},
    bounds: [
      [0.05, 2],
      [0.25, 1.3],
      [2, 15],
    ],
    constraints: [
      'x2^3*x3/(71785*x1^4) >= 1',
      '(4*x2^2 - x1*x2)/(12566*(x2*x1^3 - x1^4)) + 1/(5108*x1^2) <= 1',
      '140.45*x1/(x2^2*x3) >= 1',
      '(x1 + x2)/1.5 <= 1',
    ],
    optimum: 0.0126652327883,
    solution: [0.051689061, 0.356717736, 11.28896595],
  };
}
