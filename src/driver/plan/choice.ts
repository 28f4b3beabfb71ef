/** Checks one entry of the `method` option: its name, its settings, and that it suits the variables. */
import { SwarmoptError } from '../../errors.js';
import { loadAllMethods, loadMethod } from '../../methods/load.js';
import type { Method } from '../../methods/method.js';
import { type Check, isRecord, oneOf, optional, record, refuse, wholeNumber } from '../../problem/checks.js';
import { freeGenes, freeKinds, isFixed, variableName } from '../../problem/domain.js';
import type { Problem } from '../../problem/problem.js';
import { subspace } from '../../problem/space.js';
import type { Task } from '../../task.js';
import { quote } from '../../wording.js';
import type { Choice } from './plan.js';

export function hasPopulation(method: Method): boolean {
  return method.family === 'population' || method.hasPopulation === true;
}

type Given = { population?: number };

const checkPopulation = optional(wholeNumber(1));
const readers = new WeakMap<Method, Check<Given>>();

/** `given` holds the settings and perhaps a population; `population` serves where it holds none. */
export function choiceOf(method: Method, given: Record<string, unknown> = {}, population?: number): Choice {
  if (!readers.has(method))
    readers.set(
      method,
      record<Given>({
        ...method.settings,
        ...(hasPopulation(method) && { population: checkPopulation }),
      } as never),
    );
  const { population: own, ...settings } = readers.get(method)!(given, method.name);
  return { method, settings, population: hasPopulation(method) ? (own ?? population) : undefined };
}

/** The other methods are loaded only to name them in a refusal. */
export function* readChoice(option: unknown, problem: Problem, population?: number): Task<Choice> {
  if (typeof option !== 'string' && !isRecord(option))
    refuse('method', 'a name, { name, ...settings } or an array of those', option);
  const { name, ...given } = typeof option === 'string' ? { name: option } : option;
  const method = (yield* loadMethod(name)) ?? refuseName(name, yield* loadAllMethods());

  const stray = Object.keys(given).find((key) => !Object.hasOwn(method.settings, key));
  if (stray !== undefined && stray !== 'population') checkOwners(method, stray, yield* loadAllMethods());
  const choice = choiceOf(method, given, population);

  const d = problem.variables.findIndex(
    (variable) => !isFixed(variable) && !method.kinds.includes(variable.kind),
  );
  if (d >= 0) refuseVariable(method, problem, d, yield* loadAllMethods());
  const space = method.family === 'population' ? problem.space : subspace(problem.space, freeGenes(problem));
  if (space.dimensions > 0) method.check?.(space, choice.settings, choice.population);
  return choice;
}

function refuseName(name: unknown, methods: readonly Method[]): never {
  return oneOf(...methods.map((method) => method.name))(name, 'method') as never;
}

function checkOwners(method: Method, setting: string, methods: readonly Method[]): void {
  const owners = methods.filter(({ settings }) => Object.hasOwn(settings, setting)).map(({ name }) => name);
  if (owners.length === 0) return;
  const message = `${method.name} has no setting ${quote(setting)}; it belongs to ${owners.join(', ')}.`;
  throw new SwarmoptError('invalid-option', message);
}

function refuseVariable(method: Method, problem: Problem, d: number, methods: readonly Method[]): never {
  const { kind } = problem.variables[d];
  const subject =
    kind === 'permutation'
      ? 'a permutation'
      : `the ${kind === 'integer' ? 'integer or stepped' : kind} variable ${variableName(problem, d)}`;
  const needed = [...freeKinds(problem)];
  const able = methods
    .filter(({ kinds }) => needed.every((one) => kinds.includes(one)))
    .map(({ name }) => name);
  const message = `${method.name} can't search ${subject}. These methods can: ${able.join(', ')}.`;
  throw new SwarmoptError('unsupported', message);
}
