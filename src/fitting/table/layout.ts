/** Reads a line as a table's header: finds the delimiter, the names, and which of them the model uses. */
import { refuse } from '../../problem/checks.js';
import { ANY_CASE, soughtSpelling, spellings } from '../names.js';
import type { WantedName } from '../roles.js';
import { badData } from '../source.js';
import { COMMENT, isBlank, isValue, type Line, linesFrom, split, widthOf } from './lines.js';

export interface Layout {
  /** A space stands for any run of spaces and tabs. */
  delimiter: string;
  headers: string[];
  /** The header's line. Where the caller gives the names, it is empty, and just above the first row. */
  line: Line;
  /** The indices of the columns that the model names, by their role. */
  columns: Record<WantedName['role'], number[]>;
  /** How many of the model's names have a column, with values in it unless it is for labels. */
  named: number;
  /** The offset of the first row that has a value for the model, if one comes soon. */
  firstRow: number | undefined;
  /** Whether the first rows have a cell for each name. */
  isFull: boolean;
  /** How much the line looks like the header that is wanted. */
  score: number;
  /** Set if the first column is taken for row numbers, though it could be data. */
  isNumbered?: boolean;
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
/** How many lines below a header are compared with it, and how many are looked through for them. */
const BELOW = { compared: 20, searched: 500 };
/** What may stand before the names, as in "# Data: x y", "VARIABLES = x, y", "#L x y" and "; x y". */
const LABEL =
  /^.{1,60}[:=](?![^()[\]]*[)\]])|^\W{0,4}(?:l|fields|col(?:umn)?s|data|names|variables|header)\s|^\s*[;!*@$]+/i;

export function delimitersFor(option: string | undefined): string[] {
  const given = DELIMITER_NAMES.get(option ?? '') ?? option;
  if (given === undefined) return DELIMITERS;
  return /^[^"\n\r\uFEFF]$/.test(given)
    ? [given]
    : refuse('delimiter', 'one character, "tab" or "space"', given);
}

function namesOn(text: string, delimiter: string): string[] {
  const cells = split(text, delimiter).map((cell) => cell.replace(/\s+/g, ' '));
  if (delimiter !== ' ') return cells.slice(0, widthOf(cells));
  // A unit in brackets belongs to the name before it.
  const joined: string[] = [];
  for (const cell of cells)
    joined.push(/^[([]\D/.test(cell) && joined.length > 0 ? `${joined.pop()} ${cell}` : cell);
  return joined;
}

/**
 * The lists of names that a line could be, above rows with this delimiter. The plainest comes first.
 * If `isLoose`, a comment need not part its names as the rows do their cells.
 */
export function readingsOf(line: string, delimiter: string, isLoose = true): string[][] {
  // A spreadsheet may have put a comment, or its first cell, in quotes.
  const unquoted = line.replace(/^"(\s*(?:#|\/\/|%)[^"]*)"/, '$1');
  const isComment = COMMENT.test(unquoted);
  const bare = unquoted.replace(COMMENT, '');
  const texts = new Set([bare]);
  if (isComment || LABEL.test(bare)) {
    for (const text of [bare, bare.replace(LABEL, '')]) texts.add(text.replace(/^[\s,;|]+/, ''));
    // The mark may be part of a name, as in "% yield".
    if (delimiter !== ' ') texts.add(line);
  }
  const readings = [...texts].flatMap((text) => [
    namesOn(text, delimiter),
    // In aligned columns, a single space may be part of a name.
    ...(delimiter === ' ' ? [namesOn(text.trim().replace(/\s{2,}/g, '\t'), '\t')] : []),
  ]);
  for (const text of isComment && isLoose ? texts : [])
    readings.push(namesOn(text, ','), namesOn(text.replace(/[,;|]/g, ' '), ' '));
  return readings.filter(({ length }) => length > 0);
}

function linesBelow(text: string, start: number): Line[] {
  const lines: Line[] = [];
  let searched = 0;
  for (const line of linesFrom(text, start)) {
    if (!isBlank(line.text) && !COMMENT.test(line.text)) lines.push(line);
    if (lines.length === BELOW.compared || ++searched === BELOW.searched) break;
  }
  return lines;
}

/** The first rows below a header, split with one delimiter. */
type Sample = { line: Line; cells: string[]; width: number; hasValue: boolean }[];

function sampleOf(lines: Line[], delimiter: string): Sample {
  return lines.map((line) => {
    const cells = split(line.text, delimiter);
    return { line, cells, width: widthOf(cells), hasValue: cells.some(isValue) };
  });
}

/** The share of the rows that suit a header of this width. */
function agreement(sample: Sample, names: number): number {
  // A row may end with empty cells; a single column says nothing of the delimiter.
  const credits = sample.map(({ width, hasValue }): number =>
    !hasValue || width > names ? 0 : width === names && names > 1 ? 1 : 0.5,
  );
  return credits.reduce((sum, credit) => sum + credit, 0) / (sample.length || 1);
}

/** Whether the first cell is in quotes, though numbers are not. */
const hasQuotedName = (row: string): boolean => row[0] === '"' && /\d/.test(row.replace(/"[^"]*"/g, ''));

/** Whether the rows begin with a name or a number that the header has no name for, as R and pandas write them. */
function rowNamesIn(
  sample: Sample,
  header: Line,
  names: number,
  delimiter: string,
): 'names' | 'numbers' | undefined {
  const end = sample.findIndex(({ width, hasValue }) => !hasValue || width !== names + 1);
  const rows = end < 0 ? sample : sample.slice(0, end);
  const firsts = rows.map(({ cells }) => cells[0]);
  if (rows.length < (end < 0 ? 2 : 3) || new Set(firsts).size < rows.length) return undefined;
  if (!firsts.some(isValue) || rows.every(({ line }) => hasQuotedName(line.text))) return 'names';
  const from = /^\s/.test(header.text) && firsts[0] === '0' ? 0 : 1;
  const mayBeDecimalCommas = delimiter === ',' && !rows.some(({ line }) => line.text.includes('.'));
  return firsts.every((cell, k) => cell === String(from + k)) && !mayBeDecimalCommas ? 'numbers' : undefined;
}

export class HeaderReader {
  private readonly sought: string[];

  constructor(
    private readonly text: string,
    private readonly wanted: WantedName[],
    private readonly delimiters: string[],
  ) {
    this.sought = wanted.map(({ name }) => soughtSpelling(name, ANY_CASE));
  }

  /** The likeliest reading of a line as a header; if `needsLeft`, among those that have the model's left side. */
  layoutAt(line: Line, needsLeft: boolean): Layout | undefined {
    let below: Line[] | undefined;
    let best: Layout | undefined;
    for (const delimiter of this.delimiters) {
      let sample: Sample | undefined;
      for (const names of readingsOf(line.text, delimiter)) {
        if (needsLeft && this.placesIn(names).some((index, k) => index < 0 && this.wanted[k].role === 'left'))
          continue;
        sample ??= sampleOf((below ??= linesBelow(this.text, line.end)), delimiter);
        const rowNames = rowNamesIn(sample, line, names.length, delimiter);
        const layout = this.layoutOf(rowNames ? ['', ...names] : names, delimiter, line, sample);
        // A reading that names every column is the likelier.
        if (rowNames)
          Object.assign(layout, { score: layout.score - 0.25, isNumbered: rowNames === 'numbers' });
        if (!best || layout.score > best.score) best = layout;
      }
    }
    return best;
  }

  /** For names that the caller gives: the rows begin at the first that has a cell for each. */
  layoutWith(headers: string[], head: Line[]): Layout {
    const filled = head.filter(({ text }) => !COMMENT.test(text));
    let best: Layout | undefined;
    for (const delimiter of this.delimiters) {
      const rows = sampleOf(filled, delimiter);
      const full = rows.findIndex(({ width, hasValue }) => hasValue && width === headers.length);
      if (full < 0) continue;
      const sample = rows.slice(full, full + BELOW.compared);
      const score =
        rows[full].cells.filter(isValue).length / headers.length + 3 * agreement(sample, headers.length);
      // Rows that end with empty cells may come before the first full one.
      let first = full;
      while (first > 0 && rows[first - 1].hasValue && rows[first - 1].cells.length === headers.length)
        first--;
      const { start } = filled[first];
      if (!best || score > best.score)
        best = { ...this.layoutOf(headers, delimiter, { text: '', start, end: start }, sample), score };
    }
    return best ?? badData(`No row of numbers has ${headers.length} cells, one for each name in header.`);
  }

  /** For each wanted name, the index of a header that may stand for it, or −1. */
  private placesIn(headers: string[]): number[] {
    const known = headers.map((header) => spellings(header)[ANY_CASE]);
    return this.wanted.map(({ name }, k) => {
      const exact = headers.indexOf(name);
      return exact >= 0 || !this.sought[k] ? exact : known.findIndex((own) => own.includes(this.sought[k]));
    });
  }

  private layoutOf(headers: string[], delimiter: string, line: Line, sample: Sample): Layout {
    const places = this.placesIn(headers);
    const columns: Layout['columns'] = { left: [], weights: [], by: [], right: [] };
    places.forEach((index, k) => index >= 0 && columns[this.wanted[k].role].push(index));
    const found = [...new Set(places)].filter((index) => index >= 0);
    const hasValueAt = ({ cells }: Sample[number], index: number): boolean => isValue(cells[index] ?? '');
    const rows = sample.filter((row) => found.some((index) => hasValueAt(row, index)));
    const full = rows
      .slice(0, 3)
      .filter(({ cells, width }) => cells.length >= headers.length && width <= headers.length);
    return {
      delimiter,
      headers,
      line,
      columns,
      named: found.filter((index) => columns.by.includes(index) || rows.some((row) => hasValueAt(row, index)))
        .length,
      firstRow: rows[0]?.line.start,
      isFull: 2 * full.length > Math.min(rows.length, 3),
      score:
        2 * Math.min(found.length, 3) +
        3 * agreement(sample, headers.length) +
        (headers.length > 1 ? 1 : 0) +
        (headers.some(isValue) ? 0 : 1) -
        (COMMENT.test(line.text) ? 0.5 : 0),
    };
  }
}
