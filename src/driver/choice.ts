/** Reads the `method` option against the table of methods. */
import { SwarmoptError } from '../errors.js';
import type { Method } from '../methods/method.js';
import { isRecord, oneOf, optional, record, refuse, wholeNumber } from '../problem/checks.js';
import { isFixed, variableName } from '../problem/domain.js';
import type { Problem } from '../problem/problem.js';
import type { Kind } from '../problem/space.js';
import { quote } from '../wording.js';

/** A method with its settings checked and filled in. */
export interface Choice {
  method: Method;
  settings: unknown;
  population: number | undefined;
}

export function hasPopulation(method: Method): boolean {
  return method.family === 'population' || method.hasPopulation === true;
}

/** `population` serves where the option names none of its own. */
export function readChoice(option: unknown, methods: readonly Method[], population?: number): Choice {
  if (typeof option !== 'string' && !isRecord(option))
    refuse('method', 'a name, { name, ...settings } or an array of those', option);
  const { name, ...given } = typeof option === 'string' ? { name: option } : option;
  const checkedName = oneOf(...methods.map((method) => method.name))(name, 'method');
  const method = methods.find((entry) => entry.name === checkedName)!;
  const checks = {
    ...method.settings,
    ...(hasPopulation(method) && { population: optional(wholeNumber(1)) }),
  };

  const stray = Object.keys(given).find((key) => !Object.hasOwn(checks, key));
  const owners = methods.filter(({ settings }) => stray !== undefined && Object.hasOwn(settings, stray));
  if (owners.length > 0) {
    const names = owners.map((owner) => owner.name).join(', ');
    throw new SwarmoptError(
      'invalid-option',
      `${method.name} has no setting ${quote(stray)}; it belongs to ${names}.`,
    );
  }
  const { population: own, ...settings } = record<{ population?: number }>(checks as never)(
    given,
    method.name,
  );
  return { method, settings, population: hasPopulation(method) ? (own ?? population) : undefined };
}

/** The kinds of variable that are free to move. */
export function freeKinds({ variables }: Problem): Set<Kind> {
  return new Set(variables.filter((variable) => !isFixed(variable)).map(({ kind }) => kind));
}

export function checkKinds({ method }: Choice, problem: Problem, methods: readonly Method[]): void {
  const d = problem.variables.findIndex(
    (variable) => !isFixed(variable) && !method.kinds.includes(variable.kind),
  );
  if (d < 0) return;
  const { kind } = problem.variables[d];
  const subject =
    kind === 'permutation'
      ? 'a permutation'
      : `the ${kind === 'integer' ? 'integer or stepped' : kind} variable ${variableName(problem, d)}`;
  const needed = [...freeKinds(problem)];
  const able = methods
    .filter(({ kinds }) => needed.every((one) => kinds.includes(one)))
    .map(({ name }) => name);
  throw new SwarmoptError(
    'unsupported',
    `${method.name} can't search ${subject}. These methods can: ${able.join(', ')}.`,
  );
}
