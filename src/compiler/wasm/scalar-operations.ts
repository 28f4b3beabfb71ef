/** The IR's operations on single numbers: all of an f64 program, and the uniform part of a kernel. */
import type { BitOperation } from '../double/bits.js';
import type { Expression, Operation, Type } from '../ir.js';
import { branch, type Code, constants, type FloatType, type ModuleWriter, type ValueType } from './binary.js';
import { f32, f64, i32, i64, PICK } from './opcodes.js';

export type OperationNode = Extract<Expression, { kind: 'operation' }>;

export const scalarType = (type: Type, floatType: FloatType): ValueType =>
  type === 'float' ? floatType : 'i32';

const ZERO = constants.i32(0);

/** The code for `node` given that for its arguments, or undefined if it takes a routine, as `sin` does. */
export function scalarOperation(
  writer: ModuleWriter,
  floatType: FloatType,
  node: OperationNode,
  args: Code[],
): Code | undefined {
  const floats = floatType === 'f32' ? f32 : f64;
  const onFloats = node.args[0].type === 'float';
  const direct = ((onFloats ? floats : i32) as Partial<Record<string, Code>>)[node.operation];
  if (direct !== undefined) return [args, direct];
  if (node.operation === 'toFloat') return [args, floats.fromInt];
  if (node.operation === 'bitsFloat') return [args, floats.fromBits];
  return onFloats ? floatOperation(writer, floatType, node, args) : intOperation(writer, node, args);
}

function floatOperation(
  writer: ModuleWriter,
  floatType: FloatType,
  node: OperationNode,
  args: Code[],
): Code | undefined {
  const { abs, ceil, le, lt, mul, ne, sub, toI64, trunc } = floatType === 'f32' ? f32 : f64;
  const number = constants[floatType];
  const withFirst = (use: (a: Code) => Code): Code => writer.hold(floatType, [args[0]], use);
  const name = node.operation as Operation | BitOperation;
  switch (name) {
    case 'isNaN':
      return withFirst((a) => [a, a, ne]);
    case 'isFinite':
      return [args, abs, number(Infinity), lt];
    case 'sign':
      return withFirst((a) => [
        number(1),
        [number(-1), a, [a, number(0), lt], PICK],
        [number(0), a, lt],
        PICK,
      ]);
    case 'round':
      return withFirst((a) => [
        a,
        ceil,
        [number(0), number(1), [a, ceil, number(0.5), sub, a, le], PICK],
        sub,
      ]);
    case 'toInt':
      // The conversion saturates, so whole multiples of 2³² come off a number too large for it.
      return withFirst((a) => {
        const rest = [a, [a, number(2 ** -32), mul, trunc, number(2 ** 32), mul], sub];
        return [branch(floatType, [a, abs, number(2 ** 63), lt], a, rest), toI64, i32.fromI64];
      });
    case 'addBits':
    case 'andBits':
    case 'orBits':
    case 'xorBits':
      return [args.map((arg) => [arg, i64.fromFloat]), i64[name], i64.toFloat];
    case 'shiftBitsLeft':
    case 'shiftBitsRight':
      return [args[0], i64.fromFloat, args[1], i64.fromI32, i64[name], i64.toFloat];
    case 'pow': {
      const exponent = node.args[1];
      return exponent.kind === 'constant' && exponent.value === 2 ? withFirst((a) => [a, a, mul]) : undefined;
    }
    default:
      return undefined;
  }
}

function intOperation(writer: ModuleWriter, node: OperationNode, args: Code[]): Code | undefined {
  switch (node.operation) {
    case 'neg':
      return [ZERO, args, i32.sub];
    case 'abs':
      return writer.hold('i32', args, (a) => [[ZERO, a, i32.sub], a, [a, ZERO, i32.lt], PICK]);
    case 'min':
      return writer.hold('i32', args, (a, b) => [a, b, [a, b, i32.lt], PICK]);
    case 'max':
      return writer.hold('i32', args, (a, b) => [b, a, [a, b, i32.lt], PICK]);
    case 'div':
    case 'rem': {
      // Unsigned, which the random stream needs. A divisor that would trap gives 0.
      const divide = i32[`${node.operation}Unsigned`];
      return writer.hold('i32', args, (a, b) => branch('i32', [ZERO, b, i32.lt], [a, b, divide], ZERO));
    }
    default:
      return undefined;
  }
}
