/** The three forms of an array, and the choice among them. */
import { count } from '../../wording.js';
import { int } from '../build.js';
import type { Expression } from '../ir.js';
import { ITEMS, WHOLE, type WrittenPart } from '../outer/properties.js';
import { branch, forEachValue } from './branch.js';
import type { Context } from './context.js';
import { arithmetic, compare, math, narrowed, ranged, toInt32 } from './numbers.js';
import { toNumber } from './operators.js';
import { LONGEST_UNROLL, repeat } from './repeat.js';
import { fieldsOf } from './structs.js';
import {
  HOLE,
  INT_RANGE,
  UNSET,
  bornOf,
  isInt,
  isObject,
  isPrimitive,
  optionsOf,
  overlap,
  rowOf,
} from './symbolic.js';
import type { Cell, List, Site, Value } from './symbolic.js';
import { convert } from './typed-arrays.js';

export const LONGEST_ARRAY = 65_536;
/** The room in an array whose growth has no proven bound. */
export const SPARE_ROOM = 1024;
/** A longer tuple becomes a buffer rather than be searched for an item. */
const LONGEST_SEARCH = 4;
const LONGEST_UNROLLED_SWEEP = 16;
/** The lowering steps up to which an item is cheaper to work out twice than to store. */
const CHEAP_ITEM = 48;
const HUGE_ITEM = 2000;

/** The length with all the range that counting gives it, which a loop needs in order to see that it counts. */
export function countedLength(context: Context, list: List): Expression {
  return narrowed(context, toInt32(context, toNumber(context, context.read(list.length))), [0, INT_RANGE[1]]);
}

export function lengthOf(context: Context, list: List): Expression {
  const [length, room] = [countedLength(context, list), list.site?.room];
  // It can be past its room only after a fault.
  return room && context.rangeOf(length)[1] >= LONGEST_ARRAY
    ? math(context, 'min', length, int(room))
    : length;
}

export function viewOf(context: Context, length: Expression, at: List['at'], typed?: string): List {
  return { kind: 'list', form: 'view', born: context.now(), length: context.cell(length), typed, at };
}

function tupleOf(context: Context, site: Site, length: Expression, items: Value[], typed?: string): List {
  const born = context.now();
  const cells: Cell[] = items.map((item) => ({ value: context.settle(item), born }));
  const cellOf = (k: number): Cell => (cells[k] ??= { value: UNSET, born });
  const fitsBuffer = (): boolean =>
    !site.form && cells.every(({ value }) => context.extensions.isStorable(context, value));
  return {
    kind: 'list',
    form: 'tuple',
    born,
    site,
    typed,
    length: { value: context.atom(length), born },
    at(index) {
      const range = overlap(context.rangeOf(index), [0, cells.length - 1]);
      if (range[1] - range[0] >= LONGEST_SEARCH && fitsBuffer()) context.learn(site, { form: 'buffer' });
      return forEachValue(context, index, range, (k) => context.read(cellOf(k)));
    },
    put(index, value) {
      const range = context.rangeOf(index);
      const grows = range[1] >= cells.length && born < context.loop.since;
      // A few objects are best kept apart, even if a loop must be unrolled for it.
      const isWorthIt =
        isPrimitive(value) ||
        range[1] - range[0] >= LONGEST_SEARCH ||
        (grows && context.loop.rounds > LONGEST_SEARCH);
      if (
        (range[0] < range[1] || grows) &&
        isWorthIt &&
        fitsBuffer() &&
        context.extensions.isStorable(context, value)
      )
        context.learn(site, { form: 'buffer' });
      if (grows || range[1] > LONGEST_UNROLL + items.length) {
        context.refuse(
          'it adds objects to an array in a long loop. Build the array with map or Array.from, or store numbers.',
        );
      }
      const item = context.settle(convert(context, typed, value));
      forEachValue(context, index, range, (k) => context.write(cellOf(k), item));
    },
  };
}

/** An array of items that are at hand. */
export function listOf(context: Context, site: Site, items: Value[], typed?: string): List {
  const length = int(items.length);
  const converted = items.map((item) => convert(context, typed, item));
  if (site.form !== 'buffer') return tupleOf(context, site, length, converted, typed);
  const buffer = context.extensions.bufferOf(context, site, length, typed);
  buffer.putAll(converted);
  return buffer;
}

export function isShortTuple(context: Context, list: List): boolean {
  return list.form === 'tuple' && context.rangeOf(lengthOf(context, list))[1] <= LONGEST_UNROLLED_SWEEP;
}

export interface Recipe {
  length: Expression;
  item(index: Expression): Value;
  typed?: string;
  /** The items come from a short tuple, so the result had best be one too. */
  isShort?: boolean;
  role?: string;
}

/** An array whose items `recipe` gives, in order: a view if nothing could tell, and otherwise built now. */
export function generate(context: Context, recipe: Recipe): List {
  const { typed, isShort, role = 'array' } = recipe;
  const site = context.site(role);
  const length = context.atom(recipe.length);
  const longest = context.rangeOf(length)[1];
  const itemAt = (index: Expression): Value => convert(context, typed, recipe.item(index));
  if (!site.eager && !isShort && longest > 1) {
    const view = lazyView(context, site, length, itemAt, typed);
    if (view) return view;
  }
  if (site.form === 'tuple' || (!site.form && (isShort || longest <= 1))) {
    if (longest > LONGEST_UNROLL) {
      context.refuse(
        `it needs more than ${count(LONGEST_UNROLL)} separate arrays or objects. Keep the numbers in one flat array.`,
      );
    }
    const items = Array.from({ length: longest }, (_, k) =>
      context.settle(
        branch(context, compare(context, 'lt', int(k), length), () => itemAt(int(k)), undefined, true),
      ),
    );
    return tupleOf(context, site, length, items, typed);
  }
  const buffer = context.extensions.bufferOf(context, site, length, typed);
  const round = (index: Expression): void => buffer.put(index, recipe.item(index), true);
  repeat(context, { site: context.site(`${role} loop`), span: { from: int(0), to: length }, round });
  return buffer;
}

/** Works each item out where it is read, with the cells that it depends on as they are now. */
function lazyView(
  context: Context,
  site: Site,
  length: Expression,
  itemAt: List['at'],
  typed?: string,
): List | undefined {
  const longest = context.rangeOf(length)[1];
  const { node, unit, callPath, loop, memory } = context;
  const [{ stepsLeft }, { throws, outerAccesses }] = [memory, context];
  const anyIndex = ranged(context, context.out.declare('int'), [0, longest - 1]);
  const trial = context.orElse(site, () => context.probe(() => itemAt(anyIndex)));
  const cost = stepsLeft - memory.stepsLeft;
  // What may throw must do so whether or not the item is read.
  if (context.throws > throws) return undefined;
  const isSelfContained = trial.isPure && trial.buffers.size === 0 && context.outerAccesses === outerAccesses;
  if (!isSelfContained || !lend(context, trial.result, site, trial.since)) return undefined;
  const allowed =
    longest * (longest > SPARE_ROOM && cost < HUGE_ITEM ? Infinity : cost <= CHEAP_ITEM ? 64 : 1);
  const view = viewOf(
    context,
    length,
    (index) => {
      if (cost > 2 && context.useOf(view, context.loop.rounds / loop.rounds) > allowed)
        context.learn(site, { eager: true });
      const outer = { node: context.node, unit: context.unit, callPath: context.callPath };
      const present = [...trial.reads.keys()].map((cell) => [cell, cell.value] as const);
      Object.assign(context, { node, unit, callPath });
      for (const [cell, value] of trial.reads) cell.value = value;
      const since = context.now();
      const item = context.unwatched(() => itemAt(context.atom(narrowed(context, index, [0, longest - 1]))));
      lend(context, item, site, since);
      for (const [cell, value] of present) cell.value = value;
      Object.assign(context, outer);
      return item;
    },
    typed,
  );
  view.site = site;
  return view;
}

/** Marks the objects in a view's item that are made anew at each read. Fails if it holds a new function. */
function lend(context: Context, value: Value, site: Site, since: number): boolean {
  return optionsOf(value).every((option) => {
    if (bornOf(option) < since || (rowOf(option) && !rowOf(option)!.table.born)) return true;
    if (!isObject(option) || (option.kind === 'struct' && (option.collection ?? option.entries)))
      return false;
    if (option.lentBy === site || option.identity) return true;
    option.lentBy = site;
    if (option.kind === 'struct')
      return fieldsOf(option).every((key) => lend(context, option.get(key), site, since));
    const length = option.length.value;
    if (option.form !== 'tuple' || !isInt(length)) return true;
    return Array.from({ length: context.rangeOf(length)[1] }).every((_, k) =>
      lend(context, option.at(int(k)), site, since),
    );
  });
}

/** Call before changing an array. */
export function claimList(context: Context, list: List, part: WrittenPart = ITEMS): NonNullable<List['put']> {
  context.claim(list, part);
  return list.put ?? context.learn(list.site!, { eager: true });
}

export function append(context: Context, list: List, item: Value): void {
  const length = countedLength(context, list);
  claimList(context, list, WHOLE)(length, item, true);
  context.write(list.length, arithmetic(context, 'add', length, int(1)));
}

/** Stores an item at an index that may be past the end, as JavaScript does. */
export function putGrowing(context: Context, list: List, index: Expression, value: Value): void {
  const put = claimList(context, list);
  const length = lengthOf(context, list);
  const span = { from: length, to: index };
  const gap = arithmetic(context, 'sub', index, length);
  if (context.rangeOf(gap)[1] > 0)
    repeat(context, { site: context.site('gap'), span, round: (k) => put(k, HOLE) });
  put(index, value);
  const longer = math(context, 'max', length, arithmetic(context, 'add', index, int(1)));
  if (longer !== length) context.write(list.length, longer);
}
