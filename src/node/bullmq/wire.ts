/** What travels through Redis: versioned JSON text, with the numbers that JSON lacks, and never code. */
import { SwarmoptError } from '../../errors.js';
import { isRecord } from '../../problem/checks.js';
import { quote } from '../../wording.js';

const VERSION = 1;

export function encode(content: unknown): string {
  return JSON.stringify({ version: VERSION, content }, (key, value: unknown) => {
    if (typeof value === 'function') {
      throw new SwarmoptError(
        'invalid-option',
        `Jobs carry data, never code, and ${quote(key)} is a function. Put it in the workers' module.`,
      );
    }
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  });
}

export function decode<T>(text: string): T {
  const { version, content } = JSON.parse(text, (_, value: unknown) =>
    isRecord(value) && '$number' in value ? Number(value.$number) : value,
  );
  if (version === VERSION) return content;
  throw new SwarmoptError(
    'queue',
    `A job has format version ${quote(version)}; this swarmopt reads version ${VERSION}.`,
  );
}
