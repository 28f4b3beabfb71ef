/** Where a fit's numbers come from: the caller's arrays here, or a table's text in table/. */
import { SwarmoptError } from '../errors.js';
import { isList, isRecord } from '../problem/checks.js';
import { count, quote } from '../wording.js';

export const MAX_ROWS = 2_000_000;

export const DAY_MS = 86_400_000;

export type Label = string | number;

export interface Cells {
  /** NaN marks a missing value. */
  numbers: Float64Array[];
  labels: (Label | undefined)[][];
  /** Where a row is, in the caller's terms: "line 7". */
  place(row: number): string;
  warnings: string[];
}

export interface Source {
  headers: string[];
  /** Reads the columns at `indices` as numbers, and those at `labelIndices` as they are. */
  read(indices: number[], labelIndices: number[]): Promise<Cells>;
}

export function badData(message: string): never {
  throw new SwarmoptError('invalid-data', message);
}

export function tooManyRows(): never {
  throw new SwarmoptError(
    'limit-exceeded',
    `The table has more than ${count(MAX_ROWS)} rows, which is the limit. Fit a sample of it, or split it.`,
  );
}

/** The warning, if there is cause for one, that counts what was not fitted. */
export function leftOut(total: number, noun: string, kind: string, firstPlace: () => string): string[] {
  if (total === 0) return [];
  return [
    total === 1
      ? `1 ${noun} ${kind} was left out, at ${firstPlace()}.`
      : `${count(total)} ${noun}s ${kind} were left out, the first at ${firstPlace()}.`,
  ];
}

/** Turns times into so many `unit`s since the earliest, and gives that. */
export function countFromEarliest(times: Float64Array, unit: number): number {
  const earliest = times.reduce((least, time) => (time < least ? time : least), Infinity);
  times.forEach((time, row) => (times[row] = (time - earliest) / unit));
  return earliest;
}

export function datesWarning(header: string, earliest: string): string {
  return `The dates in column ${quote(header)} are read as days since the earliest, ${earliest}.`;
}

function isColumnOfDates(column: ArrayLike<unknown>): column is (Date | null | undefined)[] {
  return (
    Array.isArray(column) &&
    column.every((cell) => cell instanceof Date || cell === null || cell === undefined) &&
    column.some(Boolean)
  );
}

export function arraySource(given: unknown): Source {
  const rows = Array.isArray(given) && isRecord(given[0]) ? (given as Record<string, unknown>[]) : undefined;
  if (!rows && !isRecord(given)) {
    badData(
      `The columns must be an object of arrays, an array of rows, or a table's text or bytes, not ${quote(given)}.`,
    );
  }
  const headers = [
    ...new Set(
      rows ? rows.slice(0, 1000).flatMap((row) => Object.keys(row ?? {})) : Object.keys(given as object),
    ),
  ];

  async function read(indices: number[], labelIndices: number[]): Promise<Cells> {
    let first: { name: string; length: number } | undefined;
    const columnAt = (index: number): ArrayLike<unknown> => {
      const name = headers[index];
      const column = rows ?? (given as Record<string, unknown>)[name];
      if (!isList(column))
        return badData(
          `Column ${quote(name)} must be an array, not ${quote(column)}. A constant goes in the option data.`,
        );
      if (column.length > MAX_ROWS) tooManyRows();
      first ??= { name, length: column.length };
      if (column.length !== first.length) {
        badData(
          `Column ${quote(name)} has ${count(column.length)} values, and ${quote(first.name)} has ${count(first.length)}.`,
        );
      }
      return rows ? rows.map((row) => row?.[name]) : column;
    };
    const warnings: string[] = [];
    const numbers = indices.map((index) => {
      const column = columnAt(index);
      if (isColumnOfDates(column)) {
        const times = Float64Array.from(column, (date) => date?.getTime() ?? NaN);
        const earliest = countFromEarliest(times, DAY_MS);
        warnings.push(datesWarning(headers[index], new Date(earliest).toJSON()));
        return times;
      }
      return numbersOf(column, headers[index]);
    });
    const labels = labelIndices.map((index) => Array.from(columnAt(index), labelOf));
    return { numbers, labels, place: (row) => `index ${row}`, warnings };
  }
  return { headers, read };
}

function numbersOf(column: ArrayLike<unknown>, header: string): Float64Array {
  if (column instanceof Float64Array && !column.includes(Infinity) && !column.includes(-Infinity))
    return column.slice();
  const values = new Float64Array(column.length);
  for (let row = 0; row < values.length; row++) {
    const cell = column[row] ?? NaN;
    if (typeof cell !== 'number' || Math.abs(cell) === Infinity)
      badData(`Column ${quote(header)} has ${quote(cell)} at index ${row}, which is not a finite number.`);
    values[row] = cell;
  }
  return values;
}

function labelOf(cell: unknown): Label | undefined {
  if (cell === undefined || cell === null || cell === '' || Number.isNaN(cell)) return undefined;
  if (cell instanceof Date) return cell.toJSON() ?? undefined;
  return typeof cell === 'number' ? cell : String(cell);
}
