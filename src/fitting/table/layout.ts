/** Finds a table's delimiter and its header among titles and comments. */
import Papa from 'papaparse';
import { refuse } from '../../problem/checks.js';
import { quote } from '../../wording.js';
import { ANY_CASE, spellings } from '../names.js';
import type { Settings } from '../options.js';
import { badData } from '../source.js';
import { isNumeral } from './numerals.js';

export interface Layout {
  /** A space stands for any run of spaces and tabs. */
  delimiter: string;
  headers: string[];
  /** Where the rows begin, as an offset in the text. */
  start: number;
}

/** The earlier wins a tie: a comma or a space may be part of a cell. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const DELIMITER_NAMES = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
  ['comma', ','],
  ['semicolon', ';'],
]);
/** How much of the text is searched for the header, and how many lines below one are compared with it. */
const HEAD = { lines: 500, characters: 2 ** 18, compared: 20 };
const COMMENT = /^\s*(?:#(?!N\/A)|\/\/|%)+/i;

interface Line {
  text: string;
  start: number;
  end: number;
  isComment: boolean;
}

/** Turns runs of spaces outside quotes into tabs. The lines stay as they were. */
export function tabbed(text: string): string {
  return text.replace(/"[^"\n]*"|[ \t]+/g, (piece, at: number) => {
    if (piece[0] === '"') return piece;
    return at === 0 || text[at - 1] === '\n' ? '' : '\t';
  });
}

/** Without the spaces round it, nor quotes that stood after a space, nor the marks that keep it text in a spreadsheet. */
export function tidy(cell: string): string {
  const trimmed = cell.trim();
  return /^["'=]/.test(trimmed) ? trimmed.replace(/^=?"(.*)"$|^'(.*?)'?$/s, '$1$2').trim() : trimmed;
}

/** How many cells there are before the empty ones that end the row. */
export function widthOf(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== '') + 1;
}

function split(line: string, delimiter: string): string[] {
  const isSpaced = delimiter === ' ';
  const { data } = Papa.parse<string[]>(isSpaced ? tabbed(line) : line, {
    delimiter: isSpaced ? '\t' : delimiter,
    newline: '\n',
  });
  const cells = (data[0] ?? []).map(tidy);
  if (!isSpaced) return cells.slice(0, widthOf(cells));
  // A unit in brackets belongs to the name before it.
  const joined: string[] = [];
  for (const cell of cells.filter(Boolean))
    joined.push(/^[([]\D/.test(cell) && joined.length > 0 ? `${joined.pop()} ${cell}` : cell);
  return joined;
}

function isShortRow(line: string, delimiter: string, width: number): boolean {
  return line.split(delimiter).length === width && split(line, delimiter).some(isNumeral);
}

function headOf(text: string): Line[] {
  const lines: Line[] = [];
  // A quoted header may hold a line break.
  const pattern = /(?:(?<![^\n,;\t])"[^"\n]{1,80}\n[^"\n]{1,80}"(?![^\n,;\t])|[^\n])+/g;
  for (const { 0: line, index: start } of text.slice(0, HEAD.characters).matchAll(pattern)) {
    if (line.trim() === '') continue;
    const isComment = COMMENT.test(line);
    if (lines.push({ text: line, start, end: start + line.length + 1, isComment }) >= HEAD.lines) break;
  }
  return lines;
}

/** The header is the line that has the most of the model's `names`, with rows of its own width below it. */
export function layoutOf(text: string, names: string[], settings: Settings): Layout {
  const given = DELIMITER_NAMES.get(settings.delimiter ?? '') ?? settings.delimiter;
  if (given !== undefined && !/^[^"\n\r\uFEFF]$/.test(given))
    refuse('delimiter', 'one character, "tab" or "space"', given);
  const { header } = settings;
  const lines = headOf(text);
  if (lines.length === 0) badData('The table is empty.');
  const wanted = new Set(names.map((name) => spellings(name)[ANY_CASE][1]));
  let best = { score: -Infinity, delimiter: ',', line: lines[0], cells: [] as string[] };

  for (const delimiter of given === undefined ? DELIMITERS : [given]) {
    const rows = lines.map((line) => split(line.text, delimiter));
    const hasNumber = rows.map((cells) => cells.some(isNumeral));
    const filled = rows.flatMap((cells, k) => (cells.length > 0 && !lines[k].isComment ? [k] : []));
    const agreement = (from: number, width: number): number => {
      const below = filled.filter((k) => k >= from).slice(0, HEAD.compared);
      // A row may end with empty cells; a single column says nothing of the delimiter.
      const credit = (k: number): number =>
        !hasNumber[k] || rows[k].length > width ? 0 : rows[k].length === width && width > 1 ? 1 : 0.5;
      return below.reduce((sum, k) => sum + credit(k), 0) / (below.length || 1);
    };
    if (header) {
      const k = filled.find((at) => hasNumber[at] && rows[at].length === header.length);
      if (k === undefined) continue;
      const score = rows[k].filter(isNumeral).length / header.length + 3 * agreement(k, header.length);
      // Rows that end with empty cells may come before the first full one.
      let first = filled.indexOf(k);
      while (first > 0 && isShortRow(lines[filled[first - 1]].text, delimiter, header.length)) first--;
      if (score > best.score) best = { score, delimiter, line: lines[filled[first]], cells: rows[k] };
      continue;
    }
    const firstLines = new Map<string, Line>();
    lines.forEach((line, k) => {
      // A header may be written as a comment.
      const bare = line.isComment ? line.text.replace(COMMENT, '') : line.text;
      const readings = [line.isComment ? split(bare, delimiter) : rows[k]];
      // In aligned columns, a single space may be part of a name.
      if (delimiter === ' ' && !hasNumber[k])
        readings.push(split(bare.trim().replace(/\s{2,}/g, '\t'), '\t'));
      for (const cells of readings.filter(({ length }) => length > 0)) {
        const named = new Set(
          cells.flatMap((cell) => spellings(cell)[ANY_CASE].find((key) => wanted.has(key)) ?? []),
        );
        const score =
          2 * Math.min(named.size, 3) +
          3 * agreement(k + 1, cells.length) +
          (cells.length > 1 ? 1 : 0) +
          (hasNumber[k] ? 0 : 1) -
          (line.isComment ? 0.5 : 0);
        // Where a header is repeated the rows begin below the first, or those between would be lost.
        const key = `${line.isComment} ${cells.join('\n').toLowerCase()}`;
        if (!firstLines.has(key)) firstLines.set(key, line);
        if (score > best.score) best = { score, delimiter, line: firstLines.get(key)!, cells };
      }
    });
  }

  const { delimiter, line, cells } = best;
  if (header) {
    if (cells.length === 0)
      badData(`No row of numbers has ${header.length} cells, one for each name in header.`);
    return { delimiter, headers: header, start: line.start };
  }
  if (cells.every((cell) => cell === '' || isNumeral(cell))) {
    badData(
      `The table has no header with one name for each column: it begins ${quote(lines[0].text)}. Name its columns with header (--header x,y).`,
    );
  }
  return { delimiter, headers: cells.map((cell) => cell.replace(/\s+/g, ' ')), start: line.end };
}
