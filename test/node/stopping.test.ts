import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { CLI, scratch, scratchFile } from '../support/cli.js';

/** A process that has ended may still be listed, as a zombie, until its parent hears of it. */
function isRunning(pid) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).trim().startsWith('Z');
  } catch (error) {
    if (error.status !== 1) throw error;
    return false;
  }
}

test.each([
  ['SIGINT', 0],
  ['SIGTERM', 143],
  ['SIGHUP', 129],
])('%s ends the program and its children, and records no failed point', async (signal, expected) => {
  const [pids, journal] = ['pids', 'jsonl'].map((ending) => join(scratch, `${signal}.${ending}`));
  // It answers once, and then hangs.
  const program = scratchFile(
    `${signal}.sh`,
    `#!/bin/sh\n[ -e "$1" ] || { : > "$1"; echo 7; exit; }\nsleep 60 &\necho $$ $! > "$1"\nwait\n`,
    0o755,
  );
  const flags = [
    '--command',
    `${program} ${pids}`,
    '--bounds=0:1',
    '-m',
    'de',
    '--journal',
    journal,
    '--json',
  ];
  const run = spawn(process.execPath, [CLI, 'minimize', ...flags]);
  const listed = () => (existsSync(pids) && readFileSync(pids, 'utf8').match(/\d+/g)) || [];
  await expect.poll(listed, { timeout: 60_000 }).toHaveLength(2);
  expect(listed().map(isRunning)).toEqual([true, true]);
  run.kill(signal);
  const [[output], [status]] = await Promise.all([once(run.stdout, 'data'), once(run, 'exit')]);
  expect([status, JSON.parse(output)]).toMatchObject([expected, { stop: 'aborted', value: 7 }]);
  await expect.poll(() => listed().map(isRunning), { timeout: 10_000 }).toEqual([false, false]);
  expect(readFileSync(journal, 'utf8').match(/"value":[^}]*/g)).toEqual(['"value":7']);
});

test('where the system is Windows, a .cmd file runs through the command interpreter, and its arguments stay text', () => {
  const log = join(scratch, 'interpreter.log');
  const interpreter = scratchFile('interpreter', `#!/bin/sh\nprintf '%s\\n' "$*" > ${log}\necho 3\n`, 0o755);
  const pretence = scratchFile(
    'windows.mjs',
    "Object.defineProperty(process, 'platform', { value: 'win32' });",
  );
  const command = `${scratchFile('model.cmd', '@echo 3')} "a & b"`;
  const flags = ['--command', command, '--bounds=0:1', '-m', 'random', '--max-evaluations', '1', '--json'];
  const output = execFileSync(
    process.execPath,
    ['--import', pathToFileURL(pretence), CLI, 'minimize', ...flags],
    {
      env: { ...process.env, comspec: interpreter },
    },
  );
  expect(JSON.parse(output).value).toBe(3);
  expect(readFileSync(log, 'utf8')).toMatch(/\/c "".*model\.cmd" "a & b""$/m);
});
