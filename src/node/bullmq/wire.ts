/** What travels through Redis: versioned JSON text, with the numbers that JSON lacks, and never code. */
import { SwarmoptError } from '../../errors.js';
import { isRecord } from '../../problem/checks.js';
import { quote } from '../../wording.js';

/** Version 2 is that of an answer with the values of several objectives; all else is still written as version 1. */
const VERSIONS = { usual: 1, list: 2 };

export function encode(content: unknown): string {
  const version = Array.isArray(content) ? VERSIONS.list : VERSIONS.usual;
  return JSON.stringify({ version, content }, (key, value: unknown) => {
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
  if (Object.values(VERSIONS).includes(version)) return content;
  throw new SwarmoptError(
    'queue',
    `A job has format version ${quote(version)}; this swarmopt reads versions 1 and 2.`,
  );
}
