/** Any program as an objective: the point goes in as JSON, and the last line out is the value. No shell is used. */
import { type ChildProcess, type ChildProcessWithoutNullStreams, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Readable } from 'node:stream';
// On Windows, Node's own `spawn` neither finds nor runs a .bat or .cmd file.
import spawn from 'cross-spawn';
import { SwarmoptError } from '../../errors.js';
import { quote } from '../../wording.js';
import type { Answer, Remote } from './remote.js';

/** Only the end of a program's output is kept. */
const TAIL_LENGTH = 4096;
/** A process group of its own keeps Ctrl-C from failing its point, and lets a time-out end its children too. */
const HAS_GROUPS = process.platform !== 'win32';

/** Splits at spaces outside quotes, unless the whole text names a file. Nothing else is special. */
export function splitCommand(text: string): string[] {
  if (existsSync(text)) return [text];
  const words = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g);
  if (!words)
    throw new SwarmoptError('invalid-option', '--command takes a program, and any arguments after it.');
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

function numberIn(word: string): number | undefined {
  if (/^[+-]?(nan|inf(inity)?)$/i.test(word)) return NaN;
  return word === '' || Number.isNaN(Number(word)) ? undefined : Number(word);
}

/** Numbers parted by spaces, commas or semicolons, in brackets or not. A lone NaN is a point with no values. */
function numbersIn(line: string): Answer | undefined {
  const words = line.replace(/^[[(]\s*(.*?)\s*[\])]$/, '$1').split(/\s*[,;]\s*|\s+/);
  const values = words.map((word) => (word === 'null' ? NaN : numberIn(word)));
  if (values.length === 1) return Number.isNaN(values[0]) ? NaN : undefined;
  return values.includes(undefined) ? undefined : (values as number[]);
}

/** With `hasLists`, the last line holds a number for each of several objectives. */
export function commandRemote(
  [program, ...args]: string[],
  timeoutSeconds: number | undefined,
  hasLists = false,
): Remote {
  const running = new Set<ChildProcess>();
  const killAll = (): void => running.forEach(kill);
  // However this process exits, no program outlives it.
  process.on('exit', killAll);

  function evaluate(x: unknown): Promise<Answer> {
    return new Promise((resolve, reject) => {
      // On Windows, a hidden console of its own is what keeps Ctrl-C from the program.
      const child = spawn(program, args, {
        detached: HAS_GROUPS,
        windowsHide: true,
      }) as ChildProcessWithoutNullStreams;
      running.add(child);
      const [output, complaints] = [tailOf(child.stdout), tailOf(child.stderr)];
      const fail = (why: string): void =>
        reject(new Error(complaints() ? `${why}: ${complaints().slice(-400)}` : why));
      const timer =
        timeoutSeconds &&
        setTimeout(
          () => (fail(`it took longer than ${timeoutSeconds} s`), kill(child)),
          1000 * timeoutSeconds,
        );
      child.on('error', ({ code, message }: NodeJS.ErrnoException) => {
        const why = {
          ENOENT: 'there is no such program (one in this folder needs ./ before it)',
          EACCES: 'it is not executable',
        }[code!];
        reject(
          new SwarmoptError(
            'invalid-objective',
            `${quote(program)} could not be started: ${why ?? message}.`,
          ),
        );
      });
      child.on('close', (status, signal) => {
        clearTimeout(timer);
        running.delete(child);
        const line = output()
          .split(/[\r\n]/)
          .at(-1)!
          .trim();
        const value = hasLists ? numbersIn(line) : numberIn(line);
        if (status !== 0) fail(signal ? `it was ended by ${signal}` : `it exited with status ${status}`);
        else if (value === undefined)
          fail(
            `the last line of its output, ${quote(line)}, is not ${hasLists ? 'a number for each objective' : 'a number'}`,
          );
        else resolve(value);
      });
      // A program need not read its input.
      child.stdin.on('error', () => {}).end(`${JSON.stringify(x)}\n`);
    });
  }

  return {
    identity: JSON.stringify([program, ...args]),
    evaluate,
    async close() {
      killAll();
      process.off('exit', killAll);
    },
  };
}

function tailOf(stream: Readable): () => string {
  let text = '';
  stream.setEncoding('utf8').on('data', (chunk: string) => (text = (text + chunk).slice(-TAIL_LENGTH)));
  return () => text.trim();
}

function kill(child: ChildProcess): void {
  try {
    if (HAS_GROUPS) process.kill(-child.pid!, 'SIGKILL');
    // Ending cmd.exe alone would leave what its script started.
    else spawnSync('taskkill', ['/pid', String(child.pid), '/t', '/f'], { windowsHide: true });
  } catch {
    // It had ended already.
  }
}
