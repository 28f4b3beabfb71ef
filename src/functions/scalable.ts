/** The usual functions of any dimension. Each has the lowest value 0. */
import { optional, record, wholeNumber } from '../problem/checks.js';
import { stageKey, uniform } from '../random.js';
import { cube, type TestObjective, type TestProblem } from './problem.js';

export interface ShiftOptions {
  /** A seed. It moves the minimum to a random point in the middle 80% of each range. */
  shift?: number;
}

export interface ShiftData {
  /** 0 or 1. It is constant for a run, so a compiler drops the branch that is not taken. */
  shifted: number;
  shift: Float64Array;
}

export type Scalable = (dimensions: number, options?: ShiftOptions) => TestProblem<ShiftData>;

interface Definition {
  name: string;
  range: [number, number];
  /** Every coordinate of the unshifted minimum. */
  minimiser: number;
  leastDimensions?: number;
  objective: TestObjective<ShiftData>;
}

const MOST_DIMENSIONS = 1_000_000;

/** Far from the stages of a run, so that a run with the same seed draws other numbers. */
const SHIFT_STAGE = -1;

function instantiate(
  definition: Definition,
  dimensions: number,
  options: ShiftOptions = {},
): TestProblem<ShiftData> {
  const {
    name,
    range: [min, max],
    minimiser,
    leastDimensions = 1,
    objective,
  } = definition;
  wholeNumber(leastDimensions, MOST_DIMENSIONS)(dimensions, `The dimensions of ${name}`);
  const { shift: seed } = record<ShiftOptions>({ shift: optional(wholeNumber()) })(options, name);
  const solution = Array.from({ length: dimensions }, (_, d) =>
    seed === undefined
      ? minimiser
      : min + (max - min) * (0.1 + 0.8 * uniform(stageKey(seed, SHIFT_STAGE), d)),
  );
  return {
    name,
    objective,
    data: { shifted: Number(seed !== undefined), shift: Float64Array.from(solution, (at) => at - minimiser) },
    bounds: cube(dimensions, min, max),
    optimum: 0,
    solution,
  };
}

function scalable(definition: Definition): Scalable {
  return (dimensions, options) => instantiate(definition, dimensions, options);
}

export const sphere: Scalable = scalable({
  name: 'sphere',
  range: [-5.12, 5.12],
  minimiser: 0,
  objective: (x, { shifted, shift }) => {
    let sum = 0;
    for (let i = 0; i < x.length; i++) {
      const z = shifted ? x[i] - shift[i] : x[i];
      sum += z * z;
    }
    return sum;
  },
});

export const rosenbrock: Scalable = scalable({
  name: 'rosenbrock',
  range: [-5, 10],
  minimiser: 1,
  leastDimensions: 2,
  objective: (x, { shifted, shift }) => {
    let sum = 0;
    let previous = shifted ? x[0] - shift[0] : x[0];
    for (let i = 1; i < x.length; i++) {
      const z = shifted ? x[i] - shift[i] : x[i];
      const valley = z - previous * previous;
      sum += 100 * valley * valley + (1 - previous) * (1 - previous);
      previous = z;
    }
    return sum;
  },
});

export const rastrigin: Scalable = scalable({
  name: 'rastrigin',
  range: [-5.12, 5.12],
  minimiser: 0,
  objective: (x, { shifted, shift }) => {
    let sum = 0;
    for (let i = 0; i < x.length; i++) {
      const z = shifted ? x[i] - shift[i] : x[i];
      sum += z * z + (10 - 10 * Math.cos(2 * Math.PI * z));
    }
    return sum;
  },
});

export const ackley: Scalable = scalable({
  name: 'ackley',
  range: [-32.768, 32.768],
  minimiser: 0,
  objective: (x, { shifted, shift }) => {
    let squares = 0;
    let waves = 0;
    for (let i = 0; i < x.length; i++) {
      const z = shifted ? x[i] - shift[i] : x[i];
      squares += z * z;
      waves += Math.cos(2 * Math.PI * z);
    }
    // Grouped so that each part is exactly 0 at the minimum.
    return (
      20 * (1 - Math.exp(-0.2 * Math.sqrt(squares / x.length))) +
      Math.E * (1 - Math.exp(waves / x.length - 1))
    );
  },
});

export const griewank: Scalable = scalable({
  name: 'griewank',
  range: [-600, 600],
  minimiser: 0,
  objective: (x, { shifted, shift }) => {
    let squares = 0;
    let product = 1;
    for (let i = 0; i < x.length; i++) {
      const z = shifted ? x[i] - shift[i] : x[i];
      squares += z * z;
      product *= Math.cos(z / Math.sqrt(i + 1));
    }
    return squares / 4000 + (1 - product);
  },
});

export const schwefel: Scalable = scalable({
  name: 'schwefel',
  range: [-500, 500],
  minimiser: 420.968746359982,
  objective: (x, { shifted, shift }) => {
    let sum = 0;
    for (let i = 0; i < x.length; i++) {
      let z = x[i];
      if (shifted) {
        // The function has deeper wells beyond its range, so what leaves at the top comes in at the bottom.
        z -= shift[i];
        if (z > 500) z -= 1000;
      }
      sum += 418.9828872724338 - z * Math.sin(Math.sqrt(Math.abs(z)));
    }
    return sum;
  },
});

export const levy: Scalable = scalable({
  name: 'levy',
  range: [-10, 10],
  minimiser: 1,
  objective: (x, { shifted, shift }) => {
    // In u = w − 1 = (z − 1)/4; the squared sines have period 1, so they are the same in u as in w.
    let u = ((shifted ? x[0] - shift[0] : x[0]) - 1) / 4;
    let sum = Math.sin(Math.PI * u) ** 2;
    for (let i = 1; i < x.length; i++) {
      sum += u * u * (1 + 10 * Math.sin(Math.PI * u + 1) ** 2);
      u = ((shifted ? x[i] - shift[i] : x[i]) - 1) / 4;
    }
    return sum + u * u * (1 + Math.sin(2 * Math.PI * u) ** 2);
  },
});
