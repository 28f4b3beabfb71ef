import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, encode } from '../../src/node/bullmq/wire.js';
import { scratch, scratchFile, swarmopt } from '../support/cli.js';
import { expectSound } from './support.js';

const read = (path) => readFileSync(path, 'utf8');

test('formulas give a table, a CSV file and a scatter', async () => {
  const [csv, plot] = ['front.csv', 'front.svg'].map((name) => join(scratch, name));
  const flags = [
    '--bounds',
    'n=1:3:integer',
    '--bounds',
    'f1="=A1","=A1 "',
    '--max-iterations',
    '3',
    '--csv',
    csv,
    '--plot',
    plot,
  ];
  const { status, stdout } = await swarmopt('pareto', 'n < 9 ? n^2 : 0', '-n', ...flags);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^f1_ +f2 +n +f1\n +1 +-1 +1 +=A1 ?\n +4 +-2 +2 .*\n +9 +-3 +3 .*\n\n/);
  expect(stdout).toMatch(/^front +3 points$/m);
  expect(read(csv)).toMatch(/^f1_,f2,n,f1\n1,-1,1,"'=A1 ?"\n4,-2,2,/);
  expect(read(plot).match(/<circle/g)).toHaveLength(3);
  expect(read(plot)).toContain('n &#60; 9');
});

test("a module's three objectives run on threads, and give parallel coordinates", async () => {
  const module = scratchFile(
    'three.mjs',
    `export const objectives = [([x]) => x, ([, y]) => y, ([x, y]) => x + y];
     export const options = { bounds: [0, 1], dimensions: 2, goals: ['min', 'min', 'max'] };`,
  );
  const plot = join(scratch, 'three.svg');
  const { stdout } = await swarmopt(
    'pareto',
    module,
    '--concurrency',
    '2',
    '--max-evaluations',
    '40',
    '--size',
    '9',
    '--json',
    '--plot',
    plot,
  );
  expectSound(JSON.parse(stdout).front, ([x, y]) => [x, y, x + y], [1, 1, -1]);
  expect(read(plot).match(/<polyline/g)).toHaveLength(9);
});

test.each(['$x $y', '[$x, $y]', '$x,$y'])(
  "a program's last line may be %s, and its failures are points with no values",
  async (line) => {
    const program = scratchFile(
      'two.sh',
      `#!/bin/sh\nx=$(tr -d '[]'); y=$((-x))\n[ $x = 2 ] && exit 3\necho working; echo "${line}"\n`,
      0o755,
    );
    const flags = ['--bounds', '1:3:integer', '--x0', '[[2],[1],[3]]', '--max-evaluations', '3', '--json'];
    const { stdout, stderr } = await swarmopt('pareto', '--command', program, ...flags);
    expect(JSON.parse(stdout).front.map(({ values }) => values)).toEqual([
      [1, -1],
      [3, -3],
    ]);
    expect(stderr).toContain('1 of 3 evaluations failed');
  },
);

test.each([
  [1, 'No feasible point', ['x1', '-x1', '-c', 'x1 >= 2', '--max-iterations', '1']],
  [2, 'pareto takes no target', ['x1', '-x1', '--target', '0']],
  [2, 'two or more', ['x1']],
  [2, 'Cannot write to', ['x1', '-x1', '--csv', join(scratch, 'missing', 'front.csv')]],
  [2, 'uses that file', ['x1', '-x1', '--plot', join(scratch, 'a'), '--journal', join(scratch, 'a')]],
])('exits with %i: %s', async (status, message, words) => {
  expect(await swarmopt('pareto', ...words, '--bounds', '0:1')).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
});

test("a queue's answers of both versions are read, and one value is still written as version 1", () => {
  const [one, several] = read('test/fixtures/queue-answers.jsonl').trim().split('\n');
  expect([decode(one), decode(several)]).toEqual([2.5, [2.5, NaN]]);
  expect([encode(2.5), encode([2.5, NaN])]).toEqual([one, several]);
});
