/** The data in teal, the model in gold with its earlier tries behind it, and the residuals below. */
import type { Curve, Snapshot } from '../run/session.js';
import type { View } from '../scenes/scene.js';
import { drawAxes, scaleOf } from '../ui/axes.js';
import { element } from '../ui/dom.js';
import { brief } from '../ui/format.js';
import { INK, type Place, Sketch } from '../ui/sketch.js';
import { extentOf } from './abscissa.js';
import type { Fitting } from './problem.js';

/** The shares of the height that the plot and the residuals take. */
const SHARES = { plot: 0.76, residuals: 0.16 };
const GHOSTS = 6;
/** Of a longer table an even choice of rows is drawn. */
const MOST_DOTS = 2000;

export class FitView implements View<Fitting> {
  readonly isReady = true;
  private readonly sketch = new Sketch(() => (this.drawnPhase = NaN));
  private readonly parameters = element('div', 'parameters');
  private readonly warnings = element('p', 'warnings');
  readonly element = element('div', 'picture fit', this.sketch.canvas, this.parameters, this.warnings);
  private fitting: Fitting | undefined;
  /** The latest last. */
  private curves: Curve[] = [];
  private drawnPhase = NaN;

  async pose(fitting: Fitting): Promise<void> {
    [this.fitting, this.curves, this.drawnPhase] = [fitting, [], NaN];
    this.parameters.replaceChildren();
    this.warnings.replaceChildren();
  }

  show({ curve }: Snapshot, isJump: boolean): void {
    const { parameters, outcome } = curve!;
    this.curves = [...(isJump ? [] : this.curves.slice(-GHOSTS)), curve!];
    this.drawnPhase = NaN;
    const entries = Object.entries(parameters).map(([name, value]) => {
      const error = outcome ? ` ± ${brief(outcome.standardErrors[name], 2)}` : '';
      return element('span', '', element('i', '', name), ` ${brief(value, 5)}`, element('small', '', error));
    });
    this.parameters.replaceChildren(...entries);
    this.warnings.textContent = outcome?.warnings.join(' ') ?? '';
  }

  draw(phase: number): void {
    const { sketch, fitting, curves } = this;
    if (!fitting || phase === this.drawnPhase) return;
    this.drawnPhase = phase;
    const { abscissa, observed } = fitting;
    const { left, top, width, height } = sketch.room;
    const floor = top + SHARES.plot * height;
    const across = scaleOf(extentOf(abscissa.places), left, left + width, 0.015);
    const upward = scaleOf(extentOf(observed), floor, top, 0.06);
    sketch.clear();
    const plot = { left, top, width, height: floor - top };
    drawAxes(
      sketch,
      plot,
      { ...abscissa, extent: extentOf(abscissa.places), scale: across },
      { extent: extentOf(observed), scale: upward },
    );

    const eased = phase * phase * (3 - 2 * phase);
    const [now, before = now] = curves.toReversed();
    const between = (key: 'heights' | 'residuals'): number[] =>
      now?.[key].map((value, i) => (eased < 1 ? before[key][i] + eased * (value - before[key][i]) : value)) ??
      [];
    const trace = (heights: number[]): Place[] =>
      heights
        .map((value, i): Place => [across(abscissa.grid[i]), Math.min(Math.max(upward(value), -1e4), 1e4)])
        .filter(([, y]) => !Number.isNaN(y));

    const stride = Math.ceil(observed.length / MOST_DOTS);
    const rows = observed.map((_, row) => row).filter((row) => row % stride === 0);
    const radius = Math.min(Math.max(0.2 * Math.sqrt((width * 20) / Math.sqrt(rows.length)), 1.5), 4) * 0.9;
    const [line, residuals] = [trace(between('heights')), between('residuals')];
    sketch.within(plot, () => {
      curves.slice(0, -1).forEach((curve, i, ghosts) => {
        sketch.line(trace(curve.heights), {
          stroke: INK.violet,
          alpha: 0.55 * 0.7 ** (ghosts.length - i - 1),
        });
      });
      if (line.length > 0)
        sketch.polygon([[line[0][0], floor], ...line, [line.at(-1)![0], floor]], {
          fill: INK.warm,
          alpha: 0.06,
        });
      for (const row of rows)
        sketch.dot([across(abscissa.places[row]), upward(observed[row])], radius, {
          fill: INK.cool,
          glow: radius * 2,
        });
      sketch.line(line, { stroke: INK.warm, width: 2.5, glow: 12 });
    });
    if (now) this.drawResiduals(rows.map((row): Place => [across(abscissa.places[row]), residuals[row]]));
  }

  dispose(): void {
    this.sketch.dispose();
  }

  /** Each is a pixel across and a residual. */
  private drawResiduals(residuals: Place[]): void {
    const { sketch } = this;
    const { left, top, width, height } = sketch.room;
    const reach = (SHARES.residuals * height) / 2;
    const zero = top + height - reach;
    const finite = residuals.filter(([, residual]) => Number.isFinite(residual));
    const largest = Math.max(0, ...finite.map(([, residual]) => Math.abs(residual)));
    const stems = finite.map(([x, residual]): Place[] => [
      [x, zero],
      [x, zero - (reach * residual) / (largest || 1)],
    ]);
    sketch.lines(stems, { stroke: INK.cool, width: 1.5, alpha: 0.7 });
    sketch.segment([left, zero], [left + width, zero], { stroke: INK.warm, alpha: 0.7 });
    sketch.label(`residuals, within ±${brief(largest, 2)}`, [left, zero + reach + 10], INK.muted, 'left');
  }
}
