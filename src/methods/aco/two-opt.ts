/** 2-opt over neighbour lists. It reads distances alone, so it costs no evaluations. shaders/two-opt.wgsl is its twin. */
import type { Terrain } from './terrain.js';

/** Bounds a kernel's time. An ant's tour is seldom still improving after five. */
export const MOST_SWEEPS = 16;

/** Shortens the tour at `offset` in place. `places` is room for each item's place in it. */
export function twoOpt(terrain: Terrain, tours: Float64Array, offset: number, places: Int32Array): void {
  const { columns: size, candidates, neighbours, lengths } = terrain;
  const itemAt = (place: number): number => tours[offset + (place % size)];
  const put = (place: number, item: number): void => {
    tours[offset + (place % size)] = item;
    places[item] = place % size;
  };

  /** Reverses the places after `before` up to `last`, or the rest of the ring if that is shorter. */
  function reverse(before: number, last: number): void {
    const inside = (last + size - before) % size;
    const first = (2 * inside <= size ? before : last) + 1;
    const length = Math.min(inside, size - inside);
    for (let i = 0; 2 * i + 1 < length; i++) {
      const item = itemAt(first + i);
      put(first + i, itemAt(first + length - 1 - i));
      put(first + length - 1 - i, item);
    }
  }

  /** Tries to join `item` to a nearer one than that which lies `turn` places on: 1, or size − 1. */
  function rejoin(item: number, turn: number): boolean {
    const place = places[item];
    const next = itemAt(place + turn);
    const old = lengths[item * size + next];
    for (let k = 0; k < candidates; k++) {
      const other = neighbours[item * candidates + k];
      const joined = lengths[item * size + other];
      if (joined >= old) break;
      const beyond = itemAt(places[other] + turn);
      // Rounded as a kernel rounds, so that both make the same moves.
      const after = Math.fround(joined + lengths[next * size + beyond]);
      if (after >= Math.fround(old + lengths[other * size + beyond])) continue;
      const back = turn === 1 ? 0 : turn;
      reverse((place + back) % size, (places[other] + back) % size);
      return true;
    }
    return false;
  }

  for (let place = 0; place < size; place++) places[itemAt(place)] = place;
  for (let sweep = 0, isImproving = true; isImproving && sweep < MOST_SWEEPS; sweep++) {
    isImproving = false;
    for (let i = 0; i < 2 * size; i++) if (rejoin(i >> 1, i & 1 ? size - 1 : 1)) isImproving = true;
  }
}
