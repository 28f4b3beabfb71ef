import { appendFileSync, copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { minimize, SwarmoptError } from 'swarmopt';
import { scratch, scratchFile } from '../support/cli.js';

let calls = 0;
let failAt = Infinity;
// As text, so that no tool's rewriting changes the source by which a journal knows it.
const objective = new Function(
  'count',
  'return (p) => (count(), p.x < -4 ? NaN : (p.x - 1) ** 2 + p.wood.length);',
)(() => {
  if (++calls === failAt) throw new Error('killed');
});
const options = {
  bounds: { x: [-5, 5], wood: { choices: ['oak', 'pine'] } },
  method: 'pso',
  population: 8,
  maxEvaluations: 120,
};

async function run(journal, more = {}) {
  calls = 0;
  return { ...(await minimize(objective, { ...options, journal, ...more })), seconds: 0 };
}

test('a run resumes after a kill and a torn line, repeats nothing and ends the same', async () => {
  const path = join(scratch, 'resumed.jsonl');
  failAt = 45;
  await expect(run(path)).rejects.toThrow('killed');
  failAt = Infinity;
  appendFileSync(path, '{"x":{"x":0.12');
  const resumed = await run(path);
  expect(calls).toBe(resumed.evaluations - 44);
  expect(await run(undefined, { seed: resumed.seed })).toEqual(resumed);
  expect(await run(path)).toEqual(resumed);
  expect(calls).toBe(0);
  expect(
    readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toHaveLength(resumed.evaluations + 1);
});

test('a journal of format version 1 opens', async () => {
  const path = join(scratch, 'stored.jsonl');
  copyFileSync('test/fixtures/journal-1.jsonl', path);
  const x0 = { x: 2, wood: 'pine' };
  expect(await run(path, { x0, maxEvaluations: 1 })).toMatchObject({ x: x0, value: 5, seed: 7 });
  expect(calls).toBe(0);
});

test.each([
  ['another problem', readFileSync('test/fixtures/journal-1.jsonl', 'utf8'), { data: { k: 1 } }],
  ['not a swarmopt journal', 'my thesis\n', {}],
  ['not a swarmopt journal', '{"x":1}', {}],
  ['version 3', '{"format":"swarmopt-journal","version":3}\n', {}],
  ['line 2', readFileSync('test/fixtures/journal-1.jsonl', 'utf8').replace('"value"', 'value'), {}],
])('a file is refused and left alone: %s', async (message, content, more) => {
  const path = scratchFile('refused.jsonl', content);
  await expect(run(path, more)).rejects.toThrow(message);
  expect(readFileSync(path, 'utf8')).toBe(content);
});

test('a damaged journal gives a result or a SwarmoptError', () => {
  const whole = readFileSync('test/fixtures/journal-1.jsonl', 'utf8');
  return fc.assert(
    fc.asyncProperty(
      fc.nat(whole.length),
      fc.nat(20),
      fc.oneof(fc.string(), fc.json()),
      async (at, cut, junk) => {
        const path = scratchFile('fuzzed.jsonl', whole.slice(0, at) + junk + whole.slice(at + cut));
        const outcome = await run(path, { maxEvaluations: 2 }).catch((error) => error);
        expect(outcome instanceof SwarmoptError ? outcome.code : outcome.evaluations).toBeOneOf([
          'journal',
          2,
        ]);
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});
