import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'vite';
import { expect, test } from 'vitest';

// Kept out of the project's packages: it is large, and nothing else needs it.
const [FOLDER, DENO] = ['.cache/deno', 'deno@2.9.6'];

test('every kernel agrees with its reference on a second implementation of WebGPU', async () => {
  const deno = `${FOLDER}/node_modules/.bin/deno`;
  if (!existsSync(deno)) execFileSync('npm', ['install', '--no-save', '--prefix', FOLDER, DENO]);
  await build({
    configFile: false,
    logLevel: 'error',
    resolve: {
      alias: { 'swarmopt/functions': resolve('src/functions/index.ts'), swarmopt: resolve('src/index.ts') },
    },
    ssr: { noExternal: true },
    build: { ssr: 'test/deno/comparisons.ts', outDir: `${FOLDER}/bundle`, emptyOutDir: true },
  });
  const output = execFileSync(
    deno,
    ['run', '--unstable-webgpu', '--no-config', `${FOLDER}/bundle/comparisons.js`],
    {
      encoding: 'utf8',
      env: { ...process.env, DENO_NO_UPDATE_CHECK: '1' },
      stdio: 'pipe',
      timeout: 800_000,
      killSignal: 'SIGKILL',
    },
  );
  const { adapter, checks, failures } = JSON.parse(output);
  expect(failures).toEqual([]);
  expect(checks).toBeGreaterThan(60);
  console.log(`${checks} checks on ${adapter}`);
}, 900_000);
