/** What is sketched over every landscape: its axes, the start and the best point. */
import type { Snapshot } from '../run/session.js';
import { brief } from '../ui/format.js';
import { INK, type Place, type Sketch } from '../ui/sketch.js';
import { type Camera, CURVE } from './camera.js';
import type { Terrain, Unit } from './terrain.js';

/** Puts a problem's points on a sketch. */
export class Plot {
  readonly project: (unit: Unit, level: number) => Place;
  readonly isFlat: boolean;

  constructor(
    readonly sketch: Sketch,
    readonly terrain: Terrain,
    camera: Camera,
  ) {
    this.project = camera.projector();
    this.isFlat = camera.projection === 'map';
  }

  /** On the ground, or at the height of `value`. */
  at(point: readonly number[], value?: number): Place {
    const { terrain } = this;
    const unit = terrain.unitOf(point);
    return this.project(unit, this.isFlat ? 0 : terrain.levelOf(value ?? terrain.valueAt(unit)));
  }
}

export function drawMarks(plot: Plot, start: number[], progress: Snapshot['progress'] | undefined): void {
  const { sketch, terrain } = plot;
  drawAxes(plot);
  if (start.length > 0) {
    const place = plot.at(terrain.through.map((value, d) => start[d] ?? value));
    sketch.dot(place, 5, { fill: INK.dark, stroke: INK.bright, width: 2 });
    sketch.label('start', [place[0], place[1] - 15], INK.bright);
  }
  if (!progress || !Number.isFinite(progress.value)) return;
  const [x, y] = plot.at(progress.x);
  for (const ink of [
    { stroke: INK.dark, width: 4, alpha: 0.5 },
    { stroke: INK.bright, width: 1.5 },
  ]) {
    sketch.dot([x, y], 9, ink);
    for (const [across, down] of [
      [1, 0],
      [-1, 0],
      [0, 1],
      [0, -1],
    ])
      sketch.line(
        [9, 15].map((reach): Place => [x + across * reach, y + down * reach]),
        ink,
      );
  }
}

function drawAxes({ sketch, terrain, project, isFlat }: Plot): void {
  const { names, bounds } = terrain.landscape;
  if (terrain.isCurve) {
    const level = (-1 - CURVE.floor) / CURVE.rise;
    [brief(bounds[0][0]), names[0], brief(bounds[0][1])].forEach((text, i) =>
      sketch.label(text, project([0.97 * (i - 1), 0], level), INK.muted),
    );
    return;
  }
  for (const axis of [0, 1]) {
    const labels = isFlat ? [brief(bounds[axis][0]), names[axis], brief(bounds[axis][1])] : ['', names[axis]];
    labels.forEach((text, i) => {
      const unitAt = (across: number): Unit =>
        axis === 0 ? [0.96 * (i - 1), across] : [across, 0.96 * (i - 1)];
      // A surface is labelled along its nearer edge.
      const edge = isFlat || project(unitAt(-1), 0)[1] > project(unitAt(1), 0)[1] ? -1 : 1;
      const [x, y] = project(unitAt(edge), isFlat ? 0 : terrain.levelOf(terrain.valueAt(unitAt(edge))));
      sketch.label(
        text,
        isFlat && axis === 1 ? [x - 8 - 3.3 * text.length, y] : [x, y + (isFlat ? 12 : 22)],
        INK.muted,
      );
    });
  }
}
