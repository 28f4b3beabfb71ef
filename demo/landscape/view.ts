/** A landscape with a run on it: a painter's canvas, a sketch over that, and a colour scale. */
import type { Snapshot } from '../run/session.js';
import type { Stage, View } from '../scenes/scene.js';
import { traitsOf } from '../setup/methods.js';
import type { Entrant, Setup } from '../setup/setup.js';
import { painted } from '../shared/painted.js';
import { element } from '../ui/dom.js';
import { brief } from '../ui/format.js';
import { steer } from '../ui/gestures.js';
import { type Place, Sketch } from '../ui/sketch.js';
import { Camera } from './camera.js';
import { drawMarks, Plot } from './marks.js';
import { drawingOf, type Painter } from './painter.js';
import { drawPreview } from './preview.js';
import type { Landscape } from './problem.js';
import { RAMP, Terrain } from './terrain.js';
import { WebGlPainter } from './webgl.js';
import { WebGpuPainter } from './webgpu.js';
import { drawWorkings } from './workings.js';

/** The iterations in which a trail fades to 1/e, for members that travel and for those that jump. */
const TRAIL = { gliding: 2.5, jumping: 0.8 };
/** A slice follows the best point no more often than this. */
const SLICE_MS = 400;
const MOST_PIXELS = 4e6;

export class LandscapeView implements View<Landscape> {
  private readonly canvas = element('canvas');
  private readonly sketch: Sketch;
  private readonly ticks = element('div', 'ticks');
  private readonly legend = element('div', 'legend', element('div', 'ramp'), this.ticks);
  readonly element: HTMLElement;
  private readonly camera: Camera;
  private readonly painter: Painter;
  private terrain: Terrain | undefined;
  /** Until the painter has an objective and has drawn it, a coarse picture stands in. */
  private hasObjective = false;
  private showsPreview = true;
  private snapshot: Snapshot | undefined;
  private start: number[] = [];
  private glides = false;
  private stale = { ground: true, glow: true, marks: true };
  /** The phase of the last frame, from the present snapshot: below 0 if that frame showed the one before. */
  private drawnPhase = 1;
  private paintedFrames = 0;
  private slicedAt = 0;

  constructor(private readonly stage: Stage) {
    const { device, software } = stage.machine;
    this.sketch = new Sketch(() => this.invalidate(), software);
    this.camera = new Camera(this.sketch);
    this.element = element('div', 'picture', this.canvas, this.sketch.canvas, this.legend);
    this.painter = device
      ? new WebGpuPainter(this.canvas, device)
      : new WebGlPainter(this.canvas, stage.lost);
    this.legend.hidden = true;
    this.legend.style.setProperty('--ramp', RAMP.join());
    this.element.role = 'application';
    this.element.ariaLabel =
      'Landscape. Arrow keys move it, + and − zoom, 0 resets, Enter starts from the centre.';
    this.camera.reset();
    steer(this.element, this.camera, { moved: () => this.invalidate(), picked: (place) => this.pick(place) });
  }

  get isReady(): boolean {
    return this.painter.isReady;
  }

  async pose(landscape: Landscape, { view, start }: Setup, { method }: Entrant): Promise<void> {
    const before = this.terrain?.landscape;
    [this.start, this.glides, this.snapshot] = [start, traitsOf(method).glides === true, undefined];
    this.stale.glow = this.stale.marks = true;
    const projection = landscape.bounds.length === 1 ? 'curve' : view;
    // Another run over the same ground needs neither new shaders nor new samples.
    if (this.hasObjective && landscape === before && projection === this.camera.projection) return;
    const isNew =
      before?.wgsl !== landscape.wgsl ||
      `${before.compiled.data.values}` !== `${landscape.compiled.data.values}`;
    if (isNew && this.hasObjective) await this.painter.setObjective(landscape.compiled);
    this.terrain = new Terrain(landscape);
    if (projection !== this.camera.projection || `${before?.bounds}` !== `${landscape.bounds}`)
      this.camera.reset(projection);
    this.invalidate();
    if (this.hasObjective) return;
    // Compiling shaders may hold up every canvas, so the preview must reach the screen first.
    await painted();
    await this.painter.setObjective(landscape.compiled);
    this.hasObjective = true;
    this.invalidate();
  }

  show(snapshot: Snapshot, isJump: boolean): void {
    if (snapshot.members) this.painter.setMembers(snapshot.members, isJump);
    this.snapshot = snapshot;
    this.drawnPhase = Math.max(this.drawnPhase - 1, -1);
    this.stale.marks = true;
    this.stale.glow ||= isJump;
  }

  draw(phase: number): void {
    const { terrain, camera, sketch, snapshot, stale } = this;
    if (!terrain || sketch.width === 0) return;
    this.followBest(terrain);
    if (stale.ground) this.rescale(terrain);
    const advance = snapshot?.members ? phase - this.drawnPhase : 0;
    // `draw` is not called while the painter is at work, so its last frame is on the screen by now.
    if (this.showsPreview && this.paintedFrames > 0) [this.showsPreview, stale.marks] = [false, true];
    if (this.hasObjective && (stale.ground || stale.glow || advance > 0)) this.paint(terrain, phase, advance);
    if (stale.ground || stale.marks) {
      const plot = new Plot(sketch, terrain, camera);
      sketch.clear();
      if (this.showsPreview) drawPreview(sketch, terrain, camera);
      if (snapshot) drawWorkings(plot, snapshot.workings);
      drawMarks(plot, this.start, snapshot?.progress);
    }
    this.stale = { ground: false, glow: false, marks: false };
  }

  dispose(): void {
    this.painter.dispose();
    this.sketch.dispose();
  }

  private invalidate(): void {
    this.stale.ground = this.stale.glow = true;
  }

  private paint(terrain: Terrain, phase: number, advance: number): void {
    const { camera, canvas, sketch, stale, glides } = this;
    const { software } = this.stage.machine;
    const pixelRatio = Math.min(devicePixelRatio, 2, Math.sqrt(MOST_PIXELS / (sketch.width * sketch.height)));
    const size: [number, number] = [
      Math.ceil(sketch.width * pixelRatio),
      Math.ceil(sketch.height * pixelRatio),
    ];
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    const fade = stale.glow ? 0 : Math.exp(-Math.max(advance, 0) / (glides ? TRAIL.gliding : TRAIL.jumping));
    const from = stale.glow ? phase - 1 : Math.max(this.drawnPhase, -0.5);
    this.painter.paint(
      drawingOf({
        terrain,
        camera,
        size,
        pixelRatio,
        surfaceCells: software ? 128 : 320,
        hasNewGround: stale.ground,
        members: this.snapshot?.members,
        motion: glides ? [from, phase] : [1, 1],
        fade,
      }),
    );
    this.drawnPhase = phase;
    this.paintedFrames++;
  }

  private followBest(terrain: Terrain): void {
    const best = this.snapshot?.progress.x;
    if (!best?.some((value, d) => d >= 2 && value !== terrain.through[d])) return;
    if (!this.stale.glow && performance.now() - this.slicedAt < SLICE_MS) return;
    [terrain.through, this.slicedAt, this.stale.ground] = [best, performance.now(), true];
  }

  private rescale(terrain: Terrain): void {
    terrain.fit(terrain.isCurve ? [-1, -1, 1, 1] : this.camera.region());
    const labels = [terrain.least, terrain.valueOfLevel(0.5), terrain.valueOfLevel(1)].map((value) =>
      element('span', '', brief(value, 3)),
    );
    this.ticks.replaceChildren(...labels);
    this.legend.hidden = false;
  }

  /** Follows the line of sight down until it meets the ground. */
  private pick(place: Place): void {
    const { terrain, camera } = this;
    for (let level = 1; terrain && level >= 0; level -= 1 / 256) {
      const unit = camera.unitUnder(place, level * camera.relief);
      const isInside = Math.abs(unit[0]) <= 1 && (terrain.isCurve || Math.abs(unit[1]) <= 1);
      if (!isInside || (camera.relief > 0 && terrain.levelOf(terrain.valueAt(unit)) < level)) continue;
      const start = terrain.pointAt(unit).slice(0, 2);
      return this.stage.change({ start: start.map((value) => Number(value.toPrecision(7))) });
    }
  }
}
