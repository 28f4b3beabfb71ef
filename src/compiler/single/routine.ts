/** What a routine is, and the small pieces that routines are written from. */
import { float, op, select, type Operand } from '../build.js';
import type { Expression, Operation, Type } from '../ir.js';

export interface Scope {
  /** A GPU may reorder and fuse float operations, and has no sure result for 1/0. Otherwise IEEE 754 holds. */
  onDevice: boolean;
  /** The target's own instruction for a nearest whole number, if it has one. */
  nearest?(x: Expression): Expression;
  /** Computes `value` once. */
  let(name: string, value: Expression): Expression;
}

/** A branch-free f32 function. */
export interface Routine {
  name: string;
  parameters: string[];
  /** Of the parameters and of the result; float unless given. */
  takes?: Type;
  gives?: Type;
  /** The result, wherever that is not NaN. Arguments are cheap to repeat. */
  write(scope: Scope, ...args: Expression[]): Expression;
  /** When arguments that are not NaN give NaN. */
  invalid?(...args: Expression[]): Expression;
  /** When an argument that is NaN does not make the result NaN; `nans` tells which are. */
  absorbs?(args: Expression[], nans: Expression[]): Expression;
  /** Under IEEE 754, `write` gives NaN by itself wherever it should. */
  passesNaN?: boolean;
  /** Its meaning in f64, if it is not named after an operation. */
  reference?(a: number): number;
}

/** An operation node that stands for a call. Only the f32 passes make or meet one. */
export type Call = Extract<Expression, { kind: 'operation' }> & { routine: Routine };

export function call(routine: Routine, ...operands: Operand[]): Call {
  const args = operands.map((operand) => (typeof operand === 'number' ? float(operand) : operand));
  const type = routine.gives ?? 'float';
  return { kind: 'operation', type, operation: routine.name as Operation, args, routine };
}

export const isCall = (node: Expression): node is Call => 'routine' in node;

export const LARGEST = (2 - 2 ** -23) * 2 ** 127;
export const SMALLEST = 2 ** -126;

type Unary = (a: Operand) => Expression;
type Binary = (a: Operand, b: Operand) => Expression;

export const add: Binary = (a, b) => op('add', a, b);
export const sub: Binary = (a, b) => op('sub', a, b);
export const mul: Binary = (a, b) => op('mul', a, b);
export const div: Binary = (a, b) => op('div', a, b);
export const lt: Binary = (a, b) => op('lt', a, b);
export const eq: Binary = (a, b) => op('eq', a, b);
export const and: Binary = (a, b) => op('and', a, b);
export const or: Binary = (a, b) => op('or', a, b);
export const neg: Unary = (a) => op('neg', a);
export const abs: Unary = (a) => op('abs', a);
export const floor: Unary = (a) => op('floor', a);
export const bits: Unary = (a) => op('floatBits', a);
export const fromBits: Unary = (a) => op('bitsFloat', a);

/** Tested on the bits, which a GPU compiler that assumes finite numbers can't reason away. */
export const isInfinite: Unary = (x) => eq(op('bitAnd', bits(x), 0x7fffffff), 0x7f800000);
export const isWhole: Unary = (x) => eq(floor(x), x);
export const signBit: Unary = (x) => op('bitAnd', bits(x), 1 << 31);

/** `x` with its sign changed where `sign` has the top bit. */
export const flipSign: Binary = (x, sign) => fromBits(op('bitXor', bits(x), sign));

/** A nearest whole number. Adding 0.5 itself would move odd numbers above 2²³. */
export const nearest: Unary = (x) => floor(add(x, 0.5 - 2 ** -25));

/** The low bits of a whole float below 2²², moved left: cheaper than a conversion in WebAssembly. */
export const shiftedWhole: Binary = (n, places) => op('shiftLeft', bits(add(n, 1.5 * 2 ** 23)), places);

/** `x` rounded to 12 bits, so that the product of two such is exact. */
export const highHalf: Unary = (x) => fromBits(op('bitAnd', add(bits(x), 0x800), ~0xfff));

/** Horner's rule; the constant term comes first. */
export function polynomial(x: Expression, coefficients: number[]): Expression {
  return coefficients.map(float).reduceRight((sum, coefficient) => add(mul(sum, x), coefficient));
}

/** x + x³·P(x²). */
export function oddSeries(scope: Scope, x: Expression, coefficients: number[]): Expression {
  const square = scope.let('square', mul(x, x));
  return add(x, mul(mul(x, square), polynomial(square, coefficients)));
}

/** `x`, as a step that a GPU compiler can't merge with the arithmetic round it. */
export function fence(scope: Scope, x: Expression): Expression {
  return scope.onDevice ? op('max', x, -3e38) : x;
}

/** `x` where it is NaN. WebAssembly's own `min` and `max` take several times as long as this. */
export function atMost(scope: Scope, x: Expression, limit: Operand): Expression {
  return scope.onDevice ? op('min', x, limit) : select(lt(limit, x), limit, x);
}

export function atLeast(scope: Scope, x: Expression, limit: Operand): Expression {
  return scope.onDevice ? op('max', x, limit) : select(lt(x, limit), limit, x);
}

/** start − n·(the sum of `parts`), a part at a time. Short parts make the first steps exact (Cody and Waite). */
export function subtractParts(scope: Scope, start: Expression, n: Expression, parts: number[]): Expression {
  return parts.reduce((rest, part, i) => sub(i ? fence(scope, rest) : rest, mul(n, part)), start);
}
