/** A binary heap of whole numbers, least key first. Keys lie beside their items, so sifting stays in cache. */
export class Heap {
  size = 0;
  private keys: Float64Array = new Float64Array(8);
  private items: Int32Array = new Int32Array(8);

  /** Infinity when empty. */
  get leastKey(): number {
    return this.size > 0 ? this.keys[0] : Infinity;
  }

  push(item: number, key: number): void {
    if (this.size === this.keys.length) {
      this.keys = resized(this.keys, 2 * this.size);
      this.items = resized(this.items, 2 * this.size);
    }
    const { keys, items } = this;
    let at = this.size++;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (keys[parent] <= key) break;
      keys[at] = keys[parent];
      items[at] = items[parent];
      at = parent;
    }
    keys[at] = key;
    items[at] = item;
  }

  pop(): number {
    const least = this.items[0];
    this.size--;
    this.sink(0, this.items[this.size], this.keys[this.size]);
    return least;
  }

  /** Gives every item a new key, in linear time. */
  rekey(keyOf: (item: number) => number): void {
    for (let at = this.size - 1; at >= 0; at--) this.sink(at, this.items[at], keyOf(this.items[at]));
  }

  private sink(from: number, item: number, key: number): void {
    const { keys, items, size } = this;
    let at = from;
    for (let child = 2 * at + 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= key) break;
      keys[at] = keys[child];
      items[at] = items[child];
      at = child;
    }
    keys[at] = key;
    items[at] = item;
  }
}

/** A longer copy. */
export function resized<List extends Float64Array | Int32Array | Uint8Array>(
  list: List,
  length: number,
): List {
  const longer = new (list.constructor as new (length: number) => List)(length);
  longer.set(list);
  return longer;
}
