/** Reads the columns that a model needs from a table as people save it. Others may hold anything. */
import Papa from 'papaparse';
import { count, quote } from '../../wording.js';
import type { Settings } from '../options.js';
import type { WantedName } from '../roles.js';
import { badData, type Cells, leftOut, MAX_ROWS, type Source, tooManyRows } from '../source.js';
import { lineBreaks, withoutComments } from './comments.js';
import { occurrences, textOf } from './decode.js';
import { type Layout, layoutOf, tabbed, tidy, widthOf } from './layout.js';
import { isMissing, isNumeral, type Mark, numberIn } from './numerals.js';

const MARKS = ['.', ','] as const;
const SUMMARY = /^(?:(?:grand |sub)?totals?|sum|mean|average):?$/i;

interface Cell {
  text: string;
  /** Of its row, in the body. */
  offset: number;
  column: number;
}

export function tableSource(
  table: string | Uint8Array | ArrayBuffer,
  names: WantedName[],
  settings: Settings,
): Source {
  const text = textOf(table, settings.encoding);
  const layout = layoutOf(
    text,
    names.map(({ name }) => name),
    settings,
  );
  return {
    headers: layout.headers,
    read: (indices, labelIndices) => new Reader(text, layout, indices, labelIndices).read(settings.decimal),
  };
}

/** Cells are read with both decimal marks at once, since only the whole table can tell which is meant. */
class Reader {
  private readonly body: string;
  private readonly firstLine: number;
  private readonly values: Record<Mark, Float64Array[]>;
  private readonly offsets: Uint32Array;
  private readonly labels: (string | undefined)[][];
  /** For each mark, the first cell that is no number with it. */
  private readonly failures: Partial<Record<Mark, Cell>> = {};
  /** The first cell that is a different number with each mark, such as 1,234. */
  private twoFaced: Cell | undefined;
  /** Lines of words alone since the last row: units below the header, notes below the table, or else a fault. */
  private words: Cell | undefined;
  private readonly skipped: number[] = [];
  private readonly struck: number[];
  private shortRows = 0;
  private lastLabel = { cell: '', label: '' };
  private rows = 0;

  constructor(
    text: string,
    private readonly layout: Layout,
    private readonly indices: number[],
    private readonly labelIndices: number[],
  ) {
    const { body, struck } = withoutComments(text.slice(layout.start), layout, indices);
    this.body = layout.delimiter === ' ' ? tabbed(body) : body;
    this.struck = struck;
    this.labels = labelIndices.map(() => []);
    this.firstLine = 1 + lineBreaks(text, layout.start);
    const most = 1 + lineBreaks(this.body, Infinity);
    if (most > MAX_ROWS && occurrences(this.body, /\S.*/g, MAX_ROWS + 1) > MAX_ROWS) tooManyRows();
    const columns = (): Float64Array[] => indices.map(() => new Float64Array(most));
    this.values = { '.': columns(), ',': columns() };
    this.offsets = new Uint32Array(most);
  }

  read(decimal: Mark | undefined): Cells {
    const { delimiter } = this.layout;
    let offset = 0;
    Papa.parse<string[]>(this.body, {
      delimiter: delimiter === ' ' ? '\t' : delimiter,
      newline: '\n',
      // The fast mode would split the whole text into lines first.
      fastMode: false,
      step: ({ data, errors, meta }) => {
        if (errors.length > 0)
          badData(
            `The table has a quote that is not closed, or has text after it, at ${this.lineAt(offset)}.`,
          );
        this.take(data, offset);
        offset = meta.cursor;
      },
    });
    if (this.rows === 0 && this.words) this.refuseCell(this.words, 'is not a number');
    if (this.rows > 0 && this.shortRows === this.rows) {
      badData(
        `The header has ${count(this.layout.headers.length)} names, and every row has fewer cells. If a name has a space in it, name the columns with header (--header x,y).`,
      );
    }
    const numbers = this.values[this.markOf(decimal)].map((column) => column.subarray(0, this.rows));
    const { skipped, struck } = this;
    return {
      numbers,
      labels: this.labels,
      place: (row) => this.lineAt(this.offsets[row]),
      warnings: [
        ...leftOut(skipped.length, 'line', 'with no data', () => this.lineAt(skipped[0])),
        ...leftOut(struck.length, 'row', 'marked as a comment', () => `line ${this.firstLine + struck[0]}`),
      ],
    };
  }

  private take(cells: string[], offset: number): void {
    const { indices, values, rows: row, labelIndices } = this;
    const { headers, delimiter } = this.layout;
    const width = widthOf(cells);
    if (width === 0 || (!isNumeral(tidy(cells[indices[0]] ?? '')) && this.skips(cells, offset))) return;
    if (this.isSummary(cells[0], offset)) return void this.skipped.push(offset);
    if (this.words && row > 0) this.refuseCell(this.words, 'is not a number');
    this.words = undefined;
    if (width > headers.length) {
      const advice =
        delimiter === ','
          ? 'Numbers with commas need quotes, or semicolons between them.'
          : 'If the cells are split wrongly, give the delimiter (--delimiter); if a column has no name, name them all (--header).';
      badData(
        `The table has ${count(width)} cells at ${this.lineAt(offset)}, and its header has ${count(headers.length)}. ${advice}`,
      );
    }
    // With spaces between cells, a short row does not show which of them is missing.
    const isShort = delimiter === ' ' && width < headers.length;
    if (isShort) this.shortRows++;
    for (let k = 0; k < indices.length; k++) {
      const text = isShort ? '' : tidy(cells[indices[k]] ?? '');
      const withPoint = (values['.'][k][row] = numberIn(text, '.'));
      if (this.failures[','] && !Number.isNaN(withPoint)) continue;
      const withComma = (values[','][k][row] = numberIn(text, ','));
      if (withPoint === withComma || isMissing(text)) continue;
      const cell = { text, offset, column: indices[k] };
      if (Number.isNaN(withPoint) && Number.isNaN(withComma)) this.refuseCell(cell, 'is not a number');
      if (Number.isNaN(withPoint)) this.failures['.'] ??= cell;
      else if (Number.isNaN(withComma)) this.failures[','] ??= cell;
      else this.twoFaced ??= cell;
    }
    labelIndices.forEach((index, k) => this.labels[k].push(this.labelOf(cells[index] ?? '')));
    this.offsets[this.rows++] = offset;
  }

  /** Labels that look the same are the same. */
  private labelOf(cell: string): string | undefined {
    if (cell !== this.lastLabel.cell)
      this.lastLabel = { cell, label: tidy(cell).replace(/\s+/g, ' ').normalize() };
    return this.lastLabel.label || undefined;
  }

  /** Whether a row is a total or a mean, with no other kind of row below it. */
  private isSummary(first: string, offset: number): boolean {
    if (this.body.length - offset > 4096 || !SUMMARY.test(first) || this.labels[0]?.includes(first))
      return false;
    const words = this.body
      .slice(offset)
      .split('\n')
      .flatMap((line) => /\p{L}[\p{L} ]*|\d/u.exec(line)?.[0].trim() ?? []);
    return words.every((word) => SUMMARY.test(word)) && new Set(words).size === words.length;
  }

  /** Whether a row holds no data: the header again, or words alone. */
  private skips(raw: string[], offset: number): boolean {
    const cells = raw.map(tidy);
    if (this.indices.every((index) => cells[index] === this.layout.headers[index])) return true;
    const column = this.indices.find((index) => !isMissing(cells[index] ?? ''));
    const isNote = widthOf(cells) === 1 && !isMissing(cells[0]) && !/^[+-]?\.?\d/.test(cells[0]);
    if (
      !isNote &&
      (column === undefined || this.indices.some((index) => /^\W{0,3}\d/.test(cells[index] ?? '')))
    )
      return false;
    this.words ??= { text: cells[column ?? 0], offset, column: column ?? 0 };
    this.skipped.push(offset);
    return true;
  }

  private markOf(given: Mark | undefined): Mark {
    const { failures, twoFaced } = this;
    const possible = MARKS.filter((mark) => !failures[mark] && (given ?? mark) === mark);
    if (possible.length === 0) {
      if (given) this.refuseCell(failures[given]!, `is not a number with the decimal mark "${given}"`);
      const [earlier, later] = MARKS.map((mark) => failures[mark]!).sort((a, b) => a.offset - b.offset);
      this.refuseCell(
        later,
        `has another decimal mark than ${quote(earlier.text)} at ${this.lineAt(earlier.offset)}`,
      );
    }
    if (possible.length === 1 || !twoFaced) return possible[0];
    // Semicolons go with decimal commas, and other delimiters with points.
    const usual = this.layout.delimiter === ';' ? ',' : '.';
    if (twoFaced.text.includes(usual)) return usual;
    const readings = MARKS.map((mark) => numberIn(twoFaced.text, mark)).join(' or ');
    return this.refuseCell(
      twoFaced,
      `could be ${readings}. Give the decimal mark with decimal (--decimal . or --decimal ,)`,
    );
  }

  private lineAt(offset: number): string {
    return `line ${this.firstLine + lineBreaks(this.body, offset)}`;
  }

  private refuseCell({ text, offset, column }: Cell, fault: string): never {
    return badData(
      `At ${this.lineAt(offset)}, column ${column + 1} (${quote(this.layout.headers[column])}): ${quote(text)} ${fault}.`,
    );
  }
}
