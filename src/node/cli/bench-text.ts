/** A sweep as a person reads it in a terminal. */
import { answerFindings, answerRule, answerTable } from '../../bench/answer-summary.js';
import {
  cautions,
  type Finding,
  populationFindings,
  speedFindings,
  verificationFinding,
} from '../../bench/findings.js';
import { qualityRows } from '../../bench/quality-summary.js';
import type { Report } from '../../bench/report.js';
import { sharedSubjects, speedRows } from '../../bench/speed-summary.js';
import { groupBy } from '../../bench/statistics.js';
import * as tables from '../../bench/tables.js';
import { machineName, problemName, subjectName } from '../../bench/wording.js';

/** Text from a file must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

function layOut(rows: readonly string[][], words: readonly number[]): string[] {
  const widths = rows[0].map((_, i) => rows.reduce((most, row) => Math.max(most, row[i].length), 0));
  const pad = (cell: string, i: number): string => {
    if (!words.includes(i)) return cell.padStart(widths[i]);
    return i === widths.length - 1 ? cell : cell.padEnd(widths[i]);
  };
  return rows.map((row) => `  ${row.map(pad).join('  ')}`);
}

function section(title: string, { columns, rows, words }: tables.Table): string[] {
  return rows.length === 0 ? [] : ['', title, ...layOut([columns, ...rows], words)];
}

function describe(report: Report): string[] {
  const speed = [...groupBy(speedRows(report), subjectName)];
  const quality = qualityRows(report);
  const findings: Finding[] = [
    ...answerFindings(report),
    ...verificationFinding(report),
    ...speed.flatMap(([, rows]) => speedFindings(report, rows)),
    ...populationFindings(quality),
  ];
  return [
    machineName(report),
    ...layOut(tables.machineFacts(report), [0, 1]),
    ...section(`Time to the answer. ${answerRule(report)}`, answerTable(report)),
    ...section('Verification', tables.verificationTable(report)),
    ...speed.flatMap(([subject, rows]) => section(`Speed: ${subject}`, tables.speedTable(report, rows))),
    ...[...groupBy(quality, problemName)].flatMap(([problem, rows]) =>
      section(
        `Quality: ${problem}. ${tables.successRule(report, rows[0])}`,
        tables.qualityTable(report, rows),
      ),
    ),
    ...section('Skipped', tables.skippedTable(report)),
    ...findings.flatMap(({ topic, answer, detail }) => ['', topic, `  ${answer}. ${detail}`]),
    ...cautions(report).flatMap((caution) => ['', caution]),
  ];
}

export function describeReports(reports: readonly Report[]): string {
  const compared = sharedSubjects(reports).flatMap((subject) =>
    section(`Machines compared: ${subject}`, tables.comparisonTable(reports, subject)),
  );
  return [...reports.flatMap((report) => ['', ...describe(report)]), ...compared]
    .map(printable)
    .join('\n')
    .trim();
}
