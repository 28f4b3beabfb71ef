/** The IR's primitive operations on four lanes. A true lane has all its bits set. */
import { type Builder, float, int, op } from '../build.js';
import type { Expression, Operation } from '../ir.js';
import { LANES, NUMBER_BYTES } from './addresses.js';
import { branch, type Code, constants, type ModuleWriter } from './binary.js';
import { f32x4, i32, i32x4, v128 } from './opcodes.js';
import { type OperationNode, scalarOperation } from './scalar-operations.js';

/** What these need of the emitter. */
export interface Lanes {
  writer: ModuleWriter;
  varies(node: Expression): boolean;
  /** For any expression. */
  vector(node: Expression): Code;
  /** For a uniform one. */
  scalar(node: Expression): Code;
}

export const EACH_LANE = Array.from({ length: LANES }, (_, lane) => lane);

/** Added to a whole number within ±2²², this leaves that number in the low bits of the sum. */
const ROUNDER = 1.5 * 2 ** 23;

export function notPrimitive(node: OperationNode): never {
  throw new Error(`"${node.operation}" is not a primitive of f32 kernels.`);
}

const constantOf = (node: Expression): number | undefined =>
  node.kind === 'constant' ? node.value : undefined;
const isPowerOfTwo = (value = 0): boolean => value > 0 && value === 2 ** Math.round(Math.log2(value));

/** Operations across lanes, which only this emitter has: the lanes that each takes from its two arguments. */
const SHUFFLES: Partial<Record<string, number[]>> = { weaveLow: [0, 4, 1, 5], weaveHigh: [2, 6, 3, 7] };
const SHUFFLE = [0xfd, 0x0d];

/** Lane l of result i is lane i of `vectors[l]`. There are four, all variables, and all lanes must be active. */
export function transpose(builder: Builder, vectors: readonly Expression[]): Expression[] {
  const weave = (a: Expression, b: Expression): Expression[] =>
    Object.keys(SHUFFLES).map((name) => builder.define(op(name as Operation, a, b)));
  const round = ([a, b, c, d]: readonly Expression[]): Expression[] => [...weave(a, c), ...weave(b, d)];
  return round(round(vectors));
}

export function vectorOperation(lanes: Lanes, node: OperationNode): Code {
  const bytes = SHUFFLES[node.operation]?.map((lane) => EACH_LANE.map((byte) => NUMBER_BYTES * lane + byte));
  if (bytes) return [node.args.map(lanes.vector), SHUFFLE, bytes];
  const onFloats = node.args[0].type === 'float';
  const special = onFloats ? floatOperation(lanes, node) : intOperation(lanes, node);
  if (special !== undefined) return special;
  const opcode = ((onFloats ? f32x4 : i32x4) as Partial<Record<string, Code>>)[node.operation];
  return [node.args.map(lanes.vector), opcode ?? notPrimitive(node)];
}

function floatOperation(lanes: Lanes, node: OperationNode): Code | undefined {
  const { writer, vector } = lanes;
  const [a, b] = node.args;
  switch (node.operation) {
    case 'floatBits':
      return vector(a);
    case 'isNaN':
      return writer.hold('v128', [vector(a)], (x) => [x, x, f32x4.ne]);
    case 'isFinite':
      return [vector(a), f32x4.abs, vector(float(Infinity)), f32x4.lt];
    case 'min':
    case 'max':
      return a.kind === 'constant'
        ? extreme(lanes, node.operation, b, a)
        : extreme(lanes, node.operation, a, b);
    case 'toInt':
      return toInt(lanes, a);
    default:
      return undefined;
  }
}

/** As `Math.min` and `Math.max`, for NaN and the sign of zero too. Only `b` may be a constant. */
function extreme({ writer, vector }: Lanes, which: 'min' | 'max', a: Expression, b: Expression): Code {
  const pseudo = which === 'min' ? f32x4.pseudoMin : f32x4.pseudoMax;
  // The pseudo forms give their first argument for a NaN or a tie.
  const bound = constantOf(b);
  if (bound !== undefined && Math.abs(Math.fround(bound)) > 0) return [vector(a), vector(b), pseudo];
  if (Object.is(bound, 0))
    return [vector(a), vector(b), pseudo, which === 'max' ? [vector(b), f32x4.add] : []];
  // Taken both ways round, the answers differ only for NaN and ±0; `or` keeps a NaN, and the minus of a zero.
  return writer.hold('v128', [vector(a), vector(b)], (x, y) =>
    writer.hold(
      'v128',
      [
        [x, y, pseudo],
        [y, x, pseudo],
      ],
      (p, q) => [[p, q, v128.or], which === 'max' ? [p, q, v128.xor, f32x4.sub] : []],
    ),
  );
}

/** `| 0`. The saturating conversion is slow on x86 and does not wrap, so it serves only for large numbers. */
function toInt({ writer, vector }: Lanes, value: Expression): Code {
  const number = (constant: number): Code => vector(float(constant));
  const isWhole = value.kind === 'operation' && ['floor', 'ceil', 'trunc'].includes(value.operation);
  return writer.hold('v128', [[vector(value), isWhole ? [] : f32x4.trunc]], (whole) => {
    const small = [whole, number(ROUNDER), f32x4.add, number(ROUNDER), i32x4.sub];
    const turns = [whole, number(2 ** -32), f32x4.mul, f32x4.nearest];
    const wrapped = [whole, turns, number(2 ** 32), f32x4.mul, f32x4.sub];
    // Of the range ±2³¹ that is left, the top saturates one short of wrapping.
    const large = writer.hold('v128', [wrapped], (rest) => [
      [rest, f32x4.toIntSaturating],
      [rest, number(2 ** 31), f32x4.eq],
      i32x4.sub,
    ]);
    const fitting = [whole, f32x4.abs, number(2 ** 22), f32x4.lt, i32x4.signBits];
    return branch('v128', [fitting, constants.i32(2 ** LANES - 1), i32.eq], small, large);
  });
}

function intOperation(lanes: Lanes, node: OperationNode): Code | undefined {
  const { vector, scalar } = lanes;
  const [a, b] = node.args;
  switch (node.operation) {
    case 'bitsFloat':
      return vector(a);
    case 'shiftLeft':
    case 'shiftRight':
    case 'shiftRightZero':
      return lanes.varies(b) ? laneByLane(lanes, node) : [vector(a), scalar(b), i32x4[node.operation]];
    case 'div':
    case 'rem': {
      const divisor = constantOf(b) ?? 0;
      if (!isPowerOfTwo(divisor)) return laneByLane(lanes, node);
      return node.operation === 'rem'
        ? [vector(a), vector(int(divisor - 1)), v128.and]
        : [vector(a), constants.i32(31 - Math.clz32(divisor)), i32x4.shiftRightZero];
    }
    default:
      return undefined;
  }
}

/** For the int operations that have no vector instruction. */
function laneByLane({ writer, varies, vector, scalar }: Lanes, node: OperationNode): Code {
  const values = node.args.filter(varies).map(vector);
  return writer.hold('v128', values, (...held) =>
    EACH_LANE.map((lane) => {
      let next = 0;
      const args = node.args.map((arg) => (varies(arg) ? [held[next++], i32x4.lane, lane] : scalar(arg)));
      return [scalarOperation(writer, 'f32', node, args)!, lane === 0 ? i32x4.splat : [i32x4.withLane, lane]];
    }),
  );
}

function isSame(a: Expression, b: Expression): boolean {
  if (a.kind === 'variable' && b.kind === 'variable') return a.id === b.id;
  return a.kind === 'constant' && b.kind === 'constant' && Object.is(a.value, b.value);
}

export function vectorSelect(
  { varies, vector, scalar }: Lanes,
  node: Extract<Expression, { kind: 'select' }>,
): Code {
  const { test, whenTrue, whenFalse } = node;
  if (!varies(test)) return branch('v128', scalar(test), vector(whenTrue), vector(whenFalse));
  if (
    node.type === 'float' &&
    test.kind === 'operation' &&
    test.operation === 'lt' &&
    test.args[0].type === 'float'
  ) {
    const [less, more] = test.args;
    if (isSame(whenTrue, less) && isSame(whenFalse, more))
      return [vector(more), vector(less), f32x4.pseudoMin];
    if (isSame(whenTrue, more) && isSame(whenFalse, less))
      return [vector(less), vector(more), f32x4.pseudoMax];
  }
  // A blend is three instructions on x86.
  if (Object.is(constantOf(whenFalse), 0)) return [vector(whenTrue), vector(test), v128.and];
  if (Object.is(constantOf(whenTrue), 0)) return [vector(whenFalse), vector(test), v128.andNot];
  return [vector(whenTrue), vector(whenFalse), vector(test), v128.blend];
}
