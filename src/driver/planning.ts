/** From the `method` option to a plan, loading only the code that it calls for. */
import { COMPILED_BACKENDS } from '../backends/index.js';
import { SwarmoptError } from '../errors.js';
import { loadMethod } from '../methods/load.js';
import type { Method } from '../methods/method.js';
import { isRecord, refuse } from '../problem/checks.js';
import type { CheckedOptions } from '../problem/options.js';
import type { Problem } from '../problem/problem.js';
import { type Task, wait } from '../task.js';
import { quote } from '../wording.js';
import { checkKinds, type Choice, hasPopulation, readChoice } from './choice.js';
import type { Job } from './job.js';
import { chain, type Plan } from './plan.js';
import { checkStage } from './stage.js';

export type Repertoire = typeof import('./repertoire.js');

export interface Planner {
  /** As a result gives it. */
  name: string;
  plan(job: Job): Plan;
}

let loadedRepertoire: Repertoire | undefined;

/** Refuses what can't run. With a `repertoire`, it never waits unless a compiled back end is named. */
export function* readPlanner(
  problem: Problem,
  options: CheckedOptions,
  repertoire = loadedRepertoire,
): Task<Planner> {
  const { method, backend } = options;
  const isAuto = namesAuto(method);
  const listed: unknown[] = Array.isArray(method) ? method : [method];
  if (!isAuto && !repertoire) {
    const named: Method[] = [];
    for (const option of listed) {
      const found = yield* loadMethod(isRecord(option) ? option.name : option);
      if (found) named.push(found);
    }
    try {
      return chainPlanner(problem, options, listed, named);
    } catch {
      // It is refused again below, where the message can name the methods that would do.
    }
  }
  const { METHODS, autoPlan } = repertoire ?? (loadedRepertoire = yield* wait(import('./repertoire.js')));
  if (!isAuto) return chainPlanner(problem, options, listed, METHODS);
  const runsAnything = backend === 'auto' || backend === 'cpu';
  const offered = runsAnything ? undefined : (yield* wait(COMPILED_BACKENDS[backend]())).methods;
  return { name: 'auto', plan: (job) => autoPlan(job, offered) };
}

function namesAuto(method: unknown): boolean {
  if (!isRecord(method) || method.name !== 'auto') return method === 'auto';
  const stray = Object.keys(method).find((key) => key !== 'name');
  if (stray === undefined) return true;
  throw new SwarmoptError('invalid-option', `auto has no setting ${quote(stray)}. It takes none.`);
}

function chainPlanner(
  problem: Problem,
  { population, backend }: CheckedOptions,
  listed: readonly unknown[],
  methods: readonly Method[],
): Planner {
  if (listed.length === 0) refuse('method', 'at least one method', listed);
  const choices: Choice[] = listed.map((option) => readChoice(option, methods, population));
  for (const choice of choices) {
    checkKinds(choice, problem, methods);
    checkStage({ problem }, choice);
  }
  const [{ method: first }] = choices;
  if (
    backend !== 'auto' &&
    backend !== 'cpu' &&
    choices.every(({ method }) => method.family === 'sequential')
  ) {
    const message = `${first.name} runs on the CPU only, not on ${backend}. Leave out backend, or choose a population method.`;
    throw new SwarmoptError('unsupported', message);
  }
  return {
    name: choices.map(({ method }) => method.name).join(', '),
    plan(job) {
      if (population !== undefined && !choices.some(({ method }) => hasPopulation(method)))
        job.warn(`The population option has no effect on ${first.name}.`);
      return chain(job, choices);
    },
  };
}
