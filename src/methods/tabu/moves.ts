/** The neighbours of a point, numbered so that counting up visits them all. */
import { clamp, type Space } from '../../problem/space.js';
import { highHalf, randomBits } from '../../random.js';
import { CHANGE, CHANGE_TWO, INSERTION, type Plan, REVERSAL, SWAP, TABU } from './settings.js';

export interface Move {
  kind: number;
  /** The places that it changes. They are the same for a change of one gene. */
  first: number;
  second: number;
  /** Their new genes, unless the point is an ordering. */
  firstGene: number;
  secondGene: number;
}

export class Neighbours {
  constructor(
    private readonly space: Space,
    private readonly plan: Plan,
    private readonly currents: Float64Array,
  ) {}

  /** The number that a gene stands for, or the nearest that it can. */
  private nearest(gene: number, d: number): number {
    const { lower, upper } = this.space;
    if (this.plan.cycles[d] < 0) return clamp(gene, lower[d], upper[d]);
    return clamp(Math.floor(gene + 0.5), Math.ceil(lower[d]), Math.floor(upper[d]));
  }

  /** A gene's other value number `round`. Strides go up and down in turn: first by one, then on any scale. */
  private changed(gene: number, d: number, round: number, draw: number): number {
    const [values, width] = [this.plan.cycles[d], this.space.width[d]];
    if (values > 0) {
      const least = Math.ceil(this.space.lower[d]);
      return least + ((gene - least + 1 + (round % Math.max(values - 1, 1))) % values);
    }
    const whole = round % 4 < 2 ? 1 : Math.floor(1 + width ** draw);
    const stride = values < 0 ? width * 2 ** (-TABU.REAL_OCTAVES * draw) : whole;
    return this.nearest(round % 2 === 0 ? gene + stride : gene - stride, d);
  }

  /** Fills in move number `cursor` of `move.kind`, and gives whether it changes the point at `offset`. */
  describe(move: Move, offset: number, cursor: number, key: number): boolean {
    const { dimensions } = this.space;
    const { kind } = move;
    const { isOrdering } = this.plan;
    const [first, round] = [cursor % dimensions, Math.floor(cursor / dimensions)];
    const gaps = Math.max(isOrdering && kind === INSERTION ? dimensions - 1 : dimensions >> 1, 1);
    const second = !isOrdering && kind === CHANGE ? first : (first + 1 + (round % gaps)) % dimensions;
    move.first = first;
    move.second = second;
    if (isOrdering) return first !== second;

    const one = this.nearest(this.currents[offset + first], first);
    const other = this.nearest(this.currents[offset + second], second);
    const bits = randomBits(key, 1);
    const draw = highHalf(bits);
    if (kind === SWAP) {
      move.firstGene = this.nearest(other, first);
      move.secondGene = this.nearest(one, second);
    } else {
      move.firstGene = this.changed(one, first, kind === CHANGE ? round : bits & 255, draw);
      move.secondGene =
        kind === CHANGE_TWO ? this.changed(other, second, (bits >>> 8) & 255, draw) : move.firstGene;
    }
    return move.firstGene !== one && move.secondGene !== other;
  }

  write({ kind, first, second, firstGene, secondGene }: Move, offset: number, positions: Float64Array): void {
    const { currents } = this;
    for (let at = offset, end = offset + this.space.dimensions; at < end; at++) positions[at] = currents[at];
    if (!this.plan.isOrdering) {
      positions[offset + first] = firstGene;
      positions[offset + second] = secondGene;
      return;
    }
    const way = first < second ? 1 : -1;
    for (let d = first; kind !== SWAP && d !== second; d += way)
      positions[offset + d] = currents[offset + (kind === REVERSAL ? first + second - d : d + way)];
    if (kind === SWAP) positions[offset + first] = currents[offset + second];
    positions[offset + second] = currents[offset + first];
  }
}
