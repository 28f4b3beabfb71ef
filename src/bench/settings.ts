/** What a sweep measures, and the two sweeps that are ready-made. */
import { messageOf, SwarmoptError } from '../errors.js';
import { REAL_PROBLEMS } from './real-problems.js';
import * as is from './shapes.js';

export const PARTS = ['verification', 'speed', 'quality', 'answer'] as const;
export const BACKENDS = ['webgpu', 'gpujs', 'wasm', 'cpu'] as const;
export type Part = (typeof PARTS)[number];
export type Backend = (typeof BACKENDS)[number];

const MOST_LISTED = 64;
const names = is.listOf(is.text, 1, MOST_LISTED);
const dimensions = is.listOf(is.whole(1, 100_000), 1, MOST_LISTED);
const populations = is.listOf(is.whole(4, 2 ** 30), 1, MOST_LISTED);
const seconds = is.between(0.001, 86_400);

export const settingsShape = is.record({
  parts: is.listOf(is.oneOf(...PARTS), 1, PARTS.length),
  seed: is.whole(0, 2 ** 32),
  /** A case whose population would take more than this is skipped. */
  memoryMiB: is.whole(1, 2 ** 20),
  /** The problem that the name "typed" stands for. */
  typed: is.orNull(
    is.record({
      text: is.text,
      dimensions: is.whole(1, 2000),
      min: is.finite,
      max: is.finite,
      optimum: is.orNull(is.finite),
    }),
  ),
  /** Verification covers the same back ends, methods, problems and dimensions. */
  speed: is.record({
    backends: is.listOf(is.oneOf(...BACKENDS), 1, BACKENDS.length),
    methods: names,
    problems: names,
    dimensions,
    populations,
    samples: is.whole(3, 1000),
    sampleSeconds: seconds,
    caseSeconds: seconds,
    totalSeconds: seconds,
  }),
  quality: is.record({
    backend: is.oneOf('auto', ...BACKENDS),
    methods: names,
    problems: names,
    dimensions,
    populations,
    seeds: is.whole(2, 10_000),
    /** A run succeeds when it comes this close to the optimum. */
    target: is.between(1e-12, 1e12),
    maxEvaluations: is.whole(1),
    runSeconds: seconds,
  }),
  /** The time from a plain call of `minimize` to the right answer. */
  answer: is.record({
    backends: is.listOf(is.oneOf('auto', ...BACKENDS), 1, BACKENDS.length + 1),
    problems: names,
    seeds: is.whole(1, 10_000),
    runSeconds: seconds,
  }),
});

export type Settings = ReturnType<typeof settingsShape>;

/** A fault is reported under the name that the user knows: `labels` has one for each place. */
export function checkSettings(given: unknown, labels: Record<string, string>): Settings {
  try {
    return settingsShape(given, '');
  } catch (error) {
    const message = messageOf(error).replace(/^([\w.]+)(\[\d+])?/, (whole, place) => labels[place] ?? whole);
    throw new SwarmoptError('invalid-option', message);
  }
}

/** 64, 256… 4,194,304. */
const POWERS_OF_FOUR = Array.from({ length: 9 }, (_, i) => 64 * 4 ** i);

/** About 30 seconds on any machine: a slow one stops at a smaller population. */
export const QUICK: Settings = {
  parts: ['verification', 'speed', 'quality'],
  seed: 1,
  memoryMiB: 1024,
  typed: null,
  speed: {
    backends: [...BACKENDS],
    methods: ['pso'],
    problems: ['rastrigin'],
    dimensions: [32],
    populations: POWERS_OF_FOUR,
    samples: 5,
    sampleSeconds: 0.03,
    caseSeconds: 2.5,
    totalSeconds: 22,
  },
  quality: {
    backend: 'auto',
    methods: ['pso', 'de'],
    problems: ['rastrigin'],
    dimensions: [6],
    populations: [16, 128, 1024],
    seeds: 12,
    target: 1e-3,
    maxEvaluations: 500_000,
    runSeconds: 0.15,
  },
  answer: { backends: ['auto', ...BACKENDS], problems: Object.keys(REAL_PROBLEMS), seeds: 3, runSeconds: 2 },
};

export const FULL: Settings = {
  ...QUICK,
  parts: [...PARTS],
  memoryMiB: 2048,
  speed: {
    ...QUICK.speed,
    methods: ['pso', 'de', 'ga', 'sa'],
    problems: ['rastrigin', 'rosenbrock'],
    dimensions: [8, 32],
    samples: 9,
    sampleSeconds: 0.05,
    caseSeconds: 8,
    totalSeconds: 3600,
  },
  quality: {
    ...QUICK.quality,
    methods: ['pso', 'de', 'ga'],
    problems: ['rastrigin', 'rosenbrock', 'schwefel'],
    dimensions: [10],
    populations: [64, 512, 4096, 32_768],
    seeds: 25,
    maxEvaluations: 20_000_000,
    runSeconds: 1,
  },
  answer: { ...QUICK.answer, seeds: 5, runSeconds: 10 },
};

/** "64, 1k, 4M" as numbers, where k is 1,024. What is not a number stays text, for the check to quote. */
export function readNumbers(list: string): (number | string)[] {
  return readNames(list).map((word) => {
    // The end of "65,000" or "1,024", which would otherwise be read as a number of its own.
    if (/^0\d/.test(word)) return word;
    const [, digits, unit] = /^(.*?)([km]?)$/.exec(word)!;
    const value = digits === '' ? NaN : Number(digits) * (unit === 'k' ? 2 ** 10 : unit ? 2 ** 20 : 1);
    return Number.isNaN(value) ? word : value;
  });
}

export function readNames(list: string): string[] {
  return [...new Set(list.toLowerCase().split(/[\s,;]+/))].filter(Boolean);
}
