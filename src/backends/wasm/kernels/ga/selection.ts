/** Choosing parents; src/methods/ga/selection.ts is the reference. */
import type { Variable } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { SELECTING } from '../../../../methods/ga/draws.js';
import { type GaSettings, MOST_ENTRANTS, type Recipe } from '../../../../methods/ga/settings.js';
import { add, and, float, le, lt, max, min, not, or, rem, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, Score } from '../../builder.js';
import type { PublishedScores } from '../../published.js';
import { ranking } from '../../ranking.js';
import { wheelOf } from './wheel.js';

interface Selection {
  /** Looks over the parents, where that is needed. */
  survey: (() => void) | undefined;
  isElite(): Expression;
  choose(isElite: Expression): Expression[];
}

export function selector(
  builder: KernelBuilder,
  settings: GaSettings,
  recipe: Recipe,
  scores: PublishedScores,
): Selection {
  const { population, member } = builder;
  const { elites } = recipe;
  const everyone = builder.setup.population;
  const eliteCount = builder.parameter(elites, 'int');
  const hasWheel = settings.selection !== 'tournament';
  const order = recipe.isRanked ? ranking(builder, scores.of, hasWheel ? everyone : elites) : undefined;
  const wheel = order && hasWheel ? wheelOf(builder, settings, scores, order) : undefined;

  /** Fetching a violation is a gather, and is spared where all are alike. */
  function scoreOf(entrant: Expression): Record<keyof Score, Variable> {
    const { value, violation } = scores.of(entrant);
    return {
      value: builder.define(value),
      violation: builder.define(builder.isConstrained ? violation : float(0)),
    };
  }

  /** `taken` are the barred members, in rising order. */
  function tournament(draw: number, taken: readonly Expression[]): Expression {
    const nextBits = builder.stream.from(draw);
    function nextEntrant(): Expression {
      const entrant = builder.define(rem(nextBits(), sub(population, taken.length)));
      for (const barred of taken)
        builder.assign(entrant, select(le(barred, entrant), add(entrant, 1), entrant));
      return entrant;
    }
    const winner = builder.define(nextEntrant());
    if (recipe.tournamentSize === 1) return winner;
    const best = scoreOf(winner);
    builder.for(1, builder.parameter(recipe.tournamentSize, 'int'), () => {
      const entrant = nextEntrant();
      const score = scoreOf(entrant);
      const wins = builder.beats(score, best);
      builder.assign(winner, select(wins, entrant, winner));
      for (const part of ['value', 'violation'] as const)
        builder.assign(best[part], select(wins, score[part], best[part]));
    });
    return winner;
  }

  function withTaken(taken: readonly Expression[], parent: Expression): Expression[] {
    let rest = parent;
    const lower = taken.map((other) => {
      const least = builder.define(min(other, rest));
      rest = builder.define(max(other, rest));
      return least;
    });
    return [...lower, rest];
  }

  return {
    survey: order && (() => (order.sort(), wheel?.fill())),
    isElite() {
      if (!order || elites <= 1 || elites === everyone) return builder.define(lt(member, eliteCount));
      const last = builder.define(order.memberAt(sub(eliteCount, 1)));
      const winsTie = and(le(member, last), not(builder.beats(scores.of(last), scores.own)));
      return builder.define(or(builder.beats(scores.own, scores.of(last)), winsTie));
    },
    choose(isElite) {
      let taken: Expression[] = [];
      return Array.from({ length: recipe.parents }, (_, parent) => {
        const draw = (): Expression => (wheel?.spin ?? tournament)(SELECTING + parent * MOST_ENTRANTS, taken);
        let chosen: Expression;
        if (parent > 0) chosen = draw();
        else
          chosen = builder.define(
            elites === everyone ? min(member, sub(population, 1)) : select(isElite, member, draw()),
          );
        if (settings.noTwins) taken = withTaken(taken, chosen);
        return chosen;
      });
    },
  };
}
