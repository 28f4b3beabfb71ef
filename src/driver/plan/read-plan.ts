/** From the `method` option to a plan, loading only the code that it calls for. */
import { SwarmoptError } from '../../errors.js';
import { isRecord, refuse } from '../../problem/checks.js';
import { type Task, wait } from '../../task.js';
import { quote } from '../../wording.js';
import type { autoPlan } from './auto/auto.js';
import type { Facts } from './auto/facts.js';
import { chainPlan } from './chain.js';
import { hasPopulation, readChoice } from './choice.js';
import type { Choice, Plan, PlanContext } from './plan.js';

export interface NamedPlan {
  /** As a result gives it. */
  name: string;
  plan: Plan;
  /** The edition of the methods in which its points last changed, if they have. */
  edition?: number;
  /** Whether its results have `details.minima`. */
  listsMinima: boolean;
  warnings: string[];
}

let auto: typeof autoPlan | undefined;

/** For ask and tell, which can't wait for it to load. */
export function provideAuto(plan: typeof autoPlan): void {
  auto = plan;
}

/** Refuses what can't run. `facts` is called only for `auto`, since it compiles the problem. */
export function* readPlan(context: PlanContext, facts: () => Task<Facts>): Task<NamedPlan> {
  const { method, population } = context.options;
  const { named } = context.backends;
  if (namesAuto(method)) {
    auto ??= (yield* wait(import('./auto/auto.js'))).autoPlan;
    return {
      name: 'auto',
      plan: auto(context, yield* facts()),
      edition: 2,
      listsMinima: true,
      warnings: [],
    };
  }
  const listed: unknown[] = Array.isArray(method) ? method : [method];
  if (listed.length === 0) refuse('method', 'at least one method', listed);
  const choices: Choice[] = [];
  for (const option of listed) choices.push(yield* readChoice(option, context.problem, population));
  const methods = choices.map((choice) => choice.method);
  if (named && methods.every(({ family }) => family === 'sequential')) {
    const message = `${methods[0].name} runs on the CPU only, not on ${named}. Leave out backend, or choose a population method.`;
    throw new SwarmoptError('unsupported', message);
  }
  const ignoresPopulation = population !== undefined && !methods.some(hasPopulation);
  return {
    name: methods.map(({ name }) => name).join(', '),
    plan: chainPlan(context, choices),
    edition: Math.max(...methods.map(({ edition = 1 }) => edition)),
    listsMinima: methods.some((one) => one.family === 'population' && one.minima),
    warnings: ignoresPopulation ? [`The population option has no effect on ${methods[0].name}.`] : [],
  };
}

function namesAuto(method: unknown): boolean {
  if (!isRecord(method) || method.name !== 'auto') return method === 'auto';
  const stray = Object.keys(method).find((key) => key !== 'name');
  if (stray === undefined) return true;
  throw new SwarmoptError('invalid-option', `auto has no setting ${quote(stray)}. It takes none.`);
}
