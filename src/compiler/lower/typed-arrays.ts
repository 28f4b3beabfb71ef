/** What typed arrays do to the numbers that are stored in them. */
import { int } from '../build.js';
import type { Expression } from '../ir.js';
import { Context } from './context.js';
import { bits, math, narrowed, toInt32, unsigned } from './numbers.js';
import { toNumber } from './operators.js';
import type { Value } from './symbolic.js';

type Convert = (context: Context, value: Expression) => Expression;
const lowBits =
  (width: number): Convert =>
  (context, value) =>
    bits(context, 'bitAnd', value, int(2 ** width - 1));
const signedBits =
  (width: number): Convert =>
  (context, value) =>
    narrowed(
      context,
      bits(context, 'shiftRight', bits(context, 'shiftLeft', value, int(32 - width)), int(32 - width)),
      [-(2 ** (width - 1)), 2 ** (width - 1) - 1],
    );

export const TYPED_ARRAYS: Record<string, Convert> = {
  Float64Array: (_, value) => value,
  Float32Array: (context, value) => math(context, 'fround', value),
  Int32Array: toInt32,
  Uint32Array: (context, value) => unsigned(context, toInt32(context, value)),
  Int16Array: signedBits(16),
  Int8Array: signedBits(8),
  Uint16Array: lowBits(16),
  Uint8Array: lowBits(8),
};

export function convert(context: Context, typed: string | undefined, value: Value): Value {
  if (!typed) return value;
  if (!(typed in TYPED_ARRAYS)) context.refuse(`a local ${typed} is not supported. Use a Float64Array.`);
  return TYPED_ARRAYS[typed](context, toNumber(context, value));
}
