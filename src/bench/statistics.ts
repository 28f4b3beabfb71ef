export interface Spread {
  low: number;
  median: number;
  high: number;
}

/** Interpolates between ranks, as R and NumPy do by default. */
function quantile(sorted: readonly number[], share: number): number {
  const rank = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return below === above ? below : below + (rank % 1) * (above - below);
}

/** The median and the quartiles. */
export function spreadOf(values: readonly number[]): Spread {
  const sorted = values.toSorted((a, b) => (a === b ? 0 : a - b));
  return { low: quantile(sorted, 0.25), median: quantile(sorted, 0.5), high: quantile(sorted, 0.75) };
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** The entry with the least `key`, the earliest on a tie. */
export function leastBy<T>(entries: readonly T[], key: (entry: T) => number): T | undefined {
  return entries.reduce<T | undefined>(
    (best, next) => (best && key(best) <= key(next) ? best : next),
    undefined,
  );
}

export function groupBy<T>(entries: readonly T[], key: (entry: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const entry of entries) {
    const name = key(entry);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(entry);
  }
  return groups;
}

/**
 * Mann and Whitney's rank test as a normal score, corrected for ties and for continuity. It is positive
 * where `first` tends to be lower, and past ±1.96 one time in twenty by chance.
 */
export function rankScore(first: readonly number[], second: readonly number[]): number {
  const all = [...first, ...second].sort((a, b) => (a === b ? 0 : a - b));
  const ranks = new Map<number, number>();
  let ties = 0;
  for (let start = 0, end = 0; start < all.length; start = end) {
    while (end < all.length && all[end] === all[start]) end++;
    ranks.set(all[start], (start + 1 + end) / 2);
    ties += (end - start) ** 3 - (end - start);
  }
  const n = all.length;
  const excess = (first.length * (n + 1)) / 2 - sum(first.map((value) => ranks.get(value)!));
  const variance = ((first.length * second.length) / 12) * (n + 1 - ties / (n * (n - 1)));
  return excess === 0 ? 0 : (excess - 0.5 * Math.sign(excess)) / Math.sqrt(variance);
}
