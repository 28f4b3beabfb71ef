/** The bytes of a saved run; docs/formats.md describes them. */
import { SwarmoptError } from '../../errors.js';
import { isRecord } from '../../problem/checks.js';
import { mix } from '../../random.js';

const MAGIC = 'swarmopt-run';
const VERSION = 1;
/** The places of the header's 32-bit words, which follow the magic. */
const HEADER = { version: 12, checksum: 16, textBytes: 20, end: 24 };
const NUMBER_BYTES = 8;

/** Takes JSON's values, any number, and Float64Arrays, which are stored as they are after the text. */
export function encode(content: unknown): Uint8Array {
  const arrays: Float64Array[] = [];
  let length = 0;
  const json = JSON.stringify(content, (_, value: unknown) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    if (Object.is(value, -0)) return { $number: '-0' };
    if (!(value instanceof Float64Array)) return value;
    arrays.push(value);
    return { $array: [length, (length += value.length)] };
  });
  const text = new TextEncoder().encode(json);
  const start = arraysStart(text.length);
  const bytes = new Uint8Array(start + length * NUMBER_BYTES);
  bytes.set(new TextEncoder().encode(MAGIC));
  bytes.set(text, HEADER.end);
  const numbers = new Float64Array(bytes.buffer, start);
  arrays.reduce((at, array) => (numbers.set(array, at), at + array.length), 0);
  const header = new DataView(bytes.buffer);
  header.setUint32(HEADER.version, VERSION, true);
  header.setUint32(HEADER.textBytes, text.length, true);
  header.setInt32(HEADER.checksum, checksum(bytes), true);
  return bytes;
}

/** `subject` names the bytes in a refusal. */
export function decode(given: Uint8Array, subject: string): unknown {
  const refuse = (why: string): never => {
    throw new SwarmoptError('saved-run', `${subject} ${why}`);
  };
  const magic = new TextDecoder().decode(given.subarray(0, MAGIC.length));
  if (!MAGIC.startsWith(magic)) refuse('is not a saved swarmopt run, or its first bytes are damaged.');
  if (given.length < HEADER.end) refuse('is damaged: it has been cut short.');
  // A copy, since a view of numbers must begin at a multiple of their size.
  const bytes = new Uint8Array(given);
  const header = new DataView(bytes.buffer);
  const version = header.getUint32(HEADER.version, true);
  if (version !== VERSION) refuse(`has format version ${version}; this swarmopt reads version ${VERSION}.`);
  if (bytes.length % NUMBER_BYTES !== 0 || header.getInt32(HEADER.checksum, true) !== checksum(bytes))
    refuse('is damaged: its checksum is wrong.');
  const textBytes = header.getUint32(HEADER.textBytes, true);
  const numbers = new Float64Array(bytes.buffer, arraysStart(textBytes));
  return JSON.parse(
    new TextDecoder().decode(bytes.subarray(HEADER.end, HEADER.end + textBytes)),
    (_, value: unknown) => {
      if (!isRecord(value)) return value;
      if (Array.isArray(value.$array)) return numbers.subarray(value.$array[0], value.$array[1]);
      return '$number' in value ? Number(value.$number) : value;
    },
  );
}

function arraysStart(textBytes: number): number {
  return Math.ceil((HEADER.end + textBytes) / NUMBER_BYTES) * NUMBER_BYTES;
}

/** Of all that follows it. `mix` is a bijection, so any change within one word shows. */
function checksum(bytes: Uint8Array): number {
  const words = new Int32Array(bytes.buffer, HEADER.textBytes);
  let sum = words.length;
  for (let i = 0; i < words.length; i++) sum = mix(sum ^ words[i]);
  return sum;
}

/** 64 bits that tell one text from another. */
export function digest(text: string): string {
  let [low, high] = [1, 2];
  for (let i = 0; i < text.length; i++) {
    low = mix(low ^ text.charCodeAt(i));
    high = mix((high + low) | 0);
  }
  return `${(high >>> 0).toString(16)}.${(low >>> 0).toString(16)}`;
}
