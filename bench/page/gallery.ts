/** A row of plots, each with a legend that reads out values and hides lines, and a button that saves it. */
import { type Chart, drawChart } from './chart.js';
import { download, element } from './dom.js';
import { pictureOf } from './picture.js';
import type { Line, Plot } from './plot.js';
import { positionOn } from './scales.js';

/** What a saved picture says beside its plot. */
interface Provenance {
  subject: string;
  captions: string[];
}

export class Gallery {
  private readonly charts = new Map<Element, Chart>();
  private readonly observer = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries)
      if (contentRect.width > 0) this.charts.get(target)?.resize(contentRect.width, contentRect.height);
  });

  constructor(private readonly holder: HTMLElement) {}

  /** A plot with nothing to draw is left out. */
  show(plots: readonly Plot[], provenance: Provenance): void {
    this.observer.disconnect();
    for (const chart of this.charts.values()) chart.destroy();
    this.charts.clear();
    const figures = plots
      .map(drawable)
      .filter(({ lines }) => lines.length > 0)
      .map((plot) => this.figureOf(plot, provenance));
    // All are placed before any is measured, so that the page keeps its height and its scroll.
    this.holder.replaceChildren(...figures.map(({ figure }) => figure));
    for (const { draw } of figures) draw();
  }

  private figureOf(plot: Plot, provenance: Provenance): { figure: HTMLElement; draw(): void } {
    const { subject, captions } = { ...provenance, ...plot };
    const area = element('div', { className: 'area', role: 'img', ariaLabel: `${plot.title}: ${subject}` });
    const note = element('p', { className: 'note' }, plot.note);
    const readings = plot.lines.map(() => element('b'));
    const position = element('output', { ariaLive: 'off' });
    const keys = plot.lines.map((line, i) => {
      const key = element('button', { ariaPressed: 'true' }, swatchOf(line), line.label, readings[i]);
      key.onclick = () => {
        const show = key.ariaPressed !== 'true';
        key.ariaPressed = String(show);
        this.charts.get(area)!.showLine(i, show);
      };
      return key;
    });
    const save = element('button', { className: 'button', ariaLabel: `Save “${plot.title}” as PNG` }, 'PNG');
    save.onclick = async () =>
      download([plot.title, subject], 'png', await pictureOf(plot, subject, captions));

    const onPoint = (x: number | undefined): void => {
      position.textContent = x === undefined ? '' : `${plot.x.label}: ${plot.x.format(x)}`;
      plot.lines.forEach(({ points }, i) => {
        const point = points.find((candidate) => candidate.x === x);
        readings[i].textContent = point ? plot.y.format(point.y) : '';
      });
    };
    const caption = element('figcaption', {}, element('h3', {}, plot.title), position, save, note);
    return {
      figure: element('figure', {}, caption, area, element('div', { className: 'legend' }, ...keys)),
      draw: () => {
        const options = { width: area.clientWidth, height: area.clientHeight, zoom: 1, onPoint };
        this.charts.set(area, drawChart(plot, area, options));
        this.observer.observe(area);
      },
    };
  }
}

/** Without the points that its axes can't show, such as the infinite cost of a case that never succeeds. */
function drawable(plot: Plot): Plot {
  const lines = plot.lines.map((line) => ({
    ...line,
    points: line.points.filter(
      ({ x, y }) => positionOn(plot.x, x) !== null && positionOn(plot.y, y) !== null,
    ),
  }));
  return { ...plot, lines: lines.filter(({ points }) => points.length > 0) };
}

function swatchOf({ color, dash = [] }: Line): SVGElement {
  const [svg, path] = ['svg', 'path'].map((tag) =>
    document.createElementNS('http://www.w3.org/2000/svg', tag),
  );
  const attributes = {
    d: 'M0 2h22',
    stroke: color,
    'stroke-width': '2.5',
    'stroke-dasharray': dash.join(' '),
  };
  for (const [name, value] of Object.entries(attributes)) path.setAttribute(name, value);
  svg.append(path);
  return svg;
}
