import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

/** The built command line; `npm test` builds it first. */
export const CLI = resolve(process.env.SWARMOPT_DIST ?? 'dist', 'node/cli/main.js');

export const scratch = mkdtempSync(join(tmpdir(), 'swarmopt-test-'));
afterAll(() => rmSync(scratch, { recursive: true }));

export function scratchFile(name: string, content: string | Uint8Array, mode?: number): string {
  writeFileSync(join(scratch, name), content, { mode });
  return join(scratch, name);
}

export function swarmopt(...args: string[]): Promise<{ status: number; stdout: string; stderr: string }> {
  return new Promise((done) => {
    execFile(process.execPath, [CLI, ...args], (error, stdout, stderr) =>
      done({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}
