/** Everything that defines what is to be minimised, checked. */
import { isFormula, type Source } from '../compiler/compile.js';
import { formulaNames } from '../compiler/formula.js';
import type { Signature } from '../compiler/ir.js';
import { SwarmoptError } from '../errors.js';
import { quote } from '../wording.js';
import { isRecord } from './checks.js';
import { type Constraint, type Penalty, readConstraints, readPenalty } from './constraints.js';
import { type Domain, numericChoices, readDomain } from './domain.js';
import type { CheckedOptions } from './options.js';
import { isPlain } from './variable.js';

/** Several objectives. The first is also the problem's `objective`, and gives a point's score. */
export interface Objectives {
  /** One for each, or a single one that returns them all. */
  sources: readonly Source[];
  /** −1 for each that is maximised. Empty until a single source has shown how many values it gives. */
  signs: readonly number[];
}

export interface Problem extends Domain {
  objective: Source;
  objectives?: Objectives;
  /** A hand-written kernel, of which `objective` is the reference. */
  wgsl: string | undefined;
  /** −1 to maximise: everything past the problem minimises sign · objective. */
  sign: 1 | -1;
  constraints: readonly Constraint[];
  /** The user's, which is absolute. Without it each equality is judged by the size of its terms. */
  equalityTolerance: number | undefined;
  penalty: Penalty | undefined;
  /** One for all runs, or one for each. */
  data: readonly unknown[];
  scope: (() => object) | undefined;
  gradient: ((x: unknown, data: unknown) => unknown) | undefined;
}

export function readProblem(
  objective: unknown,
  options: CheckedOptions,
  sign: 1 | -1,
  data: readonly unknown[] = [options.data],
): Problem {
  const sources = readObjective(objective);
  const domain = readDomain(options, impliedDimensions(sources.objective));
  if (sources.wgsl !== undefined && !domain.variables.every(isPlain)) {
    const message =
      'A hand-written objective takes plain real variables or a permutation. Round or scale them inside it.';
    throw new SwarmoptError('unsupported', message);
  }
  const constraints = readConstraints(options.constraints, domain);
  const penalty = readPenalty(options.penalty, constraints);
  const { equalityTolerance, scope, gradient } = options;
  return { sign, constraints, equalityTolerance, penalty, data, scope, gradient, ...domain, ...sources };
}

function readObjective(objective: unknown): Pick<Problem, 'objective' | 'wgsl'> {
  if (typeof objective === 'function' || typeof objective === 'string') {
    return { objective: objective as Source, wgsl: undefined };
  }
  if (isRecord(objective) && typeof objective.wgsl === 'string' && typeof objective.cpu === 'function') {
    return { objective: objective.cpu as Source, wgsl: objective.wgsl };
  }
  const expected = 'a function, a formula, or { wgsl, cpu } with WGSL text and a function';
  throw new SwarmoptError('invalid-objective', `The objective must be ${expected}, not ${quote(objective)}.`);
}

/** A formula in x1…xn says how many dimensions it has. */
export function impliedDimensions(objective: Source): number {
  if (typeof objective !== 'string' || !isFormula(objective)) return 1;
  return formulaNames(objective).reduce(
    (most, name) => Math.max(most, Number(/^x(\d+)$/.exec(name)?.[1] ?? 1)),
    1,
  );
}

export function dataOf({ data }: Problem, run: number): unknown {
  return data[data.length > 1 ? run : 0];
}

export function signatureOf({ variables, names, data, scope }: Problem): Signature {
  const { min, max, kind } = variables[0];
  const isWhole = (variable: (typeof variables)[number]): boolean =>
    variable.kind === 'integer' &&
    variable.decimalScale === 1 &&
    variable.min === min &&
    variable.max === max;
  const hasWholeRange = kind === 'permutation' || (Math.max(-min, max) < 2 ** 24 && variables.every(isWhole));
  return {
    inputs: variables.length,
    names,
    choices: variables.map((variable) => (numericChoices(variable) ? undefined : variable.choices)),
    wholeRange: hasWholeRange ? [min, max] : undefined,
    data,
    scope,
  };
}
