/**
 * A column is all the values that one read of `data` or of an outer name might give, for each run:
 * `rows[i].weight` reads the column of every row's weight. Columns are made on demand, so values that no code
 * reads are never visited.
 */
import { Accessor, DataProblem, MISSING, peek } from '../outer/properties.js';
import { INT_RANGE, type Range, type Site, type Table } from './symbolic.js';

export type Group = 'number' | 'boolean' | 'string' | 'function' | 'list' | 'struct' | 'other';
type Values = ArrayLike<unknown>;
/** Where the values are from. A site is that of a literal, or of a call that was worked out beforehand. */
export type Provenance = 'data' | 'outer' | Site;

/** Whole numbers up to here are exact in f32. */
const EXACT_WHOLE = 2 ** 24;
const MOST_VALUES = 2 ** 27;
const DIFFERENT_SHAPES =
  'it has different shapes in different runs. Give every run arrays of the same lengths and objects with the same keys.';

function groupOf(value: unknown): Group {
  const type = typeof value;
  if (type === 'number' || type === 'boolean' || type === 'string' || type === 'function') return type;
  if (type !== 'object' || value === null || value instanceof Accessor || value === Math || value === console)
    return 'other';
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value) ? 'list' : 'struct';
}

function areAlike(a: Values, b: Values): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i])) return false;
  return true;
}

const identities = new WeakMap<object, number>();
let identityCount = 0;

let columnCount = 0;

function mapped(values: Values, convert: (value: never) => unknown): unknown[] {
  const results = new Array<unknown>(values.length);
  for (let i = 0; i < values.length; i++) results[i] = convert(values[i] as never);
  return results;
}

/** The arrays end to end, if they hold nothing but numbers. */
function numbersIn(lists: ArrayLike<Values>, total: number): Float64Array | undefined {
  if (typeof lists[0]?.[0] !== 'number') return undefined;
  const all = new Float64Array(total);
  for (let k = 0, at = 0; k < lists.length; k++) {
    const list = lists[k];
    if (list instanceof Float64Array) all.set(list, (at += list.length) - list.length);
    else
      for (let i = 0; i < list.length; i++) {
        const item = list[i];
        if (typeof item !== 'number') return undefined;
        all[at++] = item;
      }
  }
  return all;
}

function itemsIn(lists: ArrayLike<Values>, total: number): unknown[] {
  const all = new Array<unknown>(total);
  for (let k = 0, at = 0; k < lists.length; k++) {
    const list = lists[k];
    for (let i = 0; i < list.length; i++) all[at++] = i in list ? list[i] : MISSING;
  }
  return all;
}

export class Column implements Table {
  readonly id = columnCount++;
  /** A single entry when the runs do not differ. */
  readonly runs: Values[];
  readonly size: number;
  /** Set if the values were read from objects, which their owner may have changed since. */
  hasChanged?: () => boolean;
  private readonly known = new Map<string, unknown>();

  constructor(
    runs: Values[],
    readonly origin: Provenance,
  ) {
    this.runs = runs.every((run) => areAlike(run, runs[0])) ? [runs[0]] : runs;
    this.size = runs[0].length;
  }

  once<Result>(key: string, find: () => Result): Result {
    if (!this.known.has(key)) this.known.set(key, find());
    return this.known.get(key) as Result;
  }

  private derived(runs: Values[]): Column {
    return new Column(runs, this.origin);
  }

  map(convert: (value: never) => unknown): Column {
    return this.derived(this.runs.map((run) => mapped(run, convert)));
  }

  /** What `look` finds in each object, kept under `key`, with a check of whether it would find the same now. */
  looked(key: string, look: (object: never) => unknown): Column {
    return this.once(key, () => {
      const [{ runs }, found] = [this, this.map(look)];
      found.hasChanged = () =>
        runs.some((objects, run) => {
          const values = found.runs[run] ?? found.runs[0];
          for (let i = 0; i < objects.length; i++)
            if (!Object.is(look(objects[i] as never), values[i])) return true;
          return false;
        });
      return found;
    });
  }

  /** Like `map`, for something on which the runs must agree. */
  private agreed<Result>(convert: (value: never) => Result): Result[] {
    const { runs } = this.map(convert);
    if (runs.length > 1) throw new DataProblem(DIFFERENT_SHAPES);
    return runs[0] as Result[];
  }

  only(index: number): Column {
    return this.size === 1
      ? this
      : this.once(`#${index}`, () => this.derived(this.runs.map((run) => [run[index]])));
  }

  /** The one group of all the values, if there is one. */
  group(): Group | undefined {
    return this.once('group', () => {
      const group = groupOf(this.runs[0][0]);
      for (const run of this.runs)
        for (let i = 0; i < (run instanceof Float64Array ? 1 : run.length); i++)
          if (groupOf(run[i]) !== group) return undefined;
      return group;
    });
  }

  /** Mixed values as a column for each group, with each value's group and its place in that. */
  byGroup(): { members: Column[]; tags: Column; places: Column } {
    return this.once('groups', () => {
      const groups = this.agreed(groupOf);
      const kinds = [...new Set(groups)];
      const counts = kinds.map(() => 0);
      const tags = groups.map((group) => kinds.indexOf(group));
      const members = kinds.map((kind) =>
        this.derived(this.runs.map((run) => Array.from(run).filter((_, i) => groups[i] === kind))),
      );
      return {
        members,
        tags: this.derived([tags]),
        places: this.derived([tags.map((tag) => counts[tag]++)]),
      };
    });
  }

  /** The distinct values, and which of them each value is. */
  distinct(): { values: Column; tags: Column } {
    return this.once('distinct', () => {
      const values: unknown[] = [];
      const places = new Map<unknown, number>();
      const tags = this.map(
        (value) => places.get(value) ?? places.set(value, values.push(value) - 1).get(value),
      );
      return {
        values: this.runs.length === 1 && values.length === this.size ? this : this.derived([values]),
        tags,
      };
    });
  }

  /** The range of the numbers, if all are small and whole. */
  wholeRange(): Range | undefined {
    return this.once('range', () => {
      let [high, low] = INT_RANGE;
      for (const run of this.runs) {
        for (let i = 0; i < run.length; i++) {
          const value = Number(run[i]);
          if (!Object.is(value | 0, value) || Math.abs(value) > EXACT_WHOLE) return undefined;
          low = Math.min(low, value);
          high = Math.max(high, value);
        }
      }
      return [low, high] as const;
    });
  }

  field(key: string): Column {
    return this.looked(`.${key}`, (object) => peek(object, key));
  }

  /** Like `field`, but with what getters return. */
  gotten(key: string): Column {
    return this.looked(`get ${key}`, (object: Record<string, unknown>) =>
      key in object ? object[key] : MISSING,
    );
  }

  /** The keys of each object, as JSON. */
  keyLists(): Column {
    return this.looked('keys', (object) => JSON.stringify(Object.keys(object)));
  }

  /** For Maps and Sets: an array of each one's keys or values. */
  contents(part: 'keys' | 'values'): Column {
    return this.once(`all ${part}`, () => {
      const list = (collection: Map<unknown, unknown>): unknown[] => [...collection[part]()];
      const [{ runs }, found] = [this, this.map(list)];
      found.hasChanged = () =>
        runs.some((run, k) =>
          mapped(run, list).some((now, i) => !areAlike(now as Values, found.runs[k][i] as Values)),
        );
      return found;
    });
  }

  identities(): Column {
    return this.once('identities', () =>
      this.map((value: object) => identities.get(value) ?? identities.set(value, identityCount++).get(value)),
    );
  }

  /** For arrays: all their items end to end, with each array's start and length. */
  items(): { items: Column; starts: Column; lengths: Column; typed?: string } {
    return this.once('items', () => {
      const lengths = this.agreed((list: Values) => list.length);
      const types = new Set(
        this.agreed((list: Float64Array) => list[Symbol.toStringTag] as string | undefined),
      );
      if (types.size > 1) throw new DataProblem('it mixes different kinds of array. Use one kind for all.');
      let total = 0;
      const starts = lengths.map((length) => (total += length) - length);
      if (total > MOST_VALUES)
        throw new DataProblem(`it holds ${total} values, and ${MOST_VALUES} is the most. Use fewer.`);
      const sources = this.runs as ArrayLike<Values>[];
      const items = this.derived(sources.map((lists) => numbersIn(lists, total) ?? itemsIn(lists, total)));
      items.hasChanged = () =>
        sources.some((lists, run) => {
          const all = items.runs[run] ?? items.runs[0];
          return starts.some((start, k) => {
            const list = lists[k];
            if (list.length !== lengths[k]) return true;
            for (let i = 0; i < list.length; i++)
              if (!Object.is(list[i], all[start + i]) && (i in list || all[start + i] !== MISSING))
                return true;
            return false;
          });
        });
      return {
        items,
        starts: this.derived([starts]),
        lengths: this.derived([lengths]),
        typed: [...types][0],
      };
    });
  }
}

/** Gives each column of numbers that is read a place in the program's data. */
export class Layout {
  private readonly starts = new Map<Column, number>();
  private readonly sizes = { shared: 0, run: 0 };

  place(column: Column): { scope: 'shared' | 'run'; start: number } {
    const scope = column.runs.length > 1 ? 'run' : 'shared';
    if (!this.starts.has(column)) this.starts.set(column, (this.sizes[scope] += column.size) - column.size);
    return { scope, start: this.starts.get(column)! };
  }

  pack(runs: number): { sharedData: Float64Array; runData: Float64Array[] } {
    const sharedData = new Float64Array(this.sizes.shared);
    const runData = Array.from({ length: this.sizes.run ? runs : 0 }, () => new Float64Array(this.sizes.run));
    for (const [column, start] of this.starts) {
      const rows = column.runs.length > 1 ? runData : [sharedData];
      rows.forEach((row, run) => row.set(column.runs[run] as ArrayLike<number>, start));
    }
    return { sharedData, runData };
  }
}
