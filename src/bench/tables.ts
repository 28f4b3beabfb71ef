/** The tables that the page and the terminal both show. */
import { successText } from './findings.js';
import type { QualityRow } from './quality-summary.js';
import type { Report } from './report.js';
import { type SpeedRow, speedRows } from './speed-summary.js';
import { groupBy, leastBy, spreadOf } from './statistics.js';
import {
  amount,
  backendName,
  bandwidth,
  count,
  duration,
  figure,
  machineName,
  NONE,
  percent,
  subjectName,
} from './wording.js';

export interface Table {
  columns: string[];
  /** The columns that hold words; the rest hold figures. */
  words: number[];
  rows: string[][];
}

/** Cells that a page should make stand out. */
export const MARKS = { passed: 'agrees', failed: 'FAILED', hidden: 'void: tab hidden' };

interface Offer extends Pick<Report['machine'], 'threads' | 'timestamps'> {
  backends: { name: string; adapter: string | null; software: boolean; reason?: string | null }[];
}

export function backendFacts({ backends, threads, timestamps }: Offer): [string, string][] {
  const notes: Record<string, string> = {
    webgpu: timestamps ? ', with timestamp queries' : '',
    wasm: `, on up to ${threads} ${threads === 1 ? 'thread' : 'threads'}`,
  };
  return backends.map(({ name, adapter, software, reason }) => [
    name,
    reason ??
      `${adapter ?? 'JavaScript in double precision, on one thread'}${software ? ' (software)' : ''}${notes[name] ?? ''}`,
  ]);
}

export function machineFacts({ machine, settings, library, date, seconds }: Report): [string, string][] {
  const facts: [string, string | null][] = [
    ['runtime', machine.runtime],
    ['processor', machine.processor],
    ...backendFacts(machine),
    ['typed', settings.typed && `${settings.typed.text} on [${settings.typed.min}, ${settings.typed.max}]`],
    [
      'sweep',
      `swarmopt ${library}, ${date}, seed ${settings.seed}${seconds > 0 ? `, ${duration(seconds)}` : ''}`,
    ],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== null);
}

/** `rows` are those of one subject. */
export function speedTable(report: Report, rows: readonly SpeedRow[]): Table {
  const byBackend = [...groupBy(rows, ({ backend }) => backend).values()].flat();
  return {
    columns: [
      'Back end',
      'Members',
      'Evaluations/s',
      'Spread',
      'Speed-up',
      'Compile + start',
      'Iteration',
      'On device',
      'Readback',
      'Traffic',
      'Check',
    ],
    words: [0, 10],
    rows: byBackend.map((row) => {
      const { rate, speedUp, traffic, check } = row;
      const verdict = check ? MARKS[check.passed ? 'passed' : 'failed'] : 'not checked';
      return [
        backendName(report, row.backend),
        count(row.population),
        amount(rate.median),
        `±${percent((rate.high - rate.low) / 2 / rate.median)}`,
        row.hidden ? MARKS.hidden : speedUp ? `${figure(speedUp.median)}×` : NONE,
        duration(row.compileSeconds),
        duration(row.population / rate.median),
        duration(row.deviceSeconds),
        duration(row.readbackSeconds),
        traffic ? bandwidth(traffic.bytes) : NONE,
        row.backend === 'cpu' ? 'reference' : verdict,
      ];
    }),
  };
}

export function verificationTable(report: Report): Table {
  return {
    columns: ['Back end', 'Case', 'Members', 'Steps', 'Strays', 'Position error', 'Value error', 'Outcome'],
    words: [0, 1, 7],
    rows: report.verification.map((check) => [
      backendName(report, check.backend),
      subjectName(check),
      ...[check.population, check.steps, check.strays].map(count),
      ...[check.positionError, check.valueError].map((error) => figure(error, 2)),
      check.passed ? MARKS.passed : `${MARKS.failed} ${check.fault ?? ''}`,
    ]),
  };
}

/** `rows` are those of one problem. */
export function qualityTable(report: Report, rows: readonly QualityRow[]): Table {
  return {
    columns: [
      'Method',
      'Members',
      'Back end',
      'Runs',
      'Success',
      'Expected evaluations',
      'Expected time',
      'Median gap',
      'Timed out',
    ],
    words: [0, 2],
    rows: rows.map((row) => [
      row.method,
      row.population === null ? NONE : count(row.population),
      backendName(report, row.backend),
      count(row.runs.length),
      successText(row),
      amount(row.expected.evaluations),
      row.hidden ? MARKS.hidden : duration(row.expected.seconds),
      figure(spreadOf(row.gaps).median),
      count(row.timedOut),
    ]),
  };
}

/** What a run had to do to succeed. */
export function successRule({ settings }: Report, { optimum, floor, target }: QualityRow): string {
  const { maxEvaluations, runSeconds } = settings.quality;
  const goal =
    optimum === null
      ? `${figure(floor, 6)}, the best value that any run found (the optimum is unknown)`
      : 'the optimum';
  return `Success is coming within ${figure(target)} of ${goal}, in at most ${count(maxEvaluations)} evaluations and ${duration(runSeconds)}.`;
}

/** Populations that were left out for the same reason share a row. */
export function skippedTable(report: Report): Table {
  const groups = groupBy(report.skipped, (skip) =>
    [skip.part, skip.backend, subjectName(skip), skip.reason].join(),
  );
  return {
    columns: ['Part', 'Back end', 'Case', 'Members', 'Reason'],
    words: [0, 1, 2, 4],
    rows: [...groups.values()].map((skips) => {
      const [first] = skips;
      const ends = new Set(
        [first, skips.at(-1)!].map(({ population }) => (population ? count(population) : NONE)),
      );
      return [
        first.part,
        backendName(report, first.backend),
        subjectName(first),
        [...ends].join(' to '),
        first.reason,
      ];
    }),
  };
}

/** Each back end of each machine at its fastest population. */
export function comparisonTable(reports: readonly Report[], subject: string): Table {
  return {
    columns: ['Machine', 'Back end', 'Fastest with', 'Evaluations/s'],
    words: [0, 1],
    rows: reports.flatMap((report, i) => {
      const sound = speedRows(report).filter((row) => row.isSound && subjectName(row) === subject);
      return [...groupBy(sound, ({ backend }) => backend).values()].map((own) => {
        const { backend, population, rate } = leastBy(own, (row) => -row.rate.median)!;
        return [
          `#${i + 1} ${machineName(report)}`,
          backendName(report, backend),
          count(population),
          amount(rate.median),
        ];
      });
    }),
  };
}
