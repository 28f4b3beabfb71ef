/** From a table's bytes to its text, with one kind of line ending. */
import { SwarmoptError } from '../../errors.js';
import { refuse } from '../../problem/checks.js';
import { count } from '../../wording.js';
import { badData, MAX_ROWS, tooManyRows } from '../source.js';

const MAX_BYTES = 256 * 2 ** 20;
/** Room for titles, comments and a header above the most rows. */
const SPARE_LINES = 1000;

export function checkSize(bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  throw new SwarmoptError(
    'limit-exceeded',
    `The table is past the limit of ${count(MAX_BYTES / 2 ** 20)} MiB. Leave out the columns that the model does not use, or fit a sample.`,
  );
}

export function textOf(table: string | Uint8Array | ArrayBuffer, encoding: string | undefined): string {
  checkSize(typeof table === 'string' ? table.length : table.byteLength);
  const raw =
    typeof table === 'string'
      ? table
      : decode(table instanceof Uint8Array ? table : new Uint8Array(table), encoding);
  // Counted first, so that a table past the limit costs no more than this.
  for (const ending of ['\n', '\r']) {
    let lines = 0;
    for (let at = raw.indexOf(ending); at >= 0; at = raw.indexOf(ending, at + 1))
      if (++lines > MAX_ROWS + SPARE_LINES) tooManyRows();
  }
  if (raw.slice(0, 4096).split('\0').length > 3)
    badData('The table is not text. Save a spreadsheet as CSV, or give its encoding (--encoding).');
  // DOS ended a file with Ctrl-Z.
  const text = raw.endsWith('\x1a') ? raw.slice(0, -1) : raw;
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

function decode(bytes: Uint8Array, given: string | undefined): string {
  const encoding = given ?? wideEncoding(bytes);
  if (encoding === undefined) {
    const text = new TextDecoder().decode(bytes);
    // A stray byte leaves a file UTF-8. Any other is most often Windows-1252, and digits are alike in such code pages.
    if (!text.includes('\uFFFD') || occurrences(text, /[^\p{ASCII}\uFFFD]/gu) > occurrences(text, /\uFFFD/g))
      return text;
  }
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding ?? 'windows-1252');
  } catch {
    return refuse('encoding', 'a name such as "utf-8", "utf-16le" or "windows-1250"', given);
  }
  // Unless streaming, some versions of Node read Windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Counts no further than `most`. */
export function occurrences(text: string, pattern: RegExp, most = 1000): number {
  let found = 0;
  while (found < most && pattern.test(text)) found++;
  return found;
}

/** UTF-16, by its mark, or by the zero beside each digit. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  head.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  if (Math.abs(zeros[1] - zeros[0]) <= head.length / 8) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}
