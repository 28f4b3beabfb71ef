/** From a set-up to the arguments of `createOptimizer`, and to the code that makes the same run. */
import type { Options } from 'swarmopt';
import { traitsOf } from './methods.js';
import type { Entrant, Setup } from './setup.js';

export type PlainOptions = Omit<Options, 'onProgress' | 'gradient' | 'constraints'> & {
  constraints?: string[];
};

/** The objective is always text, so it can only be compiled, and can be sent to a worker. */
export interface Problem {
  objective: string;
  options: PlainOptions;
  /** The objective as a shader function. */
  wgsl: string;
  /** More settings for some methods, by method. */
  hints?: Record<string, object>;
}

export interface Job {
  objective: string;
  options: PlainOptions;
  method: string;
}

export function jobOf(problem: Problem, setup: Setup, { method, backend, settings }: Entrant): Job {
  const { sequential, required } = traitsOf(method);
  return {
    objective: problem.objective,
    method,
    options: {
      ...problem.options,
      method: Object.assign({ name: method }, required, settings, problem.hints?.[method], { name: method }),
      backend: backend as Options['backend'],
      // The best value often stands still while a population is still worth watching.
      ...(!sequential && { population: setup.population, stallIterations: setup.iterations }),
      seed: setup.seed,
      maxIterations: setup.iterations,
      polish: false,
    },
  };
}

export function codeOf({ objective, options }: Job): string {
  const lines = Object.entries(options).map(([name, value]) => `  ${name}: ${JSON.stringify(value)},`);
  return [
    "import { minimize } from 'swarmopt';",
    '',
    `const result = await minimize(${JSON.stringify(objective)}, {`,
    ...lines,
    '});',
    'console.log(result.value, result.x);',
    '',
  ].join('\n');
}
