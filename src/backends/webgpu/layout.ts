/** The shapes and sizes of one stage on the device, held to the device's limits. */
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import type { CompiledStage } from '../backend.js';
import { SPACE_ROWS } from '../single-space.js';
import { describeDevice } from './device.js';
import type { KernelPlan, Packs, StateBuffer } from './kernel.js';
import { type Spread, spreadSums } from './spread.js';

/** Threads in a workgroup of an ordinary dispatch. */
export const GROUP = 64;
/** Threads in a workgroup that works together: the most that compatibility mode allows. */
const LARGEST_TEAM = 128;
/**
 * With more genes than this, a software adapter fits so few iterations in a submission that starting
 * a workgroup for each run costs more than staying in the kernel saves.
 */
const SOFTWARE_BATCH_GENES = 2 ** 20;
export const REPORT_WORDS = 4;
export const RUN_WORDS = 9;

export interface Layout {
  runs: number;
  /** The runs that each part of a buffer has room for. Rounded up, since those lengths are compiled in. */
  runRoom: number;
  population: number;
  dimensions: number;
  /** Genes in a pack: as many, up to four, as leave no padding. */
  packWidth: number;
  team: number;
  /** Whether a run fits in one workgroup, and many iterations in one dispatch. */
  resident: boolean;
  /** Set where many threads evaluate each member. */
  spread: Spread | undefined;
  /** llvmpipe lets a thread make only 65,535 rounds of all its loops, so there a dispatch is one iteration. */
  capsLoops: boolean;
  /** Partial reductions for each run; 0 where one team reduces the whole population. */
  partials: number;
  /** The most iterations in one submission, and the report at which their trace begins. */
  longestTrace: number;
  traceStart: number;
  runDataStart: number;
  tableStart: number;
  /** `positions`, then the kernel's buffers. */
  state: readonly StateBuffer[];
  /** In bytes, by name, in the order of their bindings after the uniform ones. */
  sizes: Map<string, number>;
}

export function powerOfTwoFrom(least: number): number {
  return 2 ** Math.ceil(Math.log2(least));
}

export function layOut(stage: CompiledStage, kernel: KernelPlan, device: GPUDevice): Layout {
  const { limits } = device;
  const { population, space } = stage.setup;
  const { dimensions } = space;
  const { sharedData, runData } = stage.program;
  const runs = stage.searches.length;
  const runRoom = powerOfTwoFrom(runs);
  const unpacked = kernel.unpacked || space.kinds[0] === 'permutation';
  const partials =
    population <= 8 * LARGEST_TEAM ? 0 : Math.min(Math.ceil(population / 32), 32 * LARGEST_TEAM);
  const longestTrace = Math.max(1, Math.min(512, Math.floor(2 ** 18 / runs)));
  const traceStart = runs * (population + partials);
  const tableStart = sharedData.length + runs * (runData[0]?.length ?? 0);
  const packWidth = unpacked ? 1 : [4, 2, 1].find((width) => dimensions % width === 0)!;
  const state = [
    { name: 'positions', arrays: { positions: dimensions, vectors: stage.setup.vectorLength ?? 0 } },
    ...kernel.buffers,
  ];
  const wordsOf = (buffer: StateBuffer): number => {
    if ('parts' in buffer) {
      const [last, ...earlier] = buffer.parts.toReversed();
      return earlier.reduce((sum, part) => sum + runRoom * part.length * part.fields.length, wordsOf(last));
    }
    if ('fields' in buffer) return runs * buffer.length * buffer.fields.length;
    const packs = packedArrays(buffer, { dimensions, packWidth }).reduce(
      (sum, array) => sum + array.packs,
      0,
    );
    return runs * population * packs * packWidth;
  };
  const words: [string, number][] = [
    ['runs', runs * RUN_WORDS],
    ['reports', (traceStart + runs * longestTrace) * REPORT_WORDS],
    ['rows', (SPACE_ROWS.length + runs) * dimensions],
    ['numbers', Math.max(1, tableStart + (kernel.table?.length ?? 0))],
    ...state.map((buffer): [string, number] => [buffer.name, wordsOf(buffer)]),
  ];
  const adapter = describeDevice(device);
  const spread = stage.wgsl === undefined ? spreadSums(stage.program, runs * population, device) : undefined;
  const fitsTeam = population <= LARGEST_TEAM && !spread && !kernel.before?.length && !kernel.after?.length;
  const isTooSlowToStay =
    fitsTeam && adapter.software && runs * population * dimensions > SOFTWARE_BATCH_GENES;
  const layout: Layout = {
    runs,
    runRoom,
    population,
    dimensions,
    packWidth,
    team: isTooSlowToStay ? 4 : Math.min(LARGEST_TEAM, powerOfTwoFrom(Math.max(population, 4))),
    resident: fitsTeam && !isTooSlowToStay,
    spread,
    capsLoops: /llvmpipe|lavapipe/i.test(adapter.name),
    partials,
    longestTrace,
    traceStart,
    runDataStart: sharedData.length,
    tableStart,
    state,
    sizes: new Map(words.map(([name, length]) => [name, 4 * length])),
  };
  checkSizes(layout, Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize));
  return layout;
}

/** One of the reference's arrays, with `length` numbers for each member, as a buffer of packs holds it. */
export interface PackedArray {
  name: string;
  length: number;
  firstPack: number;
  packs: number;
}

export function packedArrays(
  buffer: Packs,
  { dimensions, packWidth }: Pick<Layout, 'dimensions' | 'packWidth'>,
): PackedArray[] {
  let end = 0;
  return Object.entries(buffer.arrays ?? { [buffer.name]: dimensions }).map(([name, length]) => {
    const packs = Math.ceil(length / packWidth);
    end += packs;
    return { name, length, firstPack: end - packs, packs };
  });
}

function checkSizes({ sizes, population, dimensions }: Layout, limit: number): void {
  const [name, size] = [...sizes].reduce((largest, entry) => (entry[1] > largest[1] ? entry : largest));
  if (size <= limit) return;
  const need = `needs a buffer of ${count(size)} bytes, and this device's limit is ${count(limit)}`;
  if (name === 'numbers') throw new SwarmoptError('limit-exceeded', `The problem's data ${need}.`);
  // Reports have a fixed part, which the margin allows for.
  const fits = Math.floor(population * (limit / size) * (name === 'reports' ? 0.95 : 1));
  const subject = `A population of ${count(population)} in ${count(dimensions)} dimensions`;
  throw new SwarmoptError('limit-exceeded', `${subject} ${need}; at most ${count(fits)} would fit.`);
}
