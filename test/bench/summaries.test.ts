import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scaleOf } from '../../bench/page/scales.js';
import { methodPlots } from '../../bench/page/speed-plots.js';
import { cautions, populationFindings, speedFindings } from '../../src/bench/findings.js';
import { gapAt, qualityRows, shareAt } from '../../src/bench/quality-summary.js';
import { readNumbers } from '../../src/bench/settings.js';
import { crossoverOf, speedRows } from '../../src/bench/speed-summary.js';
import { rankScore, spreadOf } from '../../src/bench/statistics.js';
import { comparePopulations } from '../../src/bench/verify.js';
import { populationLabel } from '../../src/bench/wording.js';

const saved = JSON.parse(readFileSync('test/fixtures/bench-2.json', 'utf8'));

test('quartiles are NumPy’s, and the rank test is SciPy’s', () => {
  expect(spreadOf([7, 1, 3, 10, 4, 2])).toEqual({ low: 2.25, median: 3.5, high: 6.25 });
  expect(rankScore([1, 2, 2, 4, 5, 9], [2, 5, 6, 7, 9, 9, 12])).toBeCloseTo(1.7358800874681437, 9);
});

test('a population is read as it is written, and a thousands separator is not guessed at', () => {
  const sizes = fc.tuple(fc.integer({ min: 1, max: 999 }), fc.constantFrom(1, 2 ** 10, 2 ** 20));
  fc.assert(
    fc.property(
      sizes,
      ([n, unit]) => void expect(readNumbers(populationLabel(n * unit))).toEqual([n * unit]),
    ),
    { seed: 1 },
  );
  expect(readNumbers('64, 1K; 10,000')).toEqual([64, 1024, 10, '000']);
});

test('an axis holds its values, and has ticks that fit', () => {
  const positions = fc.array(fc.double({ min: -300, max: 300, noNaN: true }), { minLength: 1 });
  fc.assert(
    fc.property(positions, fc.integer({ min: 2, max: 12 }), (all, most) => {
      const { range, ticks } = scaleOf({ scale: 'log', format: String }, all);
      expect([...all, ...ticks(most)].every((at) => at >= range[0] && at <= range[1])).toBe(true);
      expect(ticks(most).length).toBeGreaterThan(0);
      expect(ticks(most).length).toBeLessThanOrEqual(most);
    }),
    { seed: 1 },
  );
});

describe('speed', () => {
  const timing = (backend, population, rate, more = {}) => ({
    ...saved.speed[0],
    backend,
    population,
    samples: [0.9 * rate, rate, 1.1 * rate],
    ...more,
  });
  const race = [
    timing('webgpu', 100, 50),
    timing('wasm', 100, 100),
    timing('cpu', 100, 200),
    timing('webgpu', 10_000, 4000),
    timing('wasm', 10_000, 1000),
    timing('cpu', 10_000, 200),
  ];
  const gpuRows = (changes) =>
    speedRows({ ...saved, speed: race, ...changes }).filter(({ backend }) => backend === 'webgpu');

  test('the speed-up is over whichever CPU back end is faster, and crosses 1 on a log-log line', () => {
    expect(gpuRows().map(({ speedUp }) => [speedUp.over, speedUp.median])).toEqual([
      ['cpu', 0.25],
      ['wasm', 4],
    ]);
    expect(crossoverOf(gpuRows()).estimate).toBeCloseTo(1000);
    expect(speedFindings(saved, gpuRows())[1]).toMatchObject({
      topic: expect.stringContaining('webgpu (software)'),
      answer: 'At about 1,000 members',
    });
  });

  test('a lead within the spread is not called', () => {
    const rows = gpuRows({ speed: race.with(3, timing('webgpu', 10_000, 1020)) });
    expect(speedFindings(saved, rows)[1].answer).toBe('Too close to call');
  });

  test('a hidden timing of the CPU does not flatter the GPU', () => {
    const speed = race.with(4, { ...race[4], hidden: true });
    expect(gpuRows({ speed })[1].speedUp).toBeUndefined();
    expect(cautions({ ...saved, speed }).join()).toContain('hidden during 1 of');
  });

  test('a kernel that fails verification has no speed-up', () => {
    const verification = [{ ...saved.verification[0], passed: false }];
    expect(gpuRows({ verification }).map(({ speedUp }) => speedUp)).toEqual([undefined, undefined]);
  });

  test('methods are compared on their fastest back ends', () => {
    const speed = [...race, timing('wasm', 100, 70, { method: 'de' })];
    const [{ lines }] = methodPlots(speedRows({ ...saved, speed }));
    expect(lines.map(({ label, points }) => [label, ...points.map(({ y }) => y)])).toEqual([
      ['pso', 200, 4000],
      ['de', 70],
    ]);
  });
});

describe('quality', () => {
  /** From 50 to `value` at `evaluations`, at a thousand evaluations a second. The target is 0.1. */
  const run = (evaluations, value) => ({
    seed: 1,
    stop: 'stalled',
    evaluations: 1000,
    seconds: 1,
    trace: [
      [10, 0.01, 50],
      [evaluations, evaluations / 1000, value],
    ],
  });
  const rowsOf = (...cases) =>
    qualityRows({ ...saved, quality: cases.map((entry) => ({ ...saved.quality[0], ...entry })) });
  const runs = [run(100, 0.05), run(300, 0), run(500, 2), run(500, 5)];

  test('the expected cost counts failed runs whole', () => {
    const [row] = rowsOf({ runs });
    expect(row.success).toEqual({ count: 2, rate: 0.5, standardError: 0.25 });
    expect(row.expected).toEqual({ evaluations: 1200, seconds: 1.2 });
  });

  test('bands and targets use only what was known by then', () => {
    const [row] = rowsOf({ runs });
    expect(gapAt(row, 'evaluations', 5)).toBeUndefined();
    expect(gapAt(row, 'evaluations', 99).median).toBe(50);
    expect(gapAt(row, 'seconds', 1).median).toBeCloseTo(1.05);
    // Of the 16 targets from 100 down to 0.1, the value 50 reaches 100 and 63.
    expect(shareAt(row, 'evaluations', 100)).toBe((16 + 2 + 2 + 2) / 64);
  });

  test('with no known optimum, the best of every case stands in', () => {
    const rows = rowsOf({ optimum: null, runs }, { optimum: null, runs: [run(100, -3)] });
    expect(rows.map(({ floor, success }) => [floor, success.count])).toEqual([
      [-3, 0],
      [-3, 1],
    ]);
  });

  test.each([
    [3, 0, 'Yes'],
    [0, 3, 'No, it hurts'],
    [0, 0.01, 'No need'],
    [3, 3, 'No clear difference'],
  ])('a small population at %d and a large one at %d: %s', (small, large, answer) => {
    const at = (population, value) => ({ population, runs: Array(8).fill(run(100, value)) });
    expect(populationFindings(rowsOf(at(16, small), at(256, large)))[0].answer).toBe(answer);
  });
});

describe('verification', () => {
  const problem = { bounds: [[0, 200]], evaluate: ([x]) => Math.floor(x) + 1 };
  const reference = {
    positions: Float64Array.from({ length: 200 }, (_, i) => i + 0.5),
    values: Float64Array.from({ length: 200 }, (_, i) => i + 1),
  };
  const faultOf = (changes, strayShare = 0.01) => {
    const kernel = structuredClone(reference);
    for (const [member, x, value] of changes) [kernel.positions[member], kernel.values[member]] = [x, value];
    return comparePopulations(problem, kernel, reference, strayShare).fault;
  };

  test('one wrong value fails', () => {
    expect(faultOf([])).toBeNull();
    expect(faultOf([[7, 7.5, 9]])).toBe('member 7 has the value 9, not 8');
    expect(faultOf([[7, 7.5, NaN]])).toContain('NaN');
  });

  test('a value on the other side of a step within rounding passes', () => {
    expect(faultOf([[7, 7.99999, 9]])).toBeNull();
    expect(faultOf([[7, 7.99999, 30]])).toContain('member 7');
  });

  test('a few members may stray, but not many, and none at the start', () => {
    const strays = [1, 2, 3].map((member) => [member, 50.5, 51]);
    expect(faultOf(strays.slice(1))).toBeNull();
    expect(faultOf(strays)).toContain('3 members differ');
    expect(faultOf(strays.slice(2), 0)).toContain('member 3 has x1 = 50.5, not 3.5');
  });
});
