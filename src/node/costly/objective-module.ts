/** An objective kept in a file: its default export or `objective` (or `objectives`), and `options` if it has them. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, SwarmoptError } from '../../errors.js';
import { isRecord } from '../../problem/checks.js';
import { quote } from '../../wording.js';

export interface ObjectiveModule {
  objective: unknown;
  options: Record<string, unknown>;
}

export function isModulePath(text: string): boolean {
  return /\.[cm]?[jt]s$/.test(text);
}

export async function loadObjectiveModule(path: string): Promise<ObjectiveModule> {
  if (!existsSync(path)) throw new SwarmoptError('invalid-objective', `There is no file ${quote(path)}.`);
  const exported: Record<string, unknown> = await import(
    /* @vite-ignore */ pathToFileURL(resolve(path)).href
  ).catch((cause: unknown) => {
    throw new SwarmoptError('invalid-objective', `${path} did not load: ${messageOf(cause)}`, { cause });
  });
  // CommonJS puts every export under `default`.
  const module =
    isRecord(exported.default) && (exported.default.objective ?? exported.default.objectives)
      ? exported.default
      : exported;
  const objective = module.objective ?? module.objectives ?? module.default;
  if (objective === undefined) {
    throw new SwarmoptError(
      'invalid-objective',
      `${path} must export its function as the default or as "objective".`,
    );
  }
  const named = ['bounds', 'dimensions', 'constraints', 'data'].filter((name) => name in module);
  return {
    objective,
    options: {
      ...Object.fromEntries(named.map((name) => [name, module[name]])),
      ...(module.options as object),
    },
  };
}
