/** Choosing parents; src/methods/ga/selection.ts is the reference. */
import type { Variable } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { SELECTING } from '../../../../methods/ga/draws.js';
import { type GaSettings, MOST_ENTRANTS, type Recipe } from '../../../../methods/ga/settings.js';
import { add, and, float, le, lt, max, min, not, or, rem, select } from '../../arithmetic.js';
import type { Frame, Score } from '../../frame.js';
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
  frame: Frame,
  settings: GaSettings,
  recipe: Recipe,
  scores: PublishedScores,
): Selection {
  const { population, member } = frame;
  const { elites } = recipe;
  const hasWheel = settings.selection !== 'tournament';
  const order = recipe.isRanked ? ranking(frame, scores.of, hasWheel ? population : elites) : undefined;
  const wheel = order && hasWheel ? wheelOf(frame, settings, scores, order) : undefined;

  /** Fetching a violation is a gather, and is spared where all are alike. */
  function scoreOf(entrant: Expression): Record<keyof Score, Variable> {
    const { value, violation } = scores.of(entrant);
    return {
      value: frame.define(value),
      violation: frame.define(frame.isConstrained ? violation : float(0)),
    };
  }

  /** `taken` are the barred members, in rising order. */
  function tournament(draw: number, taken: readonly Expression[]): Expression {
    const nextBits = frame.stream.from(draw);
    function nextEntrant(): Expression {
      const entrant = frame.define(rem(nextBits(), population - taken.length));
      for (const barred of taken)
        frame.assign(entrant, select(le(barred, entrant), add(entrant, 1), entrant));
      return entrant;
    }
    const winner = frame.define(nextEntrant());
    if (recipe.tournamentSize === 1) return winner;
    const best = scoreOf(winner);
    frame.for(1, recipe.tournamentSize, () => {
      const entrant = nextEntrant();
      const score = scoreOf(entrant);
      const wins = frame.beats(score, best);
      frame.assign(winner, select(wins, entrant, winner));
      for (const part of ['value', 'violation'] as const)
        frame.assign(best[part], select(wins, score[part], best[part]));
    });
    return winner;
  }

  function withTaken(taken: readonly Expression[], parent: Expression): Expression[] {
    let rest = parent;
    const lower = taken.map((other) => {
      const least = frame.define(min(other, rest));
      rest = frame.define(max(other, rest));
      return least;
    });
    return [...lower, rest];
  }

  return {
    survey: order && (() => (order.sort(), wheel?.fill())),
    isElite() {
      if (!order || elites <= 1 || elites === population) return frame.define(lt(member, elites));
      const last = frame.define(order.memberAt(elites - 1));
      const winsTie = and(le(member, last), not(frame.beats(scores.of(last), scores.own)));
      return frame.define(or(frame.beats(scores.own, scores.of(last)), winsTie));
    },
    choose(isElite) {
      let taken: Expression[] = [];
      return Array.from({ length: recipe.parents }, (_, parent) => {
        const draw = (): Expression => (wheel?.spin ?? tournament)(SELECTING + parent * MOST_ENTRANTS, taken);
        let chosen: Expression;
        if (parent > 0) chosen = draw();
        else
          chosen = frame.define(
            elites === population ? min(member, population - 1) : select(isElite, member, draw()),
          );
        if (settings.noTwins) taken = withTaken(taken, chosen);
        return chosen;
      });
    },
  };
}
