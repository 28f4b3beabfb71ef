/** Fills a stage's buffers, from its starts or from saved states, and reads its states back. */
import type { PopulationState } from '../../methods/method.js';
import { clamp } from '../../problem/space.js';
import type { CompiledStage } from '../backend.js';
import type { States } from '../device/engine.js';
import { type GeneNarrower, geneNarrower, lastIterationOf, narrow, widen } from '../device/numbers.js';
import { type SingleSpace, SPACE_ROWS } from '../single-space.js';
import type { KernelPlan, Packs, Structs } from './kernel.js';
import { type Layout, packedArrays, RUN_WORDS } from './layout.js';
import { leadersSpan, type Memory } from './memory.js';

/** The place of `halted` in struct Run of shaders/population.wgsl. */
const HALTED_WORD = 5;

type Arrays = Record<string, Float64Array>;

/** Where one run's share of some of the reference's arrays lies in a buffer. */
interface Region {
  /** The stretches that hold it, among the words of the whole buffer. */
  wordsIn(buffer: Float32Array, run: number): Float32Array[];
  decode(words: readonly Float32Array[]): Arrays;
  encode(state: Arrays, words: readonly Float32Array[], narrowGene: GeneNarrower): void;
}

const wholesOf = (words: Float32Array): Uint32Array =>
  new Uint32Array(words.buffer, words.byteOffset, words.length);

const stretchOf = (words: Float32Array, index: number, length: number): Float32Array =>
  words.subarray(index * length, (index + 1) * length);

/** The structs begin at word `offset` of their buffer. A field with no name is left out. */
function structRegion({ length, fields, whole }: Structs, offset: number): Region {
  const stride = fields.length;
  const named = [...fields.entries()].filter(([, field]) => field);
  return {
    wordsIn: (buffer, run) => [stretchOf(buffer.subarray(offset), run, length * stride)],
    decode([words]) {
      const columns = named.map(([k, field]) => {
        const view = whole?.includes(field) ? wholesOf(words) : words;
        return [field, new Float64Array(length).map((_, i) => widen(view[i * stride + k]))];
      });
      return Object.fromEntries(columns) as Arrays;
    },
    encode(state, [words]) {
      const wholes = wholesOf(words);
      for (const [k, field] of named) {
        if (whole?.includes(field)) state[field]?.forEach((value, i) => (wholes[i * stride + k] = value));
        else state[field]?.forEach((value, i) => (words[i * stride + k] = narrow(value)));
      }
    },
  };
}

function packRegions(buffer: Packs, layout: Layout): Region[] {
  const { runs, population, dimensions, packWidth } = layout;
  const packWords = population * packWidth;
  const arrays = packedArrays(buffer, layout).filter(({ length }) => length > 0);
  return arrays.map(({ name, length, firstPack, packs }) => ({
    wordsIn: (words, run) =>
      Array.from({ length: packs }, (_, pack) =>
        stretchOf(words, (firstPack + pack) * runs + run, packWords),
      ),
    decode(words) {
      const array = new Float64Array(population * length);
      for (let d = 0; d < length; d++) {
        const [pack, lane] = [words[Math.floor(d / packWidth)], d % packWidth];
        for (let member = 0; member < population; member++)
          array[member * length + d] = widen(pack[member * packWidth + lane]);
      }
      return { [name]: array };
    },
    encode({ [name]: array }, words, narrowGene) {
      const convert = length === dimensions ? narrowGene : narrow;
      for (let d = 0; array && d < length; d++) {
        const [pack, lane] = [words[Math.floor(d / packWidth)], d % packWidth];
        for (let member = 0; member < population; member++)
          pack[member * packWidth + lane] = convert(array[member * length + d], d);
      }
    },
  }));
}

/** By buffer. */
function regionsOf(layout: Layout): Map<string, Region[]> {
  const reports = { name: 'reports', length: layout.population, fields: ['values', 'violations', '', ''] };
  const regions = [reports as Structs, ...layout.state].map((buffer): [string, Region[]] => {
    if (!('fields' in buffer || 'parts' in buffer))
      return [buffer.name, buffer.scratch ? [] : packRegions(buffer, layout)];
    let end = 0;
    const parts = ('parts' in buffer ? buffer.parts : [buffer]).flatMap((part) => {
      const offset = end;
      end += layout.runRoom * part.length * part.fields.length;
      return part.scratch ? [] : [structRegion(part, offset)];
    });
    return [buffer.name, parts];
  });
  return new Map(regions.filter(([, parts]) => parts.length > 0));
}

export async function readStates(memory: Memory, layout: Layout): Promise<States> {
  const buffers = [...regionsOf(layout)];
  // All at once, so that the readbacks' delays overlap.
  const contents = await Promise.all(
    buffers.map(([name]) => memory.read([{ name, start: 0, length: layout.sizes.get(name)! / 4 }])),
  );
  return (run) => {
    const arrays = buffers.flatMap(([, regions], k) =>
      regions.map((region) => region.decode(region.wordsIn(contents[k][0], run))),
    );
    return Object.assign({}, ...arrays) as PopulationState;
  };
}

export function halt(memory: Memory, run: number): void {
  memory.write('runs', run * RUN_WORDS + HALTED_WORD, Uint32Array.of(1));
}

export function writeStage(
  memory: Memory,
  layout: Layout,
  stage: CompiledStage,
  kernel: KernelPlan,
  space: SingleSpace,
): void {
  SPACE_ROWS.forEach((name, row) => memory.write('rows', row * layout.dimensions, space[name]));
  writeRuns(memory, stage);
  writeNumbers(memory, layout, stage, kernel);
  const states =
    stage.states ?? (kernel.firstState && stage.searches.map(({ start }) => kernel.firstState!(start)));
  if (states) writeStates(memory, layout, stage, states, geneNarrower(stage.setup.space, space));
  if (stage.searches.some(({ iteration }) => iteration === 0)) writeStarts(memory, layout, stage, space);
}

/** In the order of struct Run. */
function writeRuns(memory: Memory, { searches, setup }: CompiledStage): void {
  const words = new Float32Array(searches.length * RUN_WORDS);
  const wholes = wholesOf(words);
  searches.forEach((search, run) => {
    const { start, iteration, stop, stalled, leader } = search;
    const last = lastIterationOf(search, setup.population);
    const counts = [
      start.key,
      iteration,
      last.iteration,
      last.moving,
      start.starts.length,
      stop ? 1 : 0,
      stalled,
    ];
    wholes.set(counts, run * RUN_WORDS);
    words.set([narrow(leader.value), narrow(leader.violation)], run * RUN_WORDS + counts.length);
  });
  memory.write('runs', 0, words);
}

function writeNumbers(
  memory: Memory,
  layout: Layout,
  { program, searches }: CompiledStage,
  kernel: KernelPlan,
): void {
  const numbers = new Float32Array(layout.sizes.get('numbers')! / 4);
  numbers.set(program.sharedData);
  searches.forEach(({ start }, i) => {
    const row = program.runData[start.run] ?? [];
    numbers.set(row, layout.runDataStart + i * row.length);
  });
  numbers.set(kernel.table ?? [], layout.tableStart);
  memory.write('numbers', 0, numbers);
}

function writeStates(
  memory: Memory,
  layout: Layout,
  stage: CompiledStage,
  states: readonly Arrays[],
  narrowGene: GeneNarrower,
): void {
  const leaders = new Float32Array(layout.runs * layout.dimensions);
  stage.searches.forEach(({ leader }, run) =>
    leaders.set(leader.genes.map(narrowGene), run * layout.dimensions),
  );
  memory.write('rows', leadersSpan(layout).start, leaders);
  for (const [name, regions] of regionsOf(layout)) {
    const words = new Float32Array(layout.sizes.get(name)! / 4);
    for (const region of regions)
      states.forEach((state, run) => region.encode(state, region.wordsIn(words, run), narrowGene));
    memory.write(name, 0, words);
  }
}

function writeStarts(memory: Memory, layout: Layout, { searches }: CompiledStage, space: SingleSpace): void {
  const { runs, population, dimensions, packWidth } = layout;
  const last = searches.findLastIndex(({ start }) => start.starts.length > 0);
  if (last < 0) return;
  const packs = new Float32Array((last * population + searches[last].start.starts.length) * packWidth);
  for (let first = 0; first < dimensions; first += packWidth) {
    searches.forEach(({ start }, run) =>
      start.starts.forEach((genes, member) => {
        for (let lane = 0, d = first; lane < packWidth; lane++, d++)
          packs[(run * population + member) * packWidth + lane] = clamp(
            genes[d],
            space.lower[d],
            space.upper[d],
          );
      }),
    );
    memory.write('positions', first * runs * population, packs);
  }
}
