/** The dispatches of an iteration, and their encoding. */
import type { Submission } from '../device/engine.js';
import type { KernelDispatch, KernelPlan } from './kernel.js';
import { GROUP, type Layout } from './layout.js';
import type { Shader } from './pipelines.js';

/** The alignment of a uniform's dynamic offset, and the size of struct Dispatch, in words. */
const [SLOT_WORDS, DISPATCH_WORDS] = [64, 12];
const INFINITY_BITS = 0x7f800000;
const MOST_GROUPS = 65_535;

/** An entry point's work: so many threads, members or runs, of which a workgroup takes `perGroup`. */
interface Work {
  entry: string;
  items: number;
  perGroup: number;
  argument?: readonly number[];
}

interface Dispatch extends Work {
  pipeline: GPUComputePipeline;
  /** Of its uniform. */
  slot: number;
}

const groupsOf = ({ items, perGroup }: Work): number => Math.ceil(items / perGroup);

export class Schedule {
  /** The workgroups of the dispatch that moves and evaluates, which submissions may share out. */
  readonly parts: number;
  readonly membersInPart: number;
  private readonly moving: Work;
  private dispatches!: { start: Dispatch; before: Dispatch[]; move: Dispatch; after: Dispatch[] };
  private uniforms = new Uint32Array(0);
  private buffer: GPUBuffer | undefined;
  private bindGroup: GPUBindGroup | undefined;

  constructor(
    private readonly device: GPUDevice,
    private readonly layout: Layout,
  ) {
    const { runs, population, resident, spread } = layout;
    if (resident) this.moving = { entry: 'reside', items: runs, perGroup: 1 };
    else if (spread)
      this.moving = { entry: 'advance_spread', items: runs * population, perGroup: spread.together };
    else this.moving = { entry: 'advance', items: runs * population, perGroup: GROUP };
    this.parts = groupsOf(this.moving);
    this.membersInPart = resident ? population : this.moving.perGroup;
  }

  async prepare(shader: Shader, kernel: KernelPlan, buffers: Iterable<GPUBuffer>): Promise<void> {
    const { runs, population, partials, resident } = this.layout;
    let slots = 0;
    const compile = async (work: Work, constants?: Record<string, number>): Promise<Dispatch> => ({
      ...work,
      slot: slots++,
      pipeline: await shader.pipeline(work.entry, constants),
    });
    const compileAll = (list: readonly KernelDispatch[]): Promise<Dispatch[]> =>
      Promise.all(
        list.map(({ threads, ...rest }) =>
          compile({
            ...rest,
            ...(threads === 'team'
              ? { items: runs, perGroup: 1 }
              : { items: runs * threads, perGroup: GROUP }),
          }),
        ),
      );
    const gathering = kernel.settles ? population : partials;
    const closing: KernelDispatch[] = [
      ...(gathering > 0 ? [{ entry: 'gather', threads: gathering }] : []),
      ...(kernel.after ?? []),
      { entry: 'conclude', threads: 'team' },
    ];
    const [start, before, move, after] = await Promise.all([
      compile(this.moving, { STARTING: 1 }),
      compileAll(kernel.before ?? []),
      compile(this.moving, { STARTING: 0 }),
      compileAll(resident ? [] : closing),
    ]);
    this.dispatches = { start, before, move, after };

    this.uniforms = new Uint32Array(slots * SLOT_WORDS);
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    this.buffer = this.device.createBuffer({ label: 'dispatches', size: this.uniforms.byteLength, usage });
    const resources = [
      { buffer: this.buffer, size: 4 * DISPATCH_WORDS },
      ...[...buffers].map((buffer) => ({ buffer })),
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    this.bindGroup = this.device.createBindGroup({ layout: shader.bindings, entries });
  }

  /** The caller must submit the encoder before it encodes again, since the two would share their uniforms. */
  encode({ first, iterations, from, to }: Submission): GPUCommandEncoder {
    const { start, before, move, after } = this.dispatches;
    const whole = (dispatch: Dispatch): [Dispatch, number, number] => [dispatch, 0, groupsOf(dispatch)];
    const ranges: [dispatch: Dispatch, fromGroup: number, toGroup: number][] = [
      ...(first > 0 && from === 0 ? before.map(whole) : []),
      [first > 0 ? move : start, from, to],
      ...(to === this.parts ? after.map(whole) : []),
    ];
    const inEach = this.layout.resident && !this.layout.capsLoops ? iterations : 1;
    for (const [{ slot, items, perGroup, argument = [] }, fromGroup, toGroup] of ranges) {
      const range = [fromGroup * perGroup, Math.min(toGroup * perGroup, items)];
      // In the order of struct Dispatch in shaders/population.wgsl.
      this.uniforms.set([...range, first, inEach, INFINITY_BITS, 0, 0, 0, ...argument], slot * SLOT_WORDS);
    }
    this.device.queue.writeBuffer(this.buffer!, 0, this.uniforms);

    const encoder = this.device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    for (let i = 0; i < iterations; i += inEach) {
      for (const [{ pipeline, slot }, fromGroup, toGroup] of ranges) {
        const height = Math.ceil((toGroup - fromGroup) / MOST_GROUPS);
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, this.bindGroup!, [4 * slot * SLOT_WORDS]);
        pass.dispatchWorkgroups(Math.ceil((toGroup - fromGroup) / height), height);
      }
    }
    pass.end();
    return encoder;
  }

  dispose(): void {
    this.buffer?.destroy();
  }
}
