/** The members in teal, the front in gold with its earlier places behind it, and the design of one point. */
import type { Machine } from '../run/machine.js';
import type { Front, Pair, Snapshot } from '../run/session.js';
import type { View } from '../scenes/scene.js';
import { type Axis, drawAxes, scaleOf } from '../ui/axes.js';
import { element } from '../ui/dom.js';
import { brief } from '../ui/format.js';
import { INK, type Place, Sketch } from '../ui/sketch.js';
import type { Dilemma } from './problem.js';

type Design = Front['points'][number];

/** The iterations that stay in sight, and the share of its light that each keeps at the next. */
const TRAIL = { length: 5, fade: 0.55 };
/** The room beyond the fronts, as shares of their extent: members gather on the worse side. */
const MARGINS = { better: 0.05, worse: 0.3 };
const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

export class FrontView implements View<Dilemma> {
  readonly isReady = true;
  private readonly sketch: Sketch;
  private readonly card = element('div', 'design');
  readonly element: HTMLElement;
  private dilemma: Dilemma | undefined;
  /** The latest first. */
  private fronts: Front[] = [];
  /** The values that the visitor asked for. As the front moves, its nearest point is the one shown. */
  private wanted: Pair | undefined;
  private chosen: Design | undefined;
  private drawnPhase = NaN;

  constructor({ software }: Machine) {
    this.sketch = new Sketch(() => (this.drawnPhase = NaN), software);
    this.element = element('div', 'picture front', this.sketch.canvas, this.card);
    const { element: surface, sketch } = this;
    Object.assign(surface, { role: 'application', tabIndex: 0 });
    surface.ariaLabel = 'The front. The left and right arrow keys choose a point.';
    this.card.hidden = true;
    sketch.canvas.onclick = ({ offsetX, offsetY }) => this.choose(this.nearest([offsetX, offsetY]));
    surface.onkeydown = (event) => {
      if (!(event.key in STEPS) || !this.chosen) return;
      event.preventDefault();
      const { points } = this.fronts[0];
      const index = points.indexOf(this.chosen) + STEPS[event.key];
      this.choose(points[Math.min(Math.max(index, 0), points.length - 1)]);
    };
  }

  async pose(dilemma: Dilemma): Promise<void> {
    if (dilemma === this.dilemma) return;
    [this.dilemma, this.fronts, this.wanted] = [dilemma, [], undefined];
    // The card goes to the corner that is worst in both objectives, where no front lies.
    this.card.dataset.goals = dilemma.tradeOff.goals.join(' ');
    this.describe(undefined);
  }

  show({ front }: Snapshot, isJump: boolean): void {
    const { points } = front!;
    this.fronts = [front!, ...(isJump ? [] : this.fronts.slice(0, TRAIL.length - 1))];
    this.describe(this.wanted ? this.nearest(this.projector()(this.wanted)) : points[points.length >> 1]);
  }

  draw(phase: number): void {
    const { sketch, fronts, chosen } = this;
    if (phase === this.drawnPhase) return;
    this.drawnPhase = phase;
    sketch.clear();
    if (fronts.length === 0) return;
    const { room } = sketch;
    if (fronts[0].extents.length === 0)
      return sketch.label('No feasible point so far.', [sketch.width / 2, sketch.height / 2], INK.bright);
    const project = this.projector();
    const placesOf = (some: readonly { values: Pair }[]): Place[] =>
      some.map(({ values }) => project(values));
    drawAxes(sketch, room, ...this.axes());
    sketch.within(room, () => {
      fronts.forEach(({ members, points }, age) => {
        const light = age === 0 ? phase : TRAIL.fade ** (age - 1 + phase);
        const [feasible, infeasible] = [true, false].map((kind) =>
          placesOf(members.filter(({ isFeasible }) => isFeasible === kind)),
        );
        sketch.dots(infeasible, 1.5, { fill: INK.muted, alpha: 0.4 * light });
        sketch.dots(feasible, 2.5, { fill: INK.cool, alpha: 0.8 * light });
        if (age > 0) sketch.dots(placesOf(points), 2, { fill: INK.violet, alpha: 0.7 * light });
      });
      sketch.dots(placesOf(fronts[0].points), 2.5, { fill: INK.warm, glow: 7 });
    });
    if (chosen) sketch.dot(project(chosen.values), 8, { stroke: INK.bright, width: 2 });
  }

  dispose(): void {
    this.sketch.dispose();
  }

  private axes(): [Axis, Axis] {
    const { left, top, width, height } = this.sketch.room;
    const { titles, tradeOff } = this.dilemma!;
    const axisOf = (k: number, from: number, to: number): Axis => {
      const [least, most] = this.fronts[0].extents[k] ?? [0, 1];
      const span = most - least || Math.abs(most) || 1;
      const isCost = tradeOff.goals[k] === 'min';
      const [below, above] = isCost ? [MARGINS.better, MARGINS.worse] : [MARGINS.worse, MARGINS.better];
      const extent = [least - below * span, most + above * span];
      return {
        extent,
        scale: scaleOf(extent, from, to, 0),
        name: `${titles[k]} (${isCost ? 'less' : 'more'} is better)`,
      };
    };
    return [axisOf(0, left, left + width), axisOf(1, top + height, top)];
  }

  private projector(): (values: Pair) => Place {
    const [across, up] = this.axes();
    return ([first, second]) => [across.scale(first), up.scale(second)];
  }

  private nearest([x, y]: Place): Design | undefined {
    if (this.fronts.length === 0) return undefined;
    const [{ points }, project] = [this.fronts[0], this.projector()];
    const distances = points
      .map(({ values }) => project(values))
      .map((at) => Math.hypot(at[0] - x, at[1] - y));
    return points[distances.indexOf(Math.min(...distances))];
  }

  private choose(design: Design | undefined): void {
    this.wanted = design?.values;
    this.describe(design);
  }

  private describe(design: Design | undefined): void {
    [this.chosen, this.drawnPhase, this.card.hidden] = [design, NaN, !design];
    if (!design) return;
    const { titles, names, bounds } = this.dilemma!;
    const figure = (value: number): HTMLElement => element('span', 'figure', brief(value, 5));
    const values = design.values.flatMap((value, k) => [element('b', '', titles[k]), figure(value)]);
    const variables = design.x.flatMap((value, d) => {
      const [[min, max], bar] = [bounds[d], element('span', 'share')];
      bar.style.setProperty('--share', `${(100 * (value - min)) / (max - min)}%`);
      return [element('i', '', names[d]), bar, figure(value)];
    });
    this.card.replaceChildren(element('p', 'label', 'The ringed design'), ...values, ...variables);
  }
}
