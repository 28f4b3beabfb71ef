/** Values as a few scalars, so that they fit in variables or arrays: a tag, a number, a boolean, and an index into each table. */
import { bool, float, int } from '../build.js';
import type { Expression, Type } from '../ir.js';
import type { Context } from './context.js';
import { choose, compare, toFloat } from './numbers.js';
import { INT_RANGE, UNSET, hull, isSame, isScalar, isWithin, optionsOf, rowOf } from './symbolic.js';
import type { Range, Shape, Single, Table, Union, Value } from './symbolic.js';

/** A range that is still growing after this many tries is given up for a float. */
const MOST_WIDENINGS = 4;

export interface Part {
  role: 'tag' | 'number' | 'bool' | Table;
  type: Type;
  range?: Range;
}

export const emptyShape = (): Shape => ({ tables: [], fixed: [], widenings: 0 });

/** A shape may outlive the attempt that its tables of local objects belong to. */
export const isSameTable = (a: Table, b: Table): boolean => (a.site ?? a) === (b.site ?? b);

export function widenNumber(shape: Shape, range: Range | 'float'): boolean {
  const { number } = shape;
  if (number === 'float' || (number && range !== 'float' && isWithin(range, number))) return false;
  const isLost = range === 'float' || !isWithin(range, INT_RANGE) || shape.widenings++ > MOST_WIDENINGS;
  shape.number = isLost ? 'float' : hull(number ?? range, range);
  return true;
}

/**
 * Makes room in `shape` for `value`; tells whether it had to. A row that is known now stays itself, so that
 * what is read from it folds, unless `indexesAll` is set.
 */
export function widen(context: Context, shape: Shape, value: Value, indexesAll = false): boolean {
  let hasGrown = false;
  for (const option of optionsOf(value)) {
    const row = rowOf(option);
    if (row && shape.tables.some((table) => isSameTable(table, row.table))) continue;
    if (row && (indexesAll || row.index.kind !== 'constant')) {
      shape.tables.push(row.table);
      hasGrown = true;
    } else if (!isScalar(option)) {
      context.spend(shape.fixed.length >> 4);
      if (option === UNSET || shape.fixed.some((known) => isSame(known, option))) continue;
      shape.fixed.push(option);
      hasGrown = true;
    } else if (option.type === 'bool') {
      hasGrown ||= !shape.bool;
      shape.bool = true;
    } else if (widenNumber(shape, option.type === 'int' ? context.rangeOf(option) : 'float')) hasGrown = true;
  }
  return hasGrown;
}

export function partsOf({ number, bool: hasBool, tables, fixed }: Shape): Part[] {
  const parts: Part[] = [];
  if (number === 'float') parts.push({ role: 'number', type: 'float' });
  else if (number) parts.push({ role: 'number', type: 'int', range: number });
  if (hasBool) parts.push({ role: 'bool', type: 'bool' });
  for (const table of tables) parts.push({ role: table, type: 'int', range: [0, table.size - 1] });
  const count = parts.length + fixed.length;
  if (count > 1) parts.push({ role: 'tag', type: 'int', range: [0, count - 1] });
  return parts;
}

/** Something harmless to put in a part that the value does not use. */
export function filler({ type, range }: Part): Expression {
  return type === 'bool' ? bool(false) : type === 'float' ? float(0) : int(range?.[0] ?? 0);
}

/** One expression for each part of `shape`, or nothing where `value` has no use for the part. */
export function split(context: Context, shape: Shape, value: Value): (Expression | undefined)[] {
  const parts = partsOf(shape);
  const options = optionsOf(value);
  const partOf = (option: Single): number => {
    if (isScalar(option))
      return parts.findIndex(({ role }) => role === (option.type === 'bool' ? 'bool' : 'number'));
    const row = rowOf(option);
    return row ? parts.findIndex(({ role }) => typeof role === 'object' && isSameTable(role, row.table)) : -1;
  };
  const owners = options.map(partOf);
  const byTag = (choices: (readonly [number, Expression])[]): Expression | undefined =>
    choices.reduce<Expression | undefined>(
      (rest, [k, choice]) =>
        rest ? choose(context, compare(context, 'eq', (value as Union).tag, int(k)), choice, rest) : choice,
      undefined,
    );
  return parts.map(({ role, type }, p) => {
    if (value === UNSET) return undefined;
    if (role !== 'tag') {
      const given = byTag(
        options.flatMap((option, k) =>
          owners[k] === p ? [[k, rowOf(option)?.index ?? (option as Expression)] as const] : [],
        ),
      );
      return given && type === 'float' ? toFloat(context, given) : given;
    }
    const places = options.map((option, k) =>
      owners[k] >= 0
        ? owners[k]
        : p +
          Math.max(
            0,
            shape.fixed.findIndex((known) => isSame(known, option)),
          ),
    );
    if (value.kind === 'union' && places.every((place, k) => place === k)) return value.tag;
    return byTag(places.map((place, k) => [k, int(place)]));
  });
}

/** The reverse of `split`. Reading a row writes code, so the parts must be assigned by now. */
export function join(
  context: Context,
  shape: Shape,
  parts: Expression[],
  { tables, fixed }: Pick<Shape, 'tables' | 'fixed'> = shape,
): Value {
  const scalars = Number(shape.number !== undefined) + Number(shape.bool ?? false);
  const rows = tables.map((table, k) => context.readRow(table, parts[scalars + k]) as Single);
  const options = [...parts.slice(0, scalars), ...rows, ...fixed];
  if (options.length <= 1) return options[0] ?? UNSET;
  const tag = parts.at(-1)!;
  return tag.kind === 'constant' ? options[tag.value] : { kind: 'union', tag, options };
}
