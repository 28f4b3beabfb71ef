/** The random stream of src/random.ts, as IR. */
import type { Builder, Operand } from '../../compiler/build.js';
import type { Expression } from '../../compiler/ir.js';
import { STRIDE } from '../../random.js';
import { add, int, log, mul, op, rem, toFloat } from './arithmetic.js';

function folded(builder: Builder, value: Expression, places: number): Expression {
  const bits = builder.define(value);
  return op('bitXor', bits, op('shiftRightZero', bits, places));
}

function mix(builder: Builder, value: Expression): Expression {
  const first = mul(folded(builder, value, 16), 0x7feb352d);
  return builder.define(folded(builder, mul(folded(builder, first, 15), 0x846ca68b), 16));
}

export function subkey(builder: Builder, key: Expression, part: Expression): Expression {
  return mix(builder, op('bitXor', key, mix(builder, add(part, STRIDE))));
}

/** The draws of one key, each as 32 bits. */
export class Stream {
  constructor(
    private readonly builder: Builder,
    private readonly key: Expression,
  ) {}

  bits(draw: Operand): Expression {
    return mix(this.builder, this.counter(draw));
  }

  below(draw: Operand, count: Operand): Expression {
    return this.builder.define(rem(this.bits(draw), count));
  }

  /** For a loop: each time that its code runs, the result gives the next draw. It saves a product a draw. */
  from(first: Operand): () => Expression {
    const counter = this.builder.define(this.counter(first));
    return () => {
      const bits = mix(this.builder, counter);
      this.builder.assign(counter, add(counter, STRIDE));
      return bits;
    };
  }

  private counter(draw: Operand): Expression {
    return add(this.key, mul(add(typeof draw === 'number' ? int(draw) : draw, 1), STRIDE));
  }
}

// These turn a draw into a number, times a factor that costs nothing if it is the same for all members.

export function uniform(bits: Expression, factor: Operand = 1): Expression {
  return mul(toFloat(op('shiftRightZero', bits, 8)), mul(factor, 2 ** -24));
}

export function lowHalf(bits: Expression, factor: Operand = 1): Expression {
  return mul(add(toFloat(op('bitAnd', bits, 0xffff)), 0.5), mul(factor, 2 ** -16));
}

export function highHalf(bits: Expression, factor: Operand = 1): Expression {
  return mul(add(toFloat(op('shiftRightZero', bits, 16)), 0.5), mul(factor, 2 ** -16));
}

export function normal(bits: Expression): Expression {
  return mul(op('sqrt', mul(log(highHalf(bits)), -2)), op('cos', lowHalf(bits, 2 * Math.PI)));
}
