/** What nsga2 and moead share; src/methods/multi/generations.ts is the reference. */
import type { Operand } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import type { BreedingSettings } from '../../../../methods/multi/breeding.js';
import { FIRST_BREEDING } from '../../../../methods/multi/generations.js';
import { add, eq, float, lt, mul, op, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';
import type { Steps } from '../../kernel.js';
import type { Column } from '../../storage.js';
import { breed } from './breeding.js';

/** The children, then the parents. */
export interface Pool {
  size: Expression;
  objectives: number;
  value(point: Expression, k: Operand): Expression;
  excess(point: Expression): Expression;
}

export interface Selection {
  /** Made of sweeps. Gives, for each parent to be, its number in the pool. */
  survivors(pool: Pool): (member: Expression) => Expression;
  /** The three parents of the moving member's child. `firstValue` gives a parent's first objective. */
  mate(firstValue: Column): Expression[];
}

/** The parents' genes lie member by member and twice over: an iteration fills one copy from the other. */
function parentCopies(builder: KernelBuilder): { genes: View; past: Expression; next: Expression } {
  const { dimensions, iteration, population } = builder;
  const genes = builder.memberNumbers('float', 2 * dimensions);
  const rowLength = genes.array.rowLength / 2;
  builder.state.set('parents', {
    ...genes.array,
    rowLength,
    rowAddress: (run, _, written) =>
      genes.array.rowAddress(run, 0, 0) + (written & 1) * rowLength * builder.sizeOf('float'),
  });
  const firstRow = (when: Expression): Expression => mul(op('bitAnd', when, 1), population);
  return { genes, past: firstRow(add(iteration, 1)), next: firstRow(iteration) };
}

export function generations(builder: KernelBuilder, settings: BreedingSettings, selection: Selection): Steps {
  const { population, dimensions } = builder;
  const objectives = builder.setup.vectorLength!;
  const { genes, past, next } = parentCopies(builder);
  const parentVectors = builder.memberNumbers('float', objectives, 'parentVectors');
  const parentViolations = builder.memberNumbers('float', 1, 'parentViolations');
  const [vectors, violations, excesses] = [objectives, 1, 1].map((each) =>
    builder.memberNumbers('float', 2 * each),
  );
  const at = (row: Expression, k: Operand): Expression => add(mul(row, objectives), k);
  const pool: Pool = {
    size: mul(population, 2),
    objectives,
    value: (point, k) => vectors.get(at(point, k)),
    excess: excesses.get,
  };

  function enter(point: Expression, violation: Expression, value: (k: Expression) => Expression): void {
    const hasValue = builder.define(lt(violation, Infinity));
    violations.set(point, violation);
    excesses.set(point, builder.excess(violation));
    builder.for(0, objectives, (k) => vectors.set(at(point, k), select(hasValue, value(k), 0)));
  }

  function fillPool(member: Expression): void {
    enter(member, builder.define(builder.scores.of(member).violation), builder.vectors.of(member).get);
    const violation = select(
      eq(builder.iteration, FIRST_BREEDING),
      float(Infinity),
      parentViolations.get(member),
    );
    enter(builder.define(add(population, member)), builder.define(violation), (k) =>
      parentVectors.get(at(member, k)),
    );
  }

  function rowOf(row: Expression): View {
    const first = builder.define(mul(row, dimensions));
    return { get: (d) => genes.get(add(first, d)), set: (d, gene) => genes.set(add(first, d), gene) };
  }

  function adopt(member: Expression, source: Expression): void {
    const row = rowOf(add(next, member));
    builder.if(
      lt(source, population),
      () => builder.copy(builder.positions.of(source), row),
      () => builder.copy(rowOf(add(past, sub(source, population))), row),
    );
    builder.for(0, objectives, (k) => parentVectors.set(at(member, k), pool.value(source, k)));
    parentViolations.set(member, violations.get(source));
  }

  return {
    start: () => builder.scatter(),
    before() {
      builder.sweep(population, fillPool);
      const survivor = selection.survivors(pool);
      builder.sweep(population, (member) => adopt(member, builder.define(survivor(member))));
    },
    propose: () =>
      breed(
        builder,
        settings,
        selection.mate((parent) => parentVectors.get(at(parent, 0))),
        (mate) => rowOf(add(next, mate)),
      ),
  };
}
