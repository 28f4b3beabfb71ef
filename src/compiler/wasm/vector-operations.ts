/** The IR's primitive operations on four lanes. A true lane has all its bits set. */
import { type Builder, float, int, op } from '../build.js';
import type { BitOperation } from '../double/bits.js';
import type { Expression, Operation, Type } from '../ir.js';
import { LANES } from './addresses.js';
import { branch, type Code, constants, type FloatType, type ModuleWriter } from './binary.js';
import { f32x4, f64x2, i32, i32x4, v128 } from './opcodes.js';
import { type OperationNode, scalarOperation } from './scalar-operations.js';

/**
 * The code for four lanes, in parts that each leave one v128: two for f64, and one for any other type. Each part
 * must be run just once, and in order, because the second may read what the first worked out.
 */
export type Vector = Code[];

/** What these need of the emitter. */
export interface Lanes {
  writer: ModuleWriter;
  floatType: FloatType;
  varies(node: Expression): boolean;
  /** For any expression. */
  vector(node: Expression): Vector;
  /** For a uniform one. */
  scalar(node: Expression): Code;
  /** A constant v128. */
  pooled(words: number[]): Code;
  /** Code that runs `code` and keeps its value, and code that reads it again later in the same statement. */
  twice(type: 'i32' | 'v128', code: Code): [Code, Code];
}

export const EACH_LANE = Array.from({ length: LANES }, (_, lane) => lane);

/** Added to a whole number within ±2²² or ±2⁵¹, this leaves that number in the low bits of the sum. */
const ROUNDER = { f32: 1.5 * 2 ** 23, f64: 1.5 * 2 ** 52 };
const MAGNITUDE_BITS = { f32: EACH_LANE.map(() => 0x7fffffff), f64: [-1, 0x7fffffff, -1, 0x7fffffff] };
const FLOATS = { f32: f32x4, f64: f64x2 };

export function notPrimitive(node: OperationNode): never {
  throw new Error(`"${node.operation}" is not a primitive of kernels.`);
}

const constantOf = (node: Expression): number | undefined =>
  node.kind === 'constant' ? node.value : undefined;
const isPowerOfTwo = (value = 0): boolean => value > 0 && value === 2 ** Math.round(Math.log2(value));

export const hasTwoParts = ({ floatType }: Lanes, type: Type): boolean =>
  type === 'float' && floatType === 'f64';

/** Joins the like parts of `vectors`. */
const byPart = (vectors: Vector[], join: (...parts: Code[]) => Code): Vector =>
  vectors[0].map((_, part) => join(...vectors.map((vector) => vector[part])));

/** Picks four of the eight 32-bit words of two v128s. */
const shuffle = (...words: number[]): Code => [
  v128.shuffle,
  words.map((word) => [0, 1, 2, 3].map((byte) => 4 * word + byte)),
];

/** Four truth values, in the form that chooses between values of `type`. */
export function widen(lanes: Lanes, truths: Code, type: Type): Vector {
  if (!hasTwoParts(lanes, type)) return [truths];
  const [first, again] = lanes.twice('v128', truths);
  return [
    [first, again, shuffle(0, 0, 1, 1)],
    [again, again, shuffle(2, 2, 3, 3)],
  ];
}

/** Four ints as f64s. */
function toDoubles(lanes: Lanes, ints: Code, convert: Code): Vector {
  const [first, again] = lanes.twice('v128', ints);
  return [
    [first, convert],
    [again, again, shuffle(2, 3, 2, 3), convert],
  ];
}

/** Whole f64s within ±2⁵¹, as ints that wrap. */
function lowWords(lanes: Lanes, wholes: Vector): Code {
  const rounder = lanes.pooled([...new Int32Array(Float64Array.of(ROUNDER.f64, ROUNDER.f64).buffer)]);
  return [wholes.map((whole) => [whole, rounder, f64x2.add]), shuffle(0, 2, 4, 6)];
}

/** Operations across lanes, which only this emitter has: which half of its two arguments each one interleaves. */
const WEAVES: Partial<Record<string, number>> = { weaveLow: 0, weaveHigh: 1 };

/** Lane l of result i is lane i of `vectors[l]`. There are four, all variables, and all lanes must be active. */
export function transpose(builder: Builder, vectors: readonly Expression[]): Expression[] {
  const weave = (a: Expression, b: Expression): Expression[] =>
    Object.keys(WEAVES).map((name) => builder.define(op(name as Operation, a, b)));
  const round = ([a, b, c, d]: readonly Expression[]): Expression[] => [...weave(a, c), ...weave(b, d)];
  return round(round(vectors));
}

function woven([a, b]: Vector[], half: number): Vector {
  if (a.length === 1) return [[a, b, shuffle(...[0, 4, 1, 5].map((word) => word + 2 * half))]];
  return [shuffle(0, 1, 4, 5), shuffle(2, 3, 6, 7)].map((words) => [a[half], b[half], words]);
}

export function vectorOperation(lanes: Lanes, node: OperationNode): Vector {
  const half = WEAVES[node.operation];
  if (half !== undefined) return woven(node.args.map(lanes.vector), half);
  if (node.args[0].type !== 'float') return intOperation(lanes, node);
  const parts = floatOperation(lanes, node);
  return node.type === 'bool' && parts.length > 1 ? [[parts, i32x4.narrow]] : parts;
}

function direct(lanes: Lanes, opcodes: Partial<Record<string, Code>>, node: OperationNode): Vector {
  const opcode = opcodes[node.operation] ?? notPrimitive(node);
  return byPart(node.args.map(lanes.vector), (...args) => [args, opcode]);
}

/** A comparison's truth values are as wide as its floats. */
function floatOperation(lanes: Lanes, node: OperationNode): Vector {
  const { writer, vector, floatType } = lanes;
  const floats = FLOATS[floatType];
  const [a, b] = node.args;
  const name = node.operation as Operation | BitOperation;
  switch (name) {
    case 'floatBits':
      return floatType === 'f32' ? vector(a) : notPrimitive(node);
    // V8 would build these masks anew at each use.
    case 'abs':
      return vector(a).map((x) => [x, lanes.pooled(MAGNITUDE_BITS[floatType]), v128.and]);
    case 'neg':
      return byPart([vector(a), vector(float(-0))], (x, sign) => [x, sign, v128.xor]);
    case 'fround':
      return vector(a).map((x) => [x, f64x2.toSingle, f64x2.fromSingle]);
    case 'shiftBitsLeft':
    case 'shiftBitsRight':
      return vector(a).map((x) => [x, lanes.scalar(b), f64x2[name]]);
    case 'isNaN':
      return vector(a).map((part) => writer.hold('v128', [part], (x) => [x, x, floats.ne]));
    case 'isFinite':
      return floatOperation(lanes, op('lt', op('abs', a), Infinity) as OperationNode);
    case 'min':
    case 'max':
      return a.kind === 'constant' ? extreme(lanes, name, b, a) : extreme(lanes, name, a, b);
    case 'toInt':
      return [floatType === 'f32' ? singleToInt(lanes, a) : doubleToInt(lanes, a)];
    default:
      return direct(lanes, floats, node);
  }
}

/** As `Math.min` and `Math.max`, for NaN and the sign of zero too. Only `b` may be a constant. */
function extreme(lanes: Lanes, which: 'min' | 'max', a: Expression, b: Expression): Vector {
  const { writer, vector } = lanes;
  const floats = FLOATS[lanes.floatType];
  const pseudo = which === 'min' ? floats.pseudoMin : floats.pseudoMax;
  const bound = constantOf(b);
  return byPart([vector(a), vector(b)], (first, second) => {
    // The pseudo forms give their first argument for a NaN or a tie.
    if (bound !== undefined && Math.abs(bound) > 0) return [first, second, pseudo];
    if (Object.is(bound, 0)) return [first, second, pseudo, which === 'max' ? [second, floats.add] : []];
    // Taken both ways round, the answers differ only for NaN and ±0; `or` keeps a NaN, and the minus of a zero.
    return writer.hold('v128', [first, second], (x, y) =>
      writer.hold(
        'v128',
        [
          [x, y, pseudo],
          [y, x, pseudo],
        ],
        (p, q) => [[p, q, v128.or], which === 'max' ? [p, q, v128.xor, floats.sub] : []],
      ),
    );
  });
}

function truncated({ vector, floatType }: Lanes, value: Expression): Vector {
  const isWhole = value.kind === 'operation' && ['floor', 'ceil', 'trunc'].includes(value.operation);
  return vector(value).map((part) => [part, isWhole ? [] : FLOATS[floatType].trunc]);
}

/** A whole number less the nearest multiple of 2³². */
function wrapped({ vector, floatType }: Lanes, whole: Code): Code {
  const { mul, nearest, sub } = FLOATS[floatType];
  const [down, up] = [2 ** -32, 2 ** 32].map((factor) => vector(float(factor))[0]);
  return [whole, [whole, down, mul, nearest, up, mul], sub];
}

/** `| 0`. The saturating conversion is slow on x86 and does not wrap, so it serves only for large numbers. */
function singleToInt(lanes: Lanes, value: Expression): Code {
  const { writer, vector } = lanes;
  const number = (constant: number): Code => vector(float(constant));
  return writer.hold('v128', truncated(lanes, value), (whole) => {
    const small = [whole, number(ROUNDER.f32), f32x4.add, number(ROUNDER.f32), i32x4.sub];
    // Of the range ±2³¹ that is left, the top saturates one short of wrapping.
    const large = writer.hold('v128', [wrapped(lanes, whole)], (rest) => [
      [rest, f32x4.toIntSaturating],
      [rest, number(2 ** 31), f32x4.eq],
      i32x4.sub,
    ]);
    const fitting = [whole, f32x4.abs, number(2 ** 22), f32x4.lt, i32x4.signBits];
    return branch('v128', [fitting, constants.i32(2 ** LANES - 1), i32.eq], small, large);
  });
}

function doubleToInt(lanes: Lanes, value: Expression): Code {
  const { writer } = lanes;
  const unlessNaN = (rest: Code): Code => [rest, [rest, rest, f64x2.eq], v128.and];
  const rests = truncated(lanes, value).map((part) =>
    writer.hold('v128', [part], (whole) => writer.hold('v128', [wrapped(lanes, whole)], unlessNaN)),
  );
  return lowWords(lanes, rests);
}

function intOperation(lanes: Lanes, node: OperationNode): Vector {
  const { vector, scalar, floatType } = lanes;
  const [a, b] = node.args;
  switch (node.operation) {
    case 'bitsFloat':
      return floatType === 'f32' ? vector(a) : notPrimitive(node);
    case 'toFloat':
      return floatType === 'f32'
        ? direct(lanes, i32x4, node)
        : toDoubles(lanes, vector(a), f64x2.fromLowInts);
    case 'clz32':
      return [laneByLane(lanes, node)];
    case 'shiftLeft':
    case 'shiftRight':
    case 'shiftRightZero':
      return [lanes.varies(b) ? laneByLane(lanes, node) : [vector(a), scalar(b), i32x4[node.operation]]];
    case 'div':
    case 'rem':
      return [divided(lanes, node)];
    default:
      return direct(lanes, i32x4, node);
  }
}

/** Unsigned. Vectors can't divide ints, but the quotient of two in f64 has the true one's whole part. */
function divided(lanes: Lanes, { operation, args: [a, b] }: OperationNode): Code {
  const { writer, vector } = lanes;
  const power = constantOf(b) ?? 0;
  if (isPowerOfTwo(power)) {
    return operation === 'rem'
      ? [vector(a), vector(int(power - 1)), v128.and]
      : [vector(a), constants.i32(31 - Math.clz32(power)), i32x4.shiftRightZero];
  }
  return writer.hold('v128', [vector(a), vector(b)], (dividend, divisor) => {
    const doubles = [dividend, divisor].map((ints) => toDoubles(lanes, ints, f64x2.fromLowUnsigned));
    const quotient = lowWords(
      lanes,
      byPart(doubles, (x, y) => [x, y, f64x2.div, f64x2.floor]),
    );
    const result = operation === 'div' ? quotient : [dividend, quotient, divisor, i32x4.mul, i32x4.sub];
    // As for scalars, a divisor that is not positive gives 0.
    return [result, [vector(int(0)), divisor, i32x4.lt], v128.and];
  });
}

/** For the int operations that have no vector instruction. */
function laneByLane({ writer, floatType, varies, vector, scalar }: Lanes, node: OperationNode): Code {
  const values = node.args.filter(varies).map(vector);
  return writer.hold('v128', values, (...held) =>
    EACH_LANE.map((lane) => {
      let next = 0;
      const args = node.args.map((arg) => (varies(arg) ? [held[next++], i32x4.lane, lane] : scalar(arg)));
      const result = scalarOperation(writer, floatType, node, args)!;
      return [result, lane === 0 ? i32x4.splat : [i32x4.withLane, lane]];
    }),
  );
}

function isSame(a: Expression, b: Expression): boolean {
  if (a.kind === 'variable' && b.kind === 'variable') return a.id === b.id;
  return a.kind === 'constant' && b.kind === 'constant' && Object.is(a.value, b.value);
}

/** `test` in the form that chooses between values of `type`. Comparisons of floats give that form at once. */
function maskOf(lanes: Lanes, test: Expression, type: Type): Vector {
  if (hasTwoParts(lanes, type) && test.kind === 'operation' && lanes.varies(test)) {
    const { operation, args } = test;
    if (args[0].type === 'float') return floatOperation(lanes, test);
    if (operation === 'and' || operation === 'or' || operation === 'not') {
      const masks = args.map((arg) => maskOf(lanes, arg, type));
      return byPart(masks, (...parts) => [parts, v128[operation]]);
    }
  }
  return widen(lanes, lanes.vector(test), type);
}

export function vectorSelect(lanes: Lanes, node: Extract<Expression, { kind: 'select' }>): Vector {
  const { varies, vector, scalar } = lanes;
  const { type, test, whenTrue, whenFalse } = node;
  const join = (opcode: Code, ...operands: Vector[]): Vector =>
    byPart(operands, (...parts) => [parts, opcode]);
  if (!varies(test)) {
    const tests = hasTwoParts(lanes, type) ? lanes.twice('i32', scalar(test)) : [scalar(test)];
    return byPart([tests, vector(whenTrue), vector(whenFalse)], (holds, a, b) => branch('v128', holds, a, b));
  }
  if (
    type === 'float' &&
    test.kind === 'operation' &&
    test.operation === 'lt' &&
    test.args[0].type === type
  ) {
    const [less, more] = test.args;
    const { pseudoMin, pseudoMax } = FLOATS[lanes.floatType];
    if (isSame(whenTrue, less) && isSame(whenFalse, more)) return join(pseudoMin, vector(more), vector(less));
    if (isSame(whenTrue, more) && isSame(whenFalse, less)) return join(pseudoMax, vector(less), vector(more));
  }
  const mask = maskOf(lanes, test, type);
  // A blend is three instructions on x86.
  if (Object.is(constantOf(whenFalse), 0)) return join(v128.and, vector(whenTrue), mask);
  if (Object.is(constantOf(whenTrue), 0)) return join(v128.andNot, vector(whenFalse), mask);
  return join(v128.blend, vector(whenTrue), vector(whenFalse), mask);
}
