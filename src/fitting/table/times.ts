/** Dates and clock times as people write them, and a column of them as numbers. */
import { quote } from '../../wording.js';
import type { Settings } from '../options.js';
import { countFromEarliest, DAY_MS, datesWarning } from '../source.js';

type Order = NonNullable<Settings['dateOrder']>;

const DAY = 86_400;
const LONGEST = 60;
const CLOCK =
  /(?:^|(?<=\d)T|(?<=[\d日]),?[ _])(\d+):([0-5]\d)(?::([0-5]\d|60))?([.,]\d+)?(?: ?([ap])\.?m\.?)?(?: ?(?:Z|UTC|GMT))?(?: ?([+-])(\d\d)(?::?(\d\d))?)?$/i;
const NUMERIC_DATE = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?$/;
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl'];
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

interface Time {
  /** A date's three numbers as they are written, and the orders that its spelling allows. */
  date?: { parts: number[]; orders: Order[] };
  /** Since midnight; in UTC if a zone is given. */
  seconds: number;
  /** A clock time such as 12:30, which could also be minutes and seconds. */
  isShort?: boolean;
}

let months: Map<string, number> | undefined;

function monthNumber(name: string): number | undefined {
  months ??= new Map(
    LANGUAGES.flatMap((language) => {
      const { format } = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
      return Array.from({ length: 12 }, (_, k) => format(Date.UTC(2001, k)).toLowerCase()).flatMap(
        (full, k) =>
          // In French, June and July begin alike.
          [full, full.slice(0, 4), full.slice(0, 3)]
            .filter((form) => form !== 'jui')
            .map((form) => [form, k + 1] as const),
      );
    }),
  ).set('mrz', 3);
  return months.get(name.toLowerCase());
}

function dateIn(text: string): Time['date'] {
  const numeric = NUMERIC_DATE.exec(text);
  if (numeric) {
    const [, first, mark, second, third] = numeric;
    const parts = [first, second, third].map(Number);
    if (first.length === 4) return third.length > 2 ? undefined : { parts, orders: ['ymd'] };
    if (first.length > 2 || third.length % 2 === 1) return undefined;
    return { parts, orders: third.length === 2 && mark === '-' ? ['dmy', 'mdy', 'ymd'] : ['dmy', 'mdy'] };
  }
  const known = (...parts: unknown[]): Time['date'] => ({ parts: parts.map(Number), orders: ['ymd'] });
  let match = /^(\d{4})(?:[-/](\d\d)|[年년] ?(\d\d?)[月월](?: ?(\d\d?)[日일])?)$/.exec(text);
  if (match) return known(match[1], match[2] ?? match[3], match[4] ?? 1);
  if ((match = /^(\d\d?)[-/](\d{4})$/.exec(text))) return known(match[2], match[1], 1);

  const plain = text.replace(WEEKDAY, '').replace(/(?<=\d)(?:st|nd|rd|th)\b| (?:of|de)(?= )/gi, '');
  match = /^(\d{1,4})?[-/. ]{0,2}(\p{L}{3,10})[-/., ]{0,2}(?:(\d{1,4})[-/., ]{1,2})?(\d+)$/u.exec(plain);
  if (!match) return undefined;
  const numbers = [match[1], match[3], match[4]].filter(Boolean);
  const isWhole =
    numbers.length === 2 ? numbers.some(({ length }) => length % 2 === 0) : /^\d{4}$/.test(numbers.join());
  const month = isWhole && monthNumber(match[2]);
  if (!month) return undefined;
  const [first, second = 1] = numbers;
  return first.length === 4 ? known(first, month, second) : known(second, month, first);
}

function timeIn(cell: string): Time | undefined {
  if (cell.length > LONGEST || !/\d/.test(cell)) return undefined;
  const text = cell.replace(/\s+/g, ' ');
  const clock = CLOCK.exec(text);
  const hasDate = clock?.index !== 0;
  const date = hasDate ? dateIn(text.slice(0, clock?.index)) : undefined;
  if (hasDate && !date) return undefined;
  if (!clock) return { date, seconds: 0 };
  const [, first, second, third, fraction = '', half, sign, zoneHours = 0, zoneMinutes = 0] = clock;
  if (Number(first) > (half ? 12 : date ? 24 : Infinity)) return undefined;
  const part = Number(fraction.replace(',', '.'));
  // Only seconds have a fraction.
  if (!third && fraction) return { date, seconds: 60 * Number(first) + Number(second) + part };
  const hours = half ? (Number(first) % 12) + (/p/i.test(half) ? 12 : 0) : Number(first);
  const zone = (sign === '-' ? -60 : 60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const seconds = 3600 * hours + 60 * Number(second) + Number(third ?? 0) + part - zone;
  return { date, seconds, isShort: !third && !half };
}

export const isTime = (cell: string): boolean => timeIn(cell) !== undefined;

export interface TimeColumn {
  header: string;
  /** Each row's date or clock time, or nothing where it is missing. */
  cells: (string | undefined)[];
  /** Whether two rows are of one group. */
  isSameGroup(row: number, other: number): boolean;
  refuse(row: number, fault: string): never;
}

/** Dates as days, and clock times as seconds, since the earliest. The warning says how they were read. */
export function readTimes(
  column: TimeColumn,
  order: Order | undefined,
): { values: Float64Array; warning: string } {
  const times = Array.from(column.cells, (cell) => (cell === undefined ? undefined : timeIn(cell)));
  const { date } = times.find(Boolean)!;
  const odd = times.findIndex((time) => time && !time.date !== !date);
  if (odd >= 0)
    column.refuse(odd, date ? 'has no date, and the rows above have' : 'is a date among clock times');
  return date ? readDates(column, times, order) : readClock(column, times);
}

/** NaN for a day that the calendar lacks. */
function midnightOf({ parts, orders }: NonNullable<Time['date']>, wanted: Order): number {
  const order = orders.length === 1 ? orders[0] : wanted;
  const [written, month, day] = [...'ymd'].map((letter) => parts[order.indexOf(letter)]);
  // Two-digit years are read as POSIX reads them.
  const year = written >= 100 ? written : written + (written < 69 ? 2000 : 1900);
  const time = Date.UTC(year, month - 1, day);
  return month >= 1 && month <= 12 && day >= 1 && time < Date.UTC(year, month) ? time : NaN;
}

function readDates(
  column: TimeColumn,
  times: (Time | undefined)[],
  given: Order | undefined,
): ReturnType<typeof readTimes> {
  const open = times.findIndex((time) => time && time.date!.orders.length > 1);
  const readings = (given ? [given] : (times[open]?.date!.orders ?? ['ymd' as const])).map((order) => {
    const values = Float64Array.from(times, (time) =>
      time ? midnightOf(time.date!, order) + 1000 * time.seconds : NaN,
    );
    return {
      order,
      values,
      fault: values.findIndex((value, row) => times[row] !== undefined && Number.isNaN(value)),
    };
  });
  const possible = readings.filter(({ fault }) => fault < 0);
  if (possible.length === 0) {
    const { order, fault } = readings.reduce((best, each) => (each.fault > best.fault ? each : best));
    column.refuse(fault, `is no date${open < 0 ? '' : ` with the ${ORDER_NAMES[order]}`}`);
  }
  const advice = `dateOrder (${possible.map(({ order }) => `--date-order ${order}`).join(' or ')})`;
  const isOpen = possible.some(
    ({ values }) => !values.every((value, row) => Object.is(value, possible[0].values[row])),
  );
  // Dates with dots have the day first. Otherwise, a table is far likelier to be in order than not.
  const isDotted = isOpen && /^\d+\./.test(column.cells[open]!);
  const likely =
    !isOpen || isDotted ? possible.slice(0, 1) : possible.filter(({ values }) => isInOrder(values, column));
  if (likely.length !== 1)
    column.refuse(open, `is ambiguous: the day and the month could be either way round. Give ${advice}`);
  const [{ order, values }] = likely;
  const earliest = new Date(countFromEarliest(values, DAY_MS))
    .toJSON()
    .replace(/T00:00:00.000Z|(\.000)?Z/, '');
  const doubt = isOpen
    ? ` The day and the month could be either way round, and are taken with the ${ORDER_NAMES[order]}. To settle it, give ${advice}.`
    : '';
  return { values, warning: datesWarning(column.header, earliest) + doubt };
}

/** The steps from each row that has a value to the next, with 0 where a group begins. */
function stepsOf(values: Float64Array, { isSameGroup }: TimeColumn): Float64Array {
  let last = -1;
  return values.map((value, row) => {
    if (Number.isNaN(value)) return 0;
    const step = last >= 0 && isSameGroup(row, last) ? value - values[last] : 0;
    last = row;
    return step;
  });
}

function isInOrder(values: Float64Array, column: TimeColumn): boolean {
  const steps = stepsOf(values, column);
  return steps.every((step) => step >= 0) || steps.every((step) => step <= 0);
}

function readClock(column: TimeColumn, times: (Time | undefined)[]): ReturnType<typeof readTimes> {
  const isShort = times.every((time) => !time || time.isShort);
  const isMinutes = isShort && /(?<![:\p{L}])m+(?:in)?:s/iu.test(column.header);
  const written = Float64Array.from(times, (time) => (time ? time.seconds / (isMinutes ? 60 : 1) : NaN));
  const unwrapped = acrossMidnight(written, column);
  const values = unwrapped ?? written;
  countFromEarliest(values, 1);
  const notes = [
    `The clock times in column ${quote(column.header)} are read as seconds since the earliest, ${column.cells[values.indexOf(0)]}.`,
    ...(isShort && !isMinutes
      ? ['They are taken as hours and minutes; for minutes and seconds, put (mm:ss) in the header.']
      : []),
    ...(unwrapped ? ['They are taken to run past midnight.'] : []),
  ];
  return { values, warning: notes.join(' ') };
}

/** The times with a day added at each midnight, if they are out of order as written and that puts them in order. */
function acrossMidnight(written: Float64Array, column: TimeColumn): Float64Array | undefined {
  if (isInOrder(written, column) || written.some((time) => time > DAY)) return undefined;
  const first = written.find((time) => !Number.isNaN(time))!;
  for (const direction of [1, -1]) {
    let [last, days] = [-1, 0];
    const values = written.map((time, row) => {
      if (Number.isNaN(time)) return NaN;
      // A group is taken to begin within half a day of the first.
      if (last < 0 || !column.isSameGroup(row, last)) days = Math.round((first - time) / DAY);
      else if (direction * (written[last] - time) >= DAY / 2) days += direction;
      last = row;
      return time + days * DAY;
    });
    if (stepsOf(values, column).every((step) => direction * step >= 0)) return values;
  }
  return undefined;
}
