/** What a pool's workers run. Each loads the user's module itself; only data is sent to it. */
import { isMainThread } from 'node:worker_threads';
import { isList, isRecord } from '../../problem/checks.js';
import { quote } from '../../wording.js';
import { loadObjectiveModule, type ObjectiveModule } from './objective-module.js';
import type { Answer } from './remote.js';

// The pool would never hear of a thread that exits, and would wait for its answer for ever.
if (!isMainThread) {
  process.exit = (status): never => {
    throw new Error(`it called process.exit(${status ?? ''})`);
  };
}

// A process whose pool has been killed has nobody to answer.
if (isMainThread) process.once('disconnect', () => process.exit());

let loaded: Promise<ObjectiveModule> | undefined;

function withOwnData({ options }: ObjectiveModule, data: unknown): unknown {
  return isRecord(options.data) && isRecord(data) ? { ...options.data, ...data } : (data ?? options.data);
}

export async function evaluate({
  path,
  x,
  data,
}: {
  path: string;
  x: unknown;
  data: unknown;
}): Promise<Answer> {
  const module = await (loaded ??= loadObjectiveModule(path));
  const call = (objective: unknown, point: unknown): unknown => {
    if (typeof objective !== 'function')
      throw new Error('the module must export a function, or an array of them');
    return objective(point, withOwnData(module, data));
  };
  const value: unknown = await (Array.isArray(module.objective)
    ? Promise.all(module.objective.map(async (objective) => call(objective, structuredClone(x))))
    : call(module.objective, x));
  if (typeof value === 'number') return value;
  const values = isList(value) ? Array.from(value) : [undefined];
  if (values.every((item) => typeof item === 'number')) return values;
  throw new Error(`it returned ${quote(value)}, not a number or an array of them`);
}

/** One whole run. Its `details` stay behind, since they may hold functions. */
export async function run({
  path,
  options,
}: {
  path: string;
  options: Record<string, unknown>;
}): Promise<unknown> {
  const module = await (loaded ??= loadObjectiveModule(path));
  const { minimize } = await import('../index.js');
  const whole = {
    ...module.options,
    ...options,
    data: withOwnData(module, options.data),
    journal: undefined,
  };
  return { ...(await minimize(module.objective as string, whole)), details: undefined };
}
