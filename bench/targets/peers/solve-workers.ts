/**
 * The peers of the `solve` section. Each is a program that stays open, and answers a line of words with a line of JSON:
 *
 * - `value PROBLEM X…` with `{ value, gradient }`. The gradient is empty where none is written.
 * - `solve PROBLEM METHOD GRADIENT SEED OPTIMUM WITHIN SECONDS` with `{ reached, seconds }`. GRADIENT is 1 if the
 *   hand-written one may be used. SIGUSR1 ends the attempt early.
 *
 * They time themselves, so starting the process and making the problem's data are not counted.
 */
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { createInterface } from 'node:readline';
import {
  CACHE,
  compile,
  INSTALL_PAGMO,
  PAGMO_LIBRARIES,
  pagmoVersion,
  path,
  pythonWith,
} from './programs.js';

export type PeerName = 'pagmo' | 'SciPy';

export interface Worker {
  ask<Answer>(...words: (string | number)[]): Promise<Answer>;
  cancel(): void;
  close(): void;
}

/** A worker for each core. `missing` says how to get the peer. */
export type Started = { version: string; workers: Worker[] } | { missing: string };

const CORES = 2;

function startWorker(file: string, words: string[]): Worker {
  // The searches have a core each, so threads within them would only compete.
  const threads = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const env = { ...process.env, ...threads, NUMBA_CACHE_DIR: CACHE, PYTHONDONTWRITEBYTECODE: '1' };
  const child = spawn(file, words, { cwd: CACHE, env, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(...request) {
      child.stdin.write(`${request.join(' ')}\n`);
      const { done, value } = await lines.next();
      if (done) throw new Error(`${file} ended without answering "${request.slice(0, 3).join(' ')}".`);
      return JSON.parse(value);
    },
    cancel: () => void child.kill('SIGUSR1'),
    close: () => void child.kill(),
  };
}

const startWorkers = (file: string, ...words: string[]): Worker[] =>
  Array.from({ length: CORES }, () => startWorker(file, words));

function startPagmo(): Started {
  const version = pagmoVersion();
  if (!version) return { missing: INSTALL_PAGMO };
  const inputs = [version, cpus()[0].model, readFileSync(path('solve-problems.hpp'), 'utf8')];
  const problems = compile('solve-problems', ['-c', '-march=native', '-ffast-math'], inputs);
  const flags = ['-I/usr/include/eigen3', problems, ...PAGMO_LIBRARIES, '-lnlopt'];
  return { version, workers: startWorkers(compile('solve-pagmo', flags, inputs)) };
}

function startScipy(): Started {
  const found = pythonWith('scipy', 'numba');
  if (!found)
    return {
      missing: 'micromamba create -p DIR -c conda-forge scipy numba, and set PEERS_PYTHON=DIR/bin/python3',
    };
  return {
    version: found.versions.join(' with numba '),
    workers: startWorkers(found.python, path('solve_scipy.py')),
  };
}

export const START_PEER: Record<PeerName, () => Started> = { pagmo: startPagmo, SciPy: startScipy };
