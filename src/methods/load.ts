/** Loads methods one at a time, by their files' names, so that a page pays only for those that it runs. */
import { type Task, wait } from '../task.js';
import type { Method } from './method.js';

const FILES = import.meta.glob<object>(['./*.ts', '!./{index,load,method}.ts']);
const loaded = new Map<string, Method>();
let all: readonly Method[] | undefined;

/** After this nothing here waits, which ask and tell relies on. */
export function provideAllMethods(methods: readonly Method[]): readonly Method[] {
  for (const method of methods) loaded.set(method.name, method);
  return (all = methods);
}

export function* loadAllMethods(): Task<readonly Method[]> {
  return all ?? provideAllMethods((yield* wait(import('./index.js'))).METHODS);
}

/** Gives nothing for a name that is no method's. */
export function* loadMethod(name: unknown): Task<Method | undefined> {
  if (typeof name !== 'string') return undefined;
  if (!all && !loaded.has(name) && FILES[`./${name}.ts`]) {
    const exported: Method[] = Object.values(yield* wait(FILES[`./${name}.ts`]()));
    const method = exported.find((entry) => entry.name === name);
    if (method) loaded.set(name, method);
  }
  return loaded.get(name);
}
