/**
 * Grid search; src/methods/grid.ts is the reference. A point's number can pass 32 bits, so each run keeps the
 * digits of its next point, and a member adds its own number to those.
 */
import type { Variable } from '../../../compiler/build.js';
import type { Expression } from '../../../compiler/ir.js';
import { axesOf, type GridSettings } from '../../../methods/grid/axes.js';
import { add, div, eq, floor, mul, select, sub, toFloat } from '../arithmetic.js';
import type { Kernel } from '../kernel.js';

/** Below this, a quotient rounded to f32 has the true one's whole part. Vectors can't divide ints. */
const EXACT_IN_FLOATS = 2 ** 22;

export const grid: Kernel<GridSettings> = (frame, setup) => {
  const { population, member, given } = frame;
  const axes = axesOf(setup);
  const [levels, firsts, spacings] = [
    frame.column(axes.levels, 'int'),
    frame.column(axes.firsts),
    frame.column(axes.spacings),
  ];
  const digits = frame.runNumbers('int', frame.dimensions);
  const fitsFloats = axes.levels.every((level) => level + frame.seats < EXACT_IN_FLOATS);

  /** Adds `carry`, an int or a float, to digit `d`. Gives the new digit, and leaves what carries on. */
  function nextDigit(d: Expression, carry: Variable): Expression {
    const isFloat = carry.type === 'float';
    const [digit, level] = [digits.get(d), levels(d)].map((whole) =>
      frame.hold(isFloat ? toFloat(whole) : whole),
    );
    const sum = frame.define(add(digit, carry));
    frame.assign(carry, isFloat ? floor(div(sum, level)) : div(sum, level));
    return frame.define(sub(sum, mul(carry, level)));
  }

  function place(number: Expression): void {
    const carry = frame.define(fitsFloats ? toFloat(number) : number);
    frame.eachGene((d) => {
      const digit = nextDigit(d, carry);
      const gene = add(firsts(d), mul(fitsFloats ? digit : toFloat(digit), spacings(d)));
      frame.positions.set(d, frame.withinBounds(gene, d));
    });
  }

  return {
    start: () => frame.unlessGiven(() => place(sub(member, given))),
    propose: () => place(member),
    finish() {
      const carry = frame.define(select(eq(frame.iteration, 0), sub(population, given), population));
      frame.eachGene((d) => digits.set(d, nextDigit(d, carry)));
    },
  };
};
