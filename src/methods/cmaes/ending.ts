/**
 * The criteria that end a search by its scores, after Hansen 2009. None has a fixed threshold on values,
 * so the objective's scale does not matter.
 */
import { beats, ranking } from '../../problem/score.js';
import type { PopulationSetup } from '../method.js';
import { freeGenes } from './strategy.js';

/** Values within this many units in the last place count as equal. */
const ROUNDING = 16;
/** A search is given up once its values move by less than this share of their distance from the record. */
const HOPELESS = 1e-5;
/** Stagnation is this many blocks, and this share of all so far, without a better median. */
const PATIENCE = { blocks: 3, share: 0.2 };

/** The median score, over each block of generations, of the member at one rank. */
class Medians {
  private readonly values: Float64Array;
  private readonly violations: Float64Array;
  private best = { value: Infinity, violation: Infinity };

  constructor(length: number) {
    this.values = new Float64Array(length);
    this.violations = new Float64Array(length);
  }

  note(place: number, value: number, violation: number): void {
    this.values[place] = value;
    this.violations[place] = violation;
  }

  /** Whether the block just filled is the best yet. */
  close(): boolean {
    const middle = ranking(this.values, this.violations)[this.values.length >> 1];
    const [value, violation] = [this.values[middle], this.violations[middle]];
    if (!beats(value, violation, this.best.value, this.best.violation)) return false;
    this.best = { value, violation };
    return true;
  }
}

export class Ending {
  private readonly record: number;
  private readonly quartile: number;
  private readonly flatLength: number;
  private readonly blockLength: number;
  private readonly medians: [Medians, Medians];
  /** The range of the good members' scores over the latest generations that kept within a narrow one. */
  private readonly flat = { low: Infinity, high: Infinity, generations: 0 };
  private generations = 0;
  private idleBlocks = 0;

  constructor(
    { space, population, record = Infinity }: PopulationSetup<unknown>,
    private readonly parents: number,
    private readonly epsilon: number,
  ) {
    const learning = Math.ceil((30 * freeGenes(space).length) / population);
    this.record = record;
    this.quartile = Math.min(Math.ceil(population / 4), parents - 1);
    this.flatLength = 10 + learning;
    this.blockLength = 40 + Math.ceil(learning / 3);
    this.medians = [new Medians(this.blockLength), new Medians(this.blockLength)];
  }

  /** Takes a generation, with its members in order of rank. Returns whether the search is over. */
  observe(ranked: Uint32Array, values: Float64Array, violations: Float64Array, slack: number): boolean {
    // While the slack shrinks, scores get worse though nothing is amiss.
    if (slack > 0) return false;
    const [best, good, last] = [ranked[0], ranked[this.quartile], ranked[this.parents - 1]];
    const isFlat =
      violations[best] > 0
        ? this.isFlat(violations[best], violations[good], 0)
        : this.isFlat(
            values[best],
            violations[good] > 0 ? Infinity : values[good],
            values[best] - this.record,
          );

    const place = this.generations++ % this.blockLength;
    this.medians[0].note(place, values[best], violations[best]);
    this.medians[1].note(place, values[last], violations[last]);
    if (place === this.blockLength - 1)
      this.idleBlocks =
        this.medians.filter((medians) => medians.close()).length > 0 ? 0 : this.idleBlocks + 1;
    const patience = Math.max(PATIENCE.blocks, (PATIENCE.share * this.generations) / this.blockLength);
    return isFlat || this.idleBlocks >= patience;
  }

  private isFlat(best: number, good: number, gap: number): boolean {
    const { flat } = this;
    const [low, high] = [Math.min(flat.low, best), Math.max(flat.high, good)];
    const narrow = Math.max(ROUNDING * this.epsilon * Math.abs(low), HOPELESS * gap);
    const isNarrow = low === high || high - low <= narrow;
    flat.low = isNarrow ? low : best;
    flat.high = isNarrow ? high : good;
    flat.generations = isNarrow ? flat.generations + 1 : 0;
    return flat.generations >= this.flatLength;
  }
}
