/** The genetic algorithm; src/methods/ga.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { type GaSettings, recipeOf } from '../../../methods/ga/settings.js';
import { abs, and, div, eq, float, lt, max, not, or, rem, select, sub } from '../arithmetic.js';
import { chooseScore, type Score } from '../frame.js';
import type { Kernel } from '../kernel.js';
import { publishedGenes, publishedScores } from '../published.js';
import type { View } from '../storage.js';
import { binaryCoding } from './ga/binary.js';
import { breeder } from './ga/breeding.js';
import { breedOrder, packEmpties, rearrange, undergoes } from './ga/ordering.js';
import { selector } from './ga/selection.js';

export const ga: Kernel<GaSettings> = (frame, { settings, space, population, tolerance }) => {
  const { positions, member, leaderScore } = frame;
  const recipe = recipeOf(space, settings, population);
  const parents = publishedGenes(frame, 'parents');
  const parentScores = publishedScores(frame, 'parentValues', 'parentViolations');
  const selection = selector(frame, settings, recipe, parentScores);
  const coding = binaryCoding(frame, recipe);
  const breed = recipe.crossover === 'order' ? undefined : breeder(frame, recipe, coding);
  const checkpoint = frame.runNumbers('float', 1);

  /** An elite is its child's `first` parent, so its genes are at hand. */
  function settle(score: Score, isElite: Expression, first: View): void {
    const incumbent =
      recipe.elites === 1 ? chooseScore(isElite, leaderScore, parentScores.own) : parentScores.own;
    const stays = frame.define(and(or(isElite, eq(score.value, Infinity)), frame.beats(incumbent, score)));
    parentScores.publish(chooseScore(stays, incumbent, score));
    parents.publish(recipe.elites > 1 ? (d) => select(stays, first.get(d), positions.get(d)) : positions.get);
    if (recipe.elites === 1) frame.if(and(stays, isElite), () => parents.amend(frame.leader.get));
    frame.if(and(and(stays, not(isElite)), lt(member, population)), () =>
      parents.amend((_, before) => before),
    );
  }

  return {
    start() {
      frame.unlessGiven(() => {
        frame.randomPoint();
        if (coding) frame.eachGene((d) => frame.if(coding.isBinary(d), () => coding.putOnGrid(d)));
        if (settings.empty !== undefined) packEmpties(frame, settings.empty);
      });
      parents.publish(positions.get);
      return parentScores.publish;
    },
    before: selection.survey,
    propose() {
      const isElite = selection.isElite();
      const crosses = undergoes(frame, recipe.turns.crossover);
      const chosen = selection
        .choose(isElite)
        .map((parent, i, [first]) => (i === 0 ? parent : frame.define(select(crosses, parent, first))));
      const rows = chosen.map(parents.fetch);
      if (breed) breed(rows);
      else breedOrder(frame, rows, eq(chosen[0], chosen[1]));
      rearrange(frame, recipe, settings.empty);
      return (score) => settle(score, isElite, rows[0]);
    },
    finish() {
      const change = frame.define(float(Infinity));
      if (tolerance === 0) return change;
      frame.if(eq(rem(frame.iteration, settings.window), 0), () => {
        const before = frame.define(select(eq(frame.iteration, 0), Infinity, checkpoint.get(0)));
        const now = frame.define(select(lt(0, leaderScore.violation), Infinity, leaderScore.value));
        checkpoint.set(0, now);
        const size = frame.define(max(abs(before), abs(now)));
        const relative = div(abs(sub(div(before, size), div(now, size))), settings.window);
        frame.assign(change, select(eq(size, Infinity), Infinity, select(lt(0, size), relative, 0)));
      });
      return change;
    },
  };
};
