/** Local objects, with a cell for each property, and the rules by which any object's properties are found. */
import { PRIVATE } from '../outer/properties.js';
import { distribute } from './branch.js';
import type { Context } from './context.js';
import { HOLE, UNDEFINED, optionsOf } from './symbolic.js';
import type { Builtin, Cell, Single, Struct, Value } from './symbolic.js';

export function structOf(
  context: Context,
  entries: Iterable<readonly [string, Value]>,
  prototype?: Struct,
  born = context.now(),
): Struct {
  const cells = new Map<string, Cell>();
  const [present, deleted] = [new Set<string>(), new Set<string>()];
  let isOrderLost = false;
  // A property that comes later still dates from the object, so that branches and loops track it.
  const cellOf = (key: string): Cell => cells.get(key) ?? cells.set(key, { value: HOLE, born }).get(key)!;
  const keysWhere = (isPrivate: boolean): string[] => {
    const keys = [...present].filter(
      (key) => key.startsWith(PRIVATE) === isPrivate && struct.get(key) !== HOLE,
    );
    if (isOrderLost || keys.some((key) => optionsOf(struct.get(key)).includes(HOLE))) {
      context.refuse(
        'which properties this object has depends on the point. Give it all of them from the start.',
      );
    }
    // A real object puts whole-number keys first.
    return Object.keys(Object.fromEntries(keys.map((key) => [key, 0])));
  };
  const struct: Struct = {
    kind: 'struct',
    born,
    prototype,
    keys: () => keysWhere(false),
    hasUnsureKeys: () =>
      [...present].some((key) => struct.get(key) !== HOLE && optionsOf(struct.get(key)).includes(HOLE)),
    privateKeys: () => keysWhere(true),
    get: (key) => context.read(cellOf(key)),
    set(key, value) {
      // A property that is deleted and set again moves to the end.
      if (value === HOLE) deleted.add(key);
      else if (deleted.has(key)) isOrderLost = true;
      present.add(key);
      context.write(cellOf(key), value, key);
    },
  };
  for (const [key, value] of entries) {
    present.add(key);
    cellOf(key).value = context.settle(value, key);
  }
  return struct;
}

export function emptyObject(context: Context): Struct {
  const site = context.site('object');
  return site.isDictionary
    ? context.extensions.emptyDictionary(context, site)
    : Object.assign(structOf(context, []), { site });
}

/** Whether the property is found in some way other than by code for each key. */
export const isLookUp = (context: Context, object: Single, key: Value): boolean =>
  object.kind === 'struct' &&
  (object.entries !== undefined ||
    (key.kind !== 'plain' && key.kind !== 'constant' && !context.unit.isFormula));

/** The keys of all that a copy of the object must hold. */
export const fieldsOf = (struct: Struct): string[] => [...struct.keys(), ...(struct.privateKeys?.() ?? [])];

const accessorOf = (value: Value): Builtin['accessor'] =>
  value.kind === 'builtin' ? value.accessor : undefined;

/** An own or inherited property, with an accessor left as it is. HOLE if there is none. */
export function findProperty(context: Context, struct: Struct, key: string): Value {
  const own = struct.get(key);
  if (!struct.prototype || !optionsOf(own).includes(HOLE)) return own;
  return distribute(context, own, (option) =>
    option === HOLE ? findProperty(context, struct.prototype!, key) : option,
  );
}

/** `found`, or what it gives if it is a getter. */
export function gotten(context: Context, found: Value, receiver: Value): Value {
  if (!optionsOf(found).some(accessorOf)) return found;
  return distribute(context, found, (option) =>
    accessorOf(option) ? (accessorOf(option)!.get?.(receiver) ?? UNDEFINED) : option,
  );
}

/** HOLE if there is no such property. */
export function propertyOf(context: Context, struct: Struct, key: string, receiver: Value = struct): Value {
  return gotten(context, findProperty(context, struct, key), receiver);
}

function findSetter(struct: Struct, key: string): Value {
  if (struct.accessorAt) return struct.accessorAt(key);
  const own = struct.get(key);
  return own === HOLE && struct.prototype ? findSetter(struct.prototype, key) : own;
}

export function setProperty(context: Context, struct: Struct, key: string, value: Value): void {
  const store = (): void => {
    context.claim(struct, key);
    struct.set!(key, value);
  };
  // Only a look for a setter, so it must not count as a read of what is stored.
  const found = context.unwatched(() => findSetter(struct, key));
  if (!optionsOf(found).some(accessorOf)) return store();
  distribute(context, found, (option) => {
    const accessor = accessorOf(option);
    if (!accessor) store();
    else if (accessor.set) accessor.set(struct, value);
    else context.refuse(`"${key}" has a getter and no setter.`);
  });
}

/** Adds a getter or a setter, beside the other if the object has it. */
export function defineAccessor(
  context: Context,
  struct: Struct,
  key: string,
  kind: 'get' | 'set',
  fn: Value,
): void {
  const half: Builtin['accessor'] =
    kind === 'get'
      ? { get: (receiver) => context.call(fn, [], receiver) }
      : { set: (receiver, value) => void context.call(fn, [value], receiver) };
  struct.set!(key, {
    kind: 'builtin',
    name: key,
    born: context.now(),
    accessor: { ...accessorOf(struct.get(key)), ...half },
  });
}
