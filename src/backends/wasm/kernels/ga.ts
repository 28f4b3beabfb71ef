/** The genetic algorithm; src/methods/ga.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { type GaSettings, recipeOf } from '../../../methods/ga/settings.js';
import { abs, and, div, eq, float, lt, max, not, or, rem, select, sub, toFloat } from '../arithmetic.js';
import { chooseScore, type Score } from '../builder.js';
import type { Kernel } from '../kernel.js';
import { publishedPoints, publishedScores } from '../published.js';
import type { View } from '../storage.js';
import { binaryCoding } from './ga/binary.js';
import { breeder } from './ga/breeding.js';
import { breedOrder, packEmpties, rearrange, undergoes } from './ga/ordering.js';
import { selector } from './ga/selection.js';

export const ga: Kernel<GaSettings> = (builder, { settings, space, population, tolerance }) => {
  const { positions, member, leaderScore } = builder;
  const recipe = recipeOf(space, settings, population);
  const parents = publishedPoints(builder, 'parents');
  const parentScores = publishedScores(builder, 'parentValues', 'parentViolations');
  const selection = selector(builder, settings, recipe, parentScores);
  const coding = binaryCoding(builder, recipe);
  const breed = recipe.crossover === 'order' ? undefined : breeder(builder, recipe, coding);
  const windowBest = builder.runNumbers('float', 1, tolerance > 0 ? 'windowBest' : undefined);

  /** An elite is its child's `first` parent, so its genes are at hand. */
  function settle(score: Score, isElite: Expression, first: View): void {
    const incumbent =
      recipe.elites === 1 ? chooseScore(isElite, leaderScore, parentScores.own) : parentScores.own;
    const stays = builder.define(
      and(or(isElite, eq(score.value, Infinity)), builder.beats(incumbent, score)),
    );
    parentScores.publish(chooseScore(stays, incumbent, score));
    parents.publish(recipe.elites > 1 ? (d) => select(stays, first.get(d), positions.get(d)) : positions.get);
    if (recipe.elites === 1) builder.if(and(stays, isElite), () => parents.amend(builder.leader.get));
    builder.if(and(and(stays, not(isElite)), lt(member, builder.population)), () =>
      parents.amend((_, before) => before),
    );
  }

  return {
    start() {
      builder.unlessGiven(() => {
        builder.randomPoint();
        if (coding) builder.eachGene((d) => builder.if(coding.isBinary(d), () => coding.putOnGrid(d)));
        if (settings.empty !== undefined) packEmpties(builder, settings.empty);
      });
      parents.publish(positions.get);
      return parentScores.publish;
    },
    before: selection.survey,
    propose() {
      const isElite = selection.isElite();
      const crosses = undergoes(builder, recipe.turns.crossover);
      const chosen = selection
        .choose(isElite)
        .map((parent, i, [first]) => (i === 0 ? parent : builder.define(select(crosses, parent, first))));
      const rows = chosen.map(parents.fetch);
      if (breed) breed(rows);
      else breedOrder(builder, rows, eq(chosen[0], chosen[1]));
      rearrange(builder, recipe, settings.empty);
      return (score) => settle(score, isElite, rows[0]);
    },
    finish() {
      const change = builder.define(float(Infinity));
      if (tolerance === 0) return change;
      const window = builder.parameter(settings.window, 'int');
      builder.if(eq(rem(builder.iteration, window), 0), () => {
        const before = builder.define(select(eq(builder.iteration, 0), Infinity, windowBest.get(0)));
        const now = builder.define(select(lt(0, leaderScore.violation), Infinity, leaderScore.value));
        windowBest.set(0, now);
        const size = builder.define(max(abs(before), abs(now)));
        const relative = div(abs(sub(div(before, size), div(now, size))), toFloat(window));
        builder.assign(change, select(eq(size, Infinity), Infinity, select(lt(0, size), relative, 0)));
      });
      return change;
    },
  };
};
