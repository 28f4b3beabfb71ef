/** Local arrays that are kept in IR arrays. One that holds objects keeps them in pools, and holds their numbers. */
import { count } from '../../wording.js';
import { int, op } from '../build.js';
import type { Expression } from '../ir.js';
import { distribute } from '../lower/branch.js';
import { Context } from '../lower/context.js';
import { LONGEST_ARRAY, SPARE_ROOM, lengthOf } from '../lower/lists.js';
import type { BufferLog } from '../lower/memory.js';
import { ranged } from '../lower/numbers.js';
import { repeat } from '../lower/repeat.js';
import { emptyShape, filler, join, partsOf, split, widen, type Part } from '../lower/shapes.js';
import { INT_RANGE, UNSET, hull, isObject, isPrimitive, optionsOf, rowOf } from '../lower/symbolic.js';
import type { List, Range, Shape, Site, Struct, Table, Value } from '../lower/symbolic.js';
import { convert } from '../lower/typed-arrays.js';
import { Pool, followsCounter, outlineOf } from './pools.js';

/** An array with items of more kinds than this is better kept as a tuple. */
const MOST_TABLES = 6;

export interface BufferList extends List {
  put: NonNullable<List['put']>;
  /** Stores the first items. */
  putAll(items: Value[]): void;
}

export function isStorable(context: Context, value: Value): boolean {
  if (context.memory.way === 'without pools') return isPrimitive(value);
  return optionsOf(value).every(
    (item) =>
      isPrimitive(item) ||
      rowOf(item) ||
      (isObject(item) && !(item.kind === 'struct' && (item.collection ?? item.entries))),
  );
}

export function copyItems(context: Context, from: List, to: List): void {
  const round = (index: Expression): void => to.put!(index, from.at(index));
  const prefersUnrolling = from.form === 'tuple';
  repeat(context, {
    site: context.site('copying'),
    span: { from: int(0), to: lengthOf(context, from) },
    round,
    prefersUnrolling,
  });
}

function refuseLength(context: Context): never {
  return context.refuse(
    `it needs a local array of more than ${count(LONGEST_ARRAY)} items. Add the terms up in a loop instead of storing them.`,
    'limit-exceeded',
  );
}

class Items implements BufferLog {
  writes = 0;
  private readonly shape: Shape;
  /** An IR array for each part of the shape, from the first access on. */
  private arrays?: (number | undefined)[];
  /** The last index, which is final only when all the code has been lowered. */
  private readonly last = { kind: 'constant', type: 'int', value: 0 } satisfies Expression;
  /** The pools that its items are in, by their sites. Nothing, if one was needed before it was known. */
  private readonly pools = new Map<Site, Table | undefined>();
  /** While each object is numbered by its index: the indices that each place in the code gives objects to. */
  private readonly filled = new Map<unknown, Range>();

  constructor(
    private readonly context: Context,
    private readonly site: Site,
    readonly born: number /** The site of the array that the source sees. */,
    private readonly root: Site,
    private readonly loop = context.loop,
  ) {
    this.shape = site.items ??= emptyShape();
  }

  at(index: Expression): Value {
    const { context, shape } = this;
    const at = this.place(context.atom(index));
    const values = partsOf(shape).map(({ range }, p) => {
      const array = this.arrays![p];
      if (array === undefined) return range![0] === range![1] ? int(range![0]) : at;
      const value = context.out.define(context.out.element(array, at));
      return range ? ranged(context, value, range) : value;
    });
    const tables = shape.tables.map((table) => (table.site ? (this.poolAt(table.site) ?? NO_ROWS) : table));
    return join(context, shape, values, { tables, fixed: shape.fixed });
  }

  put(index: Expression, value: Value, isFirst = false): void {
    const key = this.context.atom(index);
    const item = this.admit(key, value, isFirst);
    this.widenFor([item]);
    this.store(key, item);
  }

  putAll(values: Value[]): void {
    const items = values.map((value, k) => this.admit(int(k), value, true));
    this.widenFor(items);
    items.forEach((item, k) => this.store(int(k), item));
  }

  /** The value with its local objects moved into pools. */
  private admit(index: Expression, value: Value, isFirst: boolean): Value {
    const { context } = this;
    if (isPrimitive(value)) return value;
    if (!isStorable(context, value)) this.giveUp();
    context.hasPools = true;
    return distribute(context, value, (option) => {
      const table = rowOf(option)?.table;
      if (!isObject(option) || (table && !table.site)) return option;
      if (!(table instanceof Pool) || !this.mayReferTo(table)) return this.pooled(index, option, isFirst);
      if (this.isOwn(table.site) && this.site.reuse !== 'indirect') this.turnIndirect();
      return option;
    });
  }

  /** A pool that is made in a loop is overwritten in the next round. */
  private mayReferTo(pool: Pool): boolean {
    if (pool.since > this.loop.since || this.root.isCarried) return false;
    if (!this.pools.has(pool.site) && !this.isOwn(pool.site)) this.pools.set(pool.site, pool);
    return this.pools.get(pool.site) === pool;
  }

  private pooled(index: Expression, object: List | Struct, isFirst: boolean): Value {
    const { context, site } = this;
    const outline = outlineOf(object);
    const parts = (site.parts ??= new Map());
    if (!parts.has(outline)) parts.set(outline, {});
    const pool = this.poolAt(parts.get(outline)!) as Pool;
    if (!site.reuse) this.checkFilledOnce(index, isFirst);
    const longest = Math.max(this.last.value, context.rangeOf(index)[1]) + 1;
    return pool.add(object, site.reuse === 'indirect' ? { most: 4 * longest + SPARE_ROOM } : { index });
  }

  private checkFilledOnce(index: Expression, isFirst: boolean): void {
    const { context, filled } = this;
    const { loop } = context;
    const isCounter = loop.outer === this.loop && followsCounter(context, index, loop);
    if (!isFirst && !isCounter && loop !== this.loop) context.learn(this.site, { reuse: 'by value' });
    // A loop's body is lowered several times over, and only the last counts.
    const key = isFirst ? 'first' : loop === this.loop ? {} : `${loop.since} ${context.node.start}`;
    const range = hull(context.rangeOf(index), (isFirst && filled.get(key)) || context.rangeOf(index));
    filled.set(key, range);
    for (const [other, [low, high]] of filled)
      if (other !== key && low <= range[1] && range[0] <= high)
        context.learn(this.site, { reuse: 'by value' });
  }

  private turnIndirect(): never {
    return this.root.isCarried ? this.giveUp() : this.context.learn(this.site, { reuse: 'indirect' });
  }

  private giveUp(): never {
    if (this.root.form === 'tuple')
      this.context.refuse(
        'an array holds too many kinds of item. Keep to numbers, or to objects of one kind.',
      );
    return this.context.learn(this.root, { form: 'tuple' });
  }

  private isOwn(site: Site): boolean {
    return [...(this.site.parts?.values() ?? [])].includes(site);
  }

  private poolAt(site: Site): Table | undefined {
    const { context, pools, born, root } = this;
    if (!pools.has(site)) {
      const outline = [...(this.site.parts ?? [])].find(([, part]) => part === site)?.[0];
      const fieldOf = (part: Site): Items => new Items(context, part, born, root, this.loop);
      const own =
        outline !== undefined &&
        new Pool(context, site, outline, {
          born,
          since: this.loop.since,
          fieldOf,
          giveUp: () => this.giveUp(),
          isByValue: this.site.reuse === 'by value',
          leaveByValue: () => this.turnIndirect(),
        });
      const latest = context.pools.get(site) as Pool | undefined;
      pools.set(site, own || (latest && latest.since <= this.loop.since ? latest : undefined));
      if (own) context.pools.set(site, own);
    }
    return pools.get(site);
  }

  /** Code that has been lowered with the old shape is of no use, so a wider one means another attempt. */
  private widenFor(items: Value[]): void {
    const { context, shape } = this;
    // A rising run of items does not count as a range that keeps growing.
    const { widenings } = shape;
    const grown = items.filter((item) => ((shape.widenings = widenings), widen(context, shape, item, true)));
    shape.widenings = widenings + Number(grown.length > 0);
    if (shape.tables.length > MOST_TABLES) this.giveUp();
    if (grown.length > 0 && context.usedShapes.has(shape)) context.isOutdated = true;
  }

  private store(index: Expression, item: Value): void {
    const { context, shape } = this;
    const { site } = this;
    const highest = context.rangeOf(index)[1];
    if (highest >= LONGEST_ARRAY) {
      // An index of which nothing is known is no sign of a long array.
      const isOpenEnded = context.loop.isFuelled || highest >= INT_RANGE[1] - 1;
      if (!isOpenEnded && !site.room) return site === this.root ? refuseLength(context) : this.giveUp();
      site.room ??= Math.max(SPARE_ROOM, this.last.value + 1);
      this.place(int(site.room - 1));
      context.out.if(op('le', site.room, index), () => context.fault());
    } else if (site.room && highest > site.room) {
      site.room = Math.min(2 * highest, LONGEST_ARRAY - 1);
      context.isOutdated = true;
    } else if (highest === site.room) context.out.if(op('le', site.room, index), () => context.fault());
    const [at, parts] = [this.place(index), partsOf(shape)];
    this.writes++;
    split(context, shape, item).forEach((part, p) => {
      if (this.arrays![p] !== undefined) context.out.store(this.arrays![p], at, part ?? filler(parts[p]));
    });
  }

  private place(index: Expression): Expression {
    const { context, last, site } = this;
    context.touchBuffer(this);
    context.usedShapes.add(this.shape);
    const isImplied = ({ role, range }: Part): boolean =>
      (range !== undefined && range[0] === range[1]) ||
      (typeof role === 'object' && site.reuse !== 'indirect' && this.isOwn(role.site!));
    // Another array of the same site may have widened the shape.
    if (context.isOutdated) this.arrays = undefined;
    this.arrays ??= partsOf(this.shape).map((part) =>
      isImplied(part) ? undefined : context.out.declareArray(part.type, 1),
    );
    const highest = context.rangeOf(index)[1];
    if (highest < LONGEST_ARRAY) last.value = Math.max(last.value, highest);
    for (const array of this.arrays)
      if (array !== undefined) context.out.arrays[array].length = last.value + 1;
    return highest < LONGEST_ARRAY ? index : op('min', index, last);
  }
}

/** Stands for a pool that no item of this array is in. */
const NO_ROWS: Table = { size: 0, at: () => UNSET };

export function bufferOf(
  context: Context,
  site: Site,
  length: Expression,
  typed?: string,
  born = context.now(),
): BufferList {
  const buffer = new Items(context, site, born, site);
  return {
    kind: 'list',
    form: 'buffer',
    born,
    site,
    typed,
    length: { value: context.atom(length), born },
    at: (index) => buffer.at(index),
    put: (index, value, isFirst) => buffer.put(index, convert(context, typed, value), isFirst),
    putAll: (items) => buffer.putAll(items),
  };
}
