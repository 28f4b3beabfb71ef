/** The variables in which a loop passes a value from one round to the next. */
import { int, type Variable } from '../build.js';
import type { Expression } from '../ir.js';
import { childrenOf } from '../walk.js';
import { distribute } from './branch.js';
import type { Context } from './context.js';
import { asCopy, copying, noteCopied } from './copies.js';
import { ranged } from './numbers.js';
import { emptyShape, filler, join, partsOf, split, widen, type Part } from './shapes.js';
import { fieldsOf, structOf } from './structs.js';
import { UNSET, bornOf, isObject, isPrimitive, optionsOf, plain, rowOf } from './symbolic.js';
import type { Cell, List, Shape, Single, Site, Struct, Table, Value } from './symbolic.js';

const LONGEST_COPY = 512;
/** Stands in a shape for the object that is carried item by item. */
const COPY = plain(Symbol('copy'));

/** A longer array is carried in a buffer, if its items allow. */
const LONGEST_SPREAD = 16;

/** The loop's site, when it began, and when the loop around it did. */
interface Carrying {
  site: Site;
  since: number;
  outerSince: number;
}

/** An object is carried item by item, or an array in a buffer with only its length as an item. */
interface Copy {
  outline: string;
  like: List | Struct;
  keys: string[];
  items: Carrier[];
  buffer?: List;
}

/** Objects older than the loop are carried by a tag. One made inside it does not outlive its round, so it is copied. */
export class Carrier {
  readonly shape: Shape = emptyShape();
  variables: Variable[] = [];
  private parts: Part[] = [];
  private copy?: Copy;

  constructor(
    private readonly context: Context,
    private readonly loop: Carrying,
    /** Tells it from the loop's other carriers. */
    private readonly role: string,
  ) {}

  /** Makes room for `value`; tells whether it had to. */
  admit(value: Value): boolean {
    return copying(this.context, () => optionsOf(value).map((option) => this.admitOption(option))).includes(
      true,
    );
  }

  private admitOption(option: Single): boolean {
    const { context, shape } = this;
    const isNew = bornOf(option) > this.loop.since;
    const row = rowOf(option);
    if (row && (row.table.born ?? 0) < this.loop.since && (isNew || !this.isCopied(option)))
      return widen(context, shape, option, isNew);
    if (!isObject(option) || !(isNew || this.isCopied(option))) {
      if (isNew)
        context.refuse('a function made in a loop is used after its round. Define it outside the loop.');
      return widen(context, shape, option);
    }
    return this.admitCopy(option, isNew);
  }

  private admitCopy(option: List | Struct, isNew: boolean): boolean {
    const { context, shape } = this;
    let hasGrown = false;
    if (!this.copy) {
      this.copy = this.copyFor(option);
      const older = shape.fixed.filter((known) => this.isCopied(known));
      shape.fixed = [...shape.fixed.filter((known) => !older.includes(known)), COPY];
      for (const known of older) this.admitOption(known);
      hasGrown = true;
    }
    if (!this.copy || !this.isCopied(option)) {
      return context.refuse(
        `an array or object is replaced in each round by one of another size, or of more than ${LONGEST_COPY} objects. Make it once, before the loop, and change it in place.`,
      );
    }
    if (!isNew && !option.lentBy && !option.row) hasGrown = true;
    noteCopied(context, option, this.loop.site, this, this.loop.outerSince);
    const grown = this.copy.items.map((item, k) => item.admit(this.itemOf(option, k)));
    if (this.copy.buffer && this.copy.items[0].shape.number === 'float')
      context.refuse(
        'an array is replaced in each round by a longer one. Make it once, before the loop, and push to it.',
      );
    return grown.includes(true) || hasGrown;
  }

  private copyFor(like: List | Struct): Copy | undefined {
    const { context, loop, role } = this;
    const site = context.site(`carried ${role}`);
    const length = like.kind === 'list' ? context.read(like.length) : undefined;
    const isLong =
      length && (length.kind !== 'constant' || length.value > LONGEST_SPREAD || site.form === 'buffer');
    if (isLong && site.form !== 'tuple' && this.fitsBuffer(like as List)) {
      Object.assign(site, { isCarried: true, reuse: 'by value' });
      const buffer = context.extensions.bufferOf(
        context,
        site,
        int(0),
        (like as List).typed,
        loop.since - 0.5,
      );
      // The loop's body reads the buffer before any code has filled it, so this shows what it will hold.
      context.probe(() => context.extensions.copyItems(context, like as List, buffer));
      return { outline: '', like, keys: ['length'], items: [new Carrier(context, loop, `${role}.`)], buffer };
    }
    const keys = this.keysOf(like);
    return (
      keys && {
        outline: outlineOf(like, keys),
        like,
        keys,
        items: keys.map((key) => new Carrier(context, loop, `${role}.${key}`)),
      }
    );
  }

  private fitsBuffer(list: List): boolean {
    const { context } = this;
    const longest = context.rangeOf(context.read(list.length) as Expression)[1];
    const indices =
      list.form === 'tuple'
        ? Array.from({ length: longest }, (_, k) => int(k))
        : [ranged(context, context.out.declare('int'), [0, Math.max(0, longest - 1)])];
    const items = context.probe(() => indices.map((index) => list.at(index))).result.flatMap(optionsOf);
    return items.every(
      (item) =>
        isPrimitive(item) || (context.memory.way !== 'without pools' && (isObject(item) || rowOf(item))),
    );
  }

  private keysOf(object: List | Struct): string[] | undefined {
    if (object.kind === 'struct') return (object.collection ?? object.entries) ? undefined : fieldsOf(object);
    const length = this.context.read(object.length);
    if (length.kind !== 'constant' || length.value > LONGEST_COPY) return undefined;
    return Array.from({ length: length.value }, (_, k) => String(k));
  }

  private isCopied(option: Single): boolean {
    const { copy, context } = this;
    if (!copy || !isObject(option) || this.shape.tables.includes(option.row?.table as Table)) return false;
    if (option.kind !== copy.like.kind) return false;
    if (option.kind === 'list' && copy.buffer)
      return option.typed === copy.buffer.typed && this.fitsBuffer(option);
    const keys = this.keysOf(option);
    const isAlike = keys !== undefined && outlineOf(option, keys) === copy.outline;
    const site = context.site(`carried ${this.role}`);
    if (!isAlike && option.kind === 'list' && !site.form && option.born > this.loop.since)
      context.learn(site, { form: 'buffer' });
    return isAlike && prototypeOf(option) === prototypeOf(copy.like);
  }

  private itemOf(object: List | Struct, k: number): Value {
    if (object.kind === 'struct') return object.get(this.copy!.keys[k]);
    return this.copy!.buffer ? this.context.read(object.length) : object.at(int(k));
  }

  /** Makes new variables to suit the shape. */
  declare(): void {
    this.parts = partsOf(this.shape);
    this.variables = this.parts.map(({ type, range }) => {
      const variable = this.context.out.declare(type);
      if (range) this.context.ranges.set(variable, range);
      return variable;
    });
    for (const item of this.copy?.items ?? []) item.declare();
  }

  read(): Value {
    const fixed = this.shape.fixed.map((option) => (option === COPY ? this.readCopy() : option));
    const parts = this.variables.map((variable) => {
      const [low, high] = this.context.rangeOf(variable);
      return low === high ? int(low) : variable;
    });
    return join(this.context, this.shape, parts, { tables: this.shape.tables, fixed });
  }

  private readCopy(): List | Struct {
    const { context } = this;
    const { like, keys, items, buffer } = this.copy!;
    const values = items.map((item) => item.read());
    let object: List | Struct;
    if (buffer) object = { ...buffer, born: context.now(), length: context.cell(values[0]) };
    else if (like.kind === 'list')
      object = context.listOf(context.site(`copy ${this.role}`), values, like.typed);
    else
      object = structOf(
        context,
        keys.map((key, k) => [key, values[k]]),
        like.prototype,
      );
    return Object.assign(object, asCopy(context, this.loop.site));
  }

  /** The assignments that store `value`, which has been admitted. `fill` stores an array in its buffer. */
  moves(value: Value, fill: Fill): Move[] {
    const cells = new Map<Variable, Cell>();
    const all = this.withItems();
    for (const { variables } of all)
      for (const variable of variables) cells.set(variable, this.context.cell(UNSET));
    this.spread(value, cells, fill);
    return all.flatMap(({ variables, parts }) =>
      variables.map((variable, p): Move => {
        const part = cells.get(variable)!.value;
        return [variable, part === UNSET ? filler(parts[p]) : (part as Expression)];
      }),
    );
  }

  buffers(): List[] {
    return this.withItems().flatMap(({ copy }) => copy?.buffer ?? []);
  }

  private withItems(): Carrier[] {
    return [this, ...(this.copy?.items ?? []).flatMap((item) => item.withItems())];
  }

  private spread(value: Value, cells: Map<Variable, Cell>, fill: Fill): void {
    const { context } = this;
    const store = (whole: Value): void =>
      split(context, this.shape, whole).forEach(
        (part, p) => part && context.write(cells.get(this.variables[p])!, part),
      );
    if (!this.copy) return store(value);
    distribute(context, value, (option) => {
      if (!isObject(option) || !this.isCopied(option)) return store(option);
      store(COPY);
      if (this.copy!.buffer) fill(option as List, this.copy!.buffer);
      this.copy!.items.forEach((item, k) => item.spread(this.itemOf(option, k), cells, fill));
    });
  }
}

const prototypeOf = (object: List | Struct): Struct | undefined =>
  object.kind === 'struct' ? object.prototype : undefined;

function outlineOf(object: List | Struct, keys: string[]): string {
  return JSON.stringify(object.kind === 'list' ? [object.typed, keys.length] : { keys });
}

type Move = [Variable, Expression];
type Fill = (from: List, buffer: List) => void;

/** Stores what each cell holds in its carrier, as if all at once. */
export function carryAll(context: Context, carriers: Map<Cell, Carrier>): void {
  const buffers = [...carriers.values()].flatMap((carrier) => carrier.buffers());
  const movesBy = (fill: Fill): Move[] =>
    copying(context, () => [...carriers].flatMap(([cell, carrier]) => carrier.moves(cell.value, fill)));
  // An array that goes from one buffer to another is put aside first, before its own is overwritten.
  const aside = new Map<List, List>();
  if (buffers.length > 1) {
    movesBy((from, to) => {
      const k = buffers.findIndex(({ put }) => put === from.put);
      if (k < 0 || from.put === to.put) return;
      if (!aside.has(from))
        aside.set(from, {
          ...context.extensions.bufferOf(context, context.site(`aside ${k}`), int(0), from.typed),
          length: from.length,
        });
      context.extensions.copyItems(context, from, aside.get(from)!);
    });
  }
  moveAll(
    context,
    movesBy(
      (from, to) =>
        void (from.put === to.put || context.extensions.copyItems(context, aside.get(from) ?? from, to)),
    ),
  );
}

function moveAll(context: Context, moves: Move[]): void {
  const changed = new Set<Expression>();
  const isStale = (node: Expression): boolean => changed.has(node) || childrenOf(node).some(isStale);
  const safe = moves
    .filter(([variable, value]) => variable !== value)
    .map(([variable, value]): Move => {
      // A whole float may have been folded to an int constant on the way.
      const typed = value.kind === 'constant' ? { ...value, type: variable.type } : value;
      const kept = isStale(typed) ? context.out.define(typed) : typed;
      changed.add(variable);
      return [variable, kept];
    });
  for (const [variable, value] of safe) context.out.assign(variable, value);
}
