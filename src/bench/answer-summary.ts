/** What the timed calls say: which found the right answer, and how soon. */
import type { Finding } from './findings.js';
import type { AnswerCase, Report } from './report.js';
import { groupBy, spreadOf } from './statistics.js';
import { MARKS, type Table } from './tables.js';
import { backendName, duration, figure, NONE, problemName } from './wording.js';

export interface AnswerRow extends AnswerCase {
  /** The optimum or, where it is not known, the best value that any call found. */
  floor: number;
  /** Each call's seconds to the right answer: infinite for a miss. */
  times: number[];
  solved: number;
  /** Finite only if most calls were right. */
  median: number;
}

export function answerRows({ answer }: Report): AnswerRow[] {
  return [...groupBy(answer, problemName).values()].flatMap((cases) => {
    const found = cases
      .flatMap(({ calls }) => calls.map(({ value }) => value ?? Infinity))
      .reduce((a, b) => Math.min(a, b));
    return cases.map((entry) => {
      const floor = entry.optimum ?? found;
      const times = entry.calls.map(({ value, seconds }) =>
        value !== null && value <= floor + entry.within ? seconds : Infinity,
      );
      return {
        ...entry,
        floor,
        times,
        solved: times.filter(Number.isFinite).length,
        median: spreadOf(times).median,
      };
    });
  });
}

/** The rows that may be compared, by the name of their back end. */
export function soundRowsByBackend(report: Report): Map<string, AnswerRow[]> {
  const sound = answerRows(report).filter(({ hidden }) => !hidden);
  return groupBy(sound, ({ backend }) => backendName(report, backend));
}

export function answerRule(report: Report): string {
  const { seeds, runSeconds } = report.settings.answer;
  const guessed = answerRows(report).find(({ optimum }) => optimum === null);
  const rule = `The median time of a plain call of minimize, compiling included, over ${seeds} ${seeds === 1 ? 'seed' : 'seeds'} with a limit of ${duration(runSeconds)}. With auto the library chooses the back end.`;
  if (!guessed) return rule;
  return `${rule} The optimum of ${guessed.problem} is unknown, so a call runs until it stops by itself, and is right within ${figure(guessed.within)} of ${figure(guessed.floor, 6)}, the best that any found.`;
}

function cellOf(row: AnswerRow | undefined): string {
  if (!row) return NONE;
  if (row.hidden) return MARKS.hidden;
  const { median, solved, calls } = row;
  const tally = solved < calls.length ? ` (${solved} of ${calls.length})` : '';
  return (median < Infinity ? duration(median) : 'not reached') + tally;
}

export function answerTable(report: Report): Table {
  const backends = [...new Set(report.answer.map(({ backend }) => backend))];
  return {
    columns: ['Problem', ...backends.map((backend) => backendName(report, backend))],
    words: [0],
    rows: [...groupBy(answerRows(report), problemName)].map(([problem, rows]) => [
      problem,
      ...backends.map((backend) => cellOf(rows.find((row) => row.backend === backend))),
    ]),
  };
}

export function answerFindings(report: Report): Finding[] {
  return [...soundRowsByBackend(report)].map(([name, rows]) => {
    const medians = rows.map(({ median }) => median).filter(Number.isFinite);
    const times = rows.flatMap((row) => row.times);
    const tally = `${times.filter(Number.isFinite).length} of ${times.length} calls were right.`;
    const pace =
      medians.length > 0 ? ` The median solved problem took ${duration(spreadOf(medians).median)}.` : '';
    return {
      topic: `Problems solved on ${name}`,
      answer: `${medians.length} of ${rows.length}`,
      detail: tally + pace,
    };
  });
}
