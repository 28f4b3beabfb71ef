/** Reads every form of constraint into one, and the penalty that may replace the feasibility rules. */
import type { Source } from '../compiler/compile.js';
import { splitRelation } from '../compiler/formula.js';
import { SwarmoptError } from '../errors.js';
import { quote } from '../wording.js';
import {
  isList,
  isRecord,
  listOf,
  number,
  oneOf,
  optional,
  record,
  refuse,
  satisfying,
  withDefault,
} from './checks.js';
import { type Domain, numericChoices, variableName } from './domain.js';

export type Relation = '<=' | '>=' | '=' | '==';

export type ConstraintOption<X = never, Data = never> =
  | string
  | { fn: ((x: X, data: Data) => number) | string; op: Relation; value?: number }
  | { A: readonly ArrayLike<number>[]; b: ArrayLike<number>; op?: Relation };

/** Its residual is sign · (left side − offset), wanted at most 0, or at 0 for an equality. */
export interface Constraint {
  /** A function or formula, or the coefficients of a linear form. */
  left: Source | Float64Array;
  sign: 1 | -1;
  offset: number;
  equality: boolean;
}

/** f + weight·v − bonus·m + jump·[v > 0] + Σ weights·violations; v is the largest violation, m the least margin. */
export interface Penalty {
  weight: number;
  bonus: number;
  jump: number;
  weights: number[] | undefined;
}

const relation = oneOf('<=', '>=', '=', '==');
const checkFunctionForm = record({
  fn: satisfying<Source>(
    'a function or a formula',
    (value) => typeof value === 'function' || typeof value === 'string',
  ),
  op: relation,
  value: withDefault(0, number()),
});
const checkLinearForm = record({
  A: listOf(listOf(number())),
  b: listOf(number()),
  op: withDefault('<=', relation),
});
const checkPenalty = record<Penalty>({
  weight: withDefault(0, number(0)),
  bonus: withDefault(0, number(0)),
  jump: withDefault(0, number(0)),
  weights: optional(listOf(number(0))),
});

function constraint(left: Constraint['left'], op: Relation, offset: number): Constraint {
  return { left, sign: op === '>=' ? -1 : 1, offset, equality: op === '=' || op === '==' };
}

export function readConstraints(option: unknown, domain: Domain): Constraint[] {
  if (option === undefined) return [];
  return (isList(option) ? Array.from(option) : [option]).flatMap((entry, i) => {
    const name = `constraints[${i}]`;
    if (typeof entry === 'string')
      return splitRelation(entry).map(({ difference, op }) => constraint(difference, op, 0));
    if (!isRecord(entry))
      refuse(name, 'a formula such as "x + y <= 1", { fn, op, value } or { A, b, op }', entry);
    if ('A' in entry) return readLinear(entry, name, domain);
    const { fn, op, value } = checkFunctionForm(entry, name);
    return [constraint(fn, op, value)];
  });
}

function readLinear(entry: unknown, name: string, domain: Domain): Constraint[] {
  const { A, b, op } = checkLinearForm(entry, name);
  const { variables } = domain;
  if (b.length !== A.length) refuse(`${name}.b`, `${A.length} numbers, one for each row of A`, b);
  return A.map((row, i) => {
    if (row.length !== variables.length)
      refuse(`${name}.A[${i}]`, `${variables.length} numbers, one for each variable`, row);
    const d = variables.findIndex(
      (variable, at) => row[at] !== 0 && variable.choices && !numericChoices(variable),
    );
    if (d >= 0) {
      throw new SwarmoptError(
        'invalid-option',
        `${name} multiplies ${quote(variableName(domain, d))}, whose choices are not numbers.`,
      );
    }
    return constraint(Float64Array.from(row), op, b[i]);
  });
}

export function readPenalty(option: unknown, constraints: readonly Constraint[]): Penalty | undefined {
  if (option === undefined) return undefined;
  const penalty = checkPenalty(typeof option === 'number' ? { weight: option } : option, 'penalty');
  if (penalty.weights && penalty.weights.length !== constraints.length) {
    refuse('penalty.weights', `${constraints.length} numbers, one for each constraint`, penalty.weights);
  }
  return constraints.length > 0 ? penalty : undefined;
}

/** What the penalty adds, given each constraint's excess. problem/program.ts builds the same sum in the IR. */
export function penaltyOf(
  penalty: Penalty,
  constraints: readonly Constraint[],
  excesses: Float64Array,
): number {
  let [largest, margin, weighted] = [0, Infinity, 0];
  excesses.forEach((excess, j) => {
    largest = Math.max(largest, excess);
    if (!constraints[j].equality) margin = Math.min(margin, -excess);
    if (penalty.weights && excess > 0) weighted += penalty.weights[j] * excess;
  });
  if (largest > 0) return weighted + penalty.weight * largest + penalty.jump;
  return margin < Infinity ? -penalty.bonus * margin : 0;
}
