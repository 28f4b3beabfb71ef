/** The share of the calls that had the right answer by each time, for each back end. */
import { soundRowsByBackend } from '../../src/bench/answer-summary.js';
import type { Report } from '../../src/bench/report.js';
import { hue, type Plot } from './plot.js';
import { COSTS, share } from './quality-plots.js';
import { HUES } from './speed-plots.js';

const POINTS = 200;

export function answerPlot(report: Report): Plot {
  const backends = [...soundRowsByBackend(report)].map(([label, rows]) => ({
    backend: rows[0].backend,
    label,
    times: rows.flatMap(({ times }) => times),
  }));
  const solved = backends.flatMap(({ times }) => times.filter((time) => time > 0 && time < Infinity));
  const last = solved.reduce((a, b) => Math.max(a, b), report.settings.answer.runSeconds);
  const first = solved.reduce((a, b) => Math.min(a, b), last) / 1.5;
  const grid = Array.from({ length: POINTS + 1 }, (_, i) => last * (first / last) ** (1 - i / POINTS));
  return {
    title: 'Right answers by time',
    note: 'Over all the problems that a back end ran, and all seeds. Higher and further left is better.',
    x: COSTS.seconds,
    y: share('Calls answered'),
    lines: backends.map(({ backend, label, times }) => ({
      label,
      color: hue(HUES[backend]),
      points: grid.map((x) => ({ x, y: times.filter((time) => time <= x).length / times.length })),
    })),
  };
}
