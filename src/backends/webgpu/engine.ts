/** Runs one stage on a device: many iterations a submission, and only their trace and the leaders back. */
import { estimateCost } from '../../compiler/cost.js';
import { clamp, WIDEST } from '../../problem/space.js';
import { wait } from '../../task.js';
import { type CompiledStage, type Engine, Fault } from '../backend.js';
import { BatchTuner } from '../batch-tuner.js';
import type { Search, Stop } from '../search.js';
import { singleSpace } from '../single-space.js';
import { shaderFor } from './device.js';
import type { KernelPlan } from './kernel.js';
import { layOut, type Layout, REPORT_WORDS } from './layout.js';
import { leadersSpan, membersSpan, Memory, type Span, traceSpan, widen } from './memory.js';
import { SAFE_OPERATIONS, Schedule } from './schedule.js';
import { assembleShader } from './shader.js';
import { uniformsOf } from './uniforms.js';

/** By the codes of shaders/conclude.wgsl. */
const VERDICTS: readonly (Stop | 'fault' | undefined)[] = [
  undefined,
  'target',
  'converged',
  'stalled',
  'fault',
];
/** A rough count of the operations that moving one gene takes. */
const GENE_COST = 40;

export async function openEngine(
  device: GPUDevice,
  stage: CompiledStage,
  kernel: KernelPlan,
): Promise<Engine> {
  const layout = layOut(stage, kernel, device);
  const { runs, population, dimensions, packWidth, longestBatch } = layout;
  const space = singleSpace(stage.setup.space);
  const uniforms = uniformsOf(stage, kernel, layout, space);
  const wgsl = assembleShader(stage, kernel, layout, space, uniforms);
  const memberCost = estimateCost(stage.program) + (kernel.cost ?? GENE_COST * dimensions);
  const memory = new Memory(device, layout, kernel);
  const schedule = new Schedule(device, layout);
  const dispose = (): void => (memory.dispose(), schedule.dispose());
  try {
    await memory.allocate(stage, space, uniforms);
    await schedule.prepare(
      shaderFor(device, wgsl, [...memory.buffers.keys()]),
      kernel,
      memory.buffers.values(),
      memberCost,
    );
  } catch (error) {
    dispose();
    throw error;
  }

  const tuner = new BatchTuner(
    Math.min(longestBatch, Math.ceil(SAFE_OPERATIONS / (runs * population * memberCost))),
  );
  // The host can steer a method only if it sees every score.
  const scoreSpans = stage.method.hostUpdate ? [membersSpan(layout)] : [];
  const spansOf = (iterations: number): Span[] => [
    ...scoreSpans,
    traceSpan(layout, iterations),
    leadersSpan(layout),
  ];
  const capacity = spansOf(longestBatch).reduce((sum, { length }) => sum + length, 0);
  let scores = new Float32Array(0);
  let iteration = 0;
  return {
    *advance(wanted) {
      const left = stage.searches.reduce(
        (most, search) => Math.max(most, iterationsLeft(search, population)),
        1,
      );
      const iterations = iteration === 0 ? 1 : Math.min(wanted, tuner.size, left);
      const began = performance.now();
      const spans = spansOf(iterations);
      const bytes = yield* wait(memory.read(schedule.encode(iteration, iterations), spans, capacity));
      tuner.record(iterations, performance.now() - began);
      iteration += iterations;
      scores = new Float32Array(bytes, 0, scoreSpans[0]?.length ?? 0);
      const { most, fault } = replay(stage.searches, layout, bytes.slice(scores.byteLength), iterations);
      if (!fault) return most;
      const { positions } = yield* wait(memory.readState(fault.run));
      const genes = positions.slice(fault.member * dimensions, (fault.member + 1) * dimensions);
      throw new Fault(genes, stage.searches[fault.run].start.run);
    },
    sampler: {
      send(run, table) {
        const single = new Float32Array(table).map((entry) => clamp(entry, -WIDEST, WIDEST));
        memory.write('model', run * table.length, single);
      },
      readScores(run, values, violations) {
        for (
          let member = 0, at = run * population * REPORT_WORDS;
          member < population;
          member++, at += REPORT_WORDS
        ) {
          values[member] = widen(scores[at]);
          violations[member] = widen(scores[at + 1]);
        }
      },
    },
    readState: (index) => wait(memory.readState(index)),
    gpu: { device, positions: memory.buffers.get('positions')!, packWidth, population, wgsl },
    dispose,
  };
}

function iterationsLeft(search: Search, population: number): number {
  if (search.stop) return 0;
  return Math.min(
    search.start.maxIterations + 1 - search.iteration,
    Math.ceil(search.allowance / population),
  );
}

/** Takes each search through the iterations that the device traced. Returns the most that any ran. */
function replay(
  searches: readonly Search[],
  layout: Layout,
  bytes: ArrayBuffer,
  iterations: number,
): { most: number; fault?: { run: number; member: number } } {
  let fault;
  const { runs, population, dimensions } = layout;
  const [floats, words] = [new Float32Array(bytes), new Uint32Array(bytes)];
  const leaders = floats.subarray(iterations * runs * REPORT_WORDS);
  let most = 0;
  searches.forEach((search, run) => {
    if (search.stop) return;
    for (let d = 0; d < dimensions; d++) search.leader.genes[d] = leaders[run * dimensions + d];
    for (let i = 0; i < iterations && !search.stop; i++) {
      const at = (i * runs + run) * REPORT_WORDS;
      const verdict = VERDICTS[floats[at + 2]];
      if (verdict === 'fault') return void (fault ??= { run, member: words[at + 3] });
      search.leader.value = widen(floats[at]);
      search.leader.violation = widen(floats[at + 1]);
      search.evaluations += Math.min(population, search.allowance);
      search.finishIteration(verdict);
      most = Math.max(most, i + 1);
    }
  });
  return { most, fault };
}
