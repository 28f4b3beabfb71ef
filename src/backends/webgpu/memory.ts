/** A stage's buffers: filling them at the start, and reading them back. */
import { messageOf, SwarmoptError } from '../../errors.js';
import type { PopulationState } from '../../methods/method.js';
import { count } from '../../wording.js';
import type { CompiledStage } from '../backend.js';
import { type SingleSpace, SPACE_ROWS } from '../single-space.js';
import type { KernelPlan, Structs } from './kernel.js';
import { type Layout, type PackedArray, packedArrays, REPORT_WORDS, RUN_WORDS } from './layout.js';
import { packScalars, type Uniforms } from './uniforms.js';

/** What the kernels write for +Infinity. */
const WORST = Math.fround(3e38);

/** Words of a buffer. */
export interface Span {
  name: string;
  start: number;
  length: number;
}

export function widen(value: number): number {
  return value >= WORST ? Infinity : value;
}

export class Memory {
  readonly buffers = new Map<string, GPUBuffer>();
  /** Reused by every submission, so that iterating allocates nothing. */
  private staging: GPUBuffer | undefined;

  constructor(
    private readonly device: GPUDevice,
    private readonly layout: Layout,
    private readonly kernel: KernelPlan,
  ) {}

  async allocate(stage: CompiledStage, space: SingleSpace, uniforms: Uniforms): Promise<void> {
    const { device, layout } = this;
    const { STORAGE, COPY_SRC, COPY_DST, VERTEX, UNIFORM } = GPUBufferUsage;
    device.pushErrorScope('out-of-memory');
    for (const [label, scalars] of Object.entries(uniforms)) {
      const words = packScalars(scalars);
      this.buffers.set(
        label,
        device.createBuffer({ label, size: words.byteLength, usage: UNIFORM | COPY_DST }),
      );
      this.write(label, 0, words);
    }
    for (const [label, size] of layout.sizes) {
      const usage = STORAGE | COPY_SRC | COPY_DST | (label === 'positions' ? VERTEX : 0);
      this.buffers.set(label, device.createBuffer({ label, size, usage }));
    }
    if (await device.popErrorScope().catch(() => null)) {
      const bytes = count([...layout.sizes.values()].reduce((sum, size) => sum + size));
      throw new SwarmoptError(
        'limit-exceeded',
        `The device has no room for ${bytes} bytes. Use a smaller population.`,
      );
    }
    SPACE_ROWS.forEach((name, row) => this.write('rows', row * layout.dimensions, space[name]));
    this.writeRuns(stage);
    this.writeNumbers(stage);
    this.writeStarts(stage, space);
  }

  /** Submits `encoder` and reads spans back, joined in order. */
  async read(encoder: GPUCommandEncoder, spans: readonly Span[], capacity = 0): Promise<ArrayBuffer> {
    const bytes = 4 * spans.reduce((sum, { length }) => sum + length, 0);
    const create = (size: number): GPUBuffer =>
      this.device.createBuffer({
        label: 'staging',
        size,
        usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
      });
    const staging = capacity > 0 ? (this.staging ??= create(4 * capacity)) : create(bytes);
    let offset = 0;
    for (const { name, start, length } of spans) {
      encoder.copyBufferToBuffer(this.buffers.get(name)!, 4 * start, staging, offset, 4 * length);
      offset += 4 * length;
    }
    this.device.queue.submit([encoder.finish()]);
    try {
      await staging.mapAsync(GPUMapMode.READ, 0, bytes);
      const copy = staging.getMappedRange(0, bytes).slice(0);
      staging.unmap();
      return copy;
    } catch (cause) {
      const message = `The GPU device was lost (${messageOf(cause)}). Run again, from the best point so far if there is one.`;
      throw new SwarmoptError('device-lost', message, { cause });
    } finally {
      if (staging !== this.staging) staging.destroy();
    }
  }

  async readState(run: number): Promise<PopulationState> {
    const reports = {
      name: 'reports',
      length: this.layout.population,
      fields: ['values', 'violations', '', ''],
    };
    const state: Record<string, Float64Array> = {};
    for (const buffer of [reports, ...this.layout.state]) {
      const parts = 'parts' in buffer ? buffer.parts : 'fields' in buffer ? [buffer] : [];
      for (const array of parts.length === 0 ? packedArrays(buffer, this.layout) : [])
        if (array.length > 0) state[array.name] = await this.readPacks(buffer.name, array, run);
      let offset = 0;
      for (const part of parts) {
        Object.assign(state, await this.readFields({ ...part, name: buffer.name }, run, offset));
        offset += this.layout.runs * part.length * part.fields.length;
      }
    }
    return state as PopulationState;
  }

  dispose(): void {
    for (const buffer of this.buffers.values()) buffer.destroy();
    this.staging?.destroy();
  }

  private async readFields(
    buffer: Structs,
    run: number,
    offset: number,
  ): Promise<Record<string, Float64Array>> {
    const { name, length, fields, whole } = buffer;
    const words = length * fields.length;
    const bytes = await this.read(this.device.createCommandEncoder(), [
      { name, start: offset + run * words, length: words },
    ]);
    const columns = fields.map((field, k): [string, Float64Array] => {
      const view = whole?.includes(field) ? new Uint32Array(bytes) : new Float32Array(bytes);
      return [field, new Float64Array(length).map((_, i) => widen(view[i * fields.length + k]))];
    });
    return Object.fromEntries(columns.filter(([field]) => field));
  }

  private async readPacks(name: string, array: PackedArray, run: number): Promise<Float64Array> {
    const { length: dimensions, firstPack, packs } = array;
    const { runs, population, packWidth } = this.layout;
    const length = population * packWidth;
    const spans = Array.from({ length: packs }, (_, pack) => ({
      name,
      start: ((firstPack + pack) * runs + run) * length,
      length,
    }));
    const packed = new Float32Array(await this.read(this.device.createCommandEncoder(), spans));
    const genes = new Float64Array(population * dimensions);
    for (let d = 0; d < dimensions; d++) {
      const first = Math.floor(d / packWidth) * length + (d % packWidth);
      for (let member = 0; member < population; member++)
        genes[member * dimensions + d] = widen(packed[first + member * packWidth]);
    }
    return genes;
  }

  write(name: string, word: number, values: Float32Array | Uint32Array): void {
    if (values.length > 0)
      this.device.queue.writeBuffer(this.buffers.get(name)!, 4 * word, values as Float32Array<ArrayBuffer>);
  }

  private writeRuns({ searches }: CompiledStage): void {
    const { population } = this.layout;
    const words = new Uint32Array(searches.length * RUN_WORDS);
    searches.forEach(({ start, allowance }, run) => {
      const lastIteration = Math.min(start.maxIterations, Math.ceil(allowance / population) - 1, 0xffffffff);
      const lastCount = Math.min(population, allowance - lastIteration * population);
      words.set([start.key, 0, lastIteration, lastCount, start.starts.length], run * RUN_WORDS);
    });
    this.write('runs', 0, words);
  }

  private writeNumbers({ program, searches }: CompiledStage): void {
    const { runDataStart, tableStart, sizes } = this.layout;
    const numbers = new Float32Array(sizes.get('numbers')! / 4);
    numbers.set(program.sharedData);
    searches.forEach(({ start }, i) => {
      const row = program.runData[start.run] ?? [];
      numbers.set(row, runDataStart + i * row.length);
    });
    numbers.set(this.kernel.table ?? [], tableStart);
    this.write('numbers', 0, numbers);
  }

  private writeStarts({ searches }: CompiledStage, { lower, upper }: SingleSpace): void {
    const { runs, population, dimensions, packWidth } = this.layout;
    const last = searches.findLastIndex(({ start }) => start.starts.length > 0);
    if (last < 0) return;
    const packs = new Float32Array((last * population + searches[last].start.starts.length) * packWidth);
    for (let first = 0; first < dimensions; first += packWidth) {
      searches.forEach(({ start }, run) =>
        start.starts.forEach((genes, member) => {
          for (let lane = 0, d = first; lane < packWidth; lane++, d++) {
            packs[(run * population + member) * packWidth + lane] = Math.min(
              Math.max(genes[d], lower[d]),
              upper[d],
            );
          }
        }),
      );
      this.write('positions', first * runs * population, packs);
    }
  }
}

export function traceSpan({ traceStart, runs }: Layout, iterations: number): Span {
  return { name: 'reports', start: traceStart * REPORT_WORDS, length: iterations * runs * REPORT_WORDS };
}

export function membersSpan({ runs, population }: Layout): Span {
  return { name: 'reports', start: 0, length: runs * population * REPORT_WORDS };
}

export function leadersSpan({ runs, dimensions }: Layout): Span {
  return { name: 'rows', start: SPACE_ROWS.length * dimensions, length: runs * dimensions };
}
