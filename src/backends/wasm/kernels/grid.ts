/**
 * Grid search; src/methods/grid.ts is the reference. A point's number can pass 32 bits, so each run keeps the
 * digits of its next point, and a member adds its own number to those.
 */
import type { Variable } from '../../../compiler/build.js';
import type { Expression } from '../../../compiler/ir.js';
import { LANES } from '../../../compiler/wasm/simd.js';
import { axesOf, type GridSettings } from '../../../methods/grid/axes.js';
import { add, div, eq, floor, mul, select, sub, toFloat } from '../arithmetic.js';
import type { Kernel } from '../kernel.js';

/** Below this, a quotient rounded to f32 has the true one's whole part. Ints take longer to divide. */
const EXACT_IN_FLOATS = 2 ** 22;

export const grid: Kernel<GridSettings> = (builder, setup) => {
  const { population, member, given } = builder;
  const axes = axesOf(setup);
  const [levels, firsts, spacings] = [
    builder.column(axes.levels, 'int'),
    builder.column(axes.firsts),
    builder.column(axes.spacings),
  ];
  const digits = builder.runNumbers('int', builder.dimensions, 'digits');
  const fitsFloats = axes.levels.every((level) => level + setup.population + LANES < EXACT_IN_FLOATS);

  /** Adds `carry`, an int or a float, to digit `d`. Gives the new digit, and leaves what carries on. */
  function nextDigit(d: Expression, carry: Variable): Expression {
    const isFloat = carry.type === 'float';
    const [digit, level] = [digits.get(d), levels(d)].map((whole) =>
      builder.hold(isFloat ? toFloat(whole) : whole),
    );
    const sum = builder.define(add(digit, carry));
    builder.assign(carry, isFloat ? floor(div(sum, level)) : div(sum, level));
    return builder.define(sub(sum, mul(carry, level)));
  }

  function place(number: Expression): void {
    const carry = builder.define(fitsFloats ? toFloat(number) : number);
    builder.eachGene((d) => {
      const digit = nextDigit(d, carry);
      const gene = add(firsts(d), mul(fitsFloats ? digit : toFloat(digit), spacings(d)));
      builder.positions.set(d, builder.withinBounds(gene, d));
    });
  }

  return {
    start: () => builder.unlessGiven(() => place(sub(member, given))),
    propose: () => place(member),
    ownState({ iteration, start }) {
      let rest = iteration * setup.population - start.starts.length;
      const nextOf = (level: number): number => {
        const digit = rest % level;
        rest = (rest - digit) / level;
        return digit;
      };
      return { digits: Float64Array.from(axes.levels, nextOf) };
    },
    finish() {
      const carry = builder.define(select(eq(builder.iteration, 0), sub(population, given), population));
      builder.eachGene((d) => digits.set(d, nextDigit(d, carry)));
    },
  };
};
