/** A front as a person reads it, and as a spreadsheet does. */
import Papa from 'papaparse';
import type { ParetoPoint, ParetoResult } from '../../api/pareto.js';
import { isFormula } from '../../compiler/compile.js';
import { thin } from '../../pareto/thinning.js';
import { count } from '../../wording.js';
import { runRows, table } from './report.js';

type Result = ParetoResult<unknown>;

/** Beyond these, the printed table leaves rows and variables out. */
const MOST_SHOWN = { points: 50, variables: 8 };
const SAMPLED_POINTS = 21;

export interface Label {
  /** Of its column: f1, f2… */
  name: string;
  /** The formula, or else the function's own name, if it has one. */
  meaning: string | undefined;
  isMaximised: boolean;
}

function variablesOf(x: unknown): [string, unknown][] {
  return Array.isArray(x) ? x.map((value, d) => [`x${d + 1}`, value]) : Object.entries(x as object);
}

function unlikeVariables(name: string, x: unknown): string {
  return Object.hasOwn(x as object, name) ? unlikeVariables(`${name}_`, x) : name;
}

export function labelsOf({ front }: Result, objectives: unknown, goals: unknown): Label[] {
  return (front[0]?.values ?? []).map((_, k) => {
    const source: unknown = Array.isArray(objectives) ? objectives[k] : undefined;
    const formula = typeof source === 'string' && isFormula(source) ? source.trim() : undefined;
    return {
      name: unlikeVariables(`f${k + 1}`, front[0].x),
      meaning: typeof source === 'function' ? source.name || undefined : formula,
      isMaximised: (goals as string[] | undefined)?.[k] === 'max',
    };
  });
}

/** A header, then a row for each point: its values, its violation if the front is infeasible, and its variables. */
function rowsOf(
  front: readonly ParetoPoint<unknown>[],
  labels: Label[],
  mostVariables = Infinity,
): unknown[][] {
  const [{ x: first, violation: least }] = front;
  const names = variablesOf(first).map(([name]) => name);
  const violationName = least > 0 ? [unlikeVariables('violation', first)] : [];
  return [
    [...labels.map(({ name }) => name), ...violationName, ...names.slice(0, mostVariables)],
    ...front.map(({ x, values, violation }) => [
      ...values,
      ...violationName.map(() => violation),
      ...variablesOf(x)
        .slice(0, mostVariables)
        .map(([, value]) => (typeof value === 'object' ? JSON.stringify(value) : value)),
    ]),
  ];
}

/** Text that a spreadsheet would take for a formula gets an apostrophe before it. */
export function csvOf({ front }: Result, labels: Label[]): string {
  return `${Papa.unparse(rowsOf(front, labels), { escapeFormulae: true, newline: '\n' })}\n`;
}

/** Evenly spread points of a front, with its ends. */
export function sampleOf(front: Result['front'], labels: Label[], size: number): Result['front'] {
  const numbers = Float64Array.from(
    front.flatMap(({ values }) => values.map((value, k) => (labels[k].isMaximised ? -value : value))),
  );
  return thin({ numbers, length: labels.length }, [...front.keys()], size).map((place) => front[place]);
}

/** With the fewest digits, from 6, that tell the rows apart. */
function spelt(rows: unknown[][], digits = 6): string[][] {
  const spell = (cell: unknown): string =>
    typeof cell === 'number' && !Number.isSafeInteger(cell)
      ? String(Number(cell.toPrecision(digits)))
      : String(cell);
  const texts = rows.map((row) => row.map(spell));
  const tellsApart = (column: number): boolean =>
    texts.every((row, i) => i < 2 || row[column] !== texts[1][column] || rows[i][column] === rows[1][column]);
  return digits >= 15 || (tellsApart(0) && tellsApart(1)) ? texts : spelt(rows, digits + 3);
}

export function describeFront(result: Result, labels: Label[]): string {
  const { front, feasible } = result;
  if (front.length === 0) return table([['front', 'no points'], ...runRows(result)]);
  const shown = front.length > MOST_SHOWN.points ? sampleOf(front, labels, SAMPLED_POINTS) : front;
  const rows = spelt(rowsOf(shown, labels, MOST_SHOWN.variables));
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows.map((row) => row.map((cell, column) => cell.padStart(widths[column])).join('  '));

  const variables = variablesOf(front[0].x).length;
  const cuts = [
    ...(shown.length < front.length ? [`${shown.length} of them`] : []),
    ...(variables > MOST_SHOWN.variables ? [`${MOST_SHOWN.variables} of ${count(variables)} variables`] : []),
  ];
  const size = `${count(front.length)} ${feasible ? '' : 'infeasible '}point${front.length > 1 ? 's' : ''}`;
  const summary = table([
    ...labels.map(({ name, meaning, isMaximised }): [string, string] => [
      name,
      `${meaning ? `${meaning}, ` : ''}${isMaximised ? 'maximised' : 'minimised'}`,
    ]),
    [
      'front',
      cuts.length > 0 ? `${size}; the table shows ${cuts.join(' and ')} (--csv and --json have all)` : size,
    ],
    ...runRows(result),
  ]);
  return `${lines.join('\n')}\n\n${summary}`;
}
