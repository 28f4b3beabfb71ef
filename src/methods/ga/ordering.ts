/** The operators that move genes along the chromosome. shaders/ga-ordering.wgsl is the twin. */
import type { Space } from '../../problem/space.js';
import { below } from '../../random.js';
import type { Breed } from './breeding.js';
import { ADDING, CUTTING, DELETING, happens, REVERSING, SWAPPING } from './draws.js';
import type { Recipe } from './settings.js';

/** Changes the row of `genes` at `offset`. */
export type Rearrange = (key: number, genes: Float64Array, offset: number) => void;

/**
 * Order crossover (Davis 1985): a stretch of the first parent stays in place, and the other genes follow it
 * in the mate's order. They are read from where the mate has the stretch's last gene, not from the cut,
 * so that the join is one of the mate's too.
 */
export function orderBreeder({ dimensions }: Space, parents: Float64Array): Breed {
  const isKept = new Uint8Array(dimensions);
  const next = (place: number): number => (place + 1 === dimensions ? 0 : place + 1);
  return (key, chosen, child, offset) => {
    const [first, mate] = [chosen[0] * dimensions, chosen[1] * dimensions];
    const length = first === mate ? dimensions : 1 + below(key, CUTTING + 1, dimensions);
    let place = below(key, CUTTING, dimensions);
    let last = 0;
    isKept.fill(0);
    for (let i = 0; i < length; i++, place = next(place)) {
      child[offset + place] = last = parents[first + place];
      isKept[last] = 1;
    }
    if (length === dimensions) return;
    let from = parents.indexOf(last, mate) - mate;
    for (let i = 0; i < dimensions; i++, from = next(from)) {
      const gene = parents[mate + from];
      if (isKept[gene]) continue;
      child[offset + place] = gene;
      place = next(place);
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
  const { rearrangementChance: chance, swaps, reverses, adds, deletes } = recipe;

  /** Exchanges the genes at two different places from `first` on, and with `between` all those between them. */
  function exchange(
    key: number,
    draw: number,
    genes: Float64Array,
    first: number,
    length: number,
    between: boolean,
  ): void {
    if (length < 2 || !happens(key, draw, chance)) return;
    const one = below(key, draw + 1, length);
    const another = (one + 1 + below(key, draw + 2, length - 1)) % length;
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
      if (deletes && empties < dimensions && happens(key, DELETING, chance)) {
        const place = offset + empties + below(key, DELETING + 1, dimensions - empties);
        genes.copyWithin(offset + empties + 1, offset + empties, place);
        genes[offset + empties++] = empty;
      }
      if (adds && empties > 0 && happens(key, ADDING, chance)) {
        empties--;
        const place = offset + empties + below(key, ADDING + 1, dimensions - empties);
        const choice = below(key, ADDING + 2, Math.floor(upper[0]));
        genes.copyWithin(offset + empties, offset + empties + 1, place + 1);
        genes[place] = choice < empty ? choice : choice + 1;
      }
    }
    if (swaps) exchange(key, SWAPPING, genes, offset + empties, dimensions - empties, false);
    if (reverses) exchange(key, REVERSING, genes, offset + empties, dimensions - empties, true);
  };
}
