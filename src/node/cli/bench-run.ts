/** Runs or loads a sweep, and saves it. */
import { accessSync, constants, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, type } from 'node:os';
import { dirname, resolve } from 'node:path';
import { toCsv } from '../../bench/csv.js';
import { checkFileSize, readReport, toJson } from '../../bench/files.js';
import type { Report } from '../../bench/report.js';
import { type Host, runSweep } from '../../bench/sweep.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import { findAdapter } from '../dawn.js';
import { type BenchFlags, flagName, settingsOf } from './bench-settings.js';
import { describeReports, printable } from './bench-text.js';
import { EXIT } from './exit.js';
import { supervised } from './progress.js';

function refuse(message: string): never {
  throw new SwarmoptError('invalid-option', printable(message));
}

export async function bench({ load, out, csv, json, ...flags }: BenchFlags): Promise<void> {
  const [sweepFlag] = Object.keys(flags);
  if (load && sweepFlag) refuse(`--load measures nothing, so it takes no ${flagName(sweepFlag)}.`);
  if (load && load.length > 1 && (json || out !== undefined))
    refuse('--json and --out hold one sweep: load one file.');
  for (const path of [out, csv]) if (path !== undefined) checkWritable(path);
  if (csv !== undefined && [out, ...(load ?? [])].some((path) => path && resolve(path) === resolve(csv)))
    refuse(`--csv would overwrite the results in ${JSON.stringify(csv)}. Give it another file.`);

  const reports = load ? load.map(loadFile) : [await measure(flags)];
  console.log(json ? toJson(reports[0]).trimEnd() : describeReports(reports));
  if (out !== undefined) writeFileSync(out, toJson(reports[0]));
  if (csv !== undefined) writeFileSync(csv, toCsv(reports));
  const [{ verification, speed, quality, answer }] = reports;
  const isEmpty = verification.length + speed.length + quality.length + answer.length === 0;
  if (!load && (isEmpty || verification.some(({ passed }) => !passed))) process.exitCode = EXIT.noResult;
}

/** Before the sweep, so that a slip in a path does not cost its results. */
function checkWritable(path: string): void {
  try {
    if (path === '' || (existsSync(path) && statSync(path).isDirectory()))
      throw new Error('it is not a file');
    accessSync(existsSync(path) ? path : `${dirname(path)}/`, constants.W_OK);
  } catch (error) {
    refuse(`Can't write ${JSON.stringify(path)}: ${messageOf(error)}.`);
  }
}

function loadFile(path: string): Report {
  try {
    checkFileSize(path, statSync(path).size);
    return readReport(path, readFileSync(path));
  } catch (error) {
    return refuse(
      error instanceof SwarmoptError
        ? error.message
        : `Can't read ${JSON.stringify(path)}: ${messageOf(error)}.`,
    );
  }
}

function measure(flags: BenchFlags): Promise<Report> {
  const { stderr } = process;
  const show = (line: string): unknown =>
    stderr.isTTY && stderr.write(`\r\x1b[K${line.slice(0, (stderr.columns || 80) - 1)}`);
  const host: Omit<Host, 'signal'> = {
    runtime: `Node ${process.version}, ${type()} ${arch()}`,
    processor: cpus()[0]?.model ?? null,
    threads: availableParallelism(),
    requestAdapter: findAdapter,
    onProgress: ({ done, total, next }) => show(`${done + 1}/${total}  ${next}`),
  };
  return supervised({}, ({ signal }) => runSweep(settingsOf(flags), { ...host, signal })).finally(() =>
    show(''),
  );
}
