/** The IR's operations on single numbers: all of an f64 program, and the uniform part of an f32 kernel. */
import type { Expression, Type } from '../ir.js';
import { branch, type Code, constants, type ModuleWriter, type ValueType } from './binary.js';
import { f32, f64, i32, PICK } from './opcodes.js';

export type Precision = 'f32' | 'f64';
export type OperationNode = Extract<Expression, { kind: 'operation' }>;

export const scalarType = (type: Type, precision: Precision): ValueType =>
  type === 'float' ? precision : 'i32';

const ZERO = constants.i32(0);

/** The code for `node` given that for its arguments, or undefined if it takes a routine, as `sin` does. */
export function scalarOperation(
  writer: ModuleWriter,
  precision: Precision,
  node: OperationNode,
  args: Code[],
): Code | undefined {
  const floats = precision === 'f32' ? f32 : f64;
  const onFloats = node.args[0].type === 'float';
  const direct = ((onFloats ? floats : i32) as Partial<Record<string, Code>>)[node.operation];
  if (direct !== undefined) return [args, direct];
  if (node.operation === 'toFloat') return [args, floats.fromInt];
  if (node.operation === 'bitsFloat') return [args, floats.fromBits];
  return onFloats
    ? floatOperation(writer, precision, node, args)
    : intOperation(writer, precision, node, args);
}

function floatOperation(
  writer: ModuleWriter,
  precision: Precision,
  node: OperationNode,
  args: Code[],
): Code | undefined {
  const { abs, ceil, le, lt, mul, ne, sub, toI64 } = precision === 'f32' ? f32 : f64;
  const number = constants[precision];
  const withFirst = (use: (a: Code) => Code): Code => writer.hold(precision, [args[0]], use);
  switch (node.operation) {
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
      // From 2⁶³ up, the low 32 bits of an f32 are all zero; those of an f64 need not be.
      return withFirst((a) => {
        const huge = precision === 'f32' ? ZERO : writer.call('toInt', [a], 'i32');
        return branch('i32', [a, abs, number(2 ** 63), lt], [a, toI64, i32.fromI64], huge);
      });
    case 'pow': {
      const exponent = node.args[1];
      return exponent.kind === 'constant' && exponent.value === 2 ? withFirst((a) => [a, a, mul]) : undefined;
    }
    default:
      return undefined;
  }
}

function intOperation(
  writer: ModuleWriter,
  precision: Precision,
  node: OperationNode,
  args: Code[],
): Code | undefined {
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
      // Kernels divide unsigned, which the random stream needs. A divisor that would trap gives 0.
      const divide = i32[`${node.operation}${precision === 'f32' ? 'Unsigned' : 'Signed'}`];
      return writer.hold('i32', args, (a, b) => branch('i32', [ZERO, b, i32.lt], [a, b, divide], ZERO));
    }
    default:
      return undefined;
  }
}
