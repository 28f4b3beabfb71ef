/** Choosing parents. shaders/ga.wgsl and ga-wheel.wgsl are the twins. */
import { beats, ranking } from '../../problem/score.js';
import { below, uniform } from '../../random.js';
import { SELECTING } from './draws.js';
import { type GaSettings, MOST_ENTRANTS, type Recipe } from './settings.js';

/**
 * Slices of the wheel are whole numbers, at least 1, whose sum fits 32 bits: a roulette's best member has
 * `levels` more than its worst, and ranks share a size in groups of `ranksAlike`, which is 1 up to 65,536.
 */
export function wheelScale(population: number): { levels: number; ranksAlike: number } {
  return {
    levels: Math.min(2 ** 16, Math.floor(2 ** 31 / population)),
    ranksAlike: Math.ceil(population ** 2 / 2 ** 32),
  };
}

export class Selection {
  /** The latest child's parents. */
  readonly chosen: Uint32Array;
  /** The running sum of the members' slices. */
  readonly wheel: Float64Array;
  private readonly ranks: Uint32Array;
  /** The parents that may not be chosen again, in rising order. */
  private readonly taken: Uint32Array;
  private readonly hasWheel: boolean;
  private slack = 0;

  constructor(
    private readonly settings: GaSettings,
    private readonly recipe: Recipe,
    private readonly values: Float64Array,
    private readonly violations: Float64Array,
  ) {
    this.hasWheel = settings.selection !== 'tournament';
    this.chosen = new Uint32Array(recipe.parents);
    this.taken = new Uint32Array(recipe.parents);
    this.wheel = new Float64Array(this.hasWheel ? values.length : 0);
    this.ranks = new Uint32Array(recipe.isRanked ? values.length : 0);
  }

  /** Looks over the parents, once a generation. */
  survey(slack: number): void {
    this.slack = slack;
    if (!this.recipe.isRanked) return;
    const { values, ranks, wheel } = this;
    const order = ranking(values, this.violations, slack);
    order.forEach((member, rank) => (ranks[member] = rank));
    if (!this.hasWheel) return;
    const { levels, ranksAlike } = wheelScale(values.length);
    const fitness = this.settings.selection === 'roulette' ? this.fitnessIn(order) : undefined;
    for (let member = 0, sum = 0; member < values.length; member++) {
      const merit = fitness
        ? fitness(member) * levels + 0.5
        : (values.length - 1 - ranks[member]) / ranksAlike;
      wheel[member] = sum += 1 + Math.floor(merit);
    }
  }

  /** A single elite needs no ranking: the first place is kept for the leader. */
  isElite(member: number): boolean {
    const { elites } = this.recipe;
    return (elites > 1 && elites < this.values.length ? this.ranks[member] : member) < elites;
  }

  /** An elite is the first parent of the child that may take its place. */
  choose(member: number, key: number): void {
    const { chosen, taken } = this;
    const { noTwins } = this.settings;
    for (let parent = 0; parent < chosen.length; parent++) {
      const draw = SELECTING + parent * MOST_ENTRANTS;
      const barred = noTwins ? parent : 0;
      if (parent === 0 && this.isElite(member)) chosen[0] = member;
      else chosen[parent] = this.hasWheel ? this.spin(key, draw, barred) : this.tournament(key, draw, barred);
      let i = barred;
      for (; i > 0 && taken[i - 1] > chosen[parent]; i--) taken[i] = taken[i - 1];
      taken[i] = chosen[parent];
    }
  }

  private tournament(key: number, draw: number, barred: number): number {
    const { values, violations, taken, slack } = this;
    let winner = 0;
    for (let round = 0; round < this.recipe.tournamentSize; round++) {
      let entrant = below(key, draw + round, values.length - barred);
      for (let i = 0; i < barred; i++) if (entrant >= taken[i]) entrant++;
      if (
        round === 0 ||
        beats(values[entrant], violations[entrant], values[winner], violations[winner], slack)
      )
        winner = entrant;
    }
    return winner;
  }

  /** The barred members' slices are cut out of the wheel. */
  private spin(key: number, draw: number, barred: number): number {
    const { wheel, taken } = this;
    let [low, high] = [0, wheel.length - 1];
    let total = wheel[high];
    for (let i = 0; i < barred; i++) total -= wheel[taken[i]] - this.sliceStart(taken[i]);
    let ball = Math.floor(uniform(key, draw) * total);
    for (let i = 0; i < barred; i++) {
      const start = this.sliceStart(taken[i]);
      if (ball >= start) ball += wheel[taken[i]] - start;
    }
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ball < wheel[middle]) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  private sliceStart(member: number): number {
    return member > 0 ? this.wheel[member - 1] : 0;
  }

  /**
   * From 0 for the worst member to 1 for the best. Where only some are feasible, those have the upper half
   * by value, and the others the lower half by violation.
   */
  private fitnessIn(order: Uint32Array): (member: number) => number {
    const { values, violations, slack } = this;
    const finite = order.findLastIndex((member) => values[member] < Infinity) + 1;
    const feasible = order.findLastIndex((member) => violations[member] <= slack) + 1;
    const divide = feasible === 0 ? 1 : feasible === finite ? 0 : 0.5;
    const between = (scores: Float64Array, member: number, first: number, end: number): number => {
      const [best, worst] = [scores[order[first]] / 2, scores[order[end - 1]] / 2];
      return worst > best ? (worst - scores[member] / 2) / (worst - best) : 1;
    };
    return (member) => {
      const rank = this.ranks[member];
      if (rank < feasible) return divide + (1 - divide) * between(values, member, 0, feasible);
      return rank < finite ? divide * between(violations, member, feasible, finite) : 0;
    };
  }
}
