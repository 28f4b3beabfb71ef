/** Values as a few scalars, so that they fit in variables or arrays: a tag, a number and a boolean. */
import { bool, float, int } from '../build.js';
import type { Expression, Type } from '../ir.js';
import type { Context } from './context.js';
import { INT_RANGE, UNSET, hull, isSame, isScalar, isWithin, optionsOf } from './model.js';
import type { Range, Shape, Single, Value } from './model.js';
import { choose, compare, toFloat } from './numbers.js';

/** A range that is still growing after this many tries is given up for a float. */
const MOST_WIDENINGS = 4;

export interface Part {
  role: 'tag' | 'number' | 'bool';
  type: Type;
  range?: Range;
}

export const emptyShape = (): Shape => ({ fixed: [], widenings: 0 });

export function widenNumber(shape: Shape, range: Range | 'float'): boolean {
  const { number } = shape;
  if (number === 'float' || (number && range !== 'float' && isWithin(range, number))) return false;
  const isLost = range === 'float' || !isWithin(range, INT_RANGE) || shape.widenings++ > MOST_WIDENINGS;
  shape.number = isLost ? 'float' : hull(number ?? range, range);
  return true;
}

/** Makes room in `shape` for `value`; tells whether it had to. */
export function widen(context: Context, shape: Shape, value: Value): boolean {
  let hasGrown = false;
  for (const option of optionsOf(value)) {
    if (!isScalar(option)) {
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

export function partsOf({ number, bool: hasBool, fixed }: Shape): Part[] {
  const parts: Part[] = [];
  if (number === 'float') parts.push({ role: 'number', type: 'float' });
  else if (number) parts.push({ role: 'number', type: 'int', range: number });
  if (hasBool) parts.push({ role: 'bool', type: 'bool' });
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
  const roleOf = ({ type }: Expression): string => (type === 'bool' ? 'bool' : 'number');
  const placeOf = (option: Single): number =>
    isScalar(option)
      ? parts.findIndex(({ role }) => role === roleOf(option))
      : parts.length -
        1 +
        Math.max(
          0,
          shape.fixed.findIndex((known) => isSame(known, option)),
        );
  return parts.map(({ role, type }) => {
    if (value === UNSET) return undefined;
    if (role !== 'tag') {
      const scalar = options.filter(isScalar).find((option) => roleOf(option) === role);
      return scalar && type === 'float' ? toFloat(context, scalar) : scalar;
    }
    const places = options.map(placeOf);
    if (value.kind !== 'union') return int(places[0]);
    if (places.every((place, k) => place === k)) return value.tag;
    return places.reduce(
      (rest, place, k) =>
        k ? choose(context, compare(context, 'eq', value.tag, int(k)), int(place), rest) : rest,
      int(places[0]),
    );
  });
}

/** The reverse of `split`. */
export function join(shape: Shape, parts: Expression[], fixed = shape.fixed): Value {
  if (parts.length + fixed.length <= 1) return parts[0] ?? fixed[0] ?? UNSET;
  const [tag, options] = [parts.at(-1)!, [...parts.slice(0, -1), ...fixed]];
  return tag.kind === 'constant' ? options[tag.value] : { kind: 'union', tag, options };
}
