/** Finds the table that a model is meant for, among titles, notes and other tables. */
import { count, quote } from '../../wording.js';
import { letters } from '../names.js';
import type { Settings } from '../options.js';
import type { WantedName } from '../roles.js';
import { badData, leftOut } from '../source.js';
import { type Extent, extentOf } from './extent.js';
import { delimitersFor, HeaderReader, type Layout } from './layout.js';
import { COMMENT, isBlank, isValue, type Line, lineFrom, lineNumber, linesFrom } from './lines.js';

/** How much of the text is searched for a header that lacks the model's left side. */
const HEAD = { lines: 500, characters: 2 ** 18 };
/** The search gives up after this many lines that name the left side and are no header. */
const MOST_FALSE_HEADERS = 10_000;
/** Beside a longer table, one with fewer rows than this is taken for notes. */
const FEW_ROWS = 3;

export interface Table extends Layout, Extent {
  /** The offsets of its header or title, and of the line below. */
  top: number;
  start: number;
}

export function findTable(
  text: string,
  wanted: WantedName[],
  settings: Settings,
): { table: Table; warnings: string[] } {
  const reader = new HeaderReader(text, wanted, delimitersFor(settings.delimiter));
  if (text.trim() === '') badData('The table is empty.');

  /** The table under a header, and those below it that have only a title. */
  function tablesUnder(layout: Layout): Table[] {
    const tables: Table[] = [];
    let next: Extent['next'] = { top: layout.line.start, firstRow: layout.line.end };
    while (next?.firstRow !== undefined) {
      const extent = extentOf(text, layout, next.firstRow, settings.table === 'all');
      tables.push({ ...layout, ...extent, top: next.top, start: next.firstRow });
      next = extent.next;
    }
    return tables;
  }

  let tables = settings.header
    ? tablesUnder(reader.layoutWith(settings.header, headOf(text)))
    : tablesWithLeftSide(text, wanted, reader, tablesUnder);
  if (tables.length === 0) tables = tablesUnder(likeliestHeader(text, reader));
  const table = choose(text, tables, settings.table);
  const hasRivalAbove = tables.some(({ top, named }) => top < table.top && named >= table.named);
  return { table, warnings: warningsAbout(text, table, hasRivalAbove, settings.table !== undefined) };
}

function tablesWithLeftSide(
  text: string,
  wanted: WantedName[],
  reader: HeaderReader,
  tablesUnder: (layout: Layout) => Table[],
): Table[] {
  const name = letters(wanted.find(({ role }) => role === 'left')?.name ?? '');
  const mention = new RegExp(Array.from(name).slice(0, 40).join('[^\\p{L}\\p{N}]*'), 'iu');
  const tables: Table[] = [];
  let header: Layout | undefined;
  let tried = 0;
  for (let at = 0; at < text.length && tried < MOST_FALSE_HEADERS;) {
    const line = lineFrom(text, at);
    at = line.end;
    if (mention.test(line.text.normalize('NFKC'))) {
      tried++;
      // A title may have the same words. Of the lines above the first row, the best is the header.
      const layout = reader.layoutAt(line, true);
      if (layout?.firstRow !== undefined && layout.score >= (header?.score ?? 0)) header = layout;
    }
    if (!header || at < header.firstRow!) continue;
    const found = tablesUnder(header).filter(({ rows }) => rows > 0);
    for (const table of found) tables.push(table);
    if (found.length > 0) [at, tried] = [found.at(-1)!.end, tried - 1];
    header = undefined;
  }
  return tables;
}

function headOf(text: string): Line[] {
  const lines: Line[] = [];
  for (const line of linesFrom(text.slice(0, HEAD.characters), 0))
    if (!isBlank(line.text) && lines.push(line) >= HEAD.lines) break;
  return lines;
}

/** Where no table has the model's left side and rows, this one gives the message its names and its lines. */
function likeliestHeader(text: string, reader: HeaderReader): Layout {
  const head = headOf(text);
  const wordsAboveNumbers = /^[^\d\n].*\n(?=[ "-]*\d)/gm;
  wordsAboveNumbers.lastIndex = head.at(-1)?.end ?? 0;
  const later = wordsAboveNumbers.exec(text);
  let best: Layout | undefined;
  for (const line of later ? [...head, lineFrom(text, later.index)] : head) {
    const layout = reader.layoutAt(line, false);
    if (layout && layout.score > (best?.score ?? -Infinity)) best = layout;
  }
  if (best?.headers.some((cell) => cell !== '' && !isValue(cell))) return best;
  return badData(
    `The table has no header with one name for each column: it begins ${quote(head[0]?.text ?? text)}. Name its columns with header (--header x,y).`,
  );
}

/** The table with the most of the model's columns. Of several, the caller must say which. */
function choose(text: string, tables: Table[], choice: Settings['table']): Table {
  const most = tables.reduce((largest, { named }) => Math.max(largest, named), 0);
  let rivals = tables.filter(({ named }) => named === most);
  for (const isBetter of [({ isFull }: Table) => isFull, ({ rows }: Table) => rows >= FEW_ROWS])
    if (rivals.some(isBetter)) rivals = rivals.filter(isBetter);
  const chosen = typeof choice === 'number' ? rivals[choice - 1] : rivals.length === 1 && rivals[0];
  if (chosen) return chosen;

  const lines = rivals.slice(0, 8).map(({ top }) => `line ${lineNumber(text, top)}`);
  const places = `at ${lines.join(', ')}${rivals.length > lines.length ? ' and below' : ''}`;
  const found = `${rivals.length === 1 ? '1 table has' : `${count(rivals.length)} tables have`} the model's columns, ${places}.`;
  if (typeof choice === 'number') badData(`There is no table ${choice}: ${found}`);
  return badData(
    choice === 'all'
      ? `${found} They can't be fitted as one, since their headers differ or another table is between them.`
      : `${found} Choose one with table (--table 1), or fit them as one (--table all).`,
  );
}

function warningsAbout(text: string, table: Table, hasRivalAbove: boolean, isChosen: boolean): string[] {
  const { top, end, next, doubts, statistics } = table;
  const at = (offset: number): string => `line ${lineNumber(text, offset)}`;
  const warnings: string[] = [];
  if (table.isNumbered)
    warnings.push(
      `The header at ${at(top)} is one name short, so the first column is taken for the rows' numbers.`,
    );
  if (hasRivalAbove && !isChosen)
    warnings.push(
      `The table at ${at(top)} was fitted. Lines above it that name the same columns were left out.`,
    );
  if (doubts.length > 0) {
    const more = doubts.length > 1 ? `, and more at ${count(doubts.length - 1)} later lines` : '';
    warnings.push(
      `A second table may begin at ${at(doubts[0])}${more}. All the rows were fitted as one curve.`,
    );
  }
  if (statistics.length > 0)
    warnings.push(
      `The row at ${at(statistics[0])} is labelled as a statistic, but was fitted, since other rows follow it.`,
    );
  if (next) {
    if (!isChosen)
      warnings.push(`Another table begins at ${at(next.top)}. It and all below it were left out.`);
    return warnings;
  }
  let footer = 0;
  for (const line of linesFrom(text, end)) if (!isBlank(line.text) && !COMMENT.test(line.text)) footer++;
  return [...warnings, ...leftOut(footer, 'line', 'with no data', () => at(end))];
}
