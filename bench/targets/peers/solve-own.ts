/** Our side of the `solve` section. Calls run in a fresh process, where nothing is yet loaded or warm. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { CACHE, path } from './programs.js';
import type { Call, Request } from './solve-calls.js';

/** Makes the calls in turn. If they outlast `patience` seconds in all, the rest count as wrong and endless. */
export function makeCalls(request: Request, patience: number): Call[] {
  // Plain JavaScript, since a TypeScript loader would slow the library's own lazy imports.
  const program = join(CACHE, 'solve-calls.mjs');
  buildSync({
    entryPoints: [path('solve-calls.ts')],
    outfile: program,
    bundle: true,
    format: 'esm',
    external: ['swarmopt'],
  });
  const { stdout, stderr, status, error } = spawnSync(process.execPath, [program, JSON.stringify(request)], {
    encoding: 'utf8',
    timeout: 1000 * patience,
    killSignal: 'SIGKILL',
  });
  const isLate = (error as NodeJS.ErrnoException | undefined)?.code === 'ETIMEDOUT';
  if (status !== 0 && !isLate)
    throw new Error(`The call on ${request.name} failed: ${error?.message ?? stderr}`);
  const lines = stdout.split('\n');
  return request.seeds.map((_, i) =>
    lines[i] ? JSON.parse(lines[i]) : { seconds: Infinity, isRight: false, evaluations: 0, compiled: 0 },
  );
}
