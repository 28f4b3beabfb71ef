import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { settingsOf } from '../../src/node/cli/bench-settings.js';
import { scratch, scratchFile, swarmopt } from '../support/cli.js';

const FIXTURE = 'test/fixtures/bench-1.json';
const words = (line) => line.split(' ');

test('sweeps a typed problem, saves it, and compares what it saved', async () => {
  const [out, csv] = ['sweep.json', 'sweep.csv'].map((name) => join(scratch, name));
  const { status, stdout } = await swarmopt(
    ...words('bench --objective (x1-1)^2+abs(x2)+3 --bounds=-4:4 --dimensions 2 --optimum 3'),
    ...words(
      '--backends wasm,cpu --methods pso,auto --populations 32,64,1024M --seed 5 --seeds 2 --run-seconds 60',
    ),
    ...words('--samples 3 --sample-seconds 0.001 --case-seconds 60'),
    '--out',
    out,
    '--csv',
    csv,
  );
  expect(status).toBe(0);
  expect(stdout).toContain('1 of 1 agree');
  expect(stdout).toMatch(/help pso on typed, 2-D\?\n {2}No need/);
  const report = JSON.parse(readFileSync(out, 'utf8'));
  expect(report.speed.map(({ backend, population }) => backend + population)).toEqual(
    words('wasm32 cpu32 wasm64 cpu64'),
  );
  expect(report.quality.map(({ population }) => population)).toEqual([32, 64, null]);
  for (const { runs } of report.quality) {
    expect(runs.map(({ seed }) => seed)).toEqual([5, 6]);
    for (const { trace } of runs) expect(trace.at(-1)[2]).toBeCloseTo(3, 2);
  }
  expect(report.skipped.map(({ reason }) => reason.split(':')[0])).toEqual(Array(3).fill('Too large'));
  expect(readFileSync(csv, 'utf8').trim().split('\n')).toHaveLength(1 + 4 + 1 + 3 + 3);

  const loaded = await swarmopt('bench', '--load', out, '--load', out);
  expect(loaded.stdout).toContain(stdout);
  expect(loaded.stdout).toContain('Machines compared: pso on typed, 2-D');
});

test.concurrent.each([
  [['--problems', 'nope'], 'no problem "nope"'],
  [['--out', join(scratch, 'no/such.json')], "Can't write"],
  [['--load', scratchFile('cut.json', readFileSync(FIXTURE).subarray(0, 500))], 'damaged or cut short'],
  [['--load', join(scratch, 'a.json'), '--csv', join(scratch, 'a.json')], 'would overwrite'],
])('bad input %# exits with 2', async (flags, cause) => {
  expect(await swarmopt('bench', ...flags)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

test.each([
  [{ populations: '64,lots' }, '--populations must be a whole number from 4 to 1073741824, not "lots"'],
  [{ backends: 'cuda' }, '--backends must be one of'],
  [{ runSeconds: 0 }, '--run-seconds must be a number'],
  [{ objective: 'x1' }, '--objective needs --bounds'],
])('%j is refused by its flag', (flags, message) => expect(() => settingsOf(flags)).toThrow(message));

test.each([
  [{}, 'verification speed quality'],
  [{ full: true }, 'verification speed quality answer'],
  [{ full: true, problems: 'levy' }, 'verification speed quality'],
  [{ problems: 'lj13', backends: 'auto' }, 'answer'],
  [{ problems: 'lj13,levy', backends: 'auto,cpu' }, 'verification speed quality answer'],
])('%j runs the parts that suit its problems', (flags, parts) => {
  expect(settingsOf(flags).parts).toEqual(words(parts));
});
