/** Reading values that exist before the run: `data`, outer names, choices and tables of literals. */
import { quote } from '../../wording.js';
import { bool, data, float, int } from '../build.js';
import type { Expression } from '../ir.js';
import { Accessor, MISSING, PRIVATE } from '../outer/properties.js';
import { forEachValue, pick } from './branch.js';
import { Column } from './column.js';
import { Context } from './context.js';
import { MATH_ARITIES, globalValue } from './globals.js';
import { viewOf } from './lists.js';
import { arithmetic, compare, narrowed, number, wholeOf } from './numbers.js';
import { readInt } from './operators.js';
import { looking } from './refusing.js';
import { HOLE, UNSET, plain, rowOf, type Builtin, type Single, type Struct, type Value } from './symbolic.js';

/** Up to this many strings are each given code of their own, in which they are constants. */
const FEW_STRINGS = 4;

/** The value at `index`, which is in range. */
export function readColumn(context: Context, column: Column, index: Expression): Value {
  if (column.size === 0) return UNSET;
  if (index.kind !== 'constant' && column.size > 1) return read(context, column, index);
  const place = Math.max(0, Math.min(context.rangeOf(index)[0], column.size - 1));
  const sole = column.runs.length === 1 ? column.runs[0][place] : column;
  if (typeof sole === 'number') return number(sole);
  // An outer object is the same value by whichever name it is reached.
  const only =
    column.origin === 'outer' && Object(sole) === sole && sole !== column
      ? columnOf(context, sole)
      : column.only(place);
  const value = context.statics.get(only) ?? read(context, only, int(0));
  // A copy of outer state belongs to one source alone.
  const isShared = 'born' in value && rowOf(value) && !(value.kind === 'list' && value.put);
  if (isShared) context.statics.set(only, Object.assign(value, { born: 0 }));
  return value;
}

function columnOf({ memory: { columns } }: Context, object: unknown): Column {
  return columns.get(object) ?? columns.set(object, new Column([[object]], 'outer')).get(object)!;
}

function read(context: Context, column: Column, place: Expression): Value {
  const group = looking(context, () => column.group());
  if (group === 'number' || group === 'boolean')
    return readScalar(context, column, place, group === 'boolean');
  const index = context.atom(place);
  if (group === undefined) {
    const { members, tags, places } = looking(context, () => column.byGroup());
    return forEachValue(context, readInt(context, tags, index), [0, members.length - 1], (k) =>
      readColumn(
        context,
        members[k],
        narrowed(context, readInt(context, places, index), [0, members[k].size - 1]),
      ),
    );
  }
  if (group === 'list') return readList(context, column, index);
  if (group === 'struct') return readStruct(context, column, index);
  const { values, tags } = column.distinct();
  const tag = values === column ? index : context.atom(readInt(context, tags, index));
  const name = group === 'function' && values.size === 1 ? (values.runs[0][0] as Function).name : '';
  if (MATH_ARITIES.has(name) && Reflect.get(Math, name) === values.runs[0][0])
    return globalValue(context, `Math.${name}`)!;
  if (group === 'function')
    return context.extensions.readFunction(context, values, tag, (functions, k) =>
      readStruct(context, functions, k),
    );
  if (group === 'string' && values.size > FEW_STRINGS && !context.unit.isFormula)
    return { kind: 'string', row: { table: values, index: tag } };
  return pick(
    context,
    tag,
    Array.from(values.runs[0], (value) => otherValue(context, value)),
  );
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

/** What arrays and objects have in common. */
function referenceTo(
  context: Context,
  column: Column,
  index: Expression,
): Pick<Struct, 'identity' | 'lentBy' | 'row' | 'onChange'> {
  return {
    identity: () => readColumn(context, column.identities(), index),
    lentBy: typeof column.origin === 'object' ? column.origin : undefined,
    row: { table: column, index },
    onChange: (part) => context.extensions.claimOuter(context, column, part),
  };
}

function readList(context: Context, column: Column, index: Expression): Value {
  const reference = referenceTo(context, column, index);
  const hasStores = context.copiesOfStores.size > 0;
  const copy =
    hasStores &&
    (context.extensions.copyOfWhole(context, column) ??
      context.extensions.copyOfItems(context, column, index, reference));
  if (copy) return copy;
  const { items, starts, lengths, typed } = looking(context, () => column.items());
  context.relyOn(items);
  if (hasStores) context.extensions.noteMemory(context, column);
  const length = readInt(context, lengths, index);
  const start = context.atom(
    length.kind === 'constant' ? arithmetic(context, 'mul', index, length) : readInt(context, starts, index),
  );
  const at = (k: Expression): Value => readColumn(context, items, arithmetic(context, 'add', start, k));
  return { ...viewOf(context, length, at, typed), ...reference };
}

const isCollection = (object: unknown): boolean =>
  /(Map|Set)\]$/.test(Object.prototype.toString.call(object));

function readStruct(context: Context, column: Column, index: Expression): Value & { kind: 'struct' } {
  const hasStores = context.copiesOfStores.size > 0;
  const copy = hasStores && context.extensions.copyOfWhole(context, column);
  if (copy) return copy as Struct;
  const fieldOf = (key: string): Column =>
    looking(context, () => {
      const field = column.field(key);
      const accessors = field.once('accessors', () =>
        (field.group() ?? 'other') !== 'other'
          ? []
          : Array.from(field.distinct().values.runs[0]).filter((value) => value instanceof Accessor),
      );
      const isCalled = ({ getter }: Accessor): boolean =>
        column.origin !== 'outer' || context.memory.calledGetters.has(getter);
      const isPrototype = Object.hasOwn(column.runs[0][0] as object, 'constructor');
      return accessors.some(isCalled) && !isPrototype ? column.gotten(key) : field;
    });
  return {
    kind: 'struct',
    born: context.now(),
    ...referenceTo(context, column, index),
    collection: isCollection(column.runs[0][0])
      ? context.extensions.collectionOf(context, column, index)
      : undefined,
    keys() {
      const { values } = looking(context, () => context.relyOn(column.keyLists()).distinct());
      if (values.size > 1)
        context.refuse('it lists the keys of objects that have different keys. Give them all the same.');
      const keys: string[] = JSON.parse(values.runs[0][0] as string);
      if (hasStores && context.extensions.writtenFields(context, column).some((key) => !keys.includes(key)))
        context.refuse(
          'it lists the keys of an outer object that it also adds to. Give the object all of them from the start.',
        );
      return keys;
    },
    get: (key) =>
      (hasStores ? context.extensions.copyOfField(context, column, index, key)?.get() : undefined) ??
      readColumn(context, context.relyOn(fieldOf(key)), index),
    set: (key, value) => context.extensions.copyOfField(context, column, index, key)!.set(value),
    accessorAt(key) {
      const accessors = column.once(`accessors ${key}`, () =>
        column.field(key).map((value: unknown) => (value instanceof Accessor ? value : MISSING)),
      );
      return key.startsWith(PRIVATE) && Object.hasOwn(column.runs[0][0] as object, 'constructor')
        ? HOLE
        : readColumn(context, accessors, index);
    },
  };
}

function otherValue(context: Context, value: unknown): Single {
  if (value === MISSING) return HOLE;
  if (value === undefined || value === null || typeof value === 'string') return plain(value);
  if (value === Math || value === console)
    return globalValue(context, value === Math ? 'Math' : 'console') as Builtin;
  if (!(value instanceof Accessor))
    return context.refuse(`it reads ${quote(value)}, which is a ${typeof value}. Use a number.`);
  return context.extensions.accessorOf(context, value);
}
