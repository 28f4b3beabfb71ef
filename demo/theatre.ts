/** The lanes of a scene, and the loop that plays them and reports on them. */
import type { Scene, Stage } from './scenes/scene.js';
import { jobOf, type Problem } from './setup/job.js';
import type { Setup } from './setup/setup.js';
import { Chart } from './ui/chart.js';
import { byId, setText } from './ui/dom.js';
import { brief } from './ui/format.js';
import { Lane } from './ui/lane.js';
import { Transport } from './ui/transport.js';

export interface Director {
  /** Every run has ended, and has been on show for a while. */
  ended(): void;
  /** Frames a second, over a spell of steady play. */
  measured(frameRate: number): void;
  fail(error: unknown): void;
}

const REPORT_MS = 120;
const SPELL_MS = 600;
/** How long an ended run stays on show, for each lane. */
const LINGER_MS = 2000;

export class Theatre {
  lanes: Lane[] = [];
  isPlaying = !matchMedia('(prefers-reduced-motion: reduce)').matches;
  private setup: Setup | undefined;
  /** A fit sets its own length, and opens at its end where the page opens paused. */
  private isFit = false;
  private keepsResult = false;
  /** What is being prepared for the next runs. */
  private notice = '';
  /** The last iteration that can be sought. */
  private end = 1;
  private ceiling: number | undefined;
  private readonly chart = new Chart(byId('chart'));
  private readonly transport = new Transport({
    toggle: () => this.toggle(),
    seek: (iteration) => this.seek(iteration),
    step: (by) => this.seek(this.iteration + by),
  });
  private last = { frame: 0, report: 0, unended: 0 };
  private spell = { began: 0, frames: 0, isSteady: false };

  constructor(private readonly director: Director) {
    const loop = (now: number): void => {
      requestAnimationFrame(loop);
      this.frame(now);
    };
    requestAnimationFrame(loop);
    // A hidden page gets no frames, which says nothing of the device.
    document.addEventListener('visibilitychange', () => (this.spell.isSteady = false));
  }

  /** Of the lane that is furthest on. */
  get iteration(): number {
    return Math.max(0, ...this.lanes.map(({ player }) => player.iteration));
  }

  mount(scene: Scene, stage: Stage): void {
    this.clear();
    this.isFit = scene.kind === 'fit';
    this.keepsResult = scene.keepsResult === true;
    this.lanes = Array.from({ length: scene.lanes }, () => new Lane(scene, stage, this.director.fail));
    byId('lanes').append(...this.lanes.map(({ element }) => element));
  }

  clear(): void {
    for (const lane of this.lanes.splice(0)) lane.dispose();
  }

  /** Says what is being prepared. With nothing to say, the lanes say what they are waiting for. */
  announce(notice = ''): void {
    this.notice = notice;
    this.showNotice();
  }

  /** Starts the runs of a set-up, and takes them to `iteration`. */
  async stage(problem: Problem, setup: Setup, iteration: number): Promise<void> {
    const lanes = [...this.lanes];
    for (const { player } of lanes) player.unload();
    this.announce('Preparing the picture…');
    await Promise.all(lanes.map(({ view }, i) => view.pose(problem, setup, setup.entrants[i])));
    if (lanes[0] !== this.lanes[0]) return;
    this.setup = setup;
    this.ceiling = problem.ceiling;
    this.end = this.isFit ? 1 : setup.iterations;
    const first = this.isFit && !this.isPlaying ? setup.iterations : iteration;
    lanes.forEach((lane, i) => lane.load(jobOf(problem, setup, setup.entrants[i]), first));
  }

  setPace(pace: number): void {
    this.setup &&= { ...this.setup, pace };
  }

  private get hasEnded(): boolean {
    return this.lanes.length > 0 && this.lanes.every(({ player }) => player.hasEnded);
  }

  private get isMoving(): boolean {
    return this.isPlaying && !(this.keepsResult && this.hasEnded);
  }

  private toggle(): void {
    const { isMoving } = this;
    if (!isMoving && this.keepsResult && this.hasEnded) this.seek(0);
    this.isPlaying = !isMoving;
  }

  private seek(iteration: number): void {
    this.isPlaying = false;
    const within = Math.min(Math.max(iteration, 0), this.setup?.iterations ?? 0);
    for (const { player } of this.lanes) player.seek(within);
    this.report();
  }

  private frame(now: number): void {
    const { lanes, setup, last, isPlaying } = this;
    // A GPU that is behind gets no more work, so that the page stays responsive.
    if (lanes.every(({ view }) => view.isReady)) {
      const seconds = Math.min((now - last.frame) / 1000, 0.25);
      last.frame = now;
      this.spell.frames++;
      for (const { player, view } of lanes) {
        player.tick(seconds, isPlaying ? setup?.pace : undefined);
        view.draw(player.phase);
      }
    }
    this.measure(now);
    if (now - last.report >= REPORT_MS) {
      last.report = now;
      this.report();
    }
    if (!this.isMoving || !this.hasEnded) last.unended = now;
    else if (now - last.unended > LINGER_MS * lanes.length) {
      last.unended = now;
      this.director.ended();
    }
  }

  private measure(now: number): void {
    const { spell } = this;
    spell.isSteady &&= this.isPlaying && this.lanes.every(({ player }) => player.shown && !player.hasEnded);
    if (now - spell.began < SPELL_MS) return;
    const frameRate = (1000 * spell.frames) / (now - spell.began);
    this.spell = { began: now, frames: 0, isSteady: true };
    setText(byId('frame-rate'), `${frameRate.toFixed(frameRate < 10 ? 1 : 0)} fps`);
    if (spell.isSteady) this.director.measured(frameRate);
  }

  private showNotice(): void {
    setText(byId('loading'), this.notice || (this.lanes.find(({ notice }) => notice)?.notice ?? ''));
  }

  private report(): void {
    const { lanes } = this;
    this.showNotice();
    if (lanes.some(({ player }) => player.shown)) byId('deck').dataset.shown = '';
    for (const lane of lanes) lane.report();
    this.end = Math.max(this.end, lanes[0]?.player.shown?.last ?? 0);
    this.transport.show(this.isMoving, this.iteration, this.end);
    this.chart.show(
      lanes.map(({ player }) => player.shown?.progress.history),
      this.end,
      this.ceiling,
    );
    const [faster, slower] = lanes.toSorted((a, b) => b.player.rate - a.player.rate);
    const ratio = slower ? faster.player.rate / slower.player.rate : NaN;
    byId('verdict').hidden = !slower;
    setText(byId('ratio'), ratio > 0 ? `${brief(ratio, 3)}×` : '');
    setText(
      byId('winner'),
      ratio > 0
        ? `${faster.name} is this much faster than ${slower.name}, by evaluations a second`
        : 'Timing both runs…',
    );
  }
}
