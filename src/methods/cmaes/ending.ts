/**
 * The criteria that end a search by its scores, after Hansen 2009. None has a fixed threshold on values,
 * so the objective's scale does not matter. shaders/cmaes-ending.wgsl is the twin.
 */
import { beats, ranking } from '../../problem/score.js';
import type { PopulationSetup } from '../method.js';
import { freeGenes } from './strategy.js';

/** Values within this many units in the last place count as equal. */
export const ROUNDING = 16;
/** A search is given up once its values move by less than this share of their distance from the record. */
export const HOPELESS = 1e-5;
/** Stagnation is this many blocks, and this share of all so far, without a better median. */
export const PATIENCE = { blocks: 3, share: 0.2 };

/** The places in `ending`. A block's scores follow: for each of two ranks, its values and its violations. */
export const AT = {
  flatLow: 0,
  flatHigh: 1,
  flatGenerations: 2,
  generations: 3,
  idleBlocks: 4,
  bestMedians: 5,
  record: 9,
  block: 10,
};

/** The rank of a good member, the generations for which scores must be flat, and those of a block. */
export function endingSizes(
  { space, population }: Pick<PopulationSetup<unknown>, 'space' | 'population'>,
  parents: number,
): { quartile: number; flatLength: number; blockLength: number } {
  const learning = Math.ceil((30 * freeGenes(space).length) / population);
  return {
    quartile: Math.min(Math.ceil(population / 4), parents - 1),
    flatLength: 10 + learning,
    blockLength: 40 + Math.ceil(learning / 3),
  };
}

export class Ending {
  /** All that it carries from one generation to the next. */
  readonly state: { ending: Float64Array };
  private readonly quartile: number;
  private readonly flatLength: number;
  private readonly blockLength: number;

  constructor(
    setup: PopulationSetup<unknown>,
    private readonly parents: number,
    private readonly epsilon: number,
  ) {
    const sizes = endingSizes(setup, parents);
    ({ quartile: this.quartile, flatLength: this.flatLength, blockLength: this.blockLength } = sizes);
    const ending = new Float64Array(AT.block + 4 * this.blockLength);
    ending.fill(Infinity, AT.flatLow, AT.flatHigh + 1).fill(Infinity, AT.bestMedians, AT.record);
    ending[AT.record] = setup.record ?? Infinity;
    this.state = { ending };
  }

  /** Takes a generation, with its members in order of rank. Returns whether the search is over. */
  observe(ranked: Uint32Array, values: Float64Array, violations: Float64Array, slack: number): boolean {
    // While the slack shrinks, scores get worse though nothing is amiss.
    if (slack > 0) return false;
    const { blockLength } = this;
    const { ending } = this.state;
    const [best, good, last] = [ranked[0], ranked[this.quartile], ranked[this.parents - 1]];
    const isFlat =
      violations[best] > 0
        ? this.isFlat(violations[best], violations[good], 0)
        : this.isFlat(
            values[best],
            violations[good] > 0 ? Infinity : values[good],
            values[best] - ending[AT.record],
          );

    const place = ending[AT.generations]++ % blockLength;
    [values[best], violations[best], values[last], violations[last]].forEach(
      (number, row) => (ending[AT.block + row * blockLength + place] = number),
    );
    if (place === blockLength - 1) {
      const gains = [this.closeBlock(0), this.closeBlock(1)];
      ending[AT.idleBlocks] = gains.includes(true) ? 0 : ending[AT.idleBlocks] + 1;
    }
    const patience = Math.max(PATIENCE.blocks, (PATIENCE.share * ending[AT.generations]) / blockLength);
    return isFlat || ending[AT.idleBlocks] >= patience;
  }

  /** Whether the median score of one of the two ranks, over the block just filled, is its best yet. */
  private closeBlock(rank: number): boolean {
    const { blockLength } = this;
    const { ending } = this.state;
    const [values, violations] = [0, 1].map((row) =>
      ending.subarray(AT.block + (2 * rank + row) * blockLength).subarray(0, blockLength),
    );
    const middle = ranking(values, violations)[blockLength >> 1];
    const at = AT.bestMedians + 2 * rank;
    if (!beats(values[middle], violations[middle], ending[at], ending[at + 1])) return false;
    ending.set([values[middle], violations[middle]], at);
    return true;
  }

  /** Follows the range of the good members' scores over the latest generations that kept within a narrow one. */
  private isFlat(best: number, good: number, gap: number): boolean {
    const { ending } = this.state;
    const [low, high] = [Math.min(ending[AT.flatLow], best), Math.max(ending[AT.flatHigh], good)];
    const narrow = Math.max(ROUNDING * this.epsilon * Math.abs(low), HOPELESS * gap);
    const isNarrow = low === high || high - low <= narrow;
    ending[AT.flatLow] = isNarrow ? low : best;
    ending[AT.flatHigh] = isNarrow ? high : good;
    ending[AT.flatGenerations] = isNarrow ? ending[AT.flatGenerations] + 1 : 0;
    return ending[AT.flatGenerations] >= this.flatLength;
  }
}
