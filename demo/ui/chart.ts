/** The best value against the iteration, for each lane. */
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { Snapshot } from '../run/session.js';
import { brief } from './format.js';
import { INK } from './sketch.js';

type History = Snapshot['progress']['history'];

/** Positive values that span more than this factor are charted by their logarithms. */
const WIDEST_LINEAR = 100;

const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));

export class Chart {
  private readonly plot: uPlot;
  private isLogarithmic = false;
  private iterations = 1;
  private drawn: (History | undefined)[] = [];

  constructor(parent: HTMLElement) {
    const axis = {
      stroke: INK.muted,
      font: '10px Inter, system-ui, sans-serif',
      ticks: { show: false },
      gap: 4,
    };
    const values = (_: uPlot, ticks: number[]): string[] =>
      ticks.map((tick) => (this.isLogarithmic ? brief(10 ** tick, 2) : brief(tick, 6)));
    const lines = [INK.warm, INK.cool].map((stroke) => ({
      stroke,
      width: 2,
      spanGaps: true,
      points: { show: false },
    }));
    const options: uPlot.Options = {
      width: 1,
      height: 1,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, range: () => [0, this.iterations] } },
      axes: [
        { ...axis, size: 18, incrs: WHOLE_STEPS, grid: { show: false } },
        { ...axis, size: 58, space: 20, grid: { stroke: INK.faint, width: 1 }, values },
      ],
      series: [{}, ...lines],
    };
    this.plot = new uPlot(options, [[], [], []], parent);
    new ResizeObserver(([{ contentRect }]) => this.plot.setSize(contentRect)).observe(parent);
  }

  show(histories: (History | undefined)[], iterations: number, ceiling = Infinity): void {
    if (iterations === this.iterations && [0, 1].every((lane) => histories[lane] === this.drawn[lane]))
      return;
    [this.drawn, this.iterations] = [histories, iterations];
    const lanes = [0, 1].map((lane) =>
      (histories[lane] ?? []).filter(({ value }) => Number.isFinite(value) && value < ceiling),
    );
    const all = lanes.flat().map(({ value }) => value);
    const least = Math.min(...all.filter((value) => value > 0));
    this.isLogarithmic = all.every((value) => value >= 0) && Math.max(...all) > WIDEST_LINEAR * least;
    const heightOf = (value: number): number =>
      this.isLogarithmic ? Math.log10(Math.max(value, least)) : value;
    const tables = lanes.map((entries): uPlot.AlignedData => [
      entries.map(({ iteration }) => iteration),
      entries.map(({ value }) => heightOf(value)),
    ]);
    this.plot.setData(uPlot.join(tables));
  }
}
