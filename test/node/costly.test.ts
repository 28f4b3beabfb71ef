import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { minimize } from 'swarmopt';
import { scratch, scratchFile, swarmopt } from '../support/cli.js';

const FLAGS = [
  '--bounds',
  'x=-4:4',
  '-m',
  'pso',
  '--population',
  '8',
  '--max-evaluations',
  '16',
  '--no-polish',
  '--seed',
  '1',
  '--json',
];
const same = {
  bounds: { x: [-4, 4] },
  method: 'pso',
  population: 8,
  maxEvaluations: 16,
  polish: false,
  seed: 1,
};

test('no more than `concurrency` calls are under way, and that many are', async () => {
  let [open, most] = [0, 0];
  const objective = async ({ x }) => {
    most = Math.max(most, ++open);
    await new Promise((resolve) => setTimeout(resolve, 1));
    open--;
    return x;
  };
  await minimize(objective, { ...same, concurrency: 5 });
  expect(most).toBe(5);
});

test('a program is the objective; crashes and time-outs are failed points', async () => {
  const program = scratchFile(
    'my simulation',
    `#!/bin/sh
x=$(tr -dc '0-9.e-')
case $x in -[23]*) echo 'mesh too coarse' >&2; exit 3;; 3*) sleep 60;; esac
echo 'step 1'; awk "BEGIN { printf \\"%.17g\\n\\n\\", ($x - 1) * ($x - 1) }"`,
    0o755,
  );
  const { status, stdout } = await swarmopt(
    'minimize',
    '--command',
    program,
    '--concurrency',
    '4',
    '--timeout',
    '2',
    ...FLAGS,
  );
  let failures = 0;
  const expected = await minimize(
    ({ x }) => (x <= -2 || x >= 3 ? (failures++, NaN) : (x - 1) * (x - 1)),
    same,
  );
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    x: expected.x,
    value: expected.value,
    warnings: [expect.stringContaining(`${failures} of 16`)],
  });
});

test('if the first evaluations all fail, it stops and shows why; no shell sees the command', async () => {
  const broken = scratchFile('broken', '#!/bin/sh\necho "no licence" >&2; exit 1', 0o755);
  const marker = join(scratch, 'marker');
  const { status, stderr } = await swarmopt('minimize', '--command', `${broken} ; touch ${marker}`, ...FLAGS);
  expect([status, existsSync(marker)]).toEqual([1, false]);
  expect(stderr).toMatch(/first 5 evaluations all failed.*no licence/);
  expect(await swarmopt('minimize', '--command', './absent', ...FLAGS)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no such program/),
  });
});

test("a module's objective runs on threads, with its data, and survives one that dies", async () => {
  const module = scratchFile(
    'threaded.mjs',
    `import { isMainThread } from 'node:worker_threads';
export const data = { square: (v) => v * v };
export default ({ x }, { square }) => (isMainThread ? -1 : x <= -1 ? process.exit(1) : square(x - 1));`,
  );
  const { stdout } = await swarmopt('minimize', module, '--concurrency', '2', ...FLAGS);
  const expected = await minimize(({ x }) => (x <= -1 ? NaN : (x - 1) * (x - 1)), same);
  expect(JSON.parse(stdout)).toMatchObject({
    x: expected.x,
    value: expected.value,
    warnings: [expect.stringMatching(/failed/)],
  });
});
