/** Ants that follow pheromone trails; src/methods/aco/trails.ts is the reference. */
import type { Operand } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { type AcoSettings, optionsOf } from '../../../../methods/aco/settings.js';
import { terrainOf } from '../../../../methods/aco/terrain.js';
import { ELITE_PERIOD, LEAST_ATTRACTION } from '../../../../methods/aco/trails.js';
// prettier-ignore
import {
  add, and, bool, div, eq, float, floor, int, le, lt, mul, not, op, or, rem, select, sub, toFloat, toInt,
} from '../../arithmetic.js';
import type { View } from '../../builder.js';
import type { Kernel } from '../../kernel.js';
import { uniform } from '../../stream.js';
import { twoOpt } from './two-opt.js';

export const trailColony: Kernel<AcoSettings> = (builder, { settings, space }) => {
  const { positions, dimensions, stream } = builder;
  const terrain = terrainOf(space, settings);
  const { shape, rows, columns, candidates } = terrain;
  const [floors, nearness, neighbours] = [
    builder.column(terrain.floors),
    builder.table(terrain.nearness),
    builder.table(terrain.neighbours, 'int'),
  ];
  const options = builder.column(
    space.kinds.map((_, d) => optionsOf(space, d)),
    'int',
  );
  const [pheromones, attractions] = ['pheromones', 'attractions'].map((name) =>
    builder.runNumbers('float', rows * columns, name),
  );
  const [marks, eliteMarks] = ['marks', 'eliteMarks'].map((name) => builder.runNumbers('int', rows, name));
  const [eliteValue, eliteViolation] = ['eliteValue', 'eliteViolation'].map((name) => builder.runField(name));
  const [age, idle] = ['age', 'idle'].map((name) => builder.runField(name, 'int'));
  const taken = shape === 'choices' ? undefined : builder.scratchTile('bool', columns);
  const isFree = (column: Expression): Expression => (taken ? not(taken.get(column)) : bool(true));

  function lay(): void {
    const evaporation = builder.parameter(terrain.evaporation);
    builder.sweep(rows * columns, (cell) => {
      const row = builder.define(div(cell, columns));
      const column = builder.define(sub(cell, mul(row, columns)));
      const isMarked = or(
        eq(marks.get(row), column),
        terrain.isUndirected ? eq(marks.get(column), row) : bool(false),
      );
      const before = select(eq(builder.iteration, 1), 1, pheromones.get(cell));
      const laid = builder.atLeast(
        add(mul(sub(1, evaporation), before), select(isMarked, evaporation, 0)),
        floors(row),
      );
      const pheromone = builder.define(select(eq(age.get, 0), 1, laid));
      pheromones.set(cell, pheromone);
      const scent =
        terrain.pheromoneWeight === 1
          ? pheromone
          : op('pow', pheromone, builder.parameter(terrain.pheromoneWeight));
      const attraction = terrain.nearness.length > 0 ? mul(scent, nearness.get(cell)) : scent;
      attractions.set(cell, builder.atLeast(attraction, LEAST_ATTRACTION));
    });
  }

  /** A roulette among `count` columns, of those that are free; −1 if none is. */
  function spin(row: Expression, count: Operand, columnAt = (k: Expression): Expression => k): Expression {
    const [chosen, sum, first] = [int(-1), float(0), mul(row, columns)].map((start) => builder.define(start));
    builder.for(0, count, (k) => {
      const column = builder.define(columnAt(k));
      builder.if(isFree(column), () => {
        const cell = builder.define(add(first, column));
        const attraction = builder.define(attractions.get(cell));
        builder.assign(sum, add(sum, attraction));
        builder.assign(
          chosen,
          select(le(mul(uniform(stream.bits(add(cell, 1))), sum), attraction), column, chosen),
        );
      });
    });
    return chosen;
  }

  function strongest(row: Expression): Expression {
    const [chosen, most] = [builder.define(int(0)), builder.define(float(0))];
    builder.for(0, columns, (column) => {
      const attraction = builder.define(attractions.get(add(mul(row, columns), column)));
      const isStronger = builder.define(and(isFree(column), lt(most, attraction)));
      builder.assign(chosen, select(isStronger, column, chosen));
      builder.assign(most, select(isStronger, attraction, most));
    });
    return chosen;
  }

  function nextItem(row: Expression): Expression {
    if (candidates === 0) return spin(row, columns);
    const item = builder.define(spin(row, candidates, (k) => neighbours.get(add(mul(row, candidates), k))));
    builder.if(lt(item, 0), () => builder.assign(item, strongest(row)));
    return item;
  }

  function order(used: View): void {
    builder.eachGene((column) => used.set(column, bool(false)));
    const put = (place: Operand, item: Expression): void => {
      used.set(item, bool(true));
      positions.set(place, toFloat(item));
    };
    const first = stream.below(0, dimensions);
    if (shape === 'assignment') {
      return builder.eachGene((step) => {
        const place = builder.define(rem(add(first, step), dimensions));
        put(place, nextItem(place));
      });
    }
    const item = builder.define(shape === 'tour' ? first : spin(int(dimensions), columns));
    put(0, item);
    builder.for(1, dimensions, (step) => {
      builder.assign(item, nextItem(item));
      put(step, item);
    });
    if (terrain.localSearch) twoOpt(builder, terrain, neighbours);
  }

  function choose(): void {
    builder.eachGene((d) => {
      const choice = toFloat(spin(d, options(d)));
      positions.set(d, builder.withinBounds(add(add(builder.space.lower(d), 0.5), choice), d));
    });
  }

  function mark(genes: View): void {
    const last = toInt(genes.get(dimensions - 1));
    const previous = builder.define(shape === 'tour' ? last : int(dimensions));
    // The last item of a path leads nowhere.
    if (shape === 'path') marks.set(last, int(columns));
    builder.eachGene((d) => {
      if (shape === 'choices') {
        const index = builder.clamp(
          floor(sub(genes.get(d), builder.space.lower(d))),
          0,
          toFloat(sub(options(d), 1)),
        );
        return marks.set(d, toInt(index));
      }
      const item = builder.define(toInt(genes.get(d)));
      marks.set(shape === 'assignment' ? d : previous, item);
      builder.assign(previous, item);
    });
  }

  const copy = (from: View, into: View): void => builder.for(0, rows, (row) => into.set(row, from.get(row)));

  return {
    start: () => builder.scatter(),
    before: lay,
    propose: () => (taken ? order(taken) : choose()),
    finish(_improved, _motion, best) {
      mark(positions.of(best.member));
      const beatsElite = builder.beats(best, { value: eliteValue.get, violation: eliteViolation.get });
      const isElite = builder.define(or(eq(age.get, 0), beatsElite));
      builder.if(
        isElite,
        () => {
          eliteValue.set(best.value);
          eliteViolation.set(best.violation);
          copy(marks, eliteMarks);
        },
        () => builder.if(eq(rem(age.get, ELITE_PERIOD), 0), () => copy(eliteMarks, marks)),
      );
      idle.set(select(isElite, 0, add(idle.get, 1)));
      const restartAfter = builder.parameter(Math.min(terrain.restartAfter, 2 ** 31 - 1), 'int');
      age.set(select(le(restartAfter, idle.get), 0, add(age.get, 1)));
      return float(Infinity);
    },
  };
};
