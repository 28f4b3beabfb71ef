/** The options and results of `solve`, and the reading of its equations. */
import type { Options, Start } from '../api/types.js';
import { formulaNames, splitRelation } from '../compiler/formula.js';
import type { Result } from '../driver/result.js';
import { SwarmoptError } from '../errors.js';
import { isList, isRecord, refuse } from '../problem/checks.js';
import { variableName } from '../problem/domain.js';
import { type Bounds, type CheckedOptions, readOptions } from '../problem/options.js';
import { type Problem, readProblem } from '../problem/problem.js';
import { asSumOfSquares } from '../problem/squares.js';
import { isVariableOption } from '../problem/variable.js';
import { count, quote } from '../wording.js';
import { namesIn } from './names.js';
import { type Residual, System } from './system.js';

const MAX_UNKNOWNS = 500;
const UNBOUNDED = [-Infinity, Infinity];
const FOREIGN = [
  'permutation',
  'constraints',
  'penalty',
  'gradient',
  'target',
  'concurrency',
  'journal',
  'resume',
  'checkpoint',
] as const;

/** Formulas such as 'x^2 = 2', or functions that are zero at a root. */
export type Equations<X, Data> = string | readonly string[] | readonly ((x: X, data: Data) => number)[];

export type SolveOptions<
  B extends Bounds | undefined = Bounds,
  S extends Start = undefined,
  Data = unknown,
> = Omit<Options<B, S, Data>, (typeof FOREIGN)[number]> & {
  /** Go on past the first root, and list the distinct ones. */
  roots?: boolean;
};

export interface Root<X> {
  x: X;
  /** Each equation's left side less its right. */
  residuals: number[];
}

/** `value` is the sum of the squared residuals. */
export interface Solution<X = Record<string, number>> extends Result<X>, Root<X> {
  solved: boolean;
  roots?: Root<X>[];
}

export interface Statement {
  /** The sum of squares, and the options with which to search it. */
  objective: string | ((x: unknown) => number);
  options: Record<string, unknown>;
  checked: CheckedOptions;
  problem: Problem;
  system: System;
}

/** Each equation as a formula that is zero where it holds. One with no "=" is that already. */
function differencesOf(text: string): string[] {
  if (!/(?<![=!<>])={1,3}(?!=)/.test(text) && (text.includes('?') || !/[<>≤≥]/.test(text))) return [text];
  return splitRelation(text).map(({ op, difference }) => {
    if (op === '=') return difference;
    throw new SwarmoptError(
      'invalid-objective',
      `${quote(text)} is not an equation. Limit a variable with bounds, or use minimize with constraints.`,
    );
  });
}

export async function readStatement(equations: unknown, given: Record<string, unknown>): Promise<Statement> {
  const foreign = FOREIGN.find((name) => given[name] !== undefined);
  if (foreign) refuse(foreign, 'left out of solve', given[foreign]);
  const listed: unknown[] = Array.isArray(equations) ? equations : [equations];
  const kind = typeof listed[0];
  if ((kind !== 'string' && kind !== 'function') || listed.some((equation) => typeof equation !== kind)) {
    throw new SwarmoptError(
      'invalid-objective',
      `The equations must be all formulas or all functions, not ${quote(equations)}.`,
    );
  }
  const formulas = kind === 'string' ? (listed as string[]).flatMap(differencesOf) : undefined;
  const options = formulas ? withUnknowns(formulas, given) : given;
  const checked = readOptions(options);
  const problem = readProblem(formulas ? sumOfSquares(formulas) : () => NaN, checked, 1);
  const { variables } = problem;
  const discrete = variables.findIndex((variable) => variable.kind !== 'real');
  if (discrete >= 0) {
    throw new SwarmoptError(
      'unsupported',
      `solve takes real variables, and ${variableName(problem, discrete)} is not one. Use minimize on the sum of squares.`,
    );
  }
  if (variables.length > MAX_UNKNOWNS) {
    throw new SwarmoptError(
      'limit-exceeded',
      `${count(variables.length)} unknowns are past the limit of ${MAX_UNKNOWNS}.`,
    );
  }
  if (formulas)
    return {
      objective: problem.objective as string,
      options,
      checked,
      problem,
      system: await System.ofFormulas(problem, formulas),
    };
  // The search has a system of its own, since the driver counts its evaluations.
  const [system, searched] = [0, 1].map(() => System.ofFunctions(problem, listed as Residual[]));
  const total = (x: unknown): number => searched.loss(searched.valuesOf(x));
  return { objective: asSumOfSquares(total, listed as Residual[]), options, checked, problem, system };
}

/** Added in pairs, so that many equations do not nest deep. */
function sumOfSquares(formulas: string[]): string {
  if (formulas.length === 1) return `(${formulas[0]})^2`;
  const half = formulas.length >> 1;
  return `(${sumOfSquares(formulas.slice(0, half))} + ${sumOfSquares(formulas.slice(half))})`;
}

/** Unless the caller names the unknowns, they are the formulas' free names, with one range or none for all. */
function withUnknowns(formulas: string[], options: Record<string, unknown>): Record<string, unknown> {
  const { bounds = UNBOUNDED, x0, data, dimensions } = options;
  const [plain, withEuler] = [formulaNames, namesIn].map((read) =>
    [...new Set(formulas.flatMap(read))].filter((name) => !(isRecord(data) && Object.hasOwn(data, name))),
  );
  // E is the unknown of Kepler's equation, and e the fifth of a, b, c…
  const names = plain.length < formulas.length ? withEuler : plain;
  if (names.length === 0) {
    throw new SwarmoptError(
      'invalid-objective',
      'The equations have no unknown: every name in them is a constant.',
    );
  }
  const isIndexed =
    names.every((name) => /^x[1-9]\d*$/.test(name)) || formulas.some((formula) => /\bx\s*\[/.test(formula));
  const each = (range: unknown): object => Object.fromEntries(names.map((name) => [name, range]));
  if (!isVariableOption(bounds)) {
    // With more names than equations, one that has no bounds is more likely a slip or a forgotten constant.
    const isPartial = isRecord(bounds) && new Set([...names, ...Object.keys(bounds)]).size <= formulas.length;
    return {
      ...options,
      bounds: isPartial && !isIndexed ? { ...bounds, ...each(UNBOUNDED), ...bounds } : bounds,
    };
  }
  const start = isList(x0) ? x0[0] : x0;
  const isNamed = isRecord(start) && names.every((name) => Object.hasOwn(start, name));
  return { ...options, bounds: isIndexed || isNamed || dimensions !== undefined ? bounds : each(bounds) };
}
