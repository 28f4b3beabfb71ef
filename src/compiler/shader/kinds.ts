/** Static analysis: the kinds of number that each float of a program may be, as a set of bits. */
import type { Expression, Program, Statement } from '../ir.js';
import { isCall, SMALLEST } from '../single/routine.js';
import { valueOf } from '../values.js';
import { blocksOf, childrenOf } from '../walk.js';

const NEGATIVE = 1;
const ZERO = 2;
const POSITIVE = 4;
const MINUS_INFINITY = 8;
const PLUS_INFINITY = 16;
export const NAN = 32;
const FINITE = NEGATIVE | ZERO | POSITIVE;

/**
 * Numbers on both sides of each place where an operation changes its kind of result: ±1, odd and even, whole
 * and not, the signs of the sine. The smallest underflows when squared. The largest overflows `exp` and `pow`
 * but no product, since an overflow that JavaScript does not share has no meaning to keep.
 */
const MAGNITUDES = [1e-30, 0.25, 0.5, 0.75, 1, 2, 3, 4, 1e30];
const SAMPLES = [0, Infinity, ...MAGNITUDES].flatMap((size) => [size, -size]).concat(NaN);

/** Their zeros lie between the samples. */
const PERIODIC = new Set(['sin', 'cos', 'tan', 'sin_turns', 'cos_turns']);

function kindOf(value: number): number {
  if (Number.isNaN(value)) return NAN;
  if (!Number.isFinite(value)) return value > 0 ? PLUS_INFINITY : MINUS_INFINITY;
  if (value === 0) return ZERO;
  return value > 0 ? POSITIVE : NEGATIVE;
}

/** On a device a subnormal may be read as zero. */
const kindsOnDevice = (value: number): number => kindOf(value) | (Math.abs(value) < SMALLEST ? ZERO : 0);
const kindsInData = (value: number): number => kindsOnDevice(value) | kindOf(Math.fround(value));
const samplesOf = (kinds: number): number[] => SAMPLES.filter((sample) => kindOf(sample) & kinds);

function isSame(a: Expression, b: Expression): boolean {
  if (a === b) return true;
  const [left, right] = [childrenOf(a), childrenOf(b)];
  const fields = Object.entries(a).filter(([, field]) => typeof field !== 'object');
  return (
    fields.every(([key, field]) => b[key as keyof Expression] === field) &&
    left.every((child, i) => isSame(child, right[i]))
  );
}

export interface Kinds {
  variables: number[];
  arrays: number[];
  of(node: Expression): number;
  /** Whether an operation may give NaN for operands that are not. */
  makesNaN(node: Expression & { kind: 'operation' }): boolean;
}

/** Ignores the order of statements: a variable has every kind that is ever assigned to it. */
export function findKinds(program: Program): Kinds {
  const variables = program.variables.map(() => 0);
  const arrays = program.arrays.map(() => 0);
  const rows = { shared: [program.sharedData], run: program.runData };
  const anywhere: { shared?: number; run?: number } = {};
  const results = new Map<string, number>();
  let known = new Map<Expression, number>();

  function ofData({ scope, index }: Expression & { kind: 'data' }): number {
    if (index.kind === 'constant')
      return rows[scope].reduce((all, row) => all | kindsInData(row[index.value]), 0);
    const ofRow = (row: Float64Array): number => row.reduce((all, value) => all | kindsInData(value), 0);
    return (anywhere[scope] ??= rows[scope].reduce((all, row) => all | ofRow(row), 0));
  }

  function ofOperation(node: Expression & { kind: 'operation' }, ignored = 0): number {
    const { operation, args } = node;
    if (args[0].type === 'int') return FINITE;
    const [a, b = ZERO] = args.map((arg) => of(arg) & ~ignored);
    const isSquare = operation === 'mul' && isSame(args[0], args[1]);
    const exponent = operation === 'pow' && args[1].kind === 'constant' ? args[1].value : undefined;
    const key = `${operation} ${a} ${isSquare ? 'same' : b} ${exponent}`;
    if (!results.has(key)) {
      const apply = (isCall(node) && node.routine.reference) || valueOf(operation, 'float');
      let kinds = PERIODIC.has(operation) ? ZERO : 0;
      for (const x of samplesOf(a)) {
        const others = isSquare ? [x] : exponent === undefined ? samplesOf(b) : [exponent];
        for (const y of others) kinds |= kindsOnDevice(apply(x, y));
      }
      results.set(key, kinds);
    }
    return results.get(key)!;
  }

  function compute(node: Expression): number {
    switch (node.kind) {
      case 'constant':
        return kindOf(node.value);
      case 'variable':
        return variables[node.id];
      case 'element':
        return arrays[node.array];
      case 'input':
        return FINITE;
      case 'data':
        return ofData(node);
      case 'select':
        return of(node.whenTrue) | of(node.whenFalse);
      case 'operation':
        return ofOperation(node);
    }
  }

  function of(node: Expression): number {
    if (node.type !== 'float') return FINITE;
    if (!known.has(node)) known.set(node, compute(node));
    return known.get(node)!;
  }

  /** True if anything grew. */
  function widen(statements: Statement[]): boolean {
    let grew = false;
    for (const statement of statements) {
      if (statement.kind === 'assign' || statement.kind === 'store') {
        const [table, id] =
          statement.kind === 'assign' ? [variables, statement.id] : [arrays, statement.array];
        const added = of(statement.value) & ~table[id];
        table[id] |= added;
        grew ||= added !== 0;
      }
      for (const block of blocksOf(statement)) grew = widen(block) || grew;
    }
    return grew;
  }

  while (widen(program.body)) known = new Map();
  return { variables, arrays, of, makesNaN: (node) => (ofOperation(node, NAN) & NAN) !== 0 };
}
