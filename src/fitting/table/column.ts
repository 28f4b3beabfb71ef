/** The values of a table's columns, gathered cell by cell. */
import { quote } from '../../wording.js';
import { isMissing, type Mark, numberIn, withoutPercent } from './numerals.js';
import { isTime } from './times.js';

export interface Cell {
  text: string;
  /** Of its row, in the table's body. */
  offset: number;
  column: number;
}

/** How the reader names a cell's line, and refuses a cell. */
export interface Complaints {
  lineAt(offset: number): string;
  refuseCell(cell: Cell, fault: string): never;
}

const MARKS = ['.', ','] as const;
type Kind = 'a number' | 'a percentage' | 'a date or a time';

/** What the cells so far tell of the decimal mark, which is one for the whole table. */
export class DecimalMark {
  /** For each mark, the first cell that is no number with it. */
  readonly failures: Partial<Record<Mark, Cell>> = {};
  /** The first cell that is a different number with each mark, such as 1,234. */
  ambiguous: Cell | undefined;

  decide(given: Mark | undefined, delimiter: string, complaints: Complaints): Mark {
    const { failures, ambiguous } = this;
    const possible = MARKS.filter((mark) => !failures[mark] && (given ?? mark) === mark);
    if (possible.length === 0) {
      if (given) complaints.refuseCell(failures[given]!, `is not a number with the decimal mark "${given}"`);
      const [earlier, later] = MARKS.map((mark) => failures[mark]!).sort((a, b) => a.offset - b.offset);
      complaints.refuseCell(
        later,
        `has another decimal mark than ${quote(earlier.text)} at ${complaints.lineAt(earlier.offset)}`,
      );
    }
    if (possible.length === 1 || !ambiguous) return possible[0];
    // Semicolons go with decimal commas, and other delimiters with points.
    const usual = delimiter === ';' ? ',' : '.';
    if (ambiguous.text.includes(usual)) return usual;
    const readings = MARKS.map((mark) => numberIn(withoutPercent(ambiguous.text), mark)).join(' or ');
    return complaints.refuseCell(
      ambiguous,
      `could be ${readings}. Give the decimal mark with decimal (--decimal . or --decimal ,)`,
    );
  }
}

/** Numbers are read with both decimal marks at once, since only the whole table can tell which is meant. */
export class Column {
  readonly numbers: Record<Mark, Float64Array>;
  /** Dates and clock times wait as text, since only the whole column can tell how to read them. */
  readonly times: (string | undefined)[] = [];
  /** The first cell that shows what the column holds. */
  first: (Cell & { kind: Kind }) | undefined;

  constructor(
    mostRows: number,
    private readonly mark: DecimalMark,
    private readonly complaints: Complaints,
  ) {
    this.numbers = { '.': new Float64Array(mostRows), ',': new Float64Array(mostRows) };
  }

  add(row: number, text: string, offset: number, column: number): void {
    const { numbers, mark } = this;
    const digits = withoutPercent(text);
    let kind: Kind = digits === text ? 'a number' : 'a percentage';
    const withPoint = (numbers['.'][row] = numberIn(digits, '.'));
    if (!mark.failures[','] || Number.isNaN(withPoint)) {
      const withComma = (numbers[','][row] = numberIn(digits, ','));
      if (withPoint !== withComma) {
        if (isMissing(text)) return;
        const cell = { text, offset, column };
        if (!Number.isNaN(withPoint) && !Number.isNaN(withComma)) mark.ambiguous ??= cell;
        else if (!Number.isNaN(withPoint)) mark.failures[','] ??= cell;
        else if (!Number.isNaN(withComma)) mark.failures['.'] ??= cell;
        else if (isTime(text)) [kind, this.times[row]] = ['a date or a time', text];
        else
          this.complaints.refuseCell(
            cell,
            `is not ${this.first?.kind ?? 'a number'}. To leave its row out, empty the cell or write NA`,
          );
      }
    }
    // Zero is the same on either scale.
    if (kind === this.first?.kind || (withPoint === 0 && this.times.length === 0)) return;
    const cell = { text, offset, column, kind };
    const first = (this.first ??= cell);
    if (first !== cell) {
      const fault = `is ${kind}, and ${quote(first.text)} at ${this.complaints.lineAt(first.offset)} is ${first.kind}`;
      this.complaints.refuseCell(cell, fault);
    }
  }
}
