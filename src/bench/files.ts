/** Saving results, and reading them back from a file that may be anything. */
import { messageOf, SwarmoptError } from '../errors.js';
import { FORMAT, type Report, reportShape, VERSION } from './report.js';
import { PARTS, QUICK } from './settings.js';
import { isObject, oneOf } from './shapes.js';

const MOST_MIB = 64;

export function toJson(report: Report): string {
  return `${JSON.stringify(report)}\n`;
}

function reject(name: string, why: string): never {
  throw new SwarmoptError('invalid-data', `${JSON.stringify(name)} ${why}`);
}

/** For a caller that knows a file's size before reading it. */
export function checkFileSize(name: string, bytes: number): void {
  if (bytes > MOST_MIB * 2 ** 20)
    reject(name, `is larger than ${MOST_MIB} MiB, the limit for saved results.`);
}

/** UTF-8, or the UTF-16 that a redirection in PowerShell writes. */
function decode(name: string, bytes: Uint8Array): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) encoding = 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) encoding = 'utf-16be';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).trim();
  } catch {
    return reject(name, 'is not text in UTF-8 or UTF-16. Load the JSON that the benchmark saved.');
  }
}

function parse(name: string, text: string): unknown {
  if (text === '') reject(name, 'is empty.');
  if (/^"?part"?[,;]/.test(text))
    reject(name, 'is the CSV export, which holds summaries only. Load the JSON.');
  try {
    return JSON.parse(text);
  } catch (error) {
    const fault = text.includes(`"${FORMAT}"`) ? 'is damaged or cut short' : 'is not JSON';
    return reject(name, `${fault}: ${messageOf(error)}.`);
  }
}

/** Cases are matched by their names, so one that was altered would silently lose its rivals or its check. */
function checkNames(report: Report): Report {
  const backends = report.machine.backends.map(({ name }) => name);
  for (const part of PARTS) {
    const backend = part === 'answer' ? oneOf('auto', ...backends) : oneOf(...backends);
    const { methods, problems } = {
      methods: ['auto'],
      ...report.settings[part === 'verification' ? 'speed' : part],
    };
    for (const [i, entry] of report[part].entries()) {
      backend(entry.backend, `${part}[${i}].backend`);
      oneOf(...methods)(entry.method, `${part}[${i}].method`);
      oneOf(...problems)(entry.problem, `${part}[${i}].problem`);
    }
  }
  return report;
}

/** Version 1 had no time to the answer. */
function migrated(content: Record<string, unknown>): Record<string, unknown> {
  if (content.version !== 1) return content;
  const settings = isObject(content.settings)
    ? { ...content.settings, answer: QUICK.answer }
    : content.settings;
  return { ...content, version: 2, settings, answer: [] };
}

export function readReport(name: string, bytes: Uint8Array): Report {
  checkFileSize(name, bytes.length);
  const content = parse(name, decode(name, bytes));
  if (!isObject(content) || content.format !== FORMAT)
    reject(name, `is JSON, but not saved results: it lacks "format": "${FORMAT}".`);
  if (typeof content.version === 'number' && content.version > VERSION)
    reject(
      name,
      `has version ${content.version} of the format, and this swarmopt reads ${VERSION}. Update it.`,
    );
  try {
    return checkNames(reportShape(migrated(content), ''));
  } catch (error) {
    return reject(name, `is damaged: ${messageOf(error)}`);
  }
}
