/** Genes that are coded in bits; src/methods/ga/breeding.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { BREEDING, FLIPPING } from '../../../../methods/ga/draws.js';
import type { Recipe } from '../../../../methods/ga/settings.js';
import { add, div, floor, lt, min, mul, op, select, sub, toFloat, toInt } from '../../arithmetic.js';
import type { KernelBuilder } from '../../builder.js';
import type { Column } from '../../storage.js';

export interface Coding {
  lengths: Column;
  isBinary(d: Expression): Expression;
  /** Moves a first point's gene to the nearest code. */
  putOnGrid(d: Expression): void;
  /** The bits of `mask` come from `other`. */
  crossBits(d: Expression, own: Expression, other: Expression, mask: Expression): Expression;
  flipBits(d: Expression, gene: Expression): Expression;
}

/** Gives nothing if no gene is binary. */
export function binaryCoding(builder: KernelBuilder, { genes, mutationChance }: Recipe): Coding | undefined {
  if (genes.every(({ bits }) => bits === 0)) return undefined;
  const { lower } = builder.space;
  const lengths = builder.column(
    genes.map(({ bits }) => bits),
    'int',
  );
  const flippable = builder.column(
    genes.map(({ bits, mutation }) => (mutation === 'bit-flip' ? bits : 0)),
    'int',
  );
  const steps = builder.column(genes.map(({ step }) => step));

  function encode(d: Expression, gene: Expression): Expression {
    const nearest = builder.clamp(floor(add(div(sub(gene, lower(d)), steps(d)), 0.5)), 0, 2 ** 30);
    return builder.define(min(toInt(nearest), sub(op('shiftLeft', 1, lengths(d)), 1)));
  }
  const decode = (d: Expression, code: Expression): Expression => add(lower(d), mul(steps(d), toFloat(code)));

  return {
    lengths,
    isBinary: (d) => lt(0, lengths(d)),
    putOnGrid: (d) =>
      builder.positions.set(d, builder.withinBounds(decode(d, encode(d, builder.positions.get(d))), d)),
    crossBits(d, own, other, mask) {
      const code = encode(d, own);
      return decode(d, op('bitXor', code, op('bitAnd', op('bitXor', code, encode(d, other)), mask)));
    },
    flipBits(d, gene) {
      const code = builder.define(encode(d, gene));
      builder.for(0, flippable(d), (bit) => {
        const bits = builder.stream.bits(add(add(mul(add(bit, FLIPPING), builder.dimensions), d), BREEDING));
        const flips = lt(op('shiftRightZero', bits, 16), builder.parameter(mutationChance, 'int'));
        builder.assign(code, op('bitXor', code, select(flips, op('shiftLeft', 1, bit), 0)));
      });
      return decode(d, code);
    },
  };
}
