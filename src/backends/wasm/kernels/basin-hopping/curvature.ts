/** The estimates of the inverse Hessian; src/methods/basin-hopping/curvature.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { TUNING } from '../../../../methods/basin-hopping/settings.js';
import { add, and, eq, float, lt, mul, rem, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';
import { sumOverGenes } from './members.js';

export interface Pair {
  step: View;
  change: View;
  rho: Expression;
}

export interface Curvature {
  reset(): void;
  learn(pair: Pair, scale: Expression, isFirst: Expression): void;
  apply(vector: View, scale: Expression): void;
}

export function fullMatrix(builder: KernelBuilder, matrix: View): Curvature {
  const { dimensions } = builder;
  const product = builder.scratchTile('float', dimensions);
  function eachRow(write: (i: Expression, at: (j: Expression) => Expression) => void): void {
    builder.eachGene((i) => {
      const start = builder.define(mul(i, dimensions));
      write(i, (j) => add(start, j));
    });
  }
  const multiply = (vector: View): void =>
    eachRow((i, at) =>
      product.set(
        i,
        sumOverGenes(builder, (j) => mul(vector.get(j), matrix.get(at(j)))),
      ),
    );
  return {
    reset() {},
    learn({ step, change, rho }, scale, isFirst) {
      builder.if(and(lt(0, rho), isFirst), () =>
        eachRow((i, at) =>
          builder.eachGene((j) => matrix.set(at(j), select(eq(i, j), mul(scale, TUNING.FIRST_MATRIX), 0))),
        ),
      );
      builder.if(lt(0, rho), () => {
        multiply(change);
        const half = builder.define(
          mul(
            add(
              rho,
              sumOverGenes(builder, (d) => mul(change.get(d), product.get(d))),
            ),
            0.5,
          ),
        );
        builder.eachGene((i) => product.set(i, sub(mul(half, step.get(i)), product.get(i))));
        eachRow((i, at) => {
          const [ownStep, ownProduct] = [builder.define(step.get(i)), builder.define(product.get(i))];
          builder.eachGene((j) => {
            const update = add(mul(ownStep, product.get(j)), mul(ownProduct, step.get(j)));
            matrix.set(at(j), add(matrix.get(at(j)), update));
          });
        });
      });
    },
    apply(vector) {
      multiply(vector);
      builder.copy(product, vector);
    },
  };
}

export function limitedMemory(builder: KernelBuilder, rows: View, pairs: number): Curvature {
  const { dimensions, iteration } = builder;
  const alphas = builder.scratchTile('float', pairs);
  /** Where a pair's step, change and rho begin. */
  function placesOf(turn: Expression): Expression[] {
    const start = mul(rem(turn, pairs), 2 * dimensions + 1);
    return [0, dimensions, 2 * dimensions].map((offset) => builder.define(add(start, offset)));
  }
  const dot = (vector: View, start: Expression): Expression =>
    sumOverGenes(builder, (d) => mul(vector.get(d), rows.get(add(start, d))));
  /** A pair that is left out has the factor 0, which is quicker than a branch. */
  function addTo(vector: View, factor: Expression, start: Expression, rho: Expression): void {
    const held = builder.define(select(lt(0, rows.get(rho)), factor, 0));
    builder.eachGene((d) => vector.set(d, add(vector.get(d), mul(held, rows.get(add(start, d))))));
  }
  return {
    reset: () => builder.for(0, pairs, (k) => rows.set(placesOf(k)[2], float(0))),
    learn(pair) {
      const [step, change, rho] = placesOf(iteration);
      rows.set(rho, pair.rho);
      builder.if(lt(0, pair.rho), () =>
        builder.eachGene((d) => {
          rows.set(add(step, d), pair.step.get(d));
          rows.set(add(change, d), pair.change.get(d));
        }),
      );
    },
    apply(vector, scale) {
      builder.for(0, pairs, (age) => {
        const [step, change, rho] = placesOf(sub(add(iteration, pairs), age));
        alphas.set(age, dot(vector, step));
        addTo(vector, mul(alphas.get(age), -1), change, rho);
      });
      builder.eachGene((d) => vector.set(d, mul(vector.get(d), scale)));
      builder.for(0, pairs, (k) => {
        const [step, change, rho] = placesOf(add(add(iteration, 1), k));
        addTo(vector, sub(mul(rows.get(rho), alphas.get(sub(pairs - 1, k))), dot(vector, change)), step, rho);
      });
    },
  };
}
