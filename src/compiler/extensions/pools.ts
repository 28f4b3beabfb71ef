/**
 * The objects of a local array, numbered, with a buffer for each field. An array of arrays keeps all their items
 * in one. So the code that uses them does not grow with their number.
 */
import { int, op } from '../build.js';
import type { Expression } from '../ir.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import { asCopy, copying, noteCopied } from '../lower/copies.js';
import { SPARE_ROOM } from '../lower/lists.js';
import type { LoopRecord } from '../lower/memory.js';
import { arithmetic, math, narrowed, toInt32 } from '../lower/numbers.js';
import { toNumber } from '../lower/operators.js';
import { driftOf } from '../lower/ranges.js';
import { fieldsOf, structOf } from '../lower/structs.js';
import { HOLE, UNSET, isInt, isTemplate } from '../lower/symbolic.js';
import type { Cell, List, Site, Struct, Table, Value } from '../lower/symbolic.js';
import { convert } from '../lower/typed-arrays.js';
import { PRIVATE, WHOLE } from '../outer/properties.js';
import { templatePrototype } from './templates.js';

const MOST_OBJECTS = 65_536;
const LONGEST_SNAPSHOT = 16;
/** The room in each of a pool's arrays for what a loop with no proven bound pushes. */
const ROOM_IN_ROW = 64;

/** A buffer of one field, or of the items. */
interface Field {
  writes: number;
  at(index: Expression): Value;
  put(index: Expression, value: Value, isFirst?: boolean): void;
}

/** What a pool has from the array that owns it. */
interface Owner {
  born: number;
  /** When the loop that it is made in began. */
  since: number;
  fieldOf(site: Site): Field;
  /** Starts again, with the array's objects kept one by one. */
  giveUp(): never;
  /** Whether an object is overwritten in place, so that each read must take a copy of it. */
  isByValue: boolean;
  /** Starts again without that. */
  leaveByValue(): never;
}

/** Whether the index is the loop's counter plus a constant, and so differs in each round. */
export function followsCounter(context: Context, index: Expression, { counter }: LoopRecord): boolean {
  const drift = counter && driftOf(context, index, counter);
  return drift !== undefined && drift[0] === drift[1];
}

/** Objects of one outline can share a pool. */
export function outlineOf(object: List | Struct): string {
  if (object.kind === 'list') return `[${object.typed ?? ''}`;
  const table = object.prototype?.row?.table;
  return `{${table instanceof Column ? table.id : object.prototype ? `class ${object.prototype.numerals}` : ''}`;
}

/** What each site's prototype can be made again from, in a later attempt. */
const prototypes = new WeakMap<Site, { column?: Table; numerals?: number }>();

export class Pool implements Table {
  readonly born: number;
  readonly since: number;
  private readonly fields = new Map<string, Field>();
  /** How many objects it has, if they are not numbered by their indices. */
  private readonly count: Cell;
  private prototype?: Struct;
  private isUsed = false;

  constructor(
    private readonly context: Context,
    readonly site: Site,
    private readonly outline: string,
    private readonly owner: Owner,
  ) {
    ({ born: this.born, since: this.since } = owner);
    this.count = { value: int(0), born: this.born };
    site.parts ??= new Map();
    if (site.eager) owner.giveUp();
    // A loop may read the pool in code that comes before any that fills it.
    const { column, numerals } = prototypes.get(site) ?? {};
    this.prototype = column
      ? (context.readRow(column, int(0)) as Struct)
      : numerals
        ? templatePrototype(context, numerals)
        : undefined;
  }

  get size(): number {
    return this.site.size ?? 1;
  }

  /** Copies the object in, under `index` or else under the next number, which must stay below `most`. */
  add(object: List | Struct, { index, most = Infinity }: { index?: Expression; most?: number }): Value {
    const { context, site } = this;
    let id = index ?? toNumber(context, context.read(this.count));
    if (!index) context.write(this.count, arithmetic(context, 'add', id, int(1)));
    if (index && isInt(id) && context.loop.isFuelled && context.rangeOf(id)[1] >= MOST_OBJECTS) {
      context.out.if(op('le', SPARE_ROOM, id), () => context.fault());
      id = context.atom(math(context, 'min', id, int(SPARE_ROOM - 1)));
    }
    const size = context.rangeOf(id)[1] + 1;
    if (!isInt(id) || size > Math.min(most, MOST_OBJECTS)) this.owner.giveUp();
    if (size > this.size) this.learn({ size });
    if (!isTemplate(object)) noteCopied(context, object, site, {}, context.loop.since);
    copying(context, () => (object.kind === 'list' ? this.addItems(id, object) : this.addFields(id, object)));
    this.isUsed = true;
    return { ...this.rowAt(id), kind: 'struct', keys: () => [], get: () => UNSET };
  }

  at(index: Expression): Value {
    this.isUsed = true;
    const id = this.context.atom(index);
    const row = this.outline.startsWith('[') ? this.listAt(id) : this.structAt(id);
    return this.owner.isByValue ? this.snapshotOf(row) : row;
  }

  private snapshotOf(row: List | Struct): Value {
    const { context, owner } = this;
    const hooks = { onChange: owner.leaveByValue, onCompare: owner.leaveByValue };
    if (row.kind === 'struct')
      return Object.assign(
        structOf(
          context,
          [...this.site.parts!.keys()].map((key) => [key, row.get(key)]),
          row.prototype,
        ),
        hooks,
      );
    const length = context.read(row.length);
    if (length.kind !== 'constant' || length.value > LONGEST_SNAPSHOT) return owner.leaveByValue();
    const items = Array.from({ length: length.value }, (_, k) => row.at(int(k)));
    return Object.assign(context.listOf((this.site.snapshots ??= {}), items, row.typed), hooks);
  }

  /** Another attempt is needed only if code relies on what was known before. */
  private learn(lesson: Site): void {
    Object.assign(this.site, lesson);
    if (this.context.usedShapes.has(this.site)) this.context.isOutdated = true;
  }

  private field(key: string): Field {
    const { parts } = this.site;
    if (!parts!.has(key)) this.learn({ parts: new Map([...parts!, [key, {}]]) });
    return (
      this.fields.get(key) ?? this.fields.set(key, this.owner.fieldOf(this.site.parts!.get(key)!)).get(key)!
    );
  }

  private rowAt(id: Expression): Pick<Struct, 'born' | 'row' | 'onChange' | 'onCompare'> {
    const { context, site } = this;
    context.usedShapes.add(site);
    return { born: context.now(), row: { table: this, index: id }, ...asCopy(context, site) };
  }

  private addFields(id: Expression, struct: Struct): void {
    if ((this.isUsed || this.prototype) && struct.prototype !== this.prototype) this.owner.giveUp();
    this.prototype = struct.prototype;
    prototypes.set(this.site, { column: struct.prototype?.row?.table, numerals: struct.prototype?.numerals });
    const keys = fieldsOf(struct);
    for (const key of keys) this.field(key);
    for (const key of this.site.parts!.keys())
      this.field(key).put(id, keys.includes(key) ? struct.get(key) : HOLE, !this.owner.isByValue);
  }

  private structAt(id: Expression): Struct {
    const { site } = this;
    const get = (key: string): Value => (site.parts!.has(key) ? this.field(key).at(id) : HOLE);
    const keysWhere = (isPrivate: boolean): string[] => {
      const keys = [...site.parts!.keys()].filter((key) => key.startsWith(PRIVATE) === isPrivate);
      return keys.some((key) => site.parts!.get(key)!.items?.fixed.includes(HOLE))
        ? this.owner.giveUp()
        : keys;
    };
    return {
      kind: 'struct',
      ...this.rowAt(id),
      prototype: this.prototype,
      keys: () => keysWhere(false),
      privateKeys: () => keysWhere(true),
      get,
      set: (key, value) => this.field(key).put(id, value),
    };
  }

  private slotOf(id: Expression, index: Expression): Expression {
    const { context, site } = this;
    const stride = Math.max(site.stride ?? 0, 1);
    return arithmetic(
      context,
      'add',
      arithmetic(context, 'mul', id, int(stride)),
      narrowed(context, index, [0, stride - 1]),
    );
  }

  private needStride(stride: number): void {
    if (stride * this.size > MOST_OBJECTS) this.owner.giveUp();
    if (stride > (this.site.stride ?? 0)) this.learn({ stride });
  }

  private addItems(id: Expression, list: List): void {
    const { context } = this;
    const length = toNumber(context, context.read(list.length));
    this.needStride(context.rangeOf(length)[1]);
    this.site.longest = Math.max(this.site.longest ?? 0, context.rangeOf(length)[1]);
    const items = this.field('items');
    this.field('length').put(id, length, true);
    const put = (index: Expression, item: Value): void =>
      items.put(this.slotOf(id, index), item, !this.owner.isByValue);
    context.extensions.copyItems(context, list, { ...list, put });
  }

  /** Makes room in every array for all that the code so far might push to one of them. */
  private makeRoomToPush(id: Expression, index: Expression): Expression {
    const { context, site } = this;
    let rounds = 1;
    for (let loop = context.loop; loop.since > this.since; loop = loop.outer!)
      if (!followsCounter(context, id, loop)) rounds *= loop.rounds / loop.outer!.rounds;
    const pushes = context.useOf(this, context.loop.isFuelled ? Math.max(rounds, ROOM_IN_ROW) : rounds);
    this.needStride((site.longest ?? 0) + Math.ceil(pushes));
    context.out.if(op('le', site.stride!, index), () => context.fault());
    return context.atom(math(context, 'min', index, int(site.stride! - 1)));
  }

  private listAt(id: Expression): List {
    const { context, site } = this;
    const [items, lengths, typed] = [
      this.field('items'),
      this.field('length'),
      this.outline.slice(1) || undefined,
    ];
    const row = this.rowAt(id);
    const readLength = (): Value =>
      narrowed(context, toInt32(context, toNumber(context, lengths.at(id))), [0, site.stride ?? 0]);
    const stored = {
      read: readLength,
      write: (length: Value) =>
        lengths.put(id, math(context, 'min', length as Expression, int(site.stride ?? 0))),
    };
    return {
      kind: 'list',
      form: 'buffer',
      ...row,
      typed,
      length: site.rowsGrow
        ? {
            get value() {
              return int(lengths.writes);
            },
            born: row.born,
            stored,
          }
        : context.cell(readLength()),
      at: (index) => items.at(this.slotOf(id, index)),
      put: (given, value, isPushed) => {
        const index = isPushed ? this.makeRoomToPush(id, given) : given;
        if (site.rowsGrow) this.needStride(context.rangeOf(index)[1] + 1);
        items.put(this.slotOf(id, index), convert(context, typed, value));
      },
      onChange: (part) =>
        part === WHOLE && !site.rowsGrow ? context.learn(site, { rowsGrow: true }) : row.onChange!(part),
      onOverrun: site.rowsGrow ? undefined : () => context.learn(site, { rowsGrow: true }),
    };
  }
}
