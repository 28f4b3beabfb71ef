/** Refuses a population that is too large, saying what would fit. */
import { isOutOfMemory, SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';

/** Genes that all the members of all runs may hold on `cpu`: 1 GiB for each of a method's arrays. */
const MAX_CPU_GENES = 2 ** 27;
/** The same on any back end, since kernels index with 32 bits. */
const MAX_GENES = 2 ** 30;
/** Numbers that all runs may keep beside their members': the 128 MiB that every device can bind. */
const MAX_SHARED = 2 ** 25;

export function checkPopulationSize(
  runs: number,
  population: number,
  dimensions: number,
  isOnCpu: boolean,
): void {
  const limit = isOnCpu ? MAX_CPU_GENES : MAX_GENES;
  if (runs * population * dimensions <= limit) return;
  const each = runs > 1 ? ` in each of ${count(runs)} runs` : '';
  throw new SwarmoptError(
    'limit-exceeded',
    `A population of ${count(population)}${each} in ${count(dimensions)} dimensions is past the limit of ${count(limit)} ` +
      `coordinates; at most ${count(Math.floor(limit / dimensions / runs))} would fit.`,
  );
}

export function checkSharedSize(runs: number, method: string, size: number): void {
  if (runs * size <= MAX_SHARED) return;
  throw new SwarmoptError(
    'limit-exceeded',
    `${method} keeps ${count(size)} numbers for each run of this problem, and the limit is ${count(MAX_SHARED)} ` +
      `in all; at most ${count(Math.floor(MAX_SHARED / size))} runs would fit, not ${count(runs)}.`,
  );
}

/** Allocates for `population` members. No platform tells how much memory is left, so what would fit is tried. */
export function withinMemory<T>(population: number, allocate: (population: number) => T): T {
  let members = population;
  for (; members >= 1; members >>= 1) {
    try {
      const allocated = allocate(members);
      if (members === population) return allocated;
      break;
    } catch (error) {
      if (!isOutOfMemory(error)) throw error;
    }
  }
  const advice = members > 0 ? `${count(members)} would fit` : 'use fewer runs or dimensions';
  throw new SwarmoptError(
    'limit-exceeded',
    `This process can't get the memory for a population of ${count(population)}; ${advice}.`,
  );
}
