/** Operations on the 64 bits of a float, which only the f64 routines and the WebAssembly emitters know. */
import { float, int, op, type Operand } from '../build.js';
import type { Expression, Operation } from '../ir.js';
import { fold } from '../single/simplify.js';
import { mapChildren } from '../walk.js';

const VALUES = {
  addBits: (a: bigint, b: bigint) => a + b,
  andBits: (a: bigint, b: bigint) => a & b,
  orBits: (a: bigint, b: bigint) => a | b,
  xorBits: (a: bigint, b: bigint) => a ^ b,
  shiftBitsLeft: (a: bigint, b: bigint) => a << b,
  shiftBitsRight: (a: bigint, b: bigint) => a >> b,
};
export type BitOperation = keyof typeof VALUES;

const double = new Float64Array(1);
const doubleBits = new BigUint64Array(double.buffer);
export const bitsOf = (value: number): bigint => ((double[0] = value), doubleBits[0]);
/** JavaScript may change the bits of a NaN, so no constant may be one. */
export const withBits = (bits: bigint): number => ((doubleBits[0] = bits), double[0]);

const applying =
  (name: BitOperation) =>
  (a: Operand, b: Operand): Expression =>
    op(name as Operation, a, b);
export const [addBits, andBits, orBits, xorBits] = (['addBits', 'andBits', 'orBits', 'xorBits'] as const).map(
  applying,
);
export const shiftBitsLeft = (x: Expression, places: number): Expression =>
  applying('shiftBitsLeft')(x, int(places));
export const shiftBitsRight = (x: Expression, places: number): Expression =>
  applying('shiftBitsRight')(x, int(places));

/** A nearest whole number. */
export const nearest = (x: Expression): Expression =>
  x.kind === 'constant' ? op('floor', op('add', x, 0.5)) : op('nearest' as Operation, x);
export const signOf = (x: Expression): Expression => andBits(x, -0);
/** `x` cut to 26 bits, so that its product with another such, or with what was cut off, is exact. */
export const highHalf = (x: Expression): Expression => shiftBitsLeft(shiftBitsRight(x, 27), 27);

/** Added to a number within ±2⁵¹, this rounds it and leaves it in the low bits of the sum. */
export const ROUNDER = 1.5 * 2 ** 52;

/** `node`, with whatever is constant in it worked out. */
export function folded(original: Expression): Expression {
  const node = mapChildren(original, folded);
  if (node.kind !== 'operation') return fold(node);
  const name = node.operation as string;
  if (name !== 'nearest' && !(name in VALUES)) return fold(node);
  const values = node.args.flatMap((arg) => (arg.kind === 'constant' ? [arg.value] : []));
  if (name === 'nearest' || values.length < 2) return node;
  const second = node.args[1].type === 'int' ? BigInt(values[1]) : bitsOf(values[1]);
  const value = withBits(VALUES[name as BitOperation](bitsOf(values[0]), second));
  return Number.isNaN(value) ? node : float(value);
}
