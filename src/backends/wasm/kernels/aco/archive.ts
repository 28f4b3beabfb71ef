/** Ants that sample about an archive of good points; src/methods/aco/archive.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { LANES } from '../../../../compiler/wasm/simd.js';
import { leastSpreads, rankThresholds } from '../../../../methods/aco/archive.js';
import { type AcoSettings, archiveOf, optionsOf } from '../../../../methods/aco/settings.js';
// prettier-ignore
import {
  abs, add, div, eq, float, floor, int, le, lt, min, mul, op, select, sub, toFloat,
} from '../../arithmetic.js';
import type { Score, View } from '../../builder.js';
import type { Kernel } from '../../kernel.js';
import { enterInList } from '../../ranking.js';
import { normal, uniform } from '../../stream.js';

const KINDS = { real: 0, integer: 1, choice: 2, permutation: 3 };

export const archiveColony: Kernel<AcoSettings> = (builder, { settings, space, population: ants }) => {
  const { positions, dimensions, stream, population } = builder;
  const { size: places, deviation } = archiveOf(settings);
  const size = builder.parameter(places, 'int');
  const kinds = builder.column(
    space.kinds.map((kind) => KINDS[kind]),
    'int',
  );
  const options = builder.column(
    space.kinds.map((_, d) => Math.min(optionsOf(space, d), 2 ** 30)),
    'int',
  );
  const least = builder.column(leastSpreads(space));
  const thresholds = builder.table(rankThresholds(settings), 'int');
  const [archive, spreads, incoming] = ['archive', 'spreads', undefined].map((name) =>
    builder.runNumbers('float', places * dimensions, name),
  );
  const [values, violations] = ['archiveValues', 'archiveViolations'].map((name) =>
    builder.runNumbers('float', places, name),
  );
  // The ants, and after them the archive.
  const [allValues, allViolations] = [0, 1].map(() => builder.runNumbers('float', ants + places));
  const ranked = builder.runNumbers('int', places + 1);
  const hasDiscrete = space.kinds.some((kind) => kind !== 'real');

  /** All lanes take the same number of steps to count the thresholds that the ticket has reached. */
  function pickGuide(): Expression {
    const ticket = builder.define(op('shiftRightZero', stream.bits(2 * dimensions), 8));
    const [guide, steps] = [builder.define(int(0)), builder.define(sub(32, op('clz32', size)))];
    builder.for(0, steps, (step) => {
      const ahead = builder.define(
        min(add(guide, op('shiftLeft', 1, sub(sub(steps, 1), step))), sub(size, 1)),
      );
      builder.assign(guide, select(le(thresholds.get(sub(ahead, 1)), ticket), ahead, guide));
    });
    return guide;
  }

  function sample(): Expression {
    const row = builder.define(mul(pickGuide(), dimensions));
    const bitsOf = builder.geneDraws(0);
    const motion = builder.motion();
    builder.eachGene((d) => {
      const bits = bitsOf(d);
      const [centre, spread] = [archive, spreads].map((table) => builder.define(table.get(add(row, d))));
      const moved = builder.define(add(centre, mul(spread, normal(bits))));
      const wall = builder.withinBounds(moved, d);
      const gene = builder.define(add(wall, sub(wall, moved)));
      if (hasDiscrete) {
        builder.if(eq(kinds(d), KINDS.choice), () => {
          const fresh = toFloat(stream.below(add(d, dimensions), options(d)));
          builder.assign(gene, select(lt(uniform(bits), spread), fresh, centre));
        });
        builder.assign(gene, select(eq(kinds(d), KINDS.real), gene, floor(add(gene, 0.5))));
      }
      positions.set(d, builder.withinBounds(gene, d));
      motion.note(spread, d);
    });
    return motion.longest;
  }

  function admit(): void {
    const scoreOf = (index: Expression): Score => ({
      value: allValues.get(index),
      violation: allViolations.get(index),
    });
    const enter = (index: Expression, { value, violation }: Score): void => {
      allValues.set(index, value);
      allViolations.set(index, violation);
      enterInList(builder, scoreOf, ranked, size, index);
    };
    builder.for(0, population, (ant) => enter(ant, builder.scores.of(ant)));
    builder.for(0, size, (rank) => {
      const [value, violation] = [values, violations].map((kept) =>
        select(eq(builder.iteration, 0), Infinity, kept.get(rank)),
      );
      enter(builder.define(add(population, rank)), { value, violation });
    });
    builder.for(0, size, (rank) => {
      const index = builder.define(ranked.get(rank));
      const keep = (source: Pick<View, 'get'>): void =>
        builder.eachGene((d) => {
          const gene = builder.define(source.get(d));
          const { lower, upper } = builder.space;
          if (hasDiscrete) {
            const whole = builder.clamp(floor(add(gene, 0.5)), add(lower(d), 0.5), sub(upper(d), 0.5));
            builder.assign(gene, select(eq(kinds(d), KINDS.real), gene, whole));
          }
          incoming.set(add(mul(rank, dimensions), d), gene);
        });
      builder.if(
        lt(index, population),
        () => keep(positions.of(index)),
        () => keep({ get: (d) => archive.get(add(mul(sub(index, population), dimensions), d)) }),
      );
      values.set(rank, allValues.get(index));
      violations.set(rank, allViolations.get(index));
    });
  }

  /** One gene at a time, with four of the archive's points in the lanes. */
  function measure(): void {
    const [genes, sums] = [0, 1].map(() => builder.scratchNumbers('float', places));
    const factor = builder.parameter(deviation / (places - 1));
    builder.eachGene((d) => {
      const cell = (rank: Expression): Expression => add(mul(rank, dimensions), d);
      const widest = builder.define(select(eq(kinds(d), KINDS.choice), float(0.5), Infinity));
      builder.for(0, size, (rank) => {
        genes.set(rank, incoming.get(cell(rank)));
        archive.set(cell(rank), genes.get(rank));
      });
      builder.for(0, div(add(size, LANES - 1), LANES), (group) => {
        const [own, sum] = [builder.define(genes.inFours.get(group)), builder.define(float(0))];
        builder.for(0, size, (other) =>
          builder.assign(sum, add(sum, builder.atMost(abs(sub(genes.get(other), own)), widest))),
        );
        sums.inFours.set(group, builder.atLeast(mul(sum, factor), least(d)));
      });
      builder.for(0, size, (rank) => spreads.set(cell(rank), sums.get(rank)));
    });
  }

  return {
    start: () => builder.scatter(),
    propose() {
      const motion = builder.define(float(Infinity));
      builder.if(
        lt(builder.iteration, builder.parameter(Math.ceil(places / ants), 'int')),
        () => builder.randomPoint(),
        () => builder.assign(motion, sample()),
      );
      return () => motion;
    },
    finish() {
      admit();
      measure();
    },
  };
};
