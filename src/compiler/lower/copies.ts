/**
 * A loop or an array may hold a copy in place of an object. That keeps the meaning if the copy is never changed,
 * or if it is the only way left to reach the object. Otherwise the site turns eager, and keeps objects apart.
 */
import { Context } from './context.js';
import type { List, Site, Struct, Value } from './symbolic.js';

const REASON =
  'it changes or compares an array or object that a loop also holds under another name. Keep one and change it in place, or always make a new one.';

/** Where each object has been copied to. */
const holders = new WeakMap<object, { site: Site; holder: object }>();

function note(context: Context, site: Site, fact: 'isShared' | 'isChanged'): void {
  site[fact] = true;
  if (site.isShared && site.isChanged) context.learn(site, { eager: true, error: context.error(REASON) });
}

/** Call when `holder` takes a copy. An object made before `since` may be copied again by the same code. */
export function noteCopied(
  context: Context,
  object: List | Struct,
  site: Site,
  holder: object,
  since: number,
): void {
  const earlier = holders.get(object);
  if (earlier?.holder === holder) return;
  if (earlier) note(context, earlier.site, 'isShared');
  if (earlier || object.lentBy || object.row || object.born < since) note(context, site, 'isShared');
  if (object.row?.table.site) note(context, object.row.table.site, 'isShared');
  if (earlier || object.row) return;
  holders.set(object, { site, holder });
  object.lentBy ??= site;
  const watched =
    <Key>(read: (key: Key) => Value) =>
    (key: Key): Value => {
      if (!context.isCopying) note(context, site, 'isShared');
      return read(key);
    };
  if (object.kind === 'list') object.at = watched(object.at);
  else object.get = watched(object.get);
}

/** The hooks of a copy. */
export function asCopy(context: Context, site: Site): Pick<Struct, 'onChange' | 'onCompare'> {
  const onChange = (): void => note(context, site, 'isChanged');
  return { onChange, onCompare: onChange };
}

/** Runs code that reads objects only to copy them. */
export function copying<Result>(context: Context, copy: () => Result): Result {
  const { isCopying } = context;
  context.isCopying = true;
  const result = copy();
  context.isCopying = isCopying;
  return result;
}
