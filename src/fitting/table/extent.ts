/** Where a table's rows end: at a footer, at another table, or with the file. */
import { type Layout, readingsOf } from './layout.js';
import { COMMENT, isBlank, isLikeValue, isValue, type Line, linesFrom, split, widthOf } from './lines.js';
import { isMissing, numberIn, withoutPercent } from './numerals.js';

const STATISTICS =
  '(?:grand |sub)?totals?|sum(?:me|ma)?|count|n|mean|average|avg|median|mode|min(?:imum)?|max(?:imum)?|range|var(?:iance)?' +
  '|s\\.?d|s\\.?e\\.?m?|[cr]\\.?v|rsd|rms|st(?:d|andard)?[. _]*(?:dev(?:iation)?|err(?:or)?)?|mittelwert|moyenne|gesamt';
const STATISTIC = new RegExp(`^(?:${STATISTICS})\\.?(?: ?\\(.{0,20}\\))? ?[:=]?$`, 'i');
const FOOTER_TITLE = /^\W*(?:\p{L}+ )?(?:statisti|stats\b|summary)/iu;
/** How many rows above a gap are looked at to see whether they are in order. */
const RECENT_ROWS = 8;

export interface Extent {
  rows: number;
  /** The offset at which the rows, and the comments below them, end. */
  end: number;
  /** The titles and repeated headers between rows, which are not to be read. */
  skipped: Line[];
  /** The offsets at which a second table may begin, though its rows are kept. */
  doubts: number[];
  /** The offsets of rows that are labelled as statistics, but are kept since other rows follow. */
  statistics: number[];
  /** Another table: its header or title, and its first row if it has no header but this table's. */
  next?: { top: number; firstRow?: number };
}

/** A line that is no row. */
interface GapLine extends Line {
  kind: 'blank' | 'comment' | 'words' | 'statistic';
}

/** A line that could head the rows below it, and whether it has this table's names, some of them, or none. */
interface Header {
  line: GapLine;
  likeness: 'same' | 'shared' | 'other';
  /** Whether a name is in the same place as in this table's header. */
  isAligned?: boolean;
}

/** How the row below a gap follows those above it. */
type Trend = 'continues' | 'restarts' | 'new-group' | 'unknown';

/** Follows the rows from the offset `start`. With `joinsAll`, tables with the same columns count as one. */
export function extentOf(text: string, layout: Layout, start: number, joinsAll: boolean): Extent {
  return new ExtentFinder(layout, joinsAll).find(text, start);
}

class ExtentFinder {
  private readonly extent: Extent = { rows: 0, end: 0, skipped: [], doubts: [], statistics: [] };
  /** The columns that the model reads as numbers. */
  private readonly numeric: number[];
  /** Matches most rows and nothing else, which saves splitting them. */
  private readonly usualRow: RegExp;
  private readonly statisticsSeen = new Set<string>();
  /** The groups of the rows beside each gap. */
  private readonly groupsSeen = new Set<string>();
  /** The lines since the last row. */
  private gap: GapLine[] = [];
  /** The first row since the last gap, and then the latest ones. */
  private above: string[] = [];
  private hasUnmarkedRows = false;

  constructor(
    private readonly layout: Layout,
    private readonly joinsAll: boolean,
  ) {
    const { columns, delimiter } = layout;
    this.numeric = [...columns.right, ...columns.left, ...columns.weights];
    const between = delimiter === ' ' ? ' \\t' : `\\u{${delimiter.codePointAt(0)!.toString(16)}}`;
    const cell = `(?:"[^"]*"|[^"${between}]${delimiter === ' ' ? '+' : '*'})[${between}]${delimiter === ' ' ? '+' : ''}`;
    const before = this.numeric.length > 0 ? Math.min(...this.numeric) : 0;
    this.usualRow = new RegExp(
      `^(?!\\s*[#%/]|\\W*(?:${STATISTICS})\\b) *(?:${cell}){${before}} *"?[-+]?[.]?\\d(?!.{0,12} \\p{L})`,
      'iu',
    );
  }

  find(text: string, start: number): Extent {
    const { extent } = this;
    for (const line of linesFrom(text, start)) {
      const isUsual = this.gap.length === 0 && this.hasUnmarkedRows && this.usualRow.test(line.text);
      const kind = isUsual ? 'row' : this.kindOf(line.text);
      if (kind !== 'row') {
        this.gap.push({ ...line, kind });
        continue;
      }
      if (this.gap.length > 0) {
        if (extent.rows > 0 ? !this.goesOn(line) : this.hasOwnHeader(line)) break;
        for (const { kind, start } of this.gap) if (kind === 'statistic') extent.statistics.push(start);
        [this.gap, this.above] = [[], []];
      }
      extent.rows++;
      if (this.above.push(line.text) > 4 * RECENT_ROWS) this.above.splice(1, 3 * RECENT_ROWS);
    }
    // With no rows, every line is left to be read, so that the fault can be named.
    const footer = this.gap.find(({ kind }) => kind === 'words' || kind === 'statistic');
    extent.end = Math.min((extent.rows > 0 && footer?.start) || text.length, extent.next?.top ?? Infinity);
    return extent;
  }

  private cellsOf(line: string): string[] {
    return split(line, this.layout.delimiter);
  }

  private kindOf(line: string): GapLine['kind'] | 'row' {
    if (isBlank(line)) return 'blank';
    const { numeric, gap } = this;
    const cells = this.cellsOf(line);
    if (COMMENT.test(line)) {
      // Where every row has the mark, it is part of a label.
      const isRow =
        !this.hasUnmarkedRows && !numeric.includes(0) && numeric.every((k) => isValue(cells[k] ?? ''));
      return isRow && /^\s*#\S/.test(line) ? 'row' : 'comment';
    }
    const first = cells.findIndex(Boolean);
    if (!numeric.some((k) => isLikeValue(cells[k]))) {
      const isEmptyRow = numeric.every((k) => k < cells.length && isMissing(cells[k]));
      return isEmptyRow && (widthOf(cells) > 1 || isMissing(cells[0]) || isValue(cells[0])) ? 'row' : 'words';
    }
    const previous = gap.at(-1)?.kind;
    // A title or a note may begin with a digit.
    if (/\p{L}/u.test(line) && !cells.some(isValue)) return 'words';
    const label = (previous ? cells : [cells[first]]).find((cell) => STATISTIC.test(cell));
    // Percentiles are listed among other statistics.
    const isPercentile = /^\d\d?%$/.test(cells[first]) && this.above[0]?.includes('%') === false;
    if (isPercentile && (previous === 'statistic' || previous === 'words')) return 'statistic';
    // A word that comes again labels ordinary rows.
    if (label && !(this.statisticsSeen.has(label) && !numeric.includes(first))) {
      this.statisticsSeen.add(label);
      return 'statistic';
    }
    if (numeric.includes(first) && !isLikeValue(cells[first]) && !isMissing(cells[first])) return 'words';
    this.hasUnmarkedRows = true;
    return 'row';
  }

  /** Whether the first row is under a later header, as when this one heads a summary of the table below. */
  private hasOwnHeader(row: Line): boolean {
    const apart = this.gap.findIndex(({ kind }) => kind === 'blank' || kind === 'statistic');
    const lines = apart < 0 ? [] : this.gap.slice(apart).filter(({ kind }) => kind !== 'blank');
    const likeness = this.headerIn(lines, this.cellsOf(row.text))?.likeness;
    return likeness === 'same' || likeness === 'shared';
  }

  /** Whether the row below a gap belongs to the table above it. */
  private goesOn(row: Line): boolean {
    const { gap, extent, layout } = this;
    const filled = gap.filter(({ kind }) => kind !== 'blank');
    if (filled.length === 0 && this.above.length < 3) return true;
    const cells = this.cellsOf(row.text);
    const trend = this.trendTo(cells);
    const hasBlank = filled.length < gap.length;
    const isOtherWidth =
      widthOf(cells) > layout.headers.length || cells.length < this.cellsOf(this.above[0]).length;
    const header = this.headerIn(filled, cells);
    const ends = (next?: Extent['next']): false => ((extent.next = next), false);
    const joins = (isDoubtful: boolean): true => {
      if (isDoubtful && trend !== 'new-group') extent.doubts.push((filled[0] ?? row).start);
      return true;
    };
    const joinsOrEnds = (next: Extent['next'], isApart: boolean): boolean => {
      if (isApart && !this.joinsAll && trend !== 'continues' && trend !== 'new-group') return ends(next);
      for (const line of filled) if (line.kind !== 'comment') extent.skipped.push(line);
      this.gap = [];
      return joins(!this.joinsAll && (isApart || trend !== 'continues'));
    };

    if (header?.likeness === 'same') return joinsOrEnds({ top: header.line.start }, gap.length > 1);
    if (header) {
      // A remark in a comment may happen to have a word for each column.
      const isComment = header.line.kind === 'comment';
      const areBothComments = isComment && COMMENT.test(layout.line.text);
      const isLikely = header.likeness === 'shared' || areBothComments;
      const isCertain = isComment
        ? (isLikely && hasBlank) || (areBothComments && header.isAligned)
        : isLikely || hasBlank;
      if (isCertain || isOtherWidth || trend === 'restarts') return ends({ top: header.line.start });
      return joins(isLikely || hasBlank);
    }
    const title = filled.find(({ kind }) => kind === 'words');
    const isUnderStatistics = hasBlank && gap.at(-1)!.kind === 'statistic';
    if (isUnderStatistics || (title && FOOTER_TITLE.test(title.text))) return ends();
    if (!title || !hasBlank) return joins(trend === 'restarts' && !this.joinsAll);
    return isOtherWidth
      ? ends({ top: title.start })
      : joinsOrEnds({ top: title.start, firstRow: row.start }, true);
  }

  private headerIn(filled: GapLine[], row: string[]): Header | undefined {
    const folded = (names: string[]): string[] => names.filter(Boolean).map((name) => name.toLowerCase());
    const { headers, delimiter, line: header } = this.layout;
    const own = folded(headers);
    const found = filled.slice(-RECENT_ROWS).flatMap((line) =>
      readingsOf(line.text, delimiter, COMMENT.test(header.text)).flatMap((cells): Header | [] => {
        const names = folded(cells);
        if (names.join('\n') === own.join('\n')) return { line, likeness: 'same' };
        const isShared = names.some((name) => own.includes(name));
        // R leaves the first column without a name.
        const hasWidth = cells.length === widthOf(row) || (isShared && cells.length === widthOf(row) - 1);
        if (!hasWidth || names.length < 2 || names.some(isValue) || line.text.split('"').length % 2 === 0)
          return [];
        return {
          line,
          likeness: isShared ? 'shared' : 'other',
          isAligned: names.some((name, k) => name === own[k]),
        };
      }),
    );
    // Above a header there may be a title, and below it units.
    const like = (likeness: Header['likeness']): Header | undefined =>
      found.findLast((each) => each.likeness === likeness);
    return like('same') ?? like('shared') ?? like('other');
  }

  private trendTo(next: string[]): Trend {
    const { right, by } = this.layout.columns;
    const rows = this.above.map((line) => this.cellsOf(line));
    const groupOf = (cells: string[]): string => by.map((k) => cells[k]).join('\n');
    for (const cells of rows) this.groupsSeen.add(groupOf(cells));
    if (!this.groupsSeen.has(groupOf(next))) return 'new-group';
    const trends = right.map((k) =>
      trendOf(
        rows.map((cells) => cells[k] ?? ''),
        next[k] ?? '',
      ),
    );
    // On a grid, one column starts again where another steps on.
    return trends.includes('continues') ? 'continues' : trends.includes('restarts') ? 'restarts' : 'unknown';
  }
}

function trendOf(above: string[], next: string): Trend {
  const [first, last] = [above[0], above.at(-1)];
  const values = [...above, next].map(withoutPercent).map((cell) => {
    const value = numberIn(cell, '.');
    return Number.isNaN(value) ? numberIn(cell, ',') : value;
  });
  const steps = values.slice(1).map((value, k) => Math.sign(value - values[k]));
  const across = steps.pop()!;
  if (Number.isNaN(across)) return next === first && next !== last ? 'restarts' : 'unknown';
  const directions = new Set(steps.filter((step) => step !== 0));
  if (directions.size > 1 || across === 0) return 'unknown';
  if (directions.size === 0 || directions.has(across)) return 'continues';
  return above.length >= 3 ? 'restarts' : 'unknown';
}
