import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { answerPlot } from '../../bench/page/answer-plot.js';
import { answerFindings, answerRule, answerTable } from '../../src/bench/answer-summary.js';

const call = (seconds, value) => ({ seed: 1, stop: 'target', evaluations: 1, seconds, value });

function reportOf(optimum, callsByBackend) {
  const answer = Object.entries(callsByBackend).map(([backend, calls]) => ({
    backend,
    method: 'auto',
    problem: 'typed',
    dimensions: 2,
    optimum,
    within: 0.1,
    calls,
    hidden: backend === 'auto',
  }));
  return { ...JSON.parse(readFileSync('test/fixtures/bench-2.json', 'utf8')), answer };
}

test('a wrong or infeasible result is a miss, however quick, and a hidden tab counts for nothing', () => {
  const report = reportOf(5, {
    wasm: [call(1, 5), call(0.001, 6), call(2, 5.05)],
    cpu: [call(1, 5), call(0.001, null), call(0.001, 5.2)],
    auto: [call(1, 5)],
  });
  expect(answerTable(report).rows).toEqual([
    ['typed, 2-D', '2 s (2 of 3)', 'not reached (1 of 3)', 'void: tab hidden'],
  ]);
  expect(answerFindings(report).map(({ answer }) => answer)).toEqual(['1 of 1', '0 of 1']);
  const ends = answerPlot(report).lines.map(({ points }) => [points[0].y, points.at(-1).y]);
  expect(ends).toEqual([
    [0, 2 / 3],
    [0, 1 / 3],
  ]);
});

test('the best value found stands in for an unknown optimum', () => {
  const report = reportOf(null, { wasm: [call(1, -3)], cpu: [call(0.5, -2)] });
  expect(answerTable(report).rows).toEqual([['typed, 2-D', '1 s', 'not reached (0 of 1)']]);
  expect(answerRule(report)).toContain('within 0.1 of -3');
});
