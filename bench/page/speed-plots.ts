/** The plots of speed. Spoiled timings and failed kernels appear in none of them. */
import type { Report } from '../../src/bench/report.js';
import { BACKENDS } from '../../src/bench/settings.js';
import { copyRate, crossoverOf, isGpu, type SpeedRow, speedRows } from '../../src/bench/speed-summary.js';
import { groupBy, leastBy } from '../../src/bench/statistics.js';
import {
  amount,
  backendName,
  bandwidth,
  duration,
  figure,
  populationLabel,
  problemName,
  subjectName,
} from '../../src/bench/wording.js';
import { type Axis, DASHES, hue, type Line, type Plot, type Point, type Rule } from './plot.js';

const POPULATION: Axis = { label: 'Population', scale: 'populations', format: populationLabel };
const RATE: Axis = { label: 'Evaluations a second', scale: 'log', format: amount };
/** So that each back end has one colour everywhere, and `webgpu` and `wasm` the two strongest. */
export const HUES = { webgpu: 0, wasm: 1, gpujs: 2, auto: 3, cpu: 4 };

type Reading = (row: SpeedRow) => Omit<Point, 'x'> | undefined;

const rateOf: Reading = ({ rate }) => ({ ...rate, y: rate.median });

function linesOf(report: Report, rows: readonly SpeedRow[], read: Reading): Line[] {
  return BACKENDS.map((backend) => ({
    label: backendName(report, backend),
    color: hue(HUES[backend]),
    points: rows.flatMap((row) => {
      const reading = row.backend === backend && row.isSound && read(row);
      return reading ? { x: row.population, ...reading } : [];
    }),
  }));
}

function crossoverRules(report: Report, rows: readonly SpeedRow[]): Rule[] {
  const gpus = groupBy(
    rows.filter(({ backend }) => isGpu(backend)),
    ({ backend }) => backendName(report, backend),
  );
  return [...gpus].flatMap(([name, own]): Rule | [] => {
    const { estimate, isClear } = crossoverOf(own) ?? {};
    return estimate && isClear
      ? {
          axis: 'x',
          color: hue(HUES[own[0].backend]),
          value: estimate,
          label: `${name} leads from ≈ ${figure(estimate, 2)}`,
        }
      : [];
  });
}

/** `rows` are those of one subject. */
export function speedPlots(report: Report, rows: readonly SpeedRow[]): Plot[] {
  const copy = copyRate(report);
  const iterations = linesOf(report, rows, ({ population, rate }) => ({
    y: population / rate.median,
    low: population / rate.high,
    high: population / rate.low,
  }));
  const stamped = linesOf(report, rows, ({ deviceSeconds }) =>
    deviceSeconds ? { y: deviceSeconds } : undefined,
  );
  return [
    {
      title: 'Throughput',
      note: 'Medians and quartiles, after a warm-up. Higher is better.',
      x: POPULATION,
      y: RATE,
      lines: linesOf(report, rows, rateOf),
    },
    {
      title: 'Speed-up',
      note: 'Against the faster CPU back end at each population. Above 1×, the GPU wins.',
      x: POPULATION,
      y: { label: 'Speed-up', scale: 'log', format: (value) => `${figure(value)}×` },
      lines: linesOf(report, rows, ({ backend, speedUp }) =>
        speedUp && isGpu(backend) ? { ...speedUp, y: speedUp.median } : undefined,
      ),
      rules: [{ axis: 'y', value: 1, label: 'the best CPU back end' }, ...crossoverRules(report, rows)],
    },
    {
      title: 'Time for an iteration',
      note: 'Where a line is flat, more members cost nothing. Lower is better.',
      x: POPULATION,
      y: { label: 'Time', scale: 'log', format: duration },
      lines: [
        ...iterations,
        ...stamped.map((line) => ({ ...line, label: `${line.label}, by timestamps`, dash: DASHES[2] })),
      ],
    },
    {
      title: 'Memory traffic',
      note: 'The least that PSO must move: 20 bytes a coordinate. A small swarm may fit in a cache.',
      x: POPULATION,
      y: { label: 'Read and written', scale: 'log', format: bandwidth },
      lines: linesOf(report, rows, ({ traffic, rate }) => {
        const each = traffic && traffic.bytes / rate.median;
        return each ? { y: each * rate.median, low: each * rate.low, high: each * rate.high } : undefined;
      }),
      rules: copy && [{ axis: 'y', value: copy.median, label: `a copy kernel: ${bandwidth(copy.median)}` }],
    },
  ];
}

/** `rows` are those of one problem. There is no plot for a single method. */
export function methodPlots(rows: readonly SpeedRow[]): Plot[] {
  const methods = groupBy(
    rows.filter(({ isSound }) => isSound),
    ({ method }) => method,
  );
  const lines = [...methods].map(([label, own], i) => ({
    label,
    color: hue(i),
    points: [...groupBy(own, ({ population }) => String(population)).values()].map((rivals) => {
      const { population, rate } = leastBy(rivals, (row) => -row.rate.median)!;
      return { ...rate, x: population, y: rate.median };
    }),
  }));
  const note = 'Each on its fastest back end at that population. Higher is better.';
  return lines.length > 1
    ? [{ title: 'Method against method', subject: problemName(rows[0]), note, x: POPULATION, y: RATE, lines }]
    : [];
}

/** `names` tell the reports apart. */
export function comparisonPlots(
  reports: readonly Report[],
  names: readonly string[],
  subject: string,
): Plot[] {
  const plotOf = (title: string, onGpu: boolean): Plot => ({
    title,
    note: 'A colour for each sweep. Medians and quartiles; higher is better.',
    x: POPULATION,
    y: RATE,
    lines: reports.flatMap((report, i) => {
      const rows = speedRows(report).filter(
        (row) => subjectName(row) === subject && isGpu(row.backend) === onGpu,
      );
      return linesOf(report, rows, rateOf).map(({ label, points }, place) => ({
        label: `${names[i]} · ${label}`,
        color: hue(i),
        dash: DASHES[place % 2],
        points,
      }));
    }),
  });
  return [plotOf('GPUs compared', true), plotOf('CPUs compared', false)];
}
