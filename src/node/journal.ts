/** A JSON Lines file of evaluations: a header, then one line for each, appended as it finishes. */
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync, readSync, truncateSync, writeSync } from 'node:fs';
import { messageOf, SwarmoptError } from '../errors.js';
import type { Journal } from '../platform.js';
import { isRecord } from '../problem/checks.js';
import { count, quote } from '../wording.js';

const FORMAT = 'swarmopt-journal';
const VERSION = 1;
/** It is read as one string, and engines cap those near 512 MB. */
const MAX_BYTES = 500_000_000;
const NOT_FINITE = ['NaN', 'Infinity', '-Infinity'];

export function openJournal(path: string, description: string, seed: number): Journal {
  const problem = createHash('sha256').update(description).digest('hex');
  const refuse = (why: string): never => {
    throw new SwarmoptError('journal', `The journal ${quote(path)} ${why}`);
  };
  let file: number | undefined;
  function append(text: string): void {
    try {
      if (file !== undefined) writeSync(file, text);
    } catch (error) {
      refuse(`could not be written: ${messageOf(error)}`);
    }
  }
  function close(): void {
    if (file !== undefined) closeSync(file);
    file = undefined;
  }

  try {
    file = openSync(path, 'a+');
    const stats = fstatSync(file);
    if (!stats.isFile()) refuse('is not an ordinary file.');
    if (stats.size === 0) append(`${JSON.stringify({ format: FORMAT, version: VERSION, problem, seed })}\n`);
    const recordedSeed = readHeader(file, problem, refuse);
    if (stats.size > MAX_BYTES)
      refuse(`has ${count(stats.size)} bytes, past the limit of ${count(MAX_BYTES)}.`);

    const bytes = readFileSync(path);
    const { values, isTorn } = readEntries(bytes.toString(), refuse);
    // By its path, since Windows can't truncate through a handle that is open for appending.
    if (isTorn) truncateSync(path, bytes.lastIndexOf('\n') + 1);
    else if (bytes.at(-1) !== 0x0a) append('\n');
    return {
      seed: recordedSeed,
      recall: (run, x) => values.get(keyOf(run, x))?.shift(),
      record: (run, x, value) =>
        append(
          `${JSON.stringify({ ...(run > 0 && { run }), x, value: Number.isFinite(value) ? value : String(value) })}\n`,
        ),
      close,
    };
  } catch (error) {
    close();
    if (error instanceof SwarmoptError) throw error;
    return refuse(`could not be opened: ${messageOf(error)}`);
  }
}

function keyOf(run: unknown, x: unknown): string {
  return JSON.stringify([run, x]);
}

function parse(line: string): Record<string, unknown> | undefined {
  try {
    // `trim` also drops a byte-order mark.
    const value: unknown = JSON.parse(line.trim());
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the seed. Only the first bytes are read, so a large file of another kind is refused at once. */
function readHeader(file: number, problem: string, refuse: (why: string) => never): number {
  const start = Buffer.alloc(4096);
  const header = parse(
    start
      .toString('utf8', 0, readSync(file, start, 0, start.length, 0))
      .trimStart()
      .split('\n')[0],
  );
  if (header?.format !== FORMAT)
    refuse('exists but is not a swarmopt journal in UTF-8, so it was left alone. Name another file.');
  if (header.version !== VERSION)
    refuse(`has format version ${quote(header.version)}; this swarmopt reads version ${VERSION}.`);
  if (header.problem !== problem) {
    refuse(
      'belongs to another problem: its objective, variables, constraints or data differ. Name another file.',
    );
  }
  return Number.isSafeInteger(header.seed) && Number(header.seed) >= 0
    ? Number(header.seed)
    : refuse('has a damaged seed.');
}

/** A point that was evaluated more than once has its values in order. */
function readEntries(
  text: string,
  refuse: (why: string) => never,
): { values: Map<string, number[]>; isTorn: boolean } {
  const values = new Map<string, number[]>();
  const lines = text.split('\n');
  const header = lines.findIndex((line) => line.trim() !== '');
  for (let i = header + 1; i < lines.length; i++) {
    if (lines[i].trim() === '') continue;
    const { run = 0, x, value } = parse(lines[i]) ?? {};
    if (typeof x !== 'object' || (typeof value !== 'number' && !NOT_FINITE.includes(value as string))) {
      if (i === lines.length - 1) return { values, isTorn: true };
      refuse(`is damaged at line ${i + 1}: ${quote(lines[i])}. Delete that line to go on.`);
    }
    const key = keyOf(run, x);
    if (!values.get(key)?.push(Number(value))) values.set(key, [Number(value)]);
  }
  return { values, isTorn: false };
}
