/** Loads methods one at a time, by their files' names, so that a page pays only for those that it runs. */
import { type Task, wait } from '../task.js';
import type { Method } from './method.js';

const FILES = import.meta.glob<object>(['./*.ts', '!./{index,load,method}.ts']);
const loaded = new Map<string, Method>();

/** Gives nothing for a name that is no method's. */
export function* loadMethod(name: unknown): Task<Method | undefined> {
  if (typeof name !== 'string') return undefined;
  if (!loaded.has(name) && FILES[`./${name}.ts`]) {
    const exported: Method[] = Object.values(yield* wait(FILES[`./${name}.ts`]()));
    loaded.set(
      name,
      exported.find((entry) => entry.name === name)!,
    );
  }
  return loaded.get(name);
}
