/** The best cluster, its energy against the record, and the energies of all the others. */
import type { Machine } from '../run/machine.js';
import type { Snapshot } from '../run/session.js';
import type { View } from '../scenes/scene.js';
import { element } from '../ui/dom.js';
import { brief } from '../ui/format.js';
import { steer } from '../ui/gestures.js';
import { Sketch } from '../ui/sketch.js';
import { drawEnergies } from './energies.js';
import { drawModel } from './model.js';
import type { Cluster } from './problem.js';
import { Turntable } from './turntable.js';

/** A search in single precision ends about this near to a minimum's energy. */
const MATCH = 1e-3;
/** Turned copies of one structure are listed as distinct minima, and differ in energy by less than this. */
const SAME_STRUCTURE = 1e-2;
const RUNNERS_UP = 3;
const HISTOGRAM = { share: 0.24, mostPixels: 110 };
/** As if dragged by so many pixels a frame. */
const SPIN = 0.6;

function standingOf(energy: number, record: number): Node | string {
  const gap = energy - record;
  if (gap < -MATCH) return element('strong', '', `beaten by ${brief(-gap, 3)}`);
  return gap <= MATCH ? element('strong', '', 'matched') : `${brief(gap, 3)} to go`;
}

function runnersUp(minima: readonly number[]): string {
  const others = minima.filter((energy, i) => i > 0 && energy - minima[i - 1] > SAME_STRUCTURE);
  const listed = others.slice(0, RUNNERS_UP).map((energy) => energy.toFixed(2).replace('-', '−'));
  return listed.length > 0 ? `Other descents ended at: ${listed.join(', ')}` : '';
}

export class AtomsView implements View<Cluster> {
  readonly isReady = true;
  private readonly sketch: Sketch;
  private readonly standing = element('p', 'record');
  readonly element: HTMLElement;
  private readonly turntable = new Turntable();
  private cluster: Cluster | undefined;
  private snapshot: Snapshot | undefined;
  private isStale = true;
  /** It turns by itself, which shows its depth, until the visitor takes over. */
  private spins: boolean;

  constructor({ software }: Machine) {
    this.sketch = new Sketch(() => (this.isStale = true), software);
    this.element = element('div', 'picture atoms', this.sketch.canvas, this.standing);
    // On a software adapter, drawing every frame would starve the search.
    this.spins = !software && !matchMedia('(prefers-reduced-motion: reduce)').matches;
    this.element.role = 'application';
    this.element.ariaLabel = 'The best cluster. Arrow keys turn it, + and − zoom, 0 resets.';
    steer(this.element, this.turntable, { moved: () => ([this.isStale, this.spins] = [true, false]) });
  }

  async pose(cluster: Cluster): Promise<void> {
    if (cluster === this.cluster) return;
    [this.cluster, this.snapshot, this.isStale] = [cluster, undefined, true];
    this.standing.replaceChildren();
  }

  show(snapshot: Snapshot): void {
    const { atoms, record } = this.cluster!;
    [this.snapshot, this.isStale] = [snapshot, true];
    this.standing.replaceChildren(
      `Record for ${atoms} atoms ${brief(record, 9)}: `,
      standingOf(snapshot.progress.value, record),
      element('small', '', runnersUp(snapshot.minima ?? [])),
    );
  }

  draw(): void {
    const { sketch, snapshot, cluster, turntable } = this;
    if (this.spins) turntable.drag([SPIN, 0]);
    else if (!this.isStale) return;
    this.isStale = false;
    sketch.clear();
    if (!snapshot || sketch.width === 0) return;
    const { room } = sketch;
    const height = Math.min(HISTOGRAM.share * room.height, HISTOGRAM.mostPixels);
    drawModel(sketch, { ...room, height: room.height - height }, snapshot.progress.x, turntable);
    drawEnergies(
      sketch,
      { ...room, top: room.top + room.height - height, height },
      snapshot.values!,
      cluster!.record,
    );
  }

  dispose(): void {
    this.sketch.dispose();
  }
}
