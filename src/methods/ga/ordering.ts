/** The operators that move genes along the chromosome. shaders/ga-ordering.wgsl is the twin. */
import type { Space } from '../../problem/space.js';
import { below } from '../../random.js';
import type { Breed } from './breeding.js';
import { ADDING, CUTTING, DELETING, undergoes, REVERSING, SWAPPING } from './draws.js';
import type { Recipe } from './settings.js';

/** Changes the row of `genes` at `offset`. */
export type Rearrange = (key: number, genes: Float64Array, offset: number) => void;

/**
 * Order crossover (Davis 1985): a stretch of the mate, with the other genes in the first parent's order.
 * The stretch goes where the first parent has its leading gene, not at the cut, and is more often short
 * than long, so that a child resembles the parent that it may replace. It is read in either direction.
 */
export function orderBreeder({ dimensions }: Space, parents: Float64Array): Breed {
  const isInStretch = new Uint8Array(dimensions);
  return (key, chosen, child, offset) => {
    const [first, mate] = [chosen[0] * dimensions, chosen[1] * dimensions];
    const cut = below(key, CUTTING, dimensions);
    const longest = 1 + below(key, CUTTING + 1, Math.max(dimensions - 1, 1));
    const length = first === mate ? 1 : 2 + below(key, CUTTING + 2, longest);
    const stride = below(key, CUTTING + 3, 2) ? dimensions - 1 : 1;
    isInStretch.fill(0);
    for (let i = 0; i < length; i++) isInStretch[parents[mate + ((cut + i * stride) % dimensions)]] = 1;
    for (let d = 0, place = offset; d < dimensions; d++) {
      const gene = parents[first + d];
      if (!isInStretch[gene]) child[place++] = gene;
      else if (gene === parents[mate + cut]) {
        for (let i = 0; i < Math.min(length, dimensions); i++)
          child[place++] = parents[mate + ((cut + i * stride) % dimensions)];
      }
    }
  };
}

/** Moves the empty genes to the front, keeping the order of the others. Returns how many are empty. */
export function packEmpties(genes: Float64Array, offset: number, dimensions: number, empty: number): number {
  let empties = dimensions;
  for (let d = dimensions - 1; d >= 0; d--)
    if (Math.floor(genes[offset + d] + 0.5) !== empty) genes[offset + --empties] = genes[offset + d];
  genes.fill(empty, offset, offset + empties);
  return empties;
}

/** Deleting, adding, swapping and reversing, among the genes that are not empty. */
export function rearranger(
  { dimensions, upper }: Space,
  recipe: Recipe,
  empty: number | undefined,
): Rearrange {
  const { swap, reversal, add, delete: deletion } = recipe.turns;

  /** Exchanges the genes at two different places from `first` on, and with `between` all those between them. */
  function exchange(
    key: number,
    draw: number,
    genes: Float64Array,
    first: number,
    length: number,
    between: boolean,
  ): void {
    if (length < 2) return;
    const one = below(key, draw, length);
    const another = (one + 1 + below(key, draw + 1, length - 1)) % length;
    let [low, high] = [first + Math.min(one, another), first + Math.max(one, another)];
    do {
      const gene = genes[low];
      genes[low++] = genes[high];
      genes[high--] = gene;
    } while (between && low < high);
  }

  return (key, genes, offset) => {
    let empties = 0;
    if (empty !== undefined) {
      empties = packEmpties(genes, offset, dimensions, empty);
      if (empties < dimensions && undergoes(key, deletion)) {
        const place = offset + empties + below(key, DELETING, dimensions - empties);
        genes.copyWithin(offset + empties + 1, offset + empties, place);
        genes[offset + empties++] = empty;
      }
      if (empties > 0 && undergoes(key, add)) {
        empties--;
        const place = offset + empties + below(key, ADDING, dimensions - empties);
        const choice = below(key, ADDING + 1, Math.floor(upper[0]));
        genes.copyWithin(offset + empties, offset + empties + 1, place + 1);
        genes[place] = choice < empty ? choice : choice + 1;
      }
    }
    if (undergoes(key, swap)) exchange(key, SWAPPING, genes, offset + empties, dimensions - empties, false);
    if (undergoes(key, reversal))
      exchange(key, REVERSING, genes, offset + empties, dimensions - empties, true);
  };
}
