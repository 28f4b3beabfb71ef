/** The dispatches of an iteration, and their encoding. */
import type { Shader } from './device.js';
import type { KernelPlan, KernelDispatch } from './kernel.js';
import { GROUP, type Layout } from './layout.js';

/** The alignment of a uniform's dynamic offset, and the size of struct Dispatch, in words. */
const [SLOT_WORDS, DISPATCH_WORDS] = [64, 8];
const MOST_GROUPS = 65_535;
/** Operations in one submission that leave even a modest GPU far short of a 2 s watchdog. */
export const SAFE_OPERATIONS = 2e10;

interface Dispatch {
  pipeline: GPUComputePipeline;
  groups: [number, number];
  slot: number;
  /** Whether it is so long that it must end its submission. */
  isHeavy: boolean;
}

export class Schedule {
  private dispatches: Record<'starting' | 'iterating', Dispatch[]> = { starting: [], iterating: [] };
  /** Each dispatch's uniform, in its slot. */
  private uniforms = new Uint32Array(0);
  private buffer: GPUBuffer | undefined;
  private bindGroup: GPUBindGroup | undefined;

  constructor(
    private readonly device: GPUDevice,
    private readonly layout: Layout,
  ) {}

  /** `memberCost` is the operations that moving and evaluating one member takes. */
  async prepare(
    shader: Shader,
    kernel: KernelPlan,
    buffers: Iterable<GPUBuffer>,
    memberCost: number,
  ): Promise<void> {
    const { runs, population, partials, resident } = this.layout;
    const slots: number[][] = [];
    const plan = async (
      { entry, threads, argument = [] }: KernelDispatch,
      constants?: Record<string, number>,
    ): Promise<Dispatch[]> => {
      const pipeline = await shader.pipeline(entry, constants);
      const total = threads === 'team' ? runs : Math.ceil((runs * threads) / GROUP);
      // A piece stays within one row of workgroups, so that it can't run into the next piece.
      const isHeavy = entry === 'advance' && total * GROUP * memberCost > SAFE_OPERATIONS;
      const piece = isHeavy
        ? Math.min(Math.max(16, Math.floor(SAFE_OPERATIONS / memberCost / GROUP)), MOST_GROUPS)
        : total;
      return Array.from({ length: Math.ceil(total / piece) }, (_, i) => {
        const count = Math.min(piece, total - i * piece);
        const height = Math.ceil(count / MOST_GROUPS);
        const slot = slots.push([i * piece * GROUP, 0, 0, 0x7f800000, ...argument]) - 1;
        return { pipeline, groups: [Math.ceil(count / height), height], slot, isHeavy };
      });
    };
    const gathering = kernel.settles ? population : partials;
    const moving: KernelDispatch = resident
      ? { entry: 'reside', threads: 'team' }
      : { entry: 'advance', threads: population };
    const closing: KernelDispatch[] = resident
      ? []
      : [
          ...(gathering > 0 ? [{ entry: 'gather', threads: gathering }] : []),
          ...(kernel.after ?? []),
          { entry: 'conclude', threads: 'team' },
        ];
    const planAll = async (passes: readonly KernelDispatch[]): Promise<Dispatch[]> =>
      (await Promise.all(passes.map((pass) => plan(pass)))).flat();
    const [start, before, move, close] = await Promise.all([
      plan(moving, { STARTING: 1 }),
      planAll(kernel.before ?? []),
      plan(moving, { STARTING: 0 }),
      planAll(closing),
    ]);
    this.dispatches = { starting: [...start, ...close], iterating: [...before, ...move, ...close] };

    this.uniforms = new Uint32Array(slots.length * SLOT_WORDS);
    slots.forEach((words, slot) => this.uniforms.set(words, slot * SLOT_WORDS));
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    this.buffer = this.device.createBuffer({ label: 'dispatches', size: this.uniforms.byteLength, usage });
    const resources = [
      { buffer: this.buffer, size: 4 * DISPATCH_WORDS },
      ...[...buffers].map((buffer) => ({ buffer })),
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    this.bindGroup = this.device.createBindGroup({ layout: shader.bindings, entries });
  }

  /** Encodes `iterations` iterations from `first`. The caller submits the encoder. */
  encode(first: number, iterations: number): GPUCommandEncoder {
    const { device, uniforms } = this;
    const dispatches = this.dispatches[first === 0 ? 'starting' : 'iterating'];
    const inEach = this.layout.resident && !this.layout.capsLoops ? iterations : 1;
    for (let word = 0; word < uniforms.length; word += SLOT_WORDS) uniforms.set([first, inEach], word + 1);
    device.queue.writeBuffer(this.buffer!, 0, uniforms);
    let encoder = device.createCommandEncoder();
    let pass = encoder.beginComputePass();
    for (let i = 0; i < iterations; i += inEach) {
      for (const { pipeline, groups, slot, isHeavy } of dispatches) {
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, this.bindGroup!, [4 * slot * SLOT_WORDS]);
        pass.dispatchWorkgroups(...groups);
        if (!isHeavy) continue;
        pass.end();
        device.queue.submit([encoder.finish()]);
        encoder = device.createCommandEncoder();
        pass = encoder.beginComputePass();
      }
    }
    pass.end();
    return encoder;
  }

  dispose(): void {
    this.buffer?.destroy();
  }
}
