/** A stage's buffers, by name: allocating, writing and reading them. */
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import { SPACE_ROWS } from '../single-space.js';
import { reportLoss } from './device.js';
import { type Layout, REPORT_WORDS } from './layout.js';
import { packScalars, type Uniforms } from './uniforms.js';

/** Words of a buffer. */
export interface Span {
  name: string;
  start: number;
  length: number;
}

export class Memory {
  /** In the order of their bindings. */
  readonly buffers = new Map<string, GPUBuffer>();
  /** Buffers for reading back. Those that are idle are used again, so that iterating allocates nothing. */
  private readonly staging = new Set<GPUBuffer>();
  private readonly idle: GPUBuffer[] = [];
  private isDisposed = false;

  constructor(private readonly device: GPUDevice) {}

  /** `sizes` are those of the storage buffers, in bytes. */
  async allocate(uniforms: Partial<Uniforms>, sizes: ReadonlyMap<string, number>): Promise<void> {
    const { device } = this;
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
    for (const [label, size] of sizes) {
      const usage = STORAGE | COPY_SRC | COPY_DST | (label === 'positions' ? VERTEX : 0);
      this.buffers.set(label, device.createBuffer({ label, size, usage }));
    }
    if (!(await device.popErrorScope().catch(() => null))) return;
    const bytes = count([...sizes.values()].reduce((sum, size) => sum + size));
    throw new SwarmoptError(
      'limit-exceeded',
      `The device has no room for ${bytes} bytes. Use a smaller population.`,
    );
  }

  write(name: string, word: number, values: Float32Array | Uint32Array): void {
    if (values.length > 0)
      this.device.queue.writeBuffer(this.buffers.get(name)!, 4 * word, values as Float32Array<ArrayBuffer>);
  }

  /** Submits `encoder`, and gives the spans as they are after its work. A read without one is a rare one, and keeps no staging buffer. */
  async read(spans: readonly Span[], encoder?: GPUCommandEncoder): Promise<Float32Array[]> {
    const commands = encoder ?? this.device.createCommandEncoder();
    const words = spans.reduce((sum, { length }) => sum + length, 0);
    const staging = encoder ? this.reuseStaging(4 * words) : this.createStaging(4 * words);
    let end = 0;
    const ends = spans.map(({ name, start, length }) => {
      commands.copyBufferToBuffer(this.buffers.get(name)!, 4 * start, staging, 4 * end, 4 * length);
      return (end += length);
    });
    this.device.queue.submit([commands.finish()]);
    try {
      await staging.mapAsync(GPUMapMode.READ, 0, 4 * words);
      const copy = new Float32Array(staging.getMappedRange(0, 4 * words).slice(0));
      staging.unmap();
      return spans.map(({ length }, i) => copy.subarray(ends[i] - length, ends[i]));
    } catch (cause) {
      throw this.isDisposed ? cause : reportLoss(this.device, cause);
    } finally {
      if (encoder) this.idle.push(staging);
      else this.destroyStaging(staging);
    }
  }

  dispose(): void {
    this.isDisposed = true;
    for (const buffer of [...this.buffers.values(), ...this.staging]) buffer.destroy();
  }

  private reuseStaging(bytes: number): GPUBuffer {
    const last = this.idle.pop();
    if (last && last.size >= bytes) return last;
    if (last) this.destroyStaging(last);
    // With room to spare, since traces grow as the run goes on.
    return this.createStaging(Math.min(2 * bytes, bytes + 2 ** 22));
  }

  private createStaging(size: number): GPUBuffer {
    const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
    const buffer = this.device.createBuffer({ label: 'staging', size, usage });
    this.staging.add(buffer);
    return buffer;
  }

  private destroyStaging(buffer: GPUBuffer): void {
    this.staging.delete(buffer);
    buffer.destroy();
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
