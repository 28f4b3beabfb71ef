/** Reading `data`, choices and tables of literals. */
import { messageOf } from '../../errors.js';
import { quote } from '../../wording.js';
import { bool, data, float, int } from '../build.js';
import type { Expression } from '../ir.js';
import { forEachValue, pick } from './branch.js';
import { DataProblem, type Column } from './column.js';
import type { Context } from './context.js';
import { builtinFor } from './globals.js';
import { viewOf } from './lists.js';
import { HOLE, plain, UNSET, type Closure, type Single, type Site, type Value } from './model.js';
import { arithmetic, compare, narrowed, number, toInt32, wholeOf } from './numbers.js';
import { toNumber } from './operators.js';
import { isNative, parseFunction, sourceOf } from './parse.js';

const MOST_ALTERNATIVES = 1024;

/** Getters and proxies in the data may throw. */
function inspect<Result>(context: Context, look: () => Result): Result {
  try {
    return look();
  } catch (error) {
    return context.refuse(
      error instanceof DataProblem ? error.message : `reading it throws ${quote(messageOf(error))}.`,
    );
  }
}

/** The value at `index`, which is in range. `lentBy` is the site of a literal that the column stands for. */
export function readColumn(context: Context, column: Column, index: Expression, lentBy?: Site): Value {
  if (column.size === 0) return UNSET;
  if (index.kind !== 'constant' && column.size > 1) return read(context, column, index, lentBy);
  const only = inspect(context, () => column.only(Math.min(context.rangeOf(index)[0], column.size - 1)));
  const value = context.statics.get(only) ?? read(context, only, int(0), lentBy);
  if ('born' in value) context.statics.set(only, Object.assign(value, { born: 0 }));
  return value;
}

function readInt(context: Context, column: Column, index: Expression): Expression {
  return toInt32(context, toNumber(context, readColumn(context, column, index)));
}

function read(context: Context, column: Column, place: Expression, lentBy?: Site): Value {
  const group = inspect(context, () => column.group());
  if (group === 'number' || group === 'boolean')
    return readScalar(context, column, place, group === 'boolean');
  const index = context.atom(place);
  if (group === undefined) {
    const { members, tags, places } = inspect(context, () => column.byGroup());
    return forEachValue(context, readInt(context, tags, index), [0, members.length - 1], (k) =>
      readColumn(
        context,
        members[k],
        narrowed(context, readInt(context, places, index), [0, members[k].size - 1]),
        lentBy,
      ),
    );
  }
  if (group === 'other') {
    const { values, tags } = column.distinct(keyOf);
    if (values.length > MOST_ALTERNATIVES)
      context.refuse(
        `it picks among more than ${MOST_ALTERNATIVES} strings or functions. Number them instead.`,
      );
    return pick(
      context,
      readInt(context, tags, index),
      values.map((value) => otherValue(context, value)),
    );
  }
  const identity = (): Value => readColumn(context, column.identities(), index);
  if (group === 'struct') {
    return {
      kind: 'struct',
      born: context.now(),
      identity,
      lentBy,
      keys: () => inspect(context, () => column.keys()),
      get: (key) =>
        readColumn(
          context,
          inspect(context, () => column.field(key)),
          index,
          lentBy,
        ),
    };
  }
  const { items, starts, lengths, typed } = inspect(context, () => column.items());
  const length = readInt(context, lengths, index);
  const start = context.atom(
    length.kind === 'constant' ? arithmetic(context, 'mul', index, length) : readInt(context, starts, index),
  );
  const at = (k: Expression): Value =>
    readColumn(context, items, arithmetic(context, 'add', start, k), lentBy);
  return { ...viewOf(context, length, at, typed), identity, lentBy };
}

function readScalar(context: Context, column: Column, index: Expression, isBool: boolean): Expression {
  const range = column.wholeRange();
  if ((column.size === 1 && column.runs.length === 1) || (range && range[0] === range[1])) {
    const value = Number(column.runs[0][0]);
    return isBool ? bool(value === 1) : number(value);
  }
  const { scope, start } = context.layout.place(column);
  const value = context.bounded(data(scope, arithmetic(context, 'add', index, int(start))));
  if (isBool) return compare(context, 'ne', value, float(0));
  return range ? wholeOf(context, value, range) : value;
}

/** Functions with one text are one function, since none may have a free variable. */
function keyOf(value: unknown): unknown {
  if (typeof value === 'string') return `"${value}`;
  return typeof value === 'function' && !isNative(sourceOf(value)) ? sourceOf(value) : value;
}

function otherValue(context: Context, value: unknown): Single {
  if (value === HOLE.value) return HOLE;
  if (value === undefined || value === null || typeof value === 'string') return plain(value);
  if (typeof value !== 'function')
    return context.refuse(`it reads ${quote(value)}, which is a ${typeof value}. Use a number.`);
  if (!isNative(sourceOf(value))) return closureOf(context, sourceOf(value));
  return (
    builtinFor(context, value) ??
    context.refuse(
      `the source of ${quote(value.name)} cannot be read, as it is built in or bound. Use plain functions, arrays and objects.`,
    )
  );
}

export function closureOf(context: Context, text: string): Closure {
  const { memory, statics } = context;
  if (statics.has(text)) return statics.get(text) as Closure;
  const parser =
    memory.parser() ?? context.refuse('a JavaScript helper cannot be used here. Write it into the formula.');
  const parsed = memory.functions.get(text) ?? parseFunction(parser, text);
  memory.functions.set(text, parsed);
  const closure: Closure = {
    kind: 'closure',
    born: 0,
    node: parsed.node,
    scope: { bindings: new Map(), unit: parsed.unit },
  };
  if (parsed.node.id)
    closure.scope.bindings.set(parsed.node.id.name, { value: closure, born: 0, isConstant: true });
  statics.set(text, closure);
  return closure;
}
