/** Runs a sweep, for the page and the terminal alike. */
import { messageOf } from '../errors.js';
import { type BackendInfo, createOptimizer, listBackends } from '../index.js';
import manifest from '../../package.json';
import { measureAnswer } from './answer.js';
import { measureCopy } from './copy.js';
import { Gpu } from './gpu.js';
import { obstacle, planTasks, type Task } from './plan.js';
import { loadProblem, type Problem, TYPED } from './problems.js';
import { measureQuality } from './quality.js';
import { FORMAT, type Report, VERSION } from './report.js';
import type { Backend, Settings } from './settings.js';
import { measureSpeed } from './speed.js';
import { rounded, type Trial } from './trial.js';
import { verify } from './verify.js';
import { backendName, isSoftware, members, problemName, subjectName } from './wording.js';

/** What differs between a page and a terminal. */
export interface Host extends Pick<Report['machine'], 'runtime' | 'processor' | 'threads'> {
  requestAdapter(): Promise<GPUAdapter | null>;
  /** Begins to watch. The function returned ends that, and says whether the page was ever hidden. */
  watchVisibility?(): () => boolean;
  signal: AbortSignal;
  /** Called, and awaited, between cases: nothing is being timed meanwhile. */
  onProgress?(progress: { report: Report; done: number; total: number; next: string }): unknown;
}

/** Larger than a GPU's caches. A software adapter would take too long over as much. */
const COPY_MIB = { hardware: 128, software: 8 };

/** Refuses an unknown method or problem before it measures anything. A cancelled sweep resolves to the cases that it finished. */
export async function runSweep(settings: Settings, host: Host): Promise<Report> {
  const began = performance.now();
  const backends = await listBackends();
  const tasks = planTasks(settings, backends);
  const problems = new Map<string, Problem>();
  for (const task of tasks) {
    const name = problemName(task);
    if (task.part === 'answer' && task.problem !== TYPED) continue;
    if (!problems.has(name)) problems.set(name, await loadProblem(task.problem, task.dimensions, settings));
  }

  const report = emptyReport(settings, host, backends);
  const sweep = new Sweep(report, host);
  const spent = { verification: 0, speed: 0, quality: 0, answer: 0 };
  try {
    for (const [done, task] of tasks.entries()) {
      if (host.signal.aborted) break;
      let reason = obstacle(task, report, backends, spent[task.part]);
      if (!reason) {
        const taskBegan = performance.now();
        const next = `${task.part}: ${subjectName(task)}, ${members(task.population)}, ${backendName(report, task.backend)}`;
        await host.onProgress?.({ report, done, total: tasks.length, next });
        const measured =
          task.part === 'answer' ? sweep.answer(task) : sweep.measure(task, problems.get(problemName(task))!);
        reason = await measured.then(() => undefined, messageOf);
        spent[task.part] += (performance.now() - taskBegan) / 1000;
      }
      if (reason !== undefined && !host.signal.aborted) report.skipped.push({ ...task, reason });
    }
  } finally {
    sweep.dispose();
  }
  return { ...report, complete: !host.signal.aborted, seconds: rounded((performance.now() - began) / 1000) };
}

function emptyReport(
  settings: Settings,
  { runtime, processor, threads }: Host,
  infos: BackendInfo[],
): Report {
  const backends = infos.map(({ name, adapter, software, reason = null }) => ({
    name,
    adapter,
    software,
    reason,
  }));
  return {
    format: FORMAT,
    version: VERSION,
    library: manifest.version,
    date: new Date().toISOString(),
    seconds: 0,
    complete: false,
    machine: { runtime, processor, threads, timestamps: false, backends },
    settings,
    copy: null,
    verification: [],
    speed: [],
    quality: [],
    answer: [],
    skipped: [],
  };
}

class Sweep {
  private gpu: Gpu | undefined;
  private hasTriedCopy = false;

  constructor(
    private readonly report: Report,
    private readonly host: Host,
  ) {}

  async measure({ part, ...entry }: Task, problem: Problem): Promise<void> {
    const { report } = this;
    const { settings } = report;
    const { signal } = this.host;
    const { backend, method, population, dimensions } = entry;
    const gpu = backend === 'webgpu' ? await this.openGpu() : undefined;
    const usual = {
      bounds: problem.bounds,
      data: problem.data,
      backend,
      method,
      seed: settings.seed,
      device: gpu?.device,
      signal,
      // A polish would hide the difference between methods.
      ...(population !== null && { population, polish: false }),
    };
    const open: Trial['open'] = (options) => {
      signal.throwIfAborted();
      return createOptimizer(problem.objective, { ...usual, ...options });
    };
    const trial = { settings, problem, gpu, signal, open };
    if (part === 'quality')
      return void report.quality.push({ ...entry, ...(await this.watched(() => measureQuality(trial))) });

    const named = { ...entry, backend: backend as Backend, population: population! };
    if (part === 'verification')
      return void report.verification.push({ ...named, ...(await verify(trial, method)) });
    if (gpu && !this.hasTriedCopy) await this.copy(gpu, named);
    const timings = await this.watched(() => measureSpeed(trial, named.population * dimensions));
    report.speed.push({ ...named, ...timings });
  }

  async answer({ backend, method, problem, dimensions }: Task): Promise<void> {
    const { report, host } = this;
    const timings = await this.watched(() => measureAnswer(problem, backend, report.settings, host.signal));
    report.answer.push({ backend, method, problem, dimensions, ...timings });
  }

  dispose(): void {
    this.gpu?.device.destroy();
  }

  private async copy(gpu: Gpu, entry: Omit<Task, 'part'>): Promise<void> {
    const { report } = this;
    const { memoryMiB, speed } = report.settings;
    const wanted = COPY_MIB[isSoftware(report, 'webgpu') ? 'software' : 'hardware'];
    const mebibytes = Math.min(wanted, Math.ceil(memoryMiB / 2));
    this.hasTriedCopy = true;
    try {
      report.copy = await this.watched(async () => ({
        bytes: mebibytes * 2 ** 20,
        samples: (await measureCopy(gpu, mebibytes, speed)).map(rounded),
      }));
    } catch (error) {
      report.skipped.push({
        part: 'speed',
        ...entry,
        method: 'copy',
        population: null,
        reason: messageOf(error),
      });
    }
  }

  /** A case that loses the device is skipped, and the next gets a new one. */
  private async openGpu(): Promise<Gpu> {
    if (this.gpu && !this.gpu.isLost) return this.gpu;
    const adapter = await this.host.requestAdapter();
    if (!adapter) throw new Error('There is no WebGPU adapter.');
    this.gpu = await Gpu.open(adapter);
    this.report.machine.timestamps = this.gpu.hasTimestamps;
    return this.gpu;
  }

  private async watched<T>(work: () => Promise<T>): Promise<T & { hidden: boolean }> {
    const endWatch = this.host.watchVisibility?.();
    let hidden = false;
    const result = await work().finally(() => (hidden = endWatch?.() ?? false));
    return { ...result, hidden };
  }
}
