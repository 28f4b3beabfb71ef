/** Finds the best and the worst members of a generation without sorting those between. */
import { beats } from '../../problem/score.js';

export class Selection {
  private readonly order: Uint32Array;
  private readonly chosen: Uint32Array;

  constructor(
    population: number,
    private readonly best: number,
    private readonly worst: number,
  ) {
    this.order = new Uint32Array(population);
    this.chosen = new Uint32Array(best + worst);
  }

  /** The best members and then the worst, in order of rank. Ties go to the lower member. */
  choose(values: Float64Array, violations: Float64Array, slack: number): Uint32Array {
    const { order, chosen, best, worst } = this;
    const precedes = (a: number, b: number): boolean =>
      a < b
        ? !beats(values[b], violations[b], values[a], violations[a], slack)
        : beats(values[a], violations[a], values[b], violations[b], slack);
    const tail = order.length - worst;

    /** Quicksort that leaves alone any stretch lying wholly between the two ends. */
    const sort = (from: number, to: number): void => {
      while (from < to && (from < best || to >= tail)) {
        const pivot = order[(from + to) >>> 1];
        let left = from;
        let right = to;
        while (left <= right) {
          while (precedes(order[left], pivot)) left++;
          while (precedes(pivot, order[right])) right--;
          if (left > right) break;
          const member = order[left];
          order[left++] = order[right];
          order[right--] = member;
        }
        sort(from, right);
        from = left;
      }
    };
    for (let member = 0; member < order.length; member++) order[member] = member;
    sort(0, order.length - 1);
    for (let rank = 0; rank < chosen.length; rank++)
      chosen[rank] = order[rank < best ? rank : tail + rank - best];
    return chosen;
  }
}
