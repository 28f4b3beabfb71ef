/** The variables in which a loop passes a value from one round to the next. */
import { int, type Variable } from '../build.js';
import type { Expression } from '../ir.js';
import { childrenOf } from '../walk.js';
import { distribute } from './branch.js';
import type { Context } from './context.js';
import { emptyShape, filler, join, partsOf, split, widen, type Part } from './shapes.js';
import { fieldsOf, structOf } from './structs.js';
import { UNSET, bornOf, isObject, optionsOf, plain, rowOf } from './symbolic.js';
import type { Cell, List, Shape, Single, Site, Struct, Table, Value } from './symbolic.js';

const LONGEST_COPY = 512;
/** Stands in a shape for the object that is carried item by item. */
const COPY = plain(Symbol('copy'));

/**
 * Objects older than the loop are carried by a tag. One made inside it does not outlive its round, so it is
 * copied, and both it and the copy are marked as lent: nobody may change them.
 */
export class Carrier {
  readonly shape: Shape = emptyShape();
  variables: Variable[] = [];
  private parts: Part[] = [];
  private copy?: { outline: string; like: List | Struct; keys: string[]; items: Carrier[] };

  constructor(
    private readonly context: Context,
    private readonly site: Site,
    private readonly since: number,
  ) {}

  /** Makes room for `value`; tells whether it had to. */
  admit(value: Value): boolean {
    return optionsOf(value)
      .map((option) => this.admitOption(option))
      .includes(true);
  }

  private admitOption(option: Single): boolean {
    const { context, shape } = this;
    const isNew = bornOf(option) > this.since;
    const row = rowOf(option);
    if (row && (row.table.born ?? 0) < this.since && (isNew || !this.isCopied(option)))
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
      const keys = this.keysOf(option);
      const items = keys?.map(() => new Carrier(context, this.site, this.since));
      if (keys && items) this.copy = { outline: outlineOf(option, keys), like: option, keys, items };
      const older = shape.fixed.filter((known) => this.isCopied(known));
      shape.fixed = [...shape.fixed.filter((known) => !older.includes(known)), COPY];
      for (const known of older) this.admitOption(known);
      hasGrown = true;
    }
    if (!this.copy || !this.isCopied(option)) {
      return context.refuse(
        `an array or object is replaced in each round by one of another size, or of more than ${LONGEST_COPY} items. Make it once, before the loop, and change it in place.`,
      );
    }
    if (!option.lentBy && !(option.row && option.row.table.born === undefined)) {
      option.lentBy = this.site;
      hasGrown ||= !isNew;
    }
    return this.copy.items.map((item, k) => item.admit(this.itemOf(option, k))).includes(true) || hasGrown;
  }

  private keysOf(object: List | Struct): string[] | undefined {
    if (object.kind === 'struct') return object.collection ? undefined : fieldsOf(object);
    const length = this.context.read(object.length);
    if (length.kind !== 'constant' || length.value > LONGEST_COPY) return undefined;
    return Array.from({ length: length.value }, (_, k) => String(k));
  }

  private isCopied(option: Single): boolean {
    if (!this.copy || !isObject(option) || this.shape.tables.includes(option.row?.table as Table))
      return false;
    const keys = this.keysOf(option);
    return (
      keys !== undefined &&
      outlineOf(option, keys) === this.copy.outline &&
      prototypeOf(option) === prototypeOf(this.copy.like)
    );
  }

  private itemOf(object: List | Struct, k: number): Value {
    return object.kind === 'list' ? object.at(int(k)) : object.get(this.copy!.keys[k]);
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
    const { like, keys, items } = this.copy!;
    const values = items.map((item) => item.read());
    const object =
      like.kind === 'list'
        ? context.listOf(context.site('carried'), values, like.typed)
        : structOf(
            context,
            keys.map((key, k) => [key, values[k]]),
            like.prototype,
          );
    object.lentBy = this.site;
    return object;
  }

  /** The assignments that store `value`, which has been admitted. */
  moves(value: Value): Move[] {
    const cells = new Map<Variable, Cell>();
    const all = this.withItems();
    for (const { variables } of all)
      for (const variable of variables) cells.set(variable, this.context.cell(UNSET));
    this.spread(value, cells);
    return all.flatMap(({ variables, parts }) =>
      variables.map((variable, p): Move => {
        const part = cells.get(variable)!.value;
        return [variable, part === UNSET ? filler(parts[p]) : (part as Expression)];
      }),
    );
  }

  private withItems(): Carrier[] {
    return [this, ...(this.copy?.items ?? []).flatMap((item) => item.withItems())];
  }

  private spread(value: Value, cells: Map<Variable, Cell>): void {
    const { context } = this;
    const store = (whole: Value): void =>
      split(context, this.shape, whole).forEach(
        (part, p) => part && context.write(cells.get(this.variables[p])!, part),
      );
    if (!this.copy) return store(value);
    distribute(context, value, (option) => {
      if (!isObject(option) || !this.isCopied(option)) return store(option);
      store(COPY);
      this.copy!.items.forEach((item, k) => item.spread(this.itemOf(option, k), cells));
    });
  }
}

const prototypeOf = (object: List | Struct): Struct | undefined =>
  object.kind === 'struct' ? object.prototype : undefined;

function outlineOf(object: List | Struct, keys: string[]): string {
  return JSON.stringify(object.kind === 'list' ? [object.typed, keys.length] : { keys });
}

export type Move = [Variable, Expression];

/** Makes the assignments as if all at once. */
export function moveAll(context: Context, moves: Move[]): void {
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
