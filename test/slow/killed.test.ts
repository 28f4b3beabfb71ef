import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { uniform } from '../../src/random.js';
import { scratch } from '../support/cli.js';

const KILLS = 20;
const program = `
  import { minimize } from ${JSON.stringify(pathToFileURL(resolve('dist/node/index.js')))};
  const { pause, ...options } = JSON.parse(process.argv[1]);
  const rastrigin = (x) => x.reduce((sum, v) => sum + v * v - 10 * Math.cos(2 * Math.PI * v) + 10, 0);
  // The pause makes the run outlast the kills on any machine.
  const onProgress = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  console.log(JSON.stringify({ ...(await minimize(rastrigin, { ...options, onProgress })), seconds: 0 }));`;

const start = (options) =>
  spawn(process.execPath, ['--input-type=module', '-e', program, JSON.stringify(options)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
const resultOf = async (options) =>
  JSON.parse(Buffer.concat(await start(options).stdout.toArray()).toString());
const written = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

test.each([
  ['pso', 'cpu'],
  ['de', 'wasm'],
  ['auto', 'auto'],
])(
  '%s on %s, killed at random moments, ends with the result of an unbroken run',
  async (method, backend) => {
    const options = {
      bounds: [-5, 5],
      dimensions: 6,
      method,
      backend,
      seed: 1,
      maxIterations: 3000,
      tolerance: 0,
      stallIterations: 1e9,
    };
    const checkpoint = join(scratch, `${method}.checkpoint`);
    for (let kill = 0; kill < KILLS; kill++) {
      const before = written(checkpoint);
      const child = start({ ...options, checkpoint, pause: 10 });
      const exit = once(child, 'exit');
      while (written(checkpoint) === before && child.exitCode === null) await sleep(5);
      await sleep(250 * uniform(1, kill));
      child.kill('SIGKILL');
      expect(await exit).toEqual([null, 'SIGKILL']);
    }
    expect(await resultOf({ ...options, checkpoint, pause: 0 })).toEqual(
      await resultOf({ ...options, pause: 0 }),
    );
  },
  300_000,
);
