/** One run on the page: its player, its picture and its figures. */
import { Player } from '../run/player.js';
import type { Snapshot } from '../run/session.js';
import type { Scene, Stage, View } from '../scenes/scene.js';
import type { Job } from '../setup/job.js';
import { element, setText } from './dom.js';
import { brief, compact, NOTHING, whole } from './format.js';

const FIGURES = {
  iteration: 'Iteration',
  population: 'Population',
  rate: 'Evaluations/s',
  temperature: 'Temperature',
  move: 'Last move',
  bound: 'Lower bound',
  designs: 'On the front',
  rows: 'Rows',
  r2: 'R²',
};
const COORDINATES_SHOWN = 4;

/** Numbered, so that a script that drives the page can tell one from the next. */
let runs = 0;

export class Lane {
  readonly element: HTMLElement;
  readonly player: Player;
  readonly view: View;
  private job: Job | undefined;
  private readonly engine = element('p', 'engine');
  private readonly value = element('p', 'value', NOTHING);
  private readonly point = element('p', 'point');
  private readonly figures = Object.entries(FIGURES).map(([name, label]) => {
    const figure = element('dd', name);
    return {
      name: name as keyof typeof FIGURES,
      figure,
      row: element('div', '', element('dt', '', label), figure),
    };
  });

  constructor(
    private readonly scene: Scene,
    stage: Stage,
    fail: (error: unknown) => void,
  ) {
    this.view = scene.createView(stage);
    this.player = new Player(stage.machine.device, {
      show: (snapshot, isJump) => this.view.show(snapshot, isJump),
      fail,
    });
    const label = scene.valueLabel ?? 'Best value';
    const best = element('div', 'best', element('p', 'label', label), this.value, this.point);
    const figures = element('dl', '', ...this.figures.map(({ row }) => row));
    this.element = element(
      'section',
      'lane',
      this.view.element,
      element('div', 'readout', best, figures, this.engine),
    );
  }

  get name(): string {
    return `${this.job?.method} on ${this.job?.options.backend}`;
  }

  /** What it is waiting for, until its run has something to show. */
  get notice(): string {
    if (!this.player.isStarting) return '';
    if (this.job!.table !== undefined) return 'Fitting…';
    const { population } = this.job!.options;
    return `Starting ${this.name}${population ? ` with ${whole(population)} members` : ''}…`;
  }

  load(job: Job, iteration: number): void {
    this.job = job;
    this.player.load(job, iteration);
    this.element.dataset.run = String(++runs);
    this.report();
  }

  /** Brings the figures up to date. */
  report(): void {
    const { shown, sought, rate } = this.player;
    const { progress, curve, front, workings = {} } = shown ?? {};
    const population = this.job?.options.population;
    this.element.ariaBusy = String(!this.job || sought !== undefined);
    this.element.dataset.value = String(progress?.value ?? '');
    if (shown) this.element.dataset.shown = '';
    setText(this.engine, this.job ? [this.name, progress?.adapter].filter(Boolean).join(' · ') : '');
    setText(this.value, brief(progress?.value ?? NaN, 7));
    setText(this.point, progress && !this.scene.valueLabel ? describePoint(progress) : '');
    const texts: Record<keyof typeof FIGURES, string | undefined> = {
      iteration: progress ? whole(progress.iterations) : NOTHING,
      population: population === undefined ? undefined : whole(population),
      rate: !curve && !front ? compact(rate) : undefined,
      designs: front && whole(front.points.length),
      rows: curve && whole(curve.residuals.length),
      r2: curve && brief(curve.outcome?.r2 ?? NaN, 5),
      temperature: workings.temperature === undefined ? undefined : brief(workings.temperature, 3),
      move: workings.move,
      bound: workings.lowerBound === undefined ? undefined : brief(workings.lowerBound),
    };
    for (const { name, figure, row } of this.figures) {
      row.hidden = texts[name] === undefined;
      setText(figure, texts[name] ?? '');
    }
  }

  dispose(): void {
    this.player.dispose();
    this.view.dispose();
    this.element.remove();
  }
}

function describePoint({ x, feasible, value }: Snapshot['progress']): string {
  if (!Number.isFinite(value)) return 'no point has a finite value';
  const shown = x.slice(0, COORDINATES_SHOWN).map((coordinate) => brief(coordinate, x.length > 2 ? 3 : 5));
  return `at (${shown.join(', ')}${x.length > shown.length ? ', …' : ''})${feasible ? '' : ', infeasible'}`;
}
