import type { HistoryEntry } from '../result.js';

/** Keeps every entry at first, then every second, every fourth… so that it never outgrows its limit. */
export interface History {
  entries: HistoryEntry[];
  offered: number;
  stride: number;
  limit: number;
}

/** The most entries in one run's history, and in all the histories of many runs. */
const LIMIT = { each: 1000, all: 65_536, least: 8 };

export function createHistory(runCount: number): History {
  const limit = Math.max(LIMIT.least, Math.min(LIMIT.each, 2 * Math.floor(LIMIT.all / runCount / 2)));
  return { entries: [], offered: 0, stride: 1, limit };
}

export function offerEntry(
  history: History,
  iteration: number,
  evaluations: number,
  value: number,
  violation: number,
): void {
  if ((history.offered++ & (history.stride - 1)) !== 0) return;
  history.entries.push({ iteration, evaluations, value, violation });
  if (history.entries.length < history.limit) return;
  history.entries = history.entries.filter((_, i) => i % 2 === 0);
  history.stride *= 2;
}
