/** A formula as a list of steps, equal parts shared: the form in which it is analysed and differentiated. */
import { type Builder, float, op, select } from '../compiler/build.js';
import { chain, hasSlope, partialsOf, settle, total } from '../compiler/derivative/rules.js';
import type { Expression, Operation, Program, Statement } from '../compiler/ir.js';
import { valueOf } from '../compiler/values.js';
import { childrenOf } from '../compiler/walk.js';
import { SwarmoptError } from '../errors.js';

export interface Step {
  /** `middle` is a column's value in the middle row, which is the same for every row. */
  kind: Operation | 'select' | 'constant' | 'truth' | 'parameter' | 'column' | 'middle';
  /** Earlier steps. */
  args: number[];
  /** A constant's value, or the index of a parameter or a column. */
  value: number;
  readsParameter: boolean;
  readsColumn: boolean;
}

export interface Tape {
  steps: Step[];
  result: number;
}

const ON_BITS = /^(bit|shift|clz)/;

/** An empty list of steps. `add` gives a step's index, which is that of an equal step if there is one. */
export function tapeWriter(): {
  steps: Step[];
  add(kind: Step['kind'], args: number[], value?: number): number;
} {
  const steps: Step[] = [];
  const known = new Map<string, number>();
  function add(kind: Step['kind'], args: number[], value = 0): number {
    const key = `${kind} ${args} ${value}`;
    if (known.has(key)) return known.get(key)!;
    const readsParameter = kind === 'parameter' || args.some((arg) => steps[arg].readsParameter);
    const readsColumn = kind === 'column' || args.some((arg) => steps[arg].readsColumn);
    known.set(key, steps.length);
    return steps.push({ kind, args, value, readsParameter, readsColumn }) - 1;
  }
  return { steps, add };
}

/** The first `parameters` inputs of a formula's program are parameters; the rest are columns. */
export function tapeOf(program: Program, parameters: number): Tape {
  const { steps, add } = tapeWriter();

  function read(node: Expression, variables: Map<number, number>): number {
    if (node.kind === 'constant') return add(node.type === 'bool' ? 'truth' : 'constant', [], node.value);
    if (node.kind === 'variable') return variables.get(node.id)!;
    if (node.kind === 'input' && node.index.kind === 'constant') {
      const { value } = node.index;
      return value < parameters ? add('parameter', [], value) : add('column', [], value - parameters);
    }
    const args = childrenOf(node).map((child) => read(child, variables));
    if (node.kind === 'select') return add('select', args);
    if (node.kind !== 'operation' || ON_BITS.test(node.operation)) return refuseModel();
    // Whole numbers are held as floats here.
    if (node.operation === 'toFloat') return args[0];
    if (node.operation === 'toInt') return add('trunc', args);
    const step = add(node.operation, args);
    return node.type === 'int' && node.operation === 'div' ? add('trunc', [step]) : step;
  }

  function run(block: Statement[], variables: Map<number, number>): Map<number, number> {
    for (const statement of block) {
      if (statement.kind === 'assign') variables.set(statement.id, read(statement.value, variables));
      else if (statement.kind === 'if') {
        const test = read(statement.test, variables);
        const [yes, no] = [statement.whenTrue, statement.whenFalse].map((side) =>
          run(side, new Map(variables)),
        );
        for (const [id, step] of yes) {
          if (no.has(id))
            variables.set(id, no.get(id) === step ? step : add('select', [test, step, no.get(id)!]));
        }
      } else refuseModel();
    }
    return variables;
  }

  return { steps, result: read(program.outputs[0], run(program.body, new Map())) };
}

function refuseModel(): never {
  throw new SwarmoptError(
    'unsupported',
    'A model may use arithmetic, comparisons and the functions of real numbers only.',
  );
}

/** Whether the formula is linear in these parameters, all at once. */
export function isLinearIn({ steps, result }: Tape, parameters: number[]): boolean {
  const degrees: number[] = [];
  for (const { kind, args, value } of steps) {
    const [a = 0, b = 0, c = 0] = args.map((arg) => degrees[arg]);
    if (kind === 'parameter') degrees.push(Number(parameters.includes(value)));
    else if (kind === 'add' || kind === 'sub' || kind === 'neg') degrees.push(Math.max(a, b));
    else if (kind === 'mul') degrees.push(a + b);
    else if (kind === 'div' && b === 0) degrees.push(a);
    else if (kind === 'select' && a === 0) degrees.push(Math.max(b, c));
    else degrees.push(a + b + c > 0 ? 2 : 0);
  }
  return degrees[result] <= 1;
}

/** As many parameters as can be found in which the formula is linear. */
export function linearParameters(tape: Tape, parameters: number): number[] {
  const linear: number[] = [];
  for (let j = 0; j < parameters; j++) if (isLinearIn(tape, [...linear, j])) linear.push(j);
  return linear;
}

/** The parameters or the columns that `roots` read, other than through the steps in `omitted`, in order. */
export function inputsOf(
  steps: Step[],
  kind: 'parameter' | 'column',
  roots: number[],
  omitted: number[] = [],
): number[] {
  const [seen, pending, inputs] = [new Set(omitted), [...roots], [] as number[]];
  for (const index of pending) {
    if (seen.has(index)) continue;
    seen.add(index);
    if (steps[index].kind === kind) inputs.push(steps[index].value);
    pending.push(...steps[index].args);
  }
  return inputs.sort((a, b) => a - b);
}

export const isSum = ({ kind }: Step): boolean => kind === 'add' || kind === 'sub' || kind === 'neg';

/** The steps that a sum adds or subtracts, in order. A long sum is too deep for recursion. */
export function addendsOf(steps: Step[], sum: number): number[] {
  const [addends, pending] = [[] as number[], [sum]];
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    if (isSum(steps[index])) pending.push(...steps[index].args.toReversed());
    else addends.push(index);
  }
  return addends;
}

/** One step's value, at a point and a row's predictors. */
export function valueAt(
  steps: Step[],
  index: number,
  point: ArrayLike<number>,
  row: ArrayLike<number>,
): number {
  const { kind, args, value } = steps[index];
  if (kind === 'parameter') return point[value];
  if (kind === 'column') return row[value];
  if (args.length === 0) return value;
  const first = valueAt(steps, args[0], point, row);
  if (kind === 'select') return valueAt(steps, args[first ? 1 : 2], point, row);
  return valueOf(kind as Operation, 'float')(
    first,
    args.length > 1 ? valueAt(steps, args[1], point, row) : 0,
  );
}

export interface Emission {
  /** What a parameter or a column is read from. */
  leaf(step: Step): Expression;
  /** Slopes are taken for this many parameters, the first. */
  slopes: number;
  /** Whether those are all linear, so that no slope can be zero times infinity where the value is a number. */
  isLinear: boolean;
}

/**
 * Writes the formula's value and its slopes, by forward mode with the values shared. What is the same for every
 * row goes into the builder's block; the rest is returned, to go into a loop.
 */
export function emit(
  builder: Builder,
  { steps, result }: Tape,
  { leaf, slopes, isLinear }: Emission,
): { perRow: Statement[]; value: Expression; slopes: Expression[] } {
  const values: Expression[] = [];
  const changes: (Expression | undefined)[][] = [];

  function expressionOf(step: Step, args: Expression[]): Expression {
    if (step.kind === 'parameter' || step.kind === 'column' || step.kind === 'middle') return leaf(step);
    if (step.kind === 'constant') return float(step.value);
    if (step.kind === 'truth') return { kind: 'constant', type: 'bool', value: step.value };
    return step.kind === 'select' ? select(args[0], args[1], args[2]) : op(step.kind, ...args);
  }

  function write(step: Step): void {
    const args = step.args.map((arg) => values[arg]);
    const value = settle(builder, expressionOf(step, args));
    const partials: Expression[] = [];
    const link = (change: Expression, k: number): Expression => {
      partials[k] ??= settle(builder, partialsOf(step.kind as Operation, args, value)[k]);
      if (change.kind === 'constant' && change.value === 1) return partials[k];
      return isLinear ? op('mul', partials[k], change) : chain(builder, partials[k], change);
    };
    const slopeFor = (parameter: number): Expression | undefined => {
      if (step.kind === 'parameter') return step.value === parameter ? float(1) : undefined;
      const given = step.args.map((arg) => changes[arg][parameter]);
      if (!given.some(Boolean)) return undefined;
      if (step.kind === 'select') return settle(builder, select(args[0], given[1] ?? 0, given[2] ?? 0));
      if (!hasSlope(step.kind as Operation)) return undefined;
      return settle(builder, total(given.flatMap((change, k) => (change ? [link(change, k)] : []))));
    };
    values.push(value);
    changes.push(Array.from({ length: slopes }, (_, parameter) => slopeFor(parameter)));
  }

  const perRow: Statement[] = [];
  for (const step of steps) {
    if (step.readsColumn) perRow.push(...builder.block(() => write(step)));
    else write(step);
  }
  return { perRow, value: values[result], slopes: changes[result].map((change) => change ?? float(0)) };
}
