/** Many independent runs: reading `runs`, and summing their results up. */
import type { Result } from '../driver/result.js';
import { SwarmoptError } from '../errors.js';
import { isRecord, refuse, wholeNumber } from '../problem/checks.js';
import { count } from '../wording.js';

const MAX_RUNS = 1_000_000;

export interface ManyResults<X = number[]> {
  results: Result<X>[];
  best: Result<X>;
  /** With a `target`: the share of runs that reached it. */
  reliability: { rate: number; standardError: number } | undefined;
}

/** `data` has one entry for all the runs, or one for each, over what they share. `rest` is the other options. */
export function readRuns(options: unknown): { runs: number; data: unknown[]; rest: Record<string, unknown> } {
  if (!isRecord(options)) refuse('The options', 'an object', options);
  const { runs: given, ...rest } = options;
  const runs = Array.isArray(given) && given.length > 0 ? given.length : wholeNumber(1)(given, 'runs');
  if (runs > MAX_RUNS)
    throw new SwarmoptError(
      'limit-exceeded',
      `${count(runs)} runs are past the limit of ${count(MAX_RUNS)}.`,
    );
  const shared = rest.data;
  const merged = (own: unknown): unknown => (isRecord(shared) && isRecord(own) ? { ...shared, ...own } : own);
  return { runs, data: Array.isArray(given) ? given.map(merged) : [shared], rest };
}

export function reliabilityOf(
  results: readonly Result<unknown>[],
  target: number | undefined,
): ManyResults['reliability'] {
  if (target === undefined) return undefined;
  const rate = results.filter(({ stop }) => stop === 'target').length / results.length;
  return { rate, standardError: Math.sqrt((rate * (1 - rate)) / results.length) };
}
