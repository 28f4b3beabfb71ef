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
  /** With these the run finds the front of two objectives, of which `objective` is the first. */
  tradeOff?: TradeOff;
  /** Its picture shows each member's value, and not its position. */
  showsValues?: boolean;
  /** Higher values are left out of the chart, where they would flatten the rest. */
  ceiling?: number;
}

export interface TradeOff {
  objectives: string[];
  goals: ('min' | 'max')[];
  /** The most points in the front. */
  size: number;
}

export interface Job extends Pick<Problem, 'objective' | 'options' | 'table' | 'tradeOff' | 'showsValues'> {
  method: string;
}

export function jobOf(problem: Problem, setup: Setup, { method, backend, settings }: Entrant): Job {
  const { objective, table, tradeOff, showsValues } = problem;
  const shared = { backend: backend as Options['backend'], seed: setup.seed };
  if (table !== undefined) return { objective, table, method: 'fit', options: shared };
  const { sequential, required } = traitsOf(method);
  const options = {
    ...problem.options,
    method: Object.assign({ name: method }, required, settings, problem.hints?.[method], { name: method }),
    ...shared,
    ...(!sequential && { population: setup.population }),
    maxIterations: setup.iterations,
  };
  if (tradeOff) return { objective, tradeOff, method, options };
  // The best value often stands still while a population is still worth watching.
  const patience = sequential ? {} : { stallIterations: setup.iterations };
  return { objective, method, showsValues, options: { ...options, ...patience, polish: false } };
}

interface Call {
  name: string;
  /** The arguments before the options. */
  given: unknown[];
  options: object;
  findings: string;
}

function callOf({ objective, options, table, tradeOff }: Job): Call {
  if (table !== undefined) {
    const findings = 'result.rss, result.parameters, result.standardErrors';
    return { name: 'fit', given: [objective, table], options, findings };
  }
  if (!tradeOff) return { name: 'minimize', given: [objective], options, findings: 'result.value, result.x' };
  const { objectives, ...rest } = tradeOff;
  return { name: 'pareto', given: [objectives], options: { ...options, ...rest }, findings: 'result.front' };
}

export function codeOf(job: Job): string {
  const { name, given, options, findings } = callOf(job);
  return [
    `import { ${name} } from 'swarmopt';`,
    '',
    `const result = await ${name}(${given.map((value) => JSON.stringify(value)).join(', ')}, {`,
    ...Object.entries(options).map(([key, value]) => `  ${key}: ${JSON.stringify(value)},`),
    '});',
    `console.log(${findings});`,
    '',
  ].join('\n');
}
