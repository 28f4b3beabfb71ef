/** One row for each case, in plain numbers and SI units. */
import Papa from 'papaparse';
import { answerRows } from './answer-summary.js';
import { qualityRows } from './quality-summary.js';
import type { Case, Report } from './report.js';
import { copyRate, speedRows } from './speed-summary.js';
import { spreadOf } from './statistics.js';
import { isSoftware } from './wording.js';

type Row = Record<string, string | number | boolean | null | undefined>;

/** Text that a spreadsheet would run. It gets an apostrophe before it. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;
/** Without it Excel reads UTF-8 as a legacy code page. */
const BYTE_ORDER_MARK = '\uFEFF';

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

function rowsOf(report: Report): Row[] {
  const { machine, settings } = report;
  const head = (part: string, { backend, method, problem, dimensions, population }: Case): Row => ({
    part,
    date: report.date,
    runtime: machine.runtime,
    backend,
    adapter: machine.backends.find(({ name }) => name === backend)?.adapter,
    software_adapter: isSoftware(report, backend),
    method,
    problem: problem === 'typed' ? settings.typed?.text : problem,
    dimensions,
    population,
    seed: settings.seed,
  });
  return [
    ...speedRows(report).map((row) => ({
      ...head('speed', row),
      tab_hidden: row.hidden,
      verified: row.check?.passed,
      evaluations_per_second: row.rate.median,
      lower_quartile: row.rate.low,
      upper_quartile: row.rate.high,
      speed_up: row.speedUp?.median,
      speed_up_over: row.speedUp?.over,
      compile_seconds: row.compileSeconds,
      iteration_seconds: row.population / row.rate.median,
      device_seconds: row.deviceSeconds,
      readback_seconds: row.readbackSeconds,
      bytes_per_second: row.traffic?.bytes,
      copy_bytes_per_second: row.traffic && copyRate(report)?.median,
    })),
    ...report.verification.map((check) => ({
      ...head('verification', check),
      verified: check.passed,
      strays: check.strays,
      position_error: check.positionError,
      value_error: check.valueError,
      reason: check.fault,
    })),
    ...qualityRows(report).map((row) => ({
      ...head('quality', row),
      tab_hidden: row.hidden,
      runs: row.runs.length,
      timed_out: row.timedOut,
      target_value: row.floor + row.target,
      success_rate: row.success.rate,
      standard_error: row.success.standardError,
      expected_evaluations: finite(row.expected.evaluations),
      expected_seconds: finite(row.expected.seconds),
      median_gap: finite(spreadOf(row.gaps).median),
    })),
    ...answerRows(report).map((row) => ({
      ...head('answer', { ...row, population: null }),
      tab_hidden: row.hidden,
      runs: row.calls.length,
      timed_out: row.calls.filter(({ stop }) => stop === 'max-seconds').length,
      target_value: finite(row.floor + row.within),
      success_rate: row.solved / row.calls.length,
      median_seconds: finite(row.median),
    })),
    ...report.skipped.map((skip) => ({ ...head(`skipped ${skip.part}`, skip), reason: skip.reason })),
  ];
}

export function toCsv(reports: readonly Report[]): string {
  const data = reports.flatMap(rowsOf);
  const fields = [...new Set(['part', ...data.flatMap(Object.keys)])];
  return `${BYTE_ORDER_MARK}${Papa.unparse({ fields, data }, { escapeFormulae: FORMULA })}\r\n`;
}
