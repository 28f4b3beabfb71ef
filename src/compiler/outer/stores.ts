/** The outer state that the sources write to. Compiled code keeps a copy of each store for itself. */
import { ITEMS, type WrittenPart } from './properties.js';

/** One part of several objects that the same code may reach, laid end to end in slots. */
export interface Store {
  id: number;
  part: WrittenPart;
  /** The slots of each object. An array that is filled past its end has more than it has items. */
  sizes: Map<object, number>;
  /** Makes the refusal for the place that first wrote to it. */
  refusal(reason: string): Error;
  /** Set once it is known that no evaluation reads what was there before it. */
  startsEmpty?: boolean;
}

export const sizeOf = ({ sizes }: Store): number => [...sizes.values()].reduce((sum, size) => sum + size, 0);

export function startsOf({ sizes }: Store): Map<object, number> {
  let total = 0;
  return new Map([...sizes].map(([object, size]) => [object, (total += size) - size]));
}

export class Stores {
  all: Store[] = [];
  /** Changes whenever a store does. */
  version = 0;

  /** The stores that hold this part of any of the objects. */
  holding(objects: ArrayLike<unknown>, part: WrittenPart): Store[] {
    const holdsAny = ({ sizes }: Store): boolean =>
      Array.prototype.some.call(objects, (object) => sizes.has(object));
    return this.all.filter((store) => store.part === part && holdsAny(store));
  }

  /** Puts this part of all the objects in one store, with whatever shared a store with any of them. */
  add(objects: ArrayLike<unknown>, part: WrittenPart, refusal: Store['refusal']): void {
    const joined = this.holding(objects, part);
    const sizes = new Map(joined.flatMap((store) => [...store.sizes]));
    for (const object of Array.from(objects) as unknown[][])
      if (!sizes.has(object)) sizes.set(object, part === ITEMS ? object.length : 1);
    this.all = this.all.filter((store) => !joined.includes(store));
    this.all.push({ id: ++this.version, part, sizes, refusal: joined[0]?.refusal ?? refusal });
  }

  grow(store: Store, array: object, size: number): void {
    store.sizes.set(array, size);
    store.id = ++this.version;
  }
}
