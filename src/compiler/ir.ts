/**
 * The typed intermediate form. Functions are inlined, objects are split into variables, and every jump
 * (break, continue, return) has become a flag, so an emitter meets only assignments, `if` and loops.
 *
 * What every producer promises:
 * - Expressions are pure and total, so they may be evaluated early, twice or not at all.
 * - Every index is in range, on both sides of a `select` too.
 * - Every loop ends: one that has no proven bound spends fuel, and sets `fault` when that runs out.
 * - Floats follow JavaScript, NaN and infinities included. Ints are 32 bits and wrap.
 */

export type Type = 'float' | 'int' | 'bool';

/** float → float, named as in `Math`. `min`, `max`, `pow`, `atan2` and `hypot` take two arguments. */
// prettier-ignore
export type MathOperation =
  | 'abs' | 'sign' | 'floor' | 'ceil' | 'round' | 'trunc' | 'fround' | 'min' | 'max'
  | 'sqrt' | 'cbrt' | 'hypot' | 'pow' | 'exp' | 'expm1' | 'log' | 'log1p' | 'log2' | 'log10'
  | 'sin' | 'cos' | 'tan' | 'asin' | 'acos' | 'atan' | 'atan2'
  | 'sinh' | 'cosh' | 'tanh' | 'asinh' | 'acosh' | 'atanh';

// prettier-ignore
export type Operation =
  | MathOperation
  // On floats or on ints, as are `abs`, `min` and `max`. On ints `div` truncates, and for `div` and
  // `rem` the dividend is not negative and the divisor is positive.
  | 'add' | 'sub' | 'mul' | 'div' | 'rem' | 'neg'
  // Two floats or two ints → bool; `eq` and `ne` also take two bools.
  | 'lt' | 'le' | 'eq' | 'ne'
  | 'and' | 'or' | 'not'
  | 'isNaN' | 'isFinite'
  // On ints. Shift counts are taken modulo 32; `shiftRightZero` is `>>>` with the bits read as signed.
  | 'bitAnd' | 'bitOr' | 'bitXor' | 'shiftLeft' | 'shiftRight' | 'shiftRightZero' | 'clz32'
  // `toInt` is JavaScript's `| 0`.
  | 'toFloat' | 'toInt'
  // The bits of an f32; only f32 routines and kernels use these.
  | 'floatBits' | 'bitsFloat';

export type Expression =
  /** A bool is 0 or 1. */
  | { kind: 'constant'; type: Type; value: number }
  | { kind: 'variable'; type: Type; id: number }
  | { kind: 'element'; type: Type; array: number; index: Expression }
  /** A coordinate of the point. */
  | { kind: 'input'; type: 'float'; index: Expression }
  /** A number of `sharedData`, or of this run's row of `runData`. */
  | { kind: 'data'; type: 'float'; scope: 'shared' | 'run'; index: Expression }
  | { kind: 'operation'; type: Type; operation: Operation; args: Expression[] }
  | { kind: 'select'; type: Type; test: Expression; whenTrue: Expression; whenFalse: Expression };

export type Statement =
  | { kind: 'assign'; id: number; value: Expression }
  | { kind: 'store'; array: number; index: Expression; value: Expression }
  | { kind: 'if'; test: Expression; whenTrue: Statement[]; whenFalse: Statement[] }
  /**
   * Int variable `counter` counts from `from` up to, and not including, `to`, and no further than `test`
   * holds. The body changes neither it nor anything that `to` reads, and nothing reads it afterwards.
   */
  | { kind: 'for'; counter: number; from: Expression; to: Expression; test?: Expression; body: Statement[] }
  | { kind: 'while'; test: Expression; body: Statement[] };

export interface Local {
  type: Type;
  /** The user's name for it. An emitter may show it only after reducing it to letters and digits. */
  name?: string;
}

export interface LocalArray extends Local {
  length: number;
}

export interface Program {
  /** The number of coordinates of a point. */
  inputs: number;
  /** Each is assigned before it is read, as is each array element. */
  variables: Local[];
  arrays: LocalArray[];
  sharedData: Float64Array;
  /** One row for each run, all of one length; no rows when the runs' data do not differ. */
  runData: Float64Array[];
  body: Statement[];
  /** Floats, read after the body: one for each source that was compiled. */
  outputs: Expression[];
  /** True after the body if a loop ran out of fuel or an array out of room; the outputs then mean nothing. */
  fault?: Expression;
  /** Present if the sources read names from outside themselves. */
  outer?: OuterState;
}

export interface OuterState {
  /** Whether any outer value that the program was built from is different now. */
  hasChanged(): boolean;
  /** Whether the sources write to outer data, which the program does to copies of its own. */
  hasScratch: boolean;
}

/** How the point and `data` appear to the sources that are compiled. */
export interface Signature {
  inputs: number;
  /** The keys of the point when it is an object; otherwise it is an array, x1…xn in formulas. */
  names?: readonly string[];
  /** For an input that picks among values that are not all numbers: those values. It holds the index. */
  choices?: readonly (readonly unknown[] | undefined)[];
  /** Set when every input is a whole number in this closed range, as in a permutation. */
  wholeRange?: readonly [number, number];
  /** The second argument of the sources: one for all runs, or one for each. */
  data: readonly unknown[];
  /** The user's `scope`, which lends outer names. */
  scope?: () => object;
  /** Set when the first source returns a list of a fixed length, whose items become the first outputs. */
  returnsList?: boolean;
}
