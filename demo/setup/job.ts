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
  /** With a table the objective is a model, to be fitted to it. */
  table?: string;
}

export interface Job {
  objective: string;
  options: PlainOptions;
  method: string;
  table?: string;
}

export function jobOf(problem: Problem, setup: Setup, { method, backend, settings }: Entrant): Job {
  const { objective, table } = problem;
  const shared = { backend: backend as Options['backend'], seed: setup.seed };
  if (table !== undefined) return { objective, table, method: 'fit', options: shared };
  const { sequential, required } = traitsOf(method);
  return {
    objective,
    method,
    options: {
      ...problem.options,
      method: Object.assign({ name: method }, required, settings, problem.hints?.[method], { name: method }),
      ...shared,
      // The best value often stands still while a population is still worth watching.
      ...(!sequential && { population: setup.population, stallIterations: setup.iterations }),
      maxIterations: setup.iterations,
      polish: false,
    },
  };
}

export function codeOf({ objective, options, table }: Job): string {
  const lines = Object.entries(options).map(([name, value]) => `  ${name}: ${JSON.stringify(value)},`);
  const [call, texts, findings] =
    table === undefined
      ? ['minimize', [objective], 'result.value, result.x']
      : ['fit', [objective, table], 'result.rss, result.parameters, result.standardErrors'];
  return [
    `import { ${call} } from 'swarmopt';`,
    '',
    `const result = await ${call}(${texts.map((text) => JSON.stringify(text)).join(', ')}, {`,
    ...lines,
    '});',
    `console.log(${findings});`,
    '',
  ].join('\n');
}
