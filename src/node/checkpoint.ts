/** The file behind the `checkpoint` option. */
import { closeSync, fsyncSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { messageOf, SwarmoptError } from '../errors.js';

function failure(verb: string, path: string, cause: unknown): SwarmoptError {
  return new SwarmoptError('saved-run', `Cannot ${verb} the checkpoint ${path}: ${messageOf(cause)}`, {
    cause,
  });
}

export function readCheckpoint(path: string): Uint8Array | undefined {
  try {
    return readFileSync(path);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw failure('read', path, cause);
  }
}

export function writeCheckpoint(path: string, state: Uint8Array): void {
  const partial = `${path}.partial`;
  try {
    const file = openSync(partial, 'w');
    try {
      writeFileSync(file, state);
      // Without this, a power cut could leave the new name on an empty file.
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(partial, path);
  } catch (cause) {
    throw failure('write', path, cause);
  }
}
