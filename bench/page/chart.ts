/** Draws a plot with uPlot. */
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { themeValue } from './dom.js';
import type { Line, Plot } from './plot.js';
import { positionOn, type Scale, scaleOf } from './scales.js';

/** Each line is three of uPlot's series: itself, and the edges of its band. */
const PARTS = ['y', 'high', 'low'] as const;
/** The least room for a tick, in pixels. */
const TICK_ROOM = { x: 62, y: 34 };

export interface Chart {
  canvas: HTMLCanvasElement;
  resize(width: number, height: number): void;
  showLine(index: number, show: boolean): void;
  destroy(): void;
}

interface ChartOptions {
  width: number;
  height: number;
  /** Enlarges the text and the strokes. */
  zoom: number;
  /** Told the x under the pointer, or nothing when it leaves. */
  onPoint?(x: number | undefined): void;
}

export function drawChart(
  plot: Plot,
  target: HTMLElement,
  { width, height, zoom, onPoint }: ChartOptions,
): Chart {
  const xs = [...new Set(plot.lines.flatMap(({ points }) => points.map(({ x }) => x)))].sort((a, b) => a - b);
  const columns = plot.lines.flatMap(({ points }) => {
    const byX = new Map(points.map((point) => [point.x, point]));
    return PARTS.map((part) => xs.map((x) => positionOn(plot.y, byX.get(x)?.[part])));
  });
  const across = xs.map((x) => positionOn(plot.x, x)!);
  const levels = (plot.rules ?? []).filter(({ axis }) => axis === 'y');
  const heights = [...columns.flat(), ...levels.map(({ value }) => positionOn(plot.y, value))];
  const scales = {
    x: scaleOf(plot.x, across),
    y: scaleOf(
      plot.y,
      heights.filter((position) => position !== null),
    ),
  };
  const chart = new uPlot(
    {
      width,
      height,
      padding: [10 * zoom, 22 * zoom, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
      scales: { x: { time: false, range: scales.x.range }, y: { range: scales.y.range } },
      axes: (['x', 'y'] as const).map((name) => axisOf(name, plot[name].label, scales[name], zoom)),
      series: [{}, ...plot.lines.flatMap((line) => seriesOf(line, plot.x.scale === 'populations', zoom))],
      bands: plot.lines.map(({ color }, i) => ({
        series: [PARTS.length * i + 2, PARTS.length * i + 3],
        fill: color.replace(')', ' / 0.14)'),
      })),
      hooks: {
        draw: [(drawn) => drawRules(drawn, plot, zoom)],
        setCursor: [({ cursor }) => onPoint?.(xs[cursor.idx ?? -1])],
      },
    },
    [across, ...columns],
    target,
  );
  return {
    canvas: chart.ctx.canvas,
    resize: (newWidth, newHeight) => chart.setSize({ width: newWidth, height: newHeight }),
    showLine: (index, show) =>
      PARTS.forEach((_, i) => chart.setSeries(PARTS.length * index + 1 + i, { show })),
    destroy: () => chart.destroy(),
  };
}

function axisOf(name: 'x' | 'y', label: string, scale: Scale, zoom: number): uPlot.Axis {
  const font = `${Math.round(12 * zoom)}px ${themeValue('sans')}`;
  return {
    label,
    font,
    labelFont: font,
    labelSize: 20 * zoom,
    size: (name === 'x' ? 26 : 62) * zoom,
    gap: 6 * zoom,
    stroke: themeValue('muted'),
    grid: { stroke: themeValue('line'), width: zoom },
    ticks: { show: false },
    splits: ({ width, height }) =>
      scale.ticks(Math.floor(((name === 'x' ? width : height) / zoom - 60) / TICK_ROOM[name])),
    values: (_, ticks) => ticks.map(scale.label),
  };
}

function seriesOf({ color, dash = [] }: Line, hasDots: boolean, zoom: number): uPlot.Series[] {
  const edge = { spanGaps: true, width: 0, stroke: 'transparent', points: { show: false } };
  const line = {
    spanGaps: true,
    stroke: color,
    width: 2 * zoom,
    dash: dash.map((length) => length * zoom * uPlot.pxRatio),
    points: { show: hasDots, size: 7 * zoom, width: 1, fill: color },
  };
  return [line, { ...edge }, { ...edge }];
}

function drawRules(chart: uPlot, plot: Plot, zoom: number): void {
  const { ctx, bbox } = chart;
  const unit = zoom * uPlot.pxRatio;
  const [right, bottom] = [bbox.left + bbox.width, bbox.top + bbox.height];
  const rules = (plot.rules ?? []).map(({ axis, value, label, color = themeValue('text') }) => ({
    at: chart.valToPos(positionOn(plot[axis], value) ?? NaN, axis, true),
    isUpright: axis === 'x',
    label,
    color,
  }));
  ctx.save();
  ctx.setLineDash([4 * unit, 4 * unit]);
  for (const { at, isUpright, color } of rules) {
    ctx.beginPath();
    ctx.moveTo(isUpright ? at : bbox.left, isUpright ? bbox.top : at);
    ctx.lineTo(isUpright ? at : right, isUpright ? bottom : at);
    Object.assign(ctx, { strokeStyle: color, lineWidth: unit }).stroke();
  }

  ctx.setLineDash([]);
  ctx.font = `${11 * unit}px ${themeValue('sans')}`;
  Object.assign(ctx, { strokeStyle: themeValue('panel'), lineWidth: 6 * unit, lineJoin: 'round' });
  Object.assign(ctx, { textAlign: 'left', textBaseline: 'middle' });
  let row = 0;
  for (const { at, isUpright, label, color } of rules) {
    // Rising lines leave the lower right empty, so an upright rule's label goes there.
    const x = isUpright
      ? Math.min(at + 6 * unit, right - ctx.measureText(label).width)
      : bbox.left + 6 * unit;
    const y = isUpright
      ? bottom - (12 + 16 * row++) * unit
      : at + (at - bbox.top < 20 * unit ? 11 : -11) * unit;
    ctx.fillStyle = color;
    ctx.strokeText(label, x, y);
    ctx.fillText(label, x, y);
  }
  ctx.restore();
}
