/** A table's text as lines, and a line as cells. */
import Papa from 'papaparse';
import { isNumeral, withoutPercent } from './numerals.js';
import { isTime } from './times.js';

/** The mark of a comment. Not a spreadsheet's error value, such as #N/A or #DIV/0!. */
export const COMMENT = /^[ \t]*(?:#(?![Nn]\/[Aa]|[A-Z/0]+[!?])|\/\/|%)[#/%]*/;
/** What is left of a quoted cell that a line break has cut. */
const REST_OF_CELL = /(?:[^"]|""){0,2000}"(?=[,;|\s]|$)/y;

export interface Line {
  text: string;
  /** Offsets in the table's text. `end` is where the next line starts. */
  start: number;
  end: number;
}

/** The line that starts at `start`, with any line breaks that are inside its quoted cells. */
export function lineFrom(text: string, start: number): Line {
  for (let from = start; ; from = REST_OF_CELL.lastIndex) {
    const found = text.indexOf('\n', from);
    const end = found < 0 ? text.length : found;
    REST_OF_CELL.lastIndex = end;
    if (!endsInsideQuotes(text.slice(from, end)) || !REST_OF_CELL.test(text))
      return { text: text.slice(start, end), start, end: end + 1 };
  }
}

function endsInsideQuotes(line: string): boolean {
  let [quotes, opening] = [0, 0];
  for (let at = line.indexOf('"'); at >= 0; at = line.indexOf('"', at + 1))
    if (quotes++ % 2 === 0 && line[at - 1] !== '"') opening = at;
  return quotes % 2 === 1 && /[,;|\t]/.test(line[opening - 1] ?? ',') && !COMMENT.test(line);
}

export function* linesFrom(text: string, start: number): Generator<Line> {
  for (let at = start; at < text.length;) {
    const line = lineFrom(text, at);
    yield line;
    at = line.end;
  }
}

/** A spreadsheet saves an empty row as delimiters alone. */
export const isBlank = (line: string): boolean => !/[^\s,;|"]/.test(line);

export function lineBreaks(text: string, end: number, start = 0): number {
  let breaks = 0;
  for (let at = text.indexOf('\n', start); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) breaks++;
  return breaks;
}

export const lineNumber = (text: string, offset: number): number => 1 + lineBreaks(text, offset);

/** Turns runs of spaces outside quotes into tabs. The lines stay as they were. */
export function tabbed(text: string): string {
  return text.replace(/"[^"\n]*"|[ \t]+/g, (piece, at: number) => {
    if (piece[0] === '"') return piece;
    return at === 0 || text[at - 1] === '\n' ? '' : '\t';
  });
}

/** Drops the spaces round a cell, and the quotes and marks that keep it text in a spreadsheet. Wide digits become plain. */
export function tidy(cell: string): string {
  const trimmed = cell.trim();
  if (/^[－＋-]?[０-９][０-９．，]*％?$/.test(trimmed)) return trimmed.normalize('NFKC');
  return /^["'=]/.test(trimmed) ? trimmed.replace(/^=?"(.*)"$|^'(.*?)'?$/s, '$1$2').trim() : trimmed;
}

/** How many cells there are before the empty ones that end the row. */
export function widthOf(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== '') + 1;
}

/** A line's tidy cells, the empty ones at its end included. A space stands for any run of spaces and tabs. */
export function split(line: string, delimiter: string): string[] {
  if (delimiter === ' ') return split(tabbed(line), '\t').filter(Boolean);
  if (!line.includes('"')) return line.split(delimiter).map(tidy);
  return (Papa.parse<string[]>(line, { delimiter, newline: '\n' }).data[0] ?? []).map(tidy);
}

/** Whether a cell is a number, a percentage, a date or a clock time. */
export const isValue = (cell: string): boolean => isNumeral(withoutPercent(cell)) || isTime(cell);

/** Whether a cell is meant as a value, even if it is damaged, as "<0.1" and "12x" are. */
export const isLikeValue = (cell = ''): boolean => /^\W{0,3}\d/.test(cell) || isTime(cell);
