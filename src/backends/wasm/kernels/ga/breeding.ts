/** Crossover, and the mutations of single genes; src/methods/ga/breeding.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { BREEDING, CUTTING, MIXING, RESETTING } from '../../../../methods/ga/draws.js';
import type { Recipe } from '../../../../methods/ga/settings.js';
// prettier-ignore
import {
  abs, add, and, bool, div, eq, int, le, lt, max, min, mul, ne, op, or, select, sub, toFloat,
} from '../../arithmetic.js';
import type { KernelBuilder } from '../../builder.js';
import type { View } from '../../storage.js';
import { uniform } from '../../stream.js';
import type { Coding } from './binary.js';

/** `bell` of src/methods/ga/draws.ts. */
function bell(builder: KernelBuilder, bits: Expression): Expression {
  const t = builder.define(mul(toFloat(sub(op('bitAnd', bits, 0xfffe), 0x7fff)), 1 / 0x8000));
  const square = builder.define(mul(t, t));
  return mul(t, add(add(1.1532, mul(0.4184, square)), div(0.0743, sub(1.0462, square))));
}

function drawCuts(builder: KernelBuilder, { cuts: count, loci }: Recipe): Expression[] {
  const cuts: Expression[] = [];
  for (let i = 0; i < count; i++) {
    const last = loci - count + i;
    const cut = builder.define(add(builder.stream.below(CUTTING + i, last), 1));
    const isTaken = cuts.map((earlier) => eq(earlier, cut)).reduce(or, bool(false));
    cuts.push(builder.define(select(isTaken, last, cut)));
  }
  return cuts;
}

/** Gives the function that writes the child of some parents to `positions`. */
export function breeder(
  builder: KernelBuilder,
  recipe: Recipe,
  coding: Coding | undefined,
): (parents: View[]) => void {
  const { dimensions, stream, space } = builder;
  const { genes, crossover, mutationChance } = recipe;
  const isCut = crossover === 'one-point' || crossover === 'multi-point';
  const loci = isCut
    ? builder.column(
        genes.map(({ locus }) => locus),
        'int',
      )
    : undefined;
  const spreads = builder.column(genes.map(({ spread }) => spread));
  const deviations = builder.column(genes.map(({ deviation }) => deviation));
  const resets = builder.column(
    genes.map(({ mutation }) => Number(mutation === 'reset')),
    'int',
  );
  const further = (kind: number, d: Expression): Expression => add(d, BREEDING + kind * dimensions);

  function fromAny(parents: View[], d: Expression): Expression {
    const chosen = stream.below(further(MIXING, d), parents.length);
    return parents.map((row) => row.get(d)).reduce((value, gene, i) => select(eq(chosen, i), gene, value));
  }

  function cutMask(cuts: Expression[], locus: Expression, length: Expression): Expression {
    return cuts
      .map((cut) => sub(op('shiftLeft', 1, min(max(sub(add(locus, length), cut), 0), length)), 1))
      .reduce((mask, part) => op('bitXor', mask, part), int(0));
  }

  return (parents) => {
    const cuts = drawCuts(builder, recipe);
    const bitsOf = builder.geneDraws(BREEDING);
    builder.eachGene((d) => {
      const bits = bitsOf(d);
      const [own, other] = parents.slice(0, 2).map((row) => builder.define(row.get(d)));
      const fromMate = loci
        ? cuts.map((cut) => le(cut, loci(d))).reduce((odd, passed) => ne(odd, passed), bool(false))
        : lt(op('shiftLeft', bits, 31), 0);
      const value = builder.define(
        crossover === 'multi-parent' ? fromAny(parents, d) : select(fromMate, other, own),
      );
      if (coding && (isCut || crossover === 'uniform')) {
        builder.if(coding.isBinary(d), () => {
          const mask = loci ? cutMask(cuts, loci(d), coding.lengths(d)) : stream.bits(further(MIXING, d));
          builder.assign(value, coding.crossBits(d, own, other, mask));
        });
      }

      const mutates = builder.define(
        lt(op('shiftRightZero', bits, 16), builder.parameter(mutationChance, 'int')),
      );
      if (genes.some(({ spread, deviation }) => spread > 0 || deviation > 0)) {
        const deviation = add(mul(spreads(d), abs(sub(own, other))), select(mutates, deviations(d), 0));
        builder.assign(value, add(value, mul(deviation, bell(builder, bits))));
      }
      if (genes.some(({ mutation }) => mutation === 'reset')) {
        builder.if(and(mutates, eq(resets(d), 1)), () => {
          const unit = uniform(stream.bits(further(RESETTING, d)));
          builder.assign(value, add(space.origin(d), mul(unit, space.width(d))));
        });
      }
      if (coding) builder.if(coding.isBinary(d), () => builder.assign(value, coding.flipBits(d, value)));
      builder.positions.set(d, builder.withinBounds(value, d));
    });
  };
}
