/** The answers of a sweep, in sentences. */
import type { QualityRow } from './quality-summary.js';
import type { Report } from './report.js';
import { copyRate, crossoverOf, isGpu, type SpeedRow } from './speed-summary.js';
import { groupBy, leastBy, rankScore, spreadOf } from './statistics.js';
import {
  amount,
  backendName,
  bandwidth,
  count,
  duration,
  figure,
  members,
  percent,
  subjectName,
} from './wording.js';

export interface Finding {
  topic: string;
  answer: string;
  detail: string;
  tone?: 'good' | 'bad';
}

/** A normal score past this has a chance of 5%. */
const SIGNIFICANT = 1.96;

export function cautions(report: Report): string[] {
  const software = report.machine.backends.filter((backend) => backend.software).map(({ name }) => name);
  const hidden = [...report.speed, ...report.quality, ...report.answer, report.copy].filter(
    (entry) => entry?.hidden,
  ).length;
  return [
    software.length > 0 &&
      `Software adapter: here the CPU imitates a GPU for ${software.join(' and ')}. These figures say nothing about a real GPU.`,
    hidden > 0 &&
      `The tab was hidden during ${count(hidden)} of the timings. They are marked, and left out of every comparison of time.`,
    !report.complete &&
      report.seconds > 0 &&
      'The sweep was cancelled: these are the cases that it finished.',
  ].filter((caution) => caution !== false);
}

export function verificationFinding(report: Report): Finding[] {
  const { verification: checks } = report;
  const topic = 'Kernels against the CPU reference';
  if (checks.length === 0) return [];
  const failed = checks.filter(({ passed }) => !passed);
  if (failed.length > 0) {
    const [first] = failed;
    const detail = `${backendName(report, first.backend)}, ${subjectName(first)}. ${first.fault ?? ''} A kernel that fails is left out of every comparison of speed.`;
    return [{ topic, answer: `${failed.length} of ${checks.length} FAILED`, detail, tone: 'bad' }];
  }
  const names = [...new Set(checks.map(({ backend }) => backendName(report, backend)))].join(', ');
  const worst = leastBy(checks, ({ valueError }) => -valueError)!.valueError;
  const detail = `${names}: member by member, from one seed. The largest relative error in a value is ${figure(worst, 2)}.`;
  return [{ topic, answer: `${checks.length} of ${checks.length} agree`, detail, tone: 'good' }];
}

/** `rows` are those of one subject. */
export function speedFindings(report: Report, rows: readonly SpeedRow[]): Finding[] {
  const sound = rows.filter(({ isSound }) => isSound);
  const fastest = leastBy(sound, ({ rate }) => -rate.median);
  if (!fastest) return [];
  const peak = {
    topic: `Fastest: ${subjectName(fastest)}`,
    answer: `${amount(fastest.rate.median)} evaluations/s`,
    detail: `${backendName(report, fastest.backend)} with ${members(fastest.population)}; quartiles ${amount(fastest.rate.low)} to ${amount(fastest.rate.high)}.`,
  };
  const gpus = groupBy(
    sound.filter(({ backend }) => isGpu(backend)),
    ({ backend }) => backendName(report, backend),
  );
  return [
    peak,
    ...[...gpus].flatMap(([name, own]) => crossoverFinding(name, own)),
    ...trafficFinding(report, sound),
  ];
}

function crossoverFinding(name: string, rows: readonly SpeedRow[]): Finding[] {
  const crossover = crossoverOf(rows);
  if (!crossover) return [];
  const { ahead, behind, estimate, isClear } = crossover;
  const largest = leastBy(
    rows.filter(({ speedUp }) => speedUp),
    ({ population }) => -population,
  )!;
  const { median, low, high, over } = largest.speedUp!;
  let answer = ahead ? `From ${members(ahead)} or fewer` : `Never, up to ${members(behind!)}`;
  let bracket = '';
  if (estimate) {
    answer = `At about ${figure(estimate, 2)} members`;
    bracket = `Interpolated between ${count(behind!)} and ${count(ahead!)}. `;
  }
  const ratio = `With ${members(largest.population)} it runs at ${figure(median)}× the speed of ${over} (${figure(low)} to ${figure(high)}).`;
  const topic = `When ${name} overtakes the best CPU back end`;
  return [{ topic, answer: isClear ? answer : 'Too close to call', detail: bracket + ratio }];
}

/** At the largest population, where the caches help least. */
function trafficFinding(report: Report, rows: readonly SpeedRow[]): Finding[] {
  const largest = leastBy(
    rows.filter(({ traffic }) => traffic),
    ({ population }) => -population,
  );
  const copy = copyRate(report);
  if (!largest || !copy) return [];
  const { bytes, share } = largest.traffic!;
  return [
    {
      topic: `Memory traffic on ${backendName(report, 'webgpu')}`,
      answer: `${percent(share!)} of a copy’s`,
      detail: `At least ${bandwidth(bytes)} with ${members(largest.population)}; a kernel that only copies moves ${bandwidth(copy.median)}.`,
    },
  ];
}

export function successText({ success }: QualityRow): string {
  return `${Math.round(100 * success.rate)}% ± ${Math.round(100 * success.standardError)}`;
}

/** One for each method and problem. Only its extremes are tested, so that no pair is picked for its result. */
export function populationFindings(all: readonly QualityRow[]): Finding[] {
  const sized = all.filter(({ population }) => population !== null);
  return [...groupBy(sized, subjectName)].flatMap(([subject, rows]): Finding | [] => {
    if (rows.length < 2) return [];
    const [small, large] = [1, -1].map((sign) => leastBy(rows, ({ population }) => sign * population!)!);
    const [smallGaps, largeGaps] = [small, large].map(({ gaps, target }) =>
      gaps.map((gap) => Math.max(gap, target)),
    );
    const score = rankScore(largeGaps, smallGaps);
    let answer = small.success.rate === 1 && large.success.rate === 1 ? 'No need' : 'No clear difference';
    if (Math.abs(score) > SIGNIFICANT) answer = score > 0 ? 'Yes' : 'No, it hurts';
    const outcome = (row: QualityRow): string =>
      `${successText(row)} with ${count(row.population!)}${row.success.rate < 0.5 ? ` (median gap ${figure(spreadOf(row.gaps).median)})` : ''}`;
    const cut =
      large.timedOut > 0
        ? ` The time limit ended ${large.timedOut} of the largest's ${large.runs.length} runs.`
        : '';
    const detail = `Success: ${outcome(small)}, ${outcome(large)}.${cut}${cheapest(rows)}`;
    return { topic: `Does a bigger population help ${subject}?`, answer, detail };
  });
}

function cheapest(rows: readonly QualityRow[]): string {
  const solved = rows.filter(({ success }) => success.count > 0);
  const thriftiest = leastBy(solved, ({ expected }) => expected.evaluations);
  const quickest = leastBy(
    solved.filter(({ hidden }) => !hidden),
    ({ expected }) => expected.seconds,
  );
  if (!thriftiest) return '';
  const time = quickest
    ? `; least time, ${duration(quickest.expected.seconds)}, with ${count(quickest.population!)}`
    : '';
  return ` Fewest expected evaluations, ${amount(thriftiest.expected.evaluations)}, with ${count(thriftiest.population!)}${time}.`;
}
