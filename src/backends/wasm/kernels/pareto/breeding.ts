/** Makes a child of three parents; src/methods/multi/breeding.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
// prettier-ignore
import {
  BREEDING, type BreedingSettings, JOIN, LEAP, MOVES, mutationChance, OPERATOR, PLACING, SHIFT, SWAP, WEIGHT,
} from '../../../../methods/multi/breeding.js';
import type { Kind } from '../../../../problem/space.js';
// prettier-ignore
import {
  abs, add, and, div, eq, floor, int, le, lt, max, min, mul, ne, neg, op, or, rem, select, sub,
} from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';
import { highHalf, lowHalf } from '../../stream.js';

const sixteenthRoot = (value: Expression): Expression =>
  op('sqrt', op('sqrt', op('sqrt', op('sqrt', value))));
const hasBit = (bits: Expression, bit: number): Expression => ne(op('bitAnd', bits, bit), 0);

export function breed(
  builder: KernelBuilder,
  settings: BreedingSettings,
  chosen: Expression[],
  genesOf: (parent: Expression) => View,
): void {
  const { stream, dimensions, space, setup } = builder;
  const { kinds } = setup.space;
  if (kinds[0] === 'permutation') return reorder(builder, chosen.map(genesOf));
  /** Chooses by a gene's kind, at no cost where no gene has it. */
  function ifKind(kind: Kind): (d: Expression, yes: () => Expression, no: Expression) => Expression {
    if (!kinds.includes(kind)) return (_d, _yes, no) => no;
    const flags = builder.column(
      kinds.map((own) => Number(own === kind)),
      'int',
    );
    return (d, yes, no) => select(eq(flags(d), 1), yes(), no);
  }
  const [ifChoice, ifInteger] = [ifKind('choice'), ifKind('integer')];

  function mutated(gene: Expression, d: Expression): Expression {
    const bits = stream.bits(add(d, BREEDING + dimensions));
    const [share, width] = [builder.define(highHalf(bits)), space.width(d)];
    const leap = add(space.origin(d), mul(add(mul(sub(share, 0.5), LEAP.span), 0.5), width));
    const length = builder.define(mul(sub(1, sixteenthRoot(share)), width));
    const step = builder.define(ifInteger(d, () => max(length, 1), length));
    const moved = select(
      lt(lowHalf(bits), LEAP.chance),
      leap,
      add(gene, select(hasBit(bits, 1), step, neg(step))),
    );
    return ifChoice(d, () => add(space.lower(d), mul(share, width)), moved);
  }

  const choice = stream.bits(OPERATOR);
  const isDifferential = builder.define(lt(lowHalf(choice), builder.parameter(settings.differentialShare)));
  const weight = builder.define(add(WEIGHT.least, highHalf(choice, WEIGHT.range)));
  const chance = builder.define(
    select(isDifferential, int(0), builder.parameter(mutationChance(settings, setup.space), 'int')),
  );
  // A crossover has no use for the third parent, whose row would only be one more to fetch from memory.
  const [first, second] = chosen.map((parent) => builder.define(parent));
  const mates = [first, second, select(isDifferential, chosen[2], second)].map(genesOf);
  const drawOf = builder.geneDraws(BREEDING);
  builder.eachGene((d) => {
    const bits = drawOf(d);
    const [own, other, third] = mates.map((mate) => builder.define(mate.get(d)));
    const root = builder.define(sixteenthRoot(highHalf(bits)));
    const spread = select(hasBit(bits, 2), root, div(1, root));
    const crossed = select(hasBit(bits, 1), add(other, mul(mul(sub(1, spread), 0.5), sub(own, other))), own);
    const blended = select(isDifferential, add(own, mul(weight, sub(other, third))), crossed);
    const gene = builder.define(ifChoice(d, () => select(hasBit(bits, 1), other, own), blended));
    builder.if(lt(op('bitAnd', op('shiftRightZero', bits, 2), 0x3fff), chance), () =>
      builder.assign(gene, mutated(gene, d)),
    );
    const whole = (): Expression =>
      builder.clamp(floor(add(gene, 0.5)), add(space.lower(d), 0.5), sub(space.upper(d), 0.5));
    builder.positions.set(d, ifChoice(d, whole, ifInteger(d, whole, builder.withinBounds(gene, d))));
  });
}

function reorder(builder: KernelBuilder, [first, second]: View[]): void {
  const { stream, dimensions } = builder;
  const sign = (difference: Expression): Expression => max(min(difference, 1), -1);
  function placeIn(ordering: View, item: Expression): Expression {
    const [wanted, place] = [builder.define(item), builder.define(int(0))];
    builder.eachGene((d) => builder.assign(place, select(eq(ordering.get(d), wanted), d, place)));
    return place;
  }

  const move = stream.below(OPERATOR, MOVES);
  const from = builder.define(stream.below(PLACING, dimensions));
  const to = builder.define(
    rem(add(add(from, 1), stream.below(PLACING + 1, Math.max(dimensions - 1, 1))), dimensions),
  );
  const place = placeIn(first, second.get(rem(add(placeIn(second, first.get(from)), 1), dimensions)));
  builder.if(and(eq(move, JOIN), lt(1, abs(sub(place, from)))), () => {
    builder.assign(from, add(from, sign(sub(place, from))));
    builder.assign(to, place);
  });
  builder.eachGene((d) => {
    const shifted = select(eq(d, to), from, add(d, sign(sub(to, from))));
    const isBetween = and(le(min(from, to), d), le(d, max(from, to)));
    const moves = and(isBetween, or(ne(move, SWAP), or(eq(d, from), eq(d, to))));
    builder.positions.set(
      d,
      first.get(select(moves, select(eq(move, SHIFT), shifted, sub(add(from, to), d)), d)),
    );
  });
}
