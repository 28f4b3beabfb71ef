/** What the traces say: success, expected running time, convergence and the share of targets reached. */
import type { QualityCase, Report, Run } from './report.js';
import { groupBy, type Spread, spreadOf, sum } from './statistics.js';
import { problemName } from './wording.js';

export type Cost = 'evaluations' | 'seconds';

/** Where each cost is in a checkpoint. */
const COLUMN = { evaluations: 0, seconds: 1 } as const;
/** As in COCO: five targets a decade, from 100 above the optimum down to the sweep's target. */
const TARGETS = { perDecade: 5, easiest: 100 };

export interface QualityRow extends QualityCase {
  /** The optimum or, where it is not known, the best value that any run found. */
  floor: number;
  target: number;
  success: { count: number; rate: number; standardError: number };
  /** The cost of all runs, each up to its success, over the number of successes. Infinite with none. */
  expected: Record<Cost, number>;
  /** How far above the floor each run ended. */
  gaps: number[];
  /** The runs that the clock ended, whose outcome therefore depends on the machine. */
  timedOut: number;
}

function firstHit({ trace }: Run, value: number): Run['trace'][number] | undefined {
  return trace.find(([, , best]) => best <= value);
}

const finalValue = ({ trace }: Run): number => trace.at(-1)?.[2] ?? Infinity;

export function qualityRows({ quality, settings }: Report): QualityRow[] {
  const { target } = settings.quality;
  return [...groupBy(quality, problemName).values()].flatMap((cases) => {
    const found = cases.flatMap(({ runs }) => runs.map(finalValue)).reduce((a, b) => Math.min(a, b));
    return cases.map((entry) => {
      const { runs } = entry;
      const floor = entry.optimum ?? (Number.isFinite(found) ? found : 0);
      const hits = runs.map((run) => firstHit(run, floor + target));
      const count = hits.filter(Boolean).length;
      const rate = count / runs.length;
      const expectedOf = (cost: Cost): number =>
        count === 0 ? Infinity : sum(runs.map((run, i) => hits[i]?.[COLUMN[cost]] ?? run[cost])) / count;
      return {
        ...entry,
        floor,
        target,
        success: { count, rate, standardError: Math.sqrt((rate * (1 - rate)) / runs.length) },
        expected: { evaluations: expectedOf('evaluations'), seconds: expectedOf('seconds') },
        gaps: runs.map((run) => finalValue(run) - floor),
        timedOut: runs.filter(({ stop }) => stop === 'max-seconds').length,
      };
    });
  });
}

/** Costs evenly spaced on a log scale, from the first checkpoint of any run to the end of the longest. */
export function costGrid(rows: readonly QualityRow[], cost: Cost, points = 120): number[] {
  const costs = rows
    .flatMap(({ runs }) => runs.flatMap((run) => [run.trace[0]?.[COLUMN[cost]] ?? 0, run[cost]]))
    .filter((value) => value > 0)
    .sort((a, b) => a - b);
  if (costs.length === 0) return [];
  const [first, last] = [costs[0], Math.max(costs.at(-1)!, 2 * costs[0])];
  return Array.from({ length: points }, (_, i) =>
    i === points - 1 ? last : first * (last / first) ** (i / (points - 1)),
  );
}

/** A run that has ended keeps its last value. */
function valuesAt({ runs }: QualityRow, cost: Cost, spent: number): number[] {
  return runs.map(({ trace }) => trace.findLast((point) => point[COLUMN[cost]] <= spent)?.[2] ?? Infinity);
}

/** The distance from the floor after `spent`, no less than the target; nothing until most runs have a value. */
export function gapAt(row: QualityRow, cost: Cost, spent: number): Spread | undefined {
  const gap = spreadOf(valuesAt(row, cost, spent).map((value) => Math.max(value - row.floor, row.target)));
  return Number.isFinite(gap.high) ? gap : undefined;
}

/** The share of all pairs of a run and a target that were reached within `spent`. */
export function shareAt(row: QualityRow, cost: Cost, spent: number): number {
  const steps = Math.max(0, Math.round(TARGETS.perDecade * Math.log10(TARGETS.easiest / row.target)));
  const targets = Array.from(
    { length: steps + 1 },
    (_, i) => row.floor + row.target * 10 ** (i / TARGETS.perDecade),
  );
  const reached = valuesAt(row, cost, spent).map(
    (value) => targets.filter((target) => value <= target).length,
  );
  return sum(reached) / (targets.length * row.runs.length);
}
