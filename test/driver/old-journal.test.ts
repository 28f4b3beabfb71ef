import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { minimize } from 'swarmopt';
import { scratch } from '../support/cli.js';

// Written by the first edition of auto, which asked for other points than this one does.
const FIXTURE = 'test/fixtures/journal-1-auto.jsonl';
const lines = readFileSync(FIXTURE, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => JSON.parse(line));
const bestLine = lines.reduce((best, line) => (line.value < best.value ? line : best));
const woods = [{ density: 2 }, { density: 1 }];

async function run(journal, maxEvaluations, method) {
  const calls = [];
  // As text, so that no tool's rewriting changes the source by which a journal knows it.
  const objective = new Function(
    'count',
    'return (p) => (count(p), (p.x - 1) ** 2 + Math.sin(9 * p.x) + Math.log(p.rate) ** 2 + p.wood.density);',
  )((p) => calls.push({ ...p, wood: { choice: woods.indexOf(p.wood) } }));
  const bounds = { x: [-5, 5], rate: { min: 0.01, max: 100, log: true }, wood: { choices: woods } };
  return { ...(await minimize(objective, { bounds, maxEvaluations, journal, method })), calls };
}

test.each(['auto', 'cmaes'])(
  '%s takes the best line of an earlier edition, and evaluates no recorded point again',
  async (method) => {
    const path = join(scratch, 'earlier.jsonl');
    copyFileSync(FIXTURE, path);
    const same = await run(path, 60, method);
    expect(same).toMatchObject({
      value: bestLine.value,
      x: { ...bestLine.x, wood: woods[bestLine.x.wood.choice] },
      evaluations: 60,
      calls: [],
    });

    const more = await run(path, 300, method);
    expect(more.value).toBeLessThan(bestLine.value);
    expect(more.calls.length).toBeLessThanOrEqual(240);
    const recorded = new Set(lines.map(({ x }) => JSON.stringify(x)));
    expect(more.calls.filter((x) => recorded.has(JSON.stringify(x)))).toEqual([]);
    expect((await run(path, 300, method)).value).toBeLessThanOrEqual(more.value);
  },
);
