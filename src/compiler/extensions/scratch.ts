/**
 * Outer state that the sources write to. Each source works on a local copy, which keeps the meaning only if
 * no evaluation depends on what an earlier one left. Such state is scratch; any other is refused.
 */
import { int } from '../build.js';
import type { Expression } from '../ir.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import { itemAt, lastIndex } from '../lower/list-access.js';
import { generate, listOf, viewOf } from '../lower/lists.js';
import { Restart, type StoreCopy } from '../lower/memory.js';
import { arithmetic, narrowed } from '../lower/numbers.js';
import { readInt } from '../lower/operators.js';
import { looking, refuseEffect } from '../lower/refusing.js';
import { UNSET, type Binding, type List, type Value } from '../lower/symbolic.js';
import { convert } from '../lower/typed-arrays.js';
import type { OuterVariable } from '../outer/names.js';
import { ITEMS, MISSING, WHOLE, peek, type WrittenPart } from '../outer/properties.js';
import { Usage, traceUsage } from '../outer/stale-reads.js';
import { sizeOf, startsOf, type Store } from '../outer/stores.js';
import { emptyCollection } from './collections.js';

const LONGEST_TUPLE = 16;
const STAYS =
  'so each call must really be made. Keep it out of the objective, or watch the run with onProgress.';

const ZERO = int(0);

function access(
  context: Context,
  kind: 'read' | 'write',
  { usage }: StoreCopy,
  slot = ZERO,
  range = context.rangeOf(slot),
): void {
  context.outerAccesses++;
  context.mark({ kind, usage, range }, slot);
}

function addStore(context: Context, objects: ArrayLike<unknown>, part: WrittenPart): never {
  const { node, unit } = context;
  context.memory.outer!.stores.add(objects, part, (reason) => {
    Object.assign(context, { node, unit, unknowns: { count: 0, atNode: 0 } });
    return context.error(reason);
  });
  throw new Restart();
}

/** The copy of the store that holds this part of the column's objects, if any of them is written to. */
function findCopy(context: Context, column: Column, part: WrittenPart): [Store, StoreCopy] | undefined {
  const { stores } = context.memory.outer!;
  if (!stores.all.some((store) => store.part === part)) return undefined;
  const { objects, holding, isWhole } = column.once(`stores ${stores.version} ${String(part)}`, () => {
    const all = column.runs.flatMap((run) => Array.from(run)) as object[];
    const found = stores.holding(all, part);
    return { objects: all, holding: found, isWhole: all.every((object) => found[0]?.sizes.has(object)) };
  });
  if (holding.length === 0) return undefined;
  if (part === WHOLE && new Set(objects).size > 1) refuseResizing(context);
  if (!isWhole) addStore(context, objects, part);
  const copy = context.copiesOfStores.get(holding[0]);
  return copy && [holding[0], copy];
}

function refuseResizing(context: Context): never {
  return refuseEffect(
    context,
    'it changes the size of one of several outer arrays or collections. Make them inside the function.',
  );
}

/** Call before changing a part of the column's objects. */
export function claimOuter(context: Context, column: Column, part: WrittenPart): void {
  if (column.origin !== 'outer')
    refuseEffect(
      context,
      'it changes `data`, which all evaluations share. Change a copy, made with slice() or {...}.',
    );
  if (findCopy(context, column, part)) return;
  const objects = column.runs.flatMap((run) => Array.from(run));
  if (part === WHOLE && new Set(objects).size > 1) refuseResizing(context);
  if (objects.some((object) => Object.isFrozen(object)))
    context.refuseFinally('it changes an object that is frozen.');
  addStore(context, objects, part);
}

export function claimVariable(context: Context, variable: OuterVariable): never {
  return addStore(context, [variable], WHOLE);
}

function slotOf(context: Context, column: Column, index: Expression, store: Store): Expression {
  const slots = column.once(`slots ${store.id}`, () => {
    const starts = startsOf(store);
    return column.map((object) => starts.get(object));
  });
  // Slots that are evenly spaced need no table, and their ranges stay known.
  const [starts] = slots.runs as number[][];
  const stride = starts.length > 1 ? starts[1] - starts[0] : 0;
  const isEven = slots.once(
    'even',
    () =>
      slots.runs.length === 1 && stride >= 0 && starts.every((start, k) => start === starts[0] + k * stride),
  );
  return context.atom(
    isEven
      ? arithmetic(context, 'add', arithmetic(context, 'mul', index, int(stride)), int(starts[0]))
      : readInt(context, slots, index),
  );
}

function readSlot(context: Context, copy: StoreCopy, slot: Expression): Value {
  access(context, 'read', copy, slot);
  return itemAt(context, copy.slots!, slot);
}

function writeSlot(context: Context, copy: StoreCopy, slot: Expression, value: Value): void {
  access(context, 'write', copy, slot);
  copy.slots!.put!(narrowed(context, slot, [0, copy.usage.size - 1]), value);
}

export function copyOfField(
  context: Context,
  column: Column,
  index: Expression,
  key: string,
): { get(): Value; set(value: Value): void } | undefined {
  const [store, copy] = findCopy(context, column, key) ?? [];
  if (!store || !copy) return undefined;
  const slot = slotOf(context, column, index, store);
  return { get: () => readSlot(context, copy, slot), set: (value) => writeSlot(context, copy, slot, value) };
}

export function writtenFields(context: Context, column: Column): string[] {
  return context.memory.outer!.stores.all.flatMap(({ part }) =>
    typeof part === 'string' && findCopy(context, column, part) ? [part] : [],
  );
}

export function copyOfItems(
  context: Context,
  column: Column,
  index: Expression,
  reference: Partial<List>,
): List | undefined {
  const [store, copy] = findCopy(context, column, ITEMS) ?? [];
  if (!store || !copy) return undefined;
  const start = slotOf(context, column, index, store);
  const sizes = column.once(`sizes ${store.id}`, () => column.map((array) => store.sizes.get(array)));
  const length = readInt(context, sizes, index);
  const slot = (k: Expression): Expression => context.atom(arithmetic(context, 'add', start, k));
  const arrays = Array.from(column.runs[0]) as unknown[][];
  const isGrown = arrays.some((array) => array.length < store.sizes.get(array)!);
  const { typed } = looking(context, () => column.items());
  return {
    ...viewOf(context, length, (k) => readSlot(context, copy, slot(k)), typed),
    ...reference,
    form: 'buffer',
    put: (k, value) => writeSlot(context, copy, slot(k), convert(context, typed, value)),
    onOverrun(highest) {
      // Of several arrays, or one that has items, this is more likely a loose bound on the index.
      if (arrays.length > 1 || !(isGrown || arrays[0].length === 0)) return;
      context.memory.outer!.stores.grow(store, arrays[0], highest + 1);
      throw new Restart();
    },
    // The array has this length only once its last item has been written.
    onLengthRead: () => void (isGrown && access(context, 'read', copy, slot(lastIndex(context, length)))),
  };
}

/** For an array, Map or Set that changes its size. */
export function copyOfWhole(context: Context, column: Column): Value | undefined {
  return findCopy(context, column, WHOLE)?.[1].whole as Value | undefined;
}

export function copyOfVariable(context: Context, variable: OuterVariable): Binding | undefined {
  const [store] = context.memory.outer!.stores.holding([variable], WHOLE);
  return store && (context.copiesOfStores.get(store)?.whole as Binding);
}

const firstOf = ({ sizes }: Store): object => [...sizes.keys()][0];
const tagOf = (object: object): string => Object.prototype.toString.call(object).slice(8, -1);

/** What a slot of an array's items or of a field holds now, by its object and its place in that. */
const peekSlot = ({ part }: Store, object: object, k: number): unknown =>
  typeof part === 'string' ? peek(object, part) : k in object ? (object as unknown[])[k] : MISSING;

function eachSlot<Result>(store: Store, visit: (object: object, k: number) => Result): Result[] {
  return [...store.sizes].flatMap(([object, size]) =>
    Array.from({ length: size }, (_, k) => visit(object, k)),
  );
}

/** Makes the copies that a source starts with. */
export function copyStores(context: Context): void {
  const [{ stores }, { columns }] = [context.memory.outer!, context.memory];
  context.copiesOfStores = new Map(stores.all.map((store) => [store, { usage: new Usage(sizeOf(store)) }]));
  for (const [store, copy] of context.copiesOfStores) {
    const [role, { size }, first] = [`store ${store.id}`, copy.usage, firstOf(store)];
    const hooks = {
      onRead: () => access(context, 'read', copy),
      onAssign: () => access(context, 'write', copy),
    };
    if (store.part !== WHOLE) {
      if (!columns.has(role))
        columns.set(role, new Column([eachSlot(store, (object, k) => peekSlot(store, object, k))], 'outer'));
      const item = (k: Expression): Value =>
        store.startsEmpty ? UNSET : context.readRow(columns.get(role)!, k);
      context.site(role).eager = true;
      if (store.startsEmpty) context.site(role).form ??= 'buffer';
      copy.slots = generate(context, { length: int(size), item, isShort: size <= LONGEST_TUPLE, role });
    } else if (tagOf(first) === 'Object') copy.whole = { ...context.cell(UNSET), ...hooks };
    else {
      const whole = Array.isArray(first)
        ? listOf(context, context.site(role), [])
        : emptyCollection(context, tagOf(first).endsWith('Map') ? 'Map' : 'Set', role);
      Object.assign((whole.kind === 'list' ? whole : whole.collection!.lists()[0]).length, hooks);
      copy.whole = whole;
    }
  }
}

/** Typed arrays can share memory, and then a copy of one would part from the other. */
export function noteMemory(context: Context, column: Column): void {
  const written = context.memory.outer!.stores.all.flatMap(({ sizes }) =>
    [...sizes.keys()].filter(ArrayBuffer.isView),
  );
  if (written.length === 0) return;
  const views = Array.from(column.runs[0]).filter(ArrayBuffer.isView);
  if (views.some((view) => written.some((other) => overlaps(view, other))))
    context.refuseFinally(SHARED_MEMORY);
}

const SHARED_MEMORY =
  'it writes to a typed array that shares its memory with another. Use one array, and offsets.';
const overlaps = (a: ArrayBufferView, b: ArrayBufferView): boolean =>
  a !== b &&
  a.buffer === b.buffer &&
  a.byteOffset < b.byteOffset + b.byteLength &&
  b.byteOffset < a.byteOffset + a.byteLength;

/** Why a store is not scratch, given how each source uses it. */
function faultOf(context: Context, store: Store, usages: Usage[]): string | undefined {
  const anyOf = (part: 'mayBeStale' | 'mayBeWritten', slot: number): boolean =>
    usages.some((usage) => usage[part][slot]);
  // These slots have no copy of what they held before.
  const isAdded = eachSlot(
    store,
    (object, k) => store.part === WHOLE || (store.part === ITEMS && k >= (object as unknown[]).length),
  );
  if (isAdded.some((added, slot) => anyOf('mayBeStale', slot) && (added || anyOf('mayBeWritten', slot))))
    return `it changes outer state that it may also read before writing, as a counter, a log or a cache does, ${STAYS}`;
  const isRecord = ({ isRead, mayBeWritten, isWritten }: Usage): boolean =>
    !isRead && mayBeWritten.some((may, slot) => may > isWritten[slot]);
  if (usages.some(isRecord)) return `it records something outside itself at some points only, ${STAYS}`;
  const first = firstOf(store);
  if (
    store.part === WHOLE &&
    tagOf(first) === 'Object' &&
    !context.memory.outer!.names.isCertain(first as OuterVariable, context.memory.columns.keys())
  )
    return 'it assigns to an outer variable that may be shared with another module or closure. Declare it inside the function.';
  return undefined;
}

/** Gives a refusal for each store that is not scratch. `usages` has an entry for each source. */
export function checkStores(
  context: Context,
  sources: Map<Store, StoreCopy>[],
  sharedData: Float64Array,
): Error[] {
  const { all } = context.memory.outer!.stores;
  if (all.length === 0) return [];
  traceUsage(context.out.body, context.marks, sharedData);
  const views = all.flatMap(({ sizes }) => [...sizes.keys()].filter(ArrayBuffer.isView));
  const mayOverlap = new Set(views.map(({ buffer }) => buffer)).size < views.length;
  const refusals: Error[] = [];
  let hasLearnt = false;
  for (const store of all) {
    const usages = sources.map((copies) => copies.get(store)!.usage);
    const isShared =
      mayOverlap &&
      views.some((view) => store.sizes.has(view) && views.some((other) => overlaps(view, other)));
    const fault = isShared ? SHARED_MEMORY : faultOf(context, store, usages);
    if (fault) refusals.push(store.refusal(fault));
    if (fault || store.part === WHOLE) continue;
    // What is read and never written is a constant like any other.
    const constants = eachSlot(store, (object, k) => ({ object, k })).filter((_, slot) =>
      usages.some(({ mayBeStale }) => mayBeStale[slot]),
    );
    const values = constants.map(({ object, k }) => peekSlot(store, object, k));
    context.checks.add(() =>
      constants.some(({ object, k }, at) => !Object.is(peekSlot(store, object, k), values[at])),
    );
    if (store.part === ITEMS) context.checks.add(watchLengths(store));
    if (constants.length === 0 && !store.startsEmpty && sizeOf(store) > LONGEST_TUPLE)
      hasLearnt = store.startsEmpty = true;
  }
  if (hasLearnt && refusals.length === 0) throw new Restart();
  return refusals;
}

/** An array that an evaluation fills past its end may grow that far. */
function watchLengths({ sizes }: Store): () => boolean {
  const arrays = [...sizes].map(([array, size]) => ({
    array: array as unknown[],
    least: (array as unknown[]).length,
    size,
  }));
  return () => arrays.some(({ array, least, size }) => array.length < least || array.length > size);
}
