/** Local objects, with a cell for each property. */
import type { Context } from './context.js';
import { HOLE, optionsOf, type Cell, type Struct, type Value } from './model.js';

export function structOf(context: Context, entries: Iterable<readonly [string, Value]>): Struct {
  const born = context.now();
  const cells = new Map<string, Cell>();
  const present = new Set<string>();
  // A property that comes later still dates from the object, so that branches and loops track it.
  const cellOf = (key: string): Cell => cells.get(key) ?? cells.set(key, { value: HOLE, born }).get(key)!;
  const struct: Struct = {
    kind: 'struct',
    born,
    keys() {
      const keys = [...present].filter((key) => struct.get(key) !== HOLE);
      if (keys.some((key) => optionsOf(struct.get(key)).includes(HOLE))) {
        context.refuse(
          'which properties this object has depends on the point. Give it all of them from the start.',
        );
      }
      // A real object puts whole-number keys first.
      return Object.keys(Object.fromEntries(keys.map((key) => [key, 0])));
    },
    get: (key) => context.read(cellOf(key)),
    set(key, value) {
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
