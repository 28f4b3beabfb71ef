/** Iterated tabu search; src/methods/tabu.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { MOVE_KINDS, planOf, TABU, type TabuSettings } from '../../../methods/tabu/settings.js';
import { WIDEST } from '../../../problem/space.js';
// prettier-ignore
import { abs, add, and, bool, div, eq, exp, float, floor, int, le, lt, mul, not, or, rem, select, sub, toFloat, toInt } from '../arithmetic.js';
import type { Score, View } from '../builder.js';
import type { Kernel } from '../kernel.js';
import { uniform } from '../stream.js';
import { type Move, neighboursOf } from './tabu/moves.js';

interface Trial extends Move {
  isAllowed: Expression;
  endsScan: Expression;
  /** Whether this kind's scan has come far enough for a move to an equal point. */
  hasWaited: Expression;
}

export const tabu: Kernel<TabuSettings> = (builder, { space, settings }) => {
  const { positions, dimensions, stream } = builder;
  const plan = planOf(space, settings);
  const [currents, candidates, bests] = ['currents', 'candidates', 'bests'].map((name) =>
    builder.points(name),
  );
  const [current, candidate, lowest, best] = ['current', 'candidate', 'lowest', 'best'].map((name) =>
    builder.scoreField(`${name}Values`, `${name}Violations`),
  );
  const [candidateKind, candidateFirst, candidateSecond] = ['Kinds', 'Firsts', 'Seconds'].map((name) =>
    builder.field(`candidate${name}`, 'int'),
  );
  const [idles, failures, kicks, penalties] = ['idles', 'failures', 'kicks', 'penalties'].map((name) =>
    builder.field(name),
  );
  const [cursors, scans] = ['cursors', 'scans'].map((name) => builder.rows(name, MOVE_KINDS.length, 'int'));
  const [tries, wins] = ['tries', 'wins'].map((name) => builder.rows(name, MOVE_KINDS.length));
  const tabus = builder.rows('tabus', dimensions);
  const [longTenure, shortTenure] = [plan.tenure, plan.shortTenure].map((moves) =>
    builder.parameter(moves, 'int'),
  );
  const patience = builder.parameter(plan.patience);
  const neighbours = neighboursOf(builder, plan, currents);

  // Three selects are quicker than an index that differs among the lanes.
  const pick = (kind: Expression, each: (kind: number) => Expression): Expression =>
    select(eq(kind, 0), each(0), select(eq(kind, 1), each(1), each(2)));
  const put = (row: View, kind: Expression, value: Expression): void =>
    MOVE_KINDS.forEach((each) => row.set(each, select(eq(kind, each), value, row.get(each))));

  /** Gives the kind to try, and the kind that gets most evaluations. */
  function chooseKind(): [Expression, Expression] {
    const [a, b, c] = MOVE_KINDS.map((kind) => {
      const rate = builder.define(div(add(wins.get(kind), TABU.PRIOR_WINS), add(tries.get(kind), 1)));
      return builder.define(mul(rate, rate));
    });
    const perWeight = builder.define(div(1 - MOVE_KINDS.length * TABU.LEAST_SHARE, add(add(a, b), c)));
    const [first, second] = [a, b].map((weight) =>
      builder.define(add(mul(weight, perWeight), TABU.LEAST_SHARE)),
    );
    const draw = builder.define(uniform(stream.bits(0)));
    const kind = select(lt(draw, first), int(0), select(lt(draw, add(first, second)), int(1), int(2)));
    return [kind, builder.define(select(and(lt(a, c), lt(b, c)), int(2), select(lt(a, b), int(1), int(0))))];
  }

  function move(): Trial {
    const [chosen, leading] = chooseKind();
    const trial = neighbours.newMove(chosen);
    const { kind } = trial;
    const lengthOf = (which: Expression): Expression => pick(which, (each) => int(plan.scanLengths[each]));
    const length = builder.define(lengthOf(kind));
    const [cursor, scanned] = [cursors, scans].map((row) => builder.define(pick(kind, row.get)));
    builder.if(lt(0, kicks.get), () => builder.assign(cursor, stream.below(2, length)));
    const [bits, isAllowed, skips] = [stream.bits(1), builder.define(bool(false)), builder.define(int(0))];
    builder.while(and(not(isAllowed), lt(skips, TABU.MOST_SKIPS)), () => {
      const changes = neighbours.describe(trial, cursor, bits);
      builder.assign(
        isAllowed,
        and(changes, or(eq(tabus.get(trial.first), 0), eq(tabus.get(trial.second), 0))),
      );
      builder.assign(cursor, select(lt(add(cursor, 1), length), add(cursor, 1), 0));
      builder.assign(skips, add(skips, 1));
    });
    builder.assign(scanned, add(scanned, skips));
    put(cursors, kind, cursor);
    put(scans, kind, scanned);
    put(tries, kind, builder.define(add(pick(kind, tries.get), 1)));
    neighbours.write(trial);
    const endsScan = builder.define(le(lengthOf(leading), pick(leading, scans.get)));
    return { ...trial, isAllowed, endsScan, hasWaited: le(dimensions, scanned) };
  }

  function isPreferred(a: Score, b: Score): Expression {
    const isLower = lt(a.value, b.value);
    if (!builder.isConstrained) return isLower;
    const isPenalisedLower = lt(mul(penalties.get, sub(a.violation, b.violation)), sub(b.value, a.value));
    const isWeighed = and(lt(0, penalties.get), lt(add(a.violation, b.violation), Infinity));
    return builder.define(select(isWeighed, isPenalisedLower, builder.beats(a, b)));
  }

  function guessPenalty({ value, violation }: Score): void {
    const ratio = builder.define(abs(div(sub(value, current.value), sub(violation, current.violation))));
    penalties.set(select(and(eq(penalties.get, 0), lt(ratio, WIDEST)), ratio, penalties.get));
  }

  function takeCandidate(isLowest: Expression): void {
    builder.eachGene((d) => tabus.set(d, builder.atLeast(sub(tabus.get(d), 1), 0)));
    builder.if(le(0, candidateKind.get), () => {
      builder.copy(candidates, currents);
      current.set(candidate);
      const factor = select(lt(0, current.violation), TABU.PENALTY_GROWTH, 1 / TABU.PENALTY_GROWTH);
      penalties.set(builder.atMost(mul(penalties.get, factor), WIDEST));
      const tenure = select(eq(rem(toInt(failures.get), 2), 0), longTenure, shortTenure);
      const moves = builder.define(toFloat(add(stream.below(3, tenure), 1)));
      for (const place of [candidateFirst, candidateSecond]) tabus.set(place.get, moves);
      for (const kind of MOVE_KINDS) {
        const hasWon = and(eq(candidateKind.get, kind), eq(kicks.get, 0));
        tries.set(kind, mul(tries.get(kind), TABU.FADING));
        wins.set(
          kind,
          add(mul(wins.get(kind), TABU.FADING), select(hasWon, select(isLowest, 1, TABU.PLAIN_WIN), 0)),
        );
      }
    });
    candidateKind.set(int(-1));
    for (const kind of MOVE_KINDS) scans.set(kind, int(0));
  }

  function kick(): void {
    failures.set(add(failures.get, 1));
    builder.if(lt(TABU.MOST_FAILURES, failures.get), () =>
      best.set({ value: float(Infinity), violation: float(Infinity) }),
    );
    builder.copy(bests, currents);
    kicks.set(floor(mul(exp(uniform(stream.bits(4), Math.log(plan.longestKick / 2))), 2)));
    idles.set(float(0));
  }

  function learn(score: Score, trial: Trial, isStart: Expression): Expression {
    const isLowest = builder.define(or(or(isStart, lt(0, kicks.get)), builder.beats(score, lowest)));
    if (builder.isConstrained) builder.if(not(isStart), () => guessPenalty(score));
    const isWorthy = or(isPreferred(score, current), and(not(isPreferred(current, score)), trial.hasWaited));
    const isTaken = builder.define(or(isLowest, and(trial.isAllowed, isWorthy)));
    const isCandidate = and(trial.isAllowed, or(lt(candidateKind.get, 0), isPreferred(score, candidate)));
    builder.if(or(isTaken, isCandidate), () => {
      builder.copy(positions, candidates);
      candidate.set(score);
      candidateKind.set(trial.kind);
      candidateFirst.set(trial.first);
      candidateSecond.set(trial.second);
    });
    builder.if(or(isTaken, trial.endsScan), () => takeCandidate(isLowest));
    builder.if(isLowest, () => lowest.set(score));
    idles.set(select(isLowest, 0, add(idles.get, 1)));
    const isBest = builder.define(or(isStart, builder.beats(score, best)));
    builder.if(or(isBest, and(isLowest, not(builder.beats(best, score)))), () => {
      failures.set(select(isBest, 0, failures.get));
      builder.copy(positions, bests);
      best.set(score);
    });
    kicks.set(builder.atLeast(sub(kicks.get, 1), 0));
    builder.if(le(patience, idles.get), kick);
    return float(Infinity);
  }

  return {
    start() {
      builder.scatter();
      const never = bool(false);
      const trial = { ...neighbours.newMove(int(0)), isAllowed: never, endsScan: never, hasWaited: never };
      return (score) => learn(score, trial, bool(true));
    },
    propose() {
      const trial = move();
      return (score) => learn(score, trial, bool(false));
    },
  };
};
