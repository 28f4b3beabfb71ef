/** What the timings say: speed-ups, the crossover, and memory traffic. */
import type { Check, Report, SpeedCase } from './report.js';
import type { Backend } from './settings.js';
import { groupBy, leastBy, type Spread, spreadOf } from './statistics.js';
import { subjectName } from './wording.js';

/** A PSO step reads position, velocity and personal best, and writes the first two. New bests come on top. */
const PSO_BYTES = 20;

export interface SpeedRow extends SpeedCase {
  /** Evaluations a second. */
  rate: Spread;
  check: Check | undefined;
  /** Neither timed in a hidden page nor from a kernel that failed verification. */
  isSound: boolean;
  /** Against the faster CPU back end at the same population. Its ends pair opposite quartiles. */
  speedUp: (Spread & { over: Backend }) | undefined;
  /** Bytes a second, and their share of the copy kernel's. */
  traffic: { bytes: number; share: number | undefined } | undefined;
}

export function isGpu(backend: Backend): boolean {
  return backend === 'webgpu' || backend === 'gpujs';
}

export function copyRate({ copy }: Report): Spread | undefined {
  return copy && !copy.hidden ? spreadOf(copy.samples) : undefined;
}

export function speedRows(report: Report): SpeedRow[] {
  const copy = copyRate(report);
  const kernelOf = (entry: SpeedCase | Check): string => `${entry.backend} ${subjectName(entry)}`;
  const checks = groupBy(report.verification, kernelOf);
  const rows = report.speed.map((entry): SpeedRow => {
    const rate = spreadOf(entry.samples);
    const check = checks.get(kernelOf(entry))?.[0];
    const bytes = rate.median * entry.dimensions * PSO_BYTES;
    const hasTraffic = entry.backend === 'webgpu' && entry.method === 'pso';
    const traffic = hasTraffic ? { bytes, share: copy && bytes / copy.median } : undefined;
    return {
      ...entry,
      rate,
      check,
      isSound: !entry.hidden && check?.passed !== false,
      speedUp: undefined,
      traffic,
    };
  });
  for (const rivals of groupBy(rows, (row) => `${row.population} ${subjectName(row)}`).values()) {
    const cpus = rivals.filter(({ backend }) => !isGpu(backend));
    const best = leastBy(
      cpus.filter(({ isSound }) => isSound),
      ({ rate }) => -rate.median,
    );
    // A spoiled timing may be of the faster one, and beating the slower would flatter the GPU.
    if (!best || cpus.some(({ hidden }) => hidden)) continue;
    for (const row of rivals.filter(({ isSound }) => isSound)) {
      const [own, other] = [row.rate, best.rate];
      const ends =
        row === best ? { low: 1, high: 1 } : { low: own.low / other.high, high: own.high / other.low };
      row.speedUp = { ...ends, median: own.median / other.median, over: best.backend };
    }
  }
  return rows;
}

/** Those that more than one sweep has timed. */
export function sharedSubjects(reports: readonly Report[]): string[] {
  const timed = reports.flatMap(({ speed }) => [...new Set(speed.map(subjectName))]);
  return [...groupBy(timed, String)].flatMap(([subject, { length }]) => (length > 1 ? subject : []));
}

interface Crossover {
  /** The least population from which the GPU leads at every one measured; none if it trails at the last. */
  ahead: number | undefined;
  /** The one before that, or the last; none if it leads from the first. */
  behind: number | undefined;
  /** Between the two, where the line on a log-log plot crosses 1. */
  estimate: number | undefined;
  /** Whether the quartiles at the largest population leave no doubt about who leads there. */
  isClear: boolean;
}

/** `rows` are those of one back end and subject. */
export function crossoverOf(rows: readonly SpeedRow[]): Crossover | undefined {
  const points = rows
    .flatMap(({ population, speedUp }) => (speedUp ? { population, ...speedUp } : []))
    .sort((a, b) => a.population - b.population);
  const largest = points.at(-1);
  if (!largest) return undefined;
  const last = points.findLastIndex(({ median }) => median <= 1);
  const [behind, ahead] = [points[last], points[last + 1]];
  let estimate: number | undefined;
  if (behind && ahead) {
    const share = Math.log(behind.median) / Math.log(behind.median / ahead.median);
    estimate = behind.population * (ahead.population / behind.population) ** share;
  }
  const isClear = largest.low > 1 || largest.high < 1;
  return { ahead: ahead?.population, behind: behind?.population, estimate, isClear };
}
