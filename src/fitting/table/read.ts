/** Reads the columns that a model needs from a table as people save it. Others may hold anything. */
import Papa from 'papaparse';
import type { Clock } from '../../clock.js';
import { perform } from '../../task.js';
import { count, quote } from '../../wording.js';
import { copiesOf } from '../names.js';
import type { Settings } from '../options.js';
import type { WantedName } from '../roles.js';
import { badData, type Cells, leftOut, MAX_ROWS, type Source, tooManyRows } from '../source.js';
import { type Cell, Column, type Complaints, DecimalMark } from './column.js';
import { withoutComments } from './comments.js';
import { occurrences, textOf } from './decode.js';
import { findTable, type Table } from './find.js';
import { isLikeValue, lineBreaks, lineNumber, tabbed, tidy, widthOf } from './lines.js';
import { isMissing, type Mark } from './numerals.js';
import { readTimes } from './times.js';

/** Between so many lines, `signal` and `maxSeconds` are heard. */
const LINES_AT_ONCE = 20_000;
/** Only under such a header can a number be a date: 20240229, or a spreadsheet's count of days, for 1954 to 2064. */
const DATE_HEADER = /(?<!\p{L})(?:date|datum|day|fecha)/iu;
const COMPACT_DATE = /^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)$/;
const SERIAL_DATES = { min: 20_000, max: 60_000 };

export function tableSource(
  input: string | Uint8Array | ArrayBuffer,
  wanted: WantedName[],
  settings: Settings,
  clock: Clock,
): Source {
  let text = textOf(input, settings.encoding);
  let { table, warnings } = findTable(text, wanted, settings);
  if (table.delimiter === ' ' && !table.isFull) {
    text = withValuesUnbroken(text);
    ({ table, warnings } = findTable(text, wanted, settings));
  }
  return {
    headers: table.headers,
    async read(indices, labelIndices) {
      const reader = new Reader(text, table, indices, labelIndices);
      do {
        reader.readSome();
        await perform(clock.yieldThread());
      } while (!reader.isDone && !clock.interruption);
      const cells = reader.finish(settings);
      return { ...cells, warnings: [...cells.warnings, ...warnings] };
    },
  };
}

/** For rows too wide for their header: a space between a date and its time, or before % or PM, parts no cells. */
function withValuesUnbroken(text: string): string {
  return text.replace(/(?<=[-/.]\d{1,4}) (?=\d\d?:\d\d)|(?<=\d) (?=%|[AP]M\b)/gi, '\u00a0');
}

/** The table's rows, with its titles and repeated headers emptied. The lines keep their numbers. */
function rowsOf(text: string, { start, end, skipped }: Table): string {
  let from = start;
  const pieces = skipped.map((line) => {
    const piece = text.slice(from, line.start) + line.text.replace(/[^\n]+/g, '');
    from = line.start + line.text.length;
    return piece;
  });
  return pieces.join('') + text.slice(from, end);
}

/** For each replicate, the columns to read in place of `indices`. A column with no copies serves them all. */
function replicatesOf(headers: string[], indices: number[], left: number[]): number[][] {
  const replicates = Math.max(1, ...left.map((index) => copiesOf(headers, index).length));
  const copies = indices.map((index) => copiesOf(headers, index));
  return Array.from({ length: replicates }, (_, r) =>
    indices.map((index, k) => (copies[k].length === replicates ? copies[k][r] : index)),
  );
}

class Reader implements Complaints {
  private readonly body: string;
  private readonly firstLine: number;
  private readonly mark = new DecimalMark();
  private readonly columns: Column[];
  private readonly labels: (string | undefined)[][];
  /** Each replicate's indices: those of `columns`, then those of `labels`. */
  private readonly replicates: number[][];
  private readonly offsets: Uint32Array;
  /** Lines of words alone since the last row: units below the header, or else a fault. */
  private words: Cell | undefined;
  private readonly skipped: number[] = [];
  private readonly struck: number[];
  private readonly lastLabels: { cell: string; label: string }[];
  private readonly mayBeCompactDates: boolean[];
  /** In the body, of the next line to read. */
  private offset = 0;
  private shortRows = 0;
  private rows = 0;

  constructor(
    text: string,
    private readonly table: Table,
    private readonly indices: number[],
    labelIndices: number[],
  ) {
    const { body, struck } = withoutComments(rowsOf(text, table), table, indices);
    this.body = table.delimiter === ' ' ? tabbed(body) : body;
    this.struck = struck;
    this.firstLine = lineNumber(text, table.start);
    this.replicates = replicatesOf(table.headers, [...indices, ...labelIndices], table.columns.left);
    const { length } = this.replicates;
    const most = length * occurrences(this.body, /\S[^\n]*/g, MAX_ROWS + 1);
    if (most > MAX_ROWS) tooManyRows();
    this.columns = indices.map(() => new Column(most, this.mark, this));
    this.mayBeCompactDates = indices.map((index) => DATE_HEADER.test(table.headers[index]));
    this.labels = labelIndices.map(() => []);
    this.lastLabels = labelIndices.map(() => ({ cell: '', label: '' }));
    this.offsets = new Uint32Array(most);
  }

  get isDone(): boolean {
    return this.offset >= this.body.length;
  }

  readSome(): void {
    const { delimiter } = this.table;
    const from = this.offset;
    let lines = 0;
    Papa.parse<string[]>(this.body.slice(from), {
      delimiter: delimiter === ' ' ? '\t' : delimiter,
      newline: '\n',
      // The fast mode would split the whole text into lines first.
      fastMode: false,
      step: ({ data, errors, meta }, parser) => {
        if (errors.length > 0)
          badData(
            `The table has a quote that is not closed, or has text after it, at ${this.lineAt(this.offset)}.`,
          );
        this.take(data, this.offset);
        this.offset = from + meta.cursor;
        if (++lines === LINES_AT_ONCE) parser.abort();
      },
    });
    if (lines < LINES_AT_ONCE) this.offset = this.body.length;
  }

  finish({ decimal, dateOrder }: Settings): Cells {
    const { delimiter, headers } = this.table;
    if (this.rows === 0 && this.words) this.refuseCell(this.words, 'is not a number');
    if (this.rows > 0 && this.shortRows === this.rows) {
      badData(
        `The header has ${count(headers.length)} names, and every row has fewer cells. If a name has a space in it, name the columns with header (--header x,y).`,
      );
    }
    const { skipped, struck, replicates } = this;
    const warnings = [
      ...leftOut(skipped.length, 'line', 'with no data', () => this.lineAt(skipped[0])),
      ...leftOut(struck.length, 'row', 'marked as a comment', () => `line ${this.firstLine + struck[0]}`),
    ];
    if (!this.isDone)
      warnings.push(`The fit was stopped with the table read as far as ${this.lineAt(this.offset)}.`);
    if (replicates.length > 1) {
      const repeated = headers[this.table.columns.left[0]];
      warnings.push(
        `The ${replicates.length} columns named ${quote(repeated)} were all fitted, as replicates.`,
      );
    }
    const mark = this.mark.decide(decimal, delimiter, this);
    const numbers = this.columns.map((column) => this.valuesOf(column, mark, dateOrder, warnings));
    return { numbers, labels: this.labels, place: (row) => this.lineAt(this.offsets[row]), warnings };
  }

  private valuesOf(
    { first, numbers, times }: Column,
    mark: Mark,
    dateOrder: Settings['dateOrder'],
    warnings: string[],
  ): Float64Array {
    const plain = numbers[mark].subarray(0, this.rows);
    if (!first) return plain;
    const { column } = first;
    const header = this.table.headers[column];
    if (first.kind === 'a number') {
      if (
        DATE_HEADER.test(header) &&
        plain.every((days) => !(days < SERIAL_DATES.min || days > SERIAL_DATES.max))
      )
        warnings.push(
          `Column ${quote(header)} seems to hold a spreadsheet's days since 1900. They are read as they are, not as days since the earliest.`,
        );
      return plain;
    }
    if (first.kind === 'a percentage') {
      warnings.push(
        `The percentages in column ${quote(header)} are read as they are written: 50% is 50, not 0.5.`,
      );
      return plain;
    }
    const refuse = (row: number, fault: string): never =>
      this.refuseCell({ text: times[row] ?? String(plain[row]), offset: this.offsets[row], column }, fault);
    if (plain.includes(0)) refuse(plain.indexOf(0), `is not ${first.kind}`);
    times.length = this.rows;
    const isSameGroup = (row: number, other: number): boolean =>
      this.labels.every((labels) => labels[row] === labels[other]);
    const { values, warning } = readTimes({ header, cells: times, isSameGroup, refuse }, dateOrder);
    warnings.push(warning);
    return values;
  }

  private take(cells: string[], offset: number): void {
    const { columns, labels } = this;
    const { headers, delimiter } = this.table;
    const width = widthOf(cells);
    if (width === 0 || (!isLikeValue(cells[this.indices[0]]) && this.skips(cells, offset))) return;
    if (this.words && this.rows > 0) this.refuseCell(this.words, 'is not a number');
    this.words = undefined;
    if (width > headers.length) {
      const advice =
        delimiter === ','
          ? 'Numbers with commas need quotes, or semicolons between them; if a column has no name, name them all (--header).'
          : 'If the cells are split wrongly, give the delimiter (--delimiter); if a column has no name, name them all (--header).';
      badData(
        `The table has ${count(width)} cells at ${this.lineAt(offset)}, and its header has ${count(headers.length)}. ${advice}`,
      );
    }
    // With spaces between cells, a short row does not show which of them is missing.
    const isShort = delimiter === ' ' && width < headers.length;
    for (const indices of this.replicates) {
      for (let k = 0; k < columns.length; k++) {
        const text = isShort ? '' : tidy(cells[indices[k]] ?? '');
        const spelt = this.mayBeCompactDates[k] ? text.replace(COMPACT_DATE, '$1-$2-$3') : text;
        columns[k].add(this.rows, spelt, offset, indices[k]);
      }
      for (let k = 0; k < labels.length; k++)
        labels[k].push(this.labelOf(cells[indices[columns.length + k]] ?? '', k));
      if (isShort) this.shortRows++;
      this.offsets[this.rows++] = offset;
    }
  }

  /** Labels that look the same are the same. */
  private labelOf(cell: string, k: number): string | undefined {
    if (cell !== this.lastLabels[k].cell)
      this.lastLabels[k] = { cell, label: tidy(cell).replace(/\s+/g, ' ').normalize() };
    return this.lastLabels[k].label || undefined;
  }

  /** Whether a row holds no data: the header again, or words alone. */
  private skips(raw: string[], offset: number): boolean {
    const cells = raw.map(tidy);
    if (this.indices.every((index) => cells[index] === this.table.headers[index])) return true;
    const column = this.indices.find((index) => !isMissing(cells[index] ?? ''));
    const isNote = widthOf(cells) === 1 && !isMissing(cells[0]) && !isLikeValue(cells[0]);
    if (!isNote && (column === undefined || this.indices.some((index) => isLikeValue(cells[index]))))
      return false;
    this.words ??= { text: cells[column ?? 0], offset, column: column ?? 0 };
    this.skipped.push(offset);
    return true;
  }

  lineAt(offset: number): string {
    return `line ${this.firstLine + lineBreaks(this.body, offset)}`;
  }

  refuseCell({ text, offset, column }: Cell, fault: string): never {
    return badData(
      `At ${this.lineAt(offset)}, column ${column + 1} (${quote(this.table.headers[column])}): ${quote(text)} ${fault}.`,
    );
  }
}
