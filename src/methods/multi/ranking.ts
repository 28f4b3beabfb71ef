/**
 * Non-dominated sorting. Points are taken in lexicographic order, so that only earlier ones can dominate, and each
 * finds its front by binary search (Zhang, Tian, Cheng and Jin 2015). Asking a front whether it dominates a point
 * takes one comparison for two objectives, a walk down a tree for three, and a look at each member for more.
 */

/** Rows of `length` finite values, each to be minimised. */
export interface Vectors {
  numbers: Float64Array;
  length: number;
}

/** Sorts `points` by objective `first`, then by each later one, then by number. */
export function sortedBy({ numbers, length }: Vectors, points: readonly number[], first: number): number[] {
  return points.toSorted((a, b) => {
    for (let k = first; k < length; k++) {
      const difference = numbers[a * length + k] - numbers[b * length + k];
      if (difference !== 0) return difference < 0 ? -1 : 1;
    }
    return a - b;
  });
}

export function areEqual({ numbers, length }: Vectors, a: number, b: number): boolean {
  for (let k = 0; k < length; k++) if (numbers[a * length + k] !== numbers[b * length + k]) return false;
  return true;
}

/** The fronts so far. Points come in lexicographic order, and none twice. */
interface Fronts {
  dominates(front: number, point: number): boolean;
  add(front: number, point: number): void;
}

/**
 * The front of each point of `order`, which is lexicographic, by the point's number; 0 is the first. Equal points
 * share a front. Fronts from `deepest` on are not told apart.
 */
export function ranksOf(vectors: Vectors, order: readonly number[], deepest = Infinity): Int32Array {
  const ranks = new Int32Array(vectors.numbers.length / vectors.length);
  const fronts = (vectors.length === 2 ? lowest : vectors.length === 3 ? trees : lists)(vectors, order);
  let count = 0;
  for (let i = 0; i < order.length; i++) {
    const point = order[i];
    if (i > 0 && areEqual(vectors, order[i - 1], point)) {
      ranks[point] = ranks[order[i - 1]];
      continue;
    }
    let rank = 0;
    for (let end = count; rank < end;) {
      const middle = (rank + end) >> 1;
      if (fronts.dominates(middle, point)) rank = middle + 1;
      else end = middle;
    }
    ranks[point] = rank;
    if (rank >= deepest) continue;
    fronts.add(rank, point);
    count = Math.max(count, rank + 1);
  }
  return ranks;
}

/** The points that no other dominates, in lexicographic order. Of equal ones, the first. */
export function firstFront(vectors: Vectors, points: readonly number[]): number[] {
  const order = sortedBy(vectors, points, 0);
  const ranks = ranksOf(vectors, order, 1);
  return order.filter((point, i) => ranks[point] === 0 && !(i > 0 && areEqual(vectors, order[i - 1], point)));
}

/** With two objectives, a front's latest point has its lowest second value. */
function lowest({ numbers }: Vectors): Fronts {
  const seconds: number[] = [];
  return {
    dominates: (front, point) => seconds[front] <= numbers[2 * point + 1],
    add: (front, point) => void (seconds[front] = numbers[2 * point + 1]),
  };
}

const NONE = -1;

/**
 * With three, each front is a radix priority search tree (McCreight 1985). A point's key is its place by the second
 * objective, and the key's bits lead down the tree; no node has a higher third value than those below it. So the
 * depth is at most the keys' length, and nothing needs balancing.
 */
function trees(vectors: Vectors, order: readonly number[]): Fronts {
  const { numbers } = vectors;
  const size = numbers.length / 3;
  const keys = new Int32Array(size);
  sortedBy(vectors, order, 1).forEach((point, place, sorted) => {
    const isTied = place > 0 && numbers[3 * sorted[place - 1] + 1] === numbers[3 * point + 1];
    keys[point] = isTied ? keys[sorted[place - 1]] : place;
  });
  const topBit = 31 - Math.clz32(order.length);
  const third = (point: number): number => numbers[3 * point + 2];
  /** A node has the number of the point that made it, though it may hold another since. */
  const held = new Int32Array(size);
  /** Two children for each node, then each front's root. */
  const links = new Int32Array(3 * size).fill(NONE);
  return {
    dominates(front, point) {
      for (let node = links[2 * size + front], bit = topBit; node !== NONE; bit--) {
        if (third(held[node]) > third(point)) return false;
        if (keys[held[node]] <= keys[point]) return true;
        const [side, left] = [(keys[point] >> bit) & 1, links[2 * node]];
        if (side === 1 && left !== NONE && third(held[left]) <= third(point)) return true;
        node = links[2 * node + side];
      }
      return false;
    },
    add(front, point) {
      let [link, carried] = [2 * size + front, point];
      for (let bit = topBit; links[link] !== NONE; bit--) {
        const node = links[link];
        if (third(carried) < third(held[node])) [carried, held[node]] = [held[node], carried];
        // Whatever the carried point would dominate from now on, this one does too.
        if (keys[held[node]] <= keys[carried]) return;
        link = 2 * node + ((keys[carried] >> bit) & 1);
      }
      links[link] = point;
      held[point] = carried;
    },
  };
}

/** A bit for each of some levels of each later objective, set if the point is above it. */
function signaturesOf({ numbers, length }: Vectors, order: readonly number[]): Int32Array {
  const signatures = new Int32Array(numbers.length / length);
  const levels = Math.floor(30 / (length - 1));
  for (let k = 1; k < length; k++) {
    const sorted = Float64Array.from(order, (point) => numbers[point * length + k]).sort();
    for (let level = 1; level <= levels; level++) {
      const threshold = sorted[Math.floor((level * sorted.length) / (levels + 1))];
      for (const point of order)
        signatures[point] = 2 * signatures[point] + Number(numbers[point * length + k] > threshold);
    }
  }
  return signatures;
}

/** With more, each member is looked at. One that is above a level that the point is not above is passed at once. */
function lists(vectors: Vectors, order: readonly number[]): Fronts {
  const { numbers, length } = vectors;
  const signatures = signaturesOf(vectors, order);
  const members: number[][] = [];
  return {
    dominates(front, point) {
      const [others, notAbove] = [members[front], ~signatures[point]];
      for (let i = others.length - 1; i >= 0; i--) {
        if ((signatures[others[i]] & notAbove) !== 0) continue;
        let k = 1;
        while (k < length && numbers[others[i] * length + k] <= numbers[point * length + k]) k++;
        if (k === length) return true;
      }
      return false;
    },
    add: (front, point) => void (members[front] ??= []).push(point),
  };
}
