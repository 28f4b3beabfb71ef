/**
 * A column is all the values that one read of `data` might give, for each run: `data.rows[i].weight` reads
 * the column of every row's weight. Columns are made on demand, so data that no code reads is never visited.
 */
import { HOLE, INT_RANGE, type Range } from './model.js';

export type Group = 'number' | 'boolean' | 'list' | 'struct' | 'other';
type Values = ArrayLike<unknown>;

/** The data cannot be laid out; the message says why. */
export class DataProblem extends Error {}

/** Whole numbers up to here are exact in f32. */
const EXACT_WHOLE = 2 ** 24;
const MOST_VALUES = 2 ** 27;
const DIFFERENT_SHAPES =
  'it has different shapes in different runs. Give every run arrays of the same lengths and objects with the same keys.';

function groupOf(value: unknown): Group {
  if (typeof value === 'number' || typeof value === 'boolean') return typeof value as Group;
  if (typeof value !== 'object' || value === null) return 'other';
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value) ? 'list' : 'struct';
}

function areAlike(a: Values, b: Values): boolean {
  if (a === b) return true;
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i])) return false;
  return true;
}

const identities = new WeakMap<object, number>();
let identityCount = 0;

export class Column {
  /** A single entry when the runs do not differ. */
  readonly runs: Values[];
  readonly size: number;
  private readonly known = new Map<string, unknown>();

  constructor(runs: Values[]) {
    this.runs = runs.every((run) => areAlike(run, runs[0])) ? [runs[0]] : runs;
    this.size = runs[0].length;
  }

  private once<Result>(key: string, find: () => Result): Result {
    if (!this.known.has(key)) this.known.set(key, find());
    return this.known.get(key) as Result;
  }

  private map(convert: (value: never) => unknown): Column {
    return new Column(this.runs.map((run) => Array.from(run, (value) => convert(value as never))));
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
      : this.once(`#${index}`, () => new Column(this.runs.map((run) => [run[index]])));
  }

  /** The one group of all the values, if there is one. */
  group(): Group | undefined {
    return this.once('group', () => {
      const group = groupOf(this.runs[0][0]);
      for (const run of this.runs)
        for (let i = 0; i < run.length; i++) if (groupOf(run[i]) !== group) return undefined;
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
      const members = kinds.map(
        (kind) => new Column(this.runs.map((run) => Array.from(run).filter((_, i) => groups[i] === kind))),
      );
      return { members, tags: new Column([tags]), places: new Column([tags.map((tag) => counts[tag]++)]) };
    });
  }

  /** The distinct values, and which of them each value is. */
  distinct(keyOf: (value: unknown) => unknown): { values: unknown[]; tags: Column } {
    return this.once('distinct', () => {
      const values: unknown[] = [];
      const places = new Map<unknown, number>();
      const tags = this.map((value) => {
        const key = keyOf(value);
        return places.get(key) ?? places.set(key, values.push(value) - 1).get(key);
      });
      return { values, tags };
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
    return this.once(`.${key}`, () =>
      this.map((value: Record<string, unknown>) => (key in value ? value[key] : HOLE.value)),
    );
  }

  keys(): string[] {
    return this.once('keys', () => {
      const spellings = this.agreed((value: object) => JSON.stringify(Object.keys(value)));
      if (new Set(spellings).size === 1) return Object.keys(this.runs[0][0] as object);
      throw new DataProblem('it lists the keys of objects that have different keys. Give them all the same.');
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
      const runs = (this.runs as ArrayLike<Values>[]).map((lists) => {
        if (lists.length === 1) return lists[0];
        const items = new Array<unknown>(total);
        starts.forEach((start, k) => {
          for (let i = 0; i < lengths[k]; i++) items[start + i] = lists[k][i];
        });
        return items;
      });
      return {
        items: new Column(runs),
        starts: new Column([starts]),
        lengths: new Column([lengths]),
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
