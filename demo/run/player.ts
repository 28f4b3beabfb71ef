/**
 * Plays one run. Its session works one stride ahead of what is shown, so that motion never waits for it.
 * No frame is stored: going back opens the run again from its seed.
 */
import type { Job } from '../setup/job.js';
import { openSession } from './open.js';
import { Remote } from './remote.js';
import type { Session, Snapshot } from './session.js';

export interface Audience {
  /** After a jump the snapshot does not follow from the one before. */
  show(snapshot: Snapshot, isJump: boolean): void;
  fail(error: unknown): void;
}

/** One call works for about this long, so that the page can change its mind. */
const CALL_MS = 80;
/** At a pace above this, several iterations pass between two snapshots. */
const MOST_SNAPSHOTS_A_SECOND = 60;
/** The seconds that a single step takes to draw. */
const STEP_SECONDS = 0.2;

export class Player {
  shown: Snapshot | undefined;
  /** How far the drawing has come from the snapshot before to the one shown: 0 to 1. */
  phase = 1;
  /** The iteration that was asked for, until it is shown. */
  sought: number | undefined;
  private job: Job | undefined;
  private session: Promise<Session> | undefined;
  private closed = Promise.resolve();
  private first: Snapshot['progress'] | undefined;
  private latest: Snapshot | undefined;
  private goal = 0;
  private stride = 1;
  private longestCall = 1;
  private isBusy = false;
  private readonly remote = new Remote();

  constructor(
    private readonly device: GPUDevice | undefined,
    private readonly audience: Audience,
  ) {}

  get iteration(): number {
    return this.sought ?? this.shown?.progress.iterations ?? 0;
  }

  get isStarting(): boolean {
    return this.job !== undefined && !this.shown;
  }

  get hasEnded(): boolean {
    return this.sought === undefined && Boolean(this.shown?.progress.stop) && this.phase === 1;
  }

  /** Evaluations a second of the search's own time, without its start, which includes compiling. */
  get rate(): number {
    if (!this.shown || !this.first) return NaN;
    const { evaluations, seconds } = this.shown.progress;
    const rate = (evaluations - this.first.evaluations) / (seconds - this.first.seconds);
    return rate > 0 && rate < Infinity ? rate : NaN;
  }

  load(job: Job, iteration: number): void {
    this.unload();
    [this.job, this.longestCall] = [job, 1];
    this.seek(iteration);
  }

  unload(): void {
    this.close();
    this.job = this.shown = this.sought = undefined;
  }

  seek(iteration: number): void {
    if (!this.job) return;
    this.goal = this.sought = iteration;
    void this.pursue();
  }

  /** Called once a frame. `pace` is in iterations a second: 0 for no limit, and undefined while paused. */
  tick(seconds: number, pace: number | undefined): void {
    const period = pace === undefined ? STEP_SECONDS : pace > 0 ? this.stride / pace : 0;
    const phase = period > 0 ? this.phase + seconds / period : 1;
    this.phase = Math.min(phase, 1);
    const { latest, shown, sought } = this;
    if (this.isBusy || !latest) return;
    if (sought !== undefined || (pace !== undefined && latest !== shown && phase >= 1)) {
      const isJump = sought !== undefined && (!shown || sought !== shown.progress.iterations + 1);
      // What this frame overshot is carried on, or the motion would halt at each iteration.
      const carried = period > 0 ? Math.min(phase - 1, seconds / period, 1) : 1;
      this.phase = isJump ? 1 : sought === undefined ? carried : 0;
      [this.shown, this.sought] = [latest, undefined];
      this.audience.show(latest, isJump);
    }
    if (pace === undefined || latest !== this.shown || latest.progress.stop) return;
    const wanted = pace > MOST_SNAPSHOTS_A_SECOND ? Math.ceil(pace * seconds) : pace > 0 ? 1 : Infinity;
    this.stride = Math.max(1, Math.min(wanted, this.longestCall));
    this.goal = latest.progress.iterations + this.stride;
    void this.pursue();
  }

  dispose(): void {
    this.unload();
    this.remote.dispose();
  }

  private close(): void {
    if (this.session) this.closed = this.session.then((session) => session.dispose()).catch(() => {});
    this.session = this.latest = undefined;
  }

  /** Takes the session to the goal, which may move meanwhile, as may the job. */
  private async pursue(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    while (this.job && !this.hasArrived()) {
      if (this.latest && this.latest.progress.iterations > this.goal) this.close();
      const session = (this.session ??= this.open(this.job));
      try {
        await this.advance(session);
      } catch (error) {
        if (session !== this.session) continue;
        this.unload();
        this.audience.fail(error);
      }
    }
    this.isBusy = false;
  }

  private hasArrived(): boolean {
    const { iterations = -1, stop } = this.latest?.progress ?? {};
    return iterations === this.goal || (iterations < this.goal && Boolean(stop));
  }

  /** A GPU is driven from the page, which draws from it. Work for the CPU goes to the worker. */
  private async open(job: Job): Promise<Session> {
    const { backend } = job.options;
    await this.closed;
    return backend === 'webgpu' || backend === 'gpujs'
      ? openSession(job, this.device)
      : this.remote.open(job);
  }

  private async advance(session: Promise<Session>): Promise<void> {
    const iterations = this.latest
      ? Math.min(this.goal - this.latest.progress.iterations, this.longestCall)
      : 0;
    const opened = await session;
    if (session !== this.session) return;
    const began = performance.now();
    const snapshot = await opened.advance(iterations);
    if (session !== this.session) return;
    if (!this.latest) this.first = snapshot.progress;
    this.latest = snapshot;
    const elapsed = performance.now() - began;
    if (elapsed > 2 * CALL_MS) this.longestCall = Math.ceil(this.longestCall / 2);
    else if (elapsed < CALL_MS && iterations === this.longestCall) this.longestCall *= 2;
  }
}
