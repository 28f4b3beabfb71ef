/** Loads one stage on a device. Only each submission's trace and the leaders come back. */
import type { CompiledStage, Engine, Sampler } from '../backend.js';
import { deviceEngine, type Submission } from '../device/engine.js';
import { widen } from '../device/numbers.js';
import type { Trace } from '../device/replay.js';
import { firstSize } from '../device/tuner.js';
import { clamp, WIDEST } from '../../problem/space.js';
import { singleSpace } from '../single-space.js';
import type { KernelPlan } from './kernel.js';
import { layOut, type Layout, REPORT_WORDS } from './layout.js';
import { leadersSpan, membersSpan, Memory, traceSpan } from './memory.js';
import { objectiveOf } from './objective.js';
import { checkOverflow } from './overflow.js';
import { shaderFor } from './pipelines.js';
import { Schedule } from './schedule.js';
import { assembleShader } from './shader.js';
import { halt, readStates, writeStage } from './state.js';
import { uniformsOf } from './uniforms.js';

/** A longer readback than Firefox's is a busy machine's, and must not excuse a long submission. */
const LONGEST_READBACK_MS = 150;

export async function openEngine(
  device: GPUDevice,
  stage: CompiledStage,
  kernel: KernelPlan,
): Promise<Engine> {
  const layout = layOut(stage, kernel, device);
  const space = singleSpace(stage.setup.space);
  const objective = objectiveOf(stage, layout);
  const uniforms = uniformsOf(stage, kernel, layout, space, objective.numbers);
  const wgsl = assembleShader(stage, kernel, layout, space, uniforms, objective.source);
  const memory = new Memory(device);
  const schedule = new Schedule(device, layout);
  const dispose = (): void => (memory.dispose(), schedule.dispose());
  try {
    const [, readbackMs] = await Promise.all([memory.allocate(uniforms, layout.sizes), timeReadback(memory)]);
    const shader = shaderFor(device, wgsl, [...memory.buffers.keys()]);
    const preparing = schedule.prepare(shader, kernel, memory.buffers.values());
    // Both must end before a failure frees the buffers.
    await Promise.allSettled([preparing, checkOverflow(device)]);
    await Promise.all([checkOverflow(device), preparing]);
    writeStage(memory, layout, stage, kernel, space);
    const sampler = layout.sizes.has('model') ? new KernelSampler(memory, layout) : undefined;
    const sizeFor = (moveCost?: number): number =>
      stage.wgsl === undefined ? firstSize(stage.program, schedule.membersInPart, moveCost) : 1;
    const engine = deviceEngine(stage, {
      parts: schedule.parts,
      longestTrace: layout.longestTrace,
      firstSize: sizeFor(),
      // One iteration at most, since the count leaves out the kernel's own dispatches.
      firstMovingSize: kernel.cost && Math.min(sizeFor(kernel.cost), schedule.parts),
      readbackMs,
      submit: (submission) => submit(submission, sampler),
      readStates: () => readStates(memory, layout),
      halt: (index) => halt(memory, index),
      dispose,
    });
    const { packWidth, population } = layout;
    const positions = memory.buffers.get('positions')!;
    return { ...engine, sampler, gpu: { device, positions, packWidth, population, wgsl } };
  } catch (error) {
    dispose();
    throw error;
  }

  /** With a sampler, every member's score comes back too. */
  async function submit(submission: Submission, sampler?: KernelSampler): Promise<Trace | undefined> {
    const encoder = schedule.encode(submission);
    if (submission.to < schedule.parts) return void (await memory.read([traceSpan(layout, 1)], encoder));
    const spans = [traceSpan(layout, submission.iterations), leadersSpan(layout)];
    const [entries, leaders, reports] = await memory.read(
      sampler ? [...spans, membersSpan(layout)] : spans,
      encoder,
    );
    if (sampler) sampler.reports = reports;
    return {
      entries,
      placeOf: (index, step) => (step * layout.runs + index) * REPORT_WORDS,
      gene: (index, d) => leaders[index * layout.dimensions + d],
    };
  }
}

/** How long the host takes to hear of a submission that holds no work. */
async function timeReadback(memory: Memory): Promise<number> {
  const began = performance.now();
  await memory.read([{ name: 'runs', start: 0, length: 1 }]);
  return Math.min(performance.now() - began, LONGEST_READBACK_MS);
}

class KernelSampler implements Sampler {
  /** Of all members, after the latest iteration. */
  reports: Float32Array = new Float32Array(0);

  constructor(
    private readonly memory: Memory,
    private readonly layout: Layout,
  ) {}

  send(index: number, table: Float64Array): void {
    const single = new Float32Array(table).map((entry) => clamp(entry, -WIDEST, WIDEST));
    this.memory.write('model', index * table.length, single);
  }

  readScores(index: number, values: Float64Array, violations: Float64Array): void {
    const { population } = this.layout;
    for (let member = 0; member < population; member++) {
      const at = (index * population + member) * REPORT_WORDS;
      values[member] = widen(this.reports[at]);
      violations[member] = widen(this.reports[at + 1]);
    }
  }
}
