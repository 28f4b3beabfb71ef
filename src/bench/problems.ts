/** The problems that a sweep can name. */
import { compileObjective, type Objective, SwarmoptError } from '../index.js';
import {
  ackley,
  bbob,
  griewank,
  levy,
  rastrigin,
  rosenbrock,
  schwefel,
  sphere,
  type TestProblem,
} from '../functions/index.js';
import type { Settings } from './settings.js';

export const TYPED = 'typed';
const MAKERS = new Map(Object.entries({ rastrigin, rosenbrock, ackley, griewank, schwefel, levy, sphere }));
export const CLASSICS = [...MAKERS.keys()];

export interface Problem {
  objective: Objective<number[], unknown>;
  bounds: [number, number][];
  data: unknown;
  optimum: number | null;
  /** In double precision. */
  evaluate(point: Float64Array): number;
}

/** The optimum is moved off the centre, which some methods would find by their bias alone. */
const SHIFT = { shift: 1 };

export async function loadProblem(name: string, dimensions: number, { typed }: Settings): Promise<Problem> {
  if (name === TYPED && typed) {
    const bounds = Array.from({ length: dimensions }, (): [number, number] => [typed.min, typed.max]);
    const { evaluate } = await compileObjective(typed.text, { bounds });
    const { text: objective, optimum } = typed;
    return { objective, bounds, data: undefined, optimum, evaluate: (point) => evaluate(point).value };
  }
  const classic = MAKERS.get(name);
  if (classic) return fromSuite(classic(dimensions, SHIFT));
  const [, number] = /^bbob-(\d+)$/.exec(name) ?? [];
  if (number) return fromSuite(bbob(Number(number), 1, dimensions));
  const message = `There is no problem ${JSON.stringify(name)}. Choose from ${CLASSICS.join(', ')} and bbob-1 to bbob-24, or type one.`;
  throw new SwarmoptError('invalid-option', message);
}

function fromSuite<Data>({ objective, bounds, data, optimum }: TestProblem<Data>): Problem {
  return {
    objective: objective as Problem['objective'],
    bounds,
    data,
    optimum,
    evaluate: (point) => objective(point, data),
  };
}
