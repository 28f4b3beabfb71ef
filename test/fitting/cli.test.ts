import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, scratch, scratchFile, swarmopt } from '../support/cli.js';
import { ANTOINE, P, T } from './support.js';

const vapour = scratchFile('vapour.csv', `T (K),P (Pa)\n${T.map((t, i) => `${t},${P[i]}`).join('\n')}`);

test('fit prints the result, and draws it', async () => {
  const plot = join(scratch, 'fit.svg');
  const { status, stdout, stderr } = await swarmopt('fit', vapour, ANTOINE, '--plot', plot);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(
    /^A +15.0629\d* +± [\d.]+\nB +2310.79.*\nC +-75.10.*\nresidual sum +14256.8278\nR² +0.998/,
  );
  // Each row once among the data, and once among the residuals.
  expect(readFileSync(plot, 'utf8').match(/<circle /g)).toHaveLength(40);
});

test('fit reads standard input and flags, and prints JSON', () => {
  const flags = ['--header', 'x,y', '--bounds', 'b=1:1', '--data', 'g=2', '--weights', 'x', '--json'];
  const input = '1;5,0\n2;9,0\n';
  const output = execFileSync(process.execPath, [CLI, 'fit', '-', 'y = g*a*x + b', ...flags], { input });
  expect(JSON.parse(output)).toMatchObject({ parameters: { a: expect.closeTo(2, 9), b: 1 }, rows: 2 });
});

test('fit --by prints a table, in which labels stay text', async () => {
  const table = scratchFile('groups.csv', 'g,x,y\n=1+1,1,2\n<b>&,1,3\n=1+1,2,4\n<b>&,2,6\n<b>&,3,\n');
  const plot = join(scratch, 'groups.svg');
  const { status, stdout, stderr } = await swarmopt('fit', table, 'y = a*x', '--by', 'g', '--plot', plot);
  expect(status).toBe(0);
  expect(stderr).toMatch(/1 row with a missing value.*line 6/);
  expect(stdout).toMatch(/^group\ta\ta_error\trss\tr2\trows\twarnings\n'=1\+1\t2\t.*\n<b>&\t3\t/);
  expect(readFileSync(plot, 'utf8')).toContain('>&#60;b&#62;&#38;<');
});

test('fit --by given twice groups by both', async () => {
  const table = scratchFile('trays.csv', 'tray,pot,x,y\nA,1,1,2\nA,2,1,3\nB,1,1,4\nA,1,2,4\n');
  const { stdout } = await swarmopt('fit', table, 'y = a*x', '--by', 'tray', '--by', 'pot');
  expect(stdout).toMatch(/^tray\tpot\ta\t.*\nA\t1\t2\t.*\nA\t2\t3\t.*\nB\t1\t4\t.*\n$/);
});

test('solve lists roots', async () => {
  const { status, stdout } = await swarmopt(
    'solve',
    '-x^2 = -4',
    'y = x + 1',
    '--bounds=-5:5',
    '--roots',
    '--seed',
    '1',
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^Root 1 of 2:\nx +-2\ny +-1\nresidual 1 .*\nresidual 2 .*\n\nRoot 2 of 2:\nx +2\ny +3\n/,
  );
});

test.each([
  [1, ['fit', vapour, 'P = a*log(300 - T)'], /Where T = 303, log/],
  [2, ['fit', vapour, 'P = a*Tt + b'], /names no column/],
  [2, ['fit', ANTOINE, vapour], /The table comes first/],
  [2, ['fit', vapour, ANTOINE, '--plot', vapour], /ends in .svg/],
  [1, ['solve', 'x^2 = -1', '--json'], /No root was found/],
  [2, ['solve', 'x^2 ='], /Cannot read the formula/],
])('exit status %i: case %#', async (expected, args, message) => {
  const { status, stderr } = await swarmopt(...args);
  expect([status, stderr]).toEqual([expected, expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});
