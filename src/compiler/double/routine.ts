/** What the f64 routines are written with. A routine gives NaN and the infinities as `Math` does. */
import { type Builder, float, op, type Operand, select } from '../build.js';
import type { Expression } from '../ir.js';
import { once } from '../single/lower.js';
import { add, lt, mul, type Scope } from '../single/routine.js';
import { folded } from './bits.js';

/** Its arguments are cheap to repeat. */
export type Routine = (scope: DoubleScope, ...args: Expression[]) => Expression;

export class DoubleScope implements Scope {
  readonly onDevice = false;

  /** `hasMath` says that the target can call `Math` for what a routine can't do. */
  constructor(
    readonly builder: Builder,
    readonly hasMath: boolean,
  ) {}

  let(name: string, value: Expression): Expression {
    return once(this.builder, folded(value), name);
  }

  /** `usual`, but what `rare` gives where `test` holds. That costs next to nothing where it holds in no lane. */
  unless(test: Expression, usual: Operand[], rare: () => Expression[]): Expression[] {
    const { builder } = this;
    const values = usual.map((value) => (typeof value === 'number' ? float(value) : value));
    const isRare = folded(test);
    if (isRare.kind === 'constant')
      return (isRare.value ? rare() : values).map((value) => this.let('value', value));
    const variables = values.map((value) => builder.define(folded(value)));
    builder.if(isRare, () => rare().forEach((value, i) => builder.assign(variables[i], folded(value))));
    return variables;
  }

  /** NaN stays NaN. */
  clamp(x: Expression, lower: number, upper: number): Expression {
    return this.let('clamped', op('max', op('min', x, upper), lower));
  }

  /** The constant term comes first. Terms are joined in pairs, so that few steps wait on one another (Estrin). */
  polynomial(x: Expression, coefficients: Operand[]): Expression {
    const pairs = coefficients.flatMap((even, i) => {
      if (i % 2) return [];
      return i + 1 < coefficients.length ? add(mul(x, coefficients[i + 1]), even) : even;
    });
    return pairs.length === 1
      ? (pairs[0] as Expression)
      : this.polynomial(this.let('square', mul(x, x)), pairs);
  }

  /** x + x³·P(x²). */
  oddSeries(value: Expression, coefficients: number[]): Expression {
    const x = this.let('x', value);
    const square = this.let('square', mul(x, x));
    return this.let('series', add(x, mul(mul(x, square), this.polynomial(square, coefficients))));
  }
}

export const not = (test: Expression): Expression => op('not', test);
/** False for NaN. */
export const isWithin = (x: Expression, size: number): Expression => lt(op('abs', x), size);
export const isInfinite = (x: Expression): Expression => op('eq', op('abs', x), Infinity);
/** For a routine whose arithmetic would lose the sign of zero. */
export const keepingZero = (x: Expression, value: Expression): Expression => select(op('eq', x, 0), x, value);
