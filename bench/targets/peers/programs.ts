/** Finds the peers' programs, and runs them. They time themselves, so starting a process is not counted. */
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A program's arguments are its method, then these in this order. */
export interface Job {
  problem: 'rastrigin' | 'sphere';
  population: number;
  /** A run ends after this many iterations, or after `stall` with no better point. */
  iterations: number;
  stall: number;
  /** Seeds from 1, until there have been this many runs or they have taken `seconds` in all. */
  runs: number;
  target: number;
  seconds: number;
  /** Every variable lies within ± this. */
  bound: number;
  /** Where the minimum is. */
  centre: number[];
}

/** A program prints one of these a line. */
export interface Outcome {
  reached: boolean;
  seconds: number;
  /** The time at which each generation had been evaluated. */
  marks: number[];
}

type Program = (method: string, job: Job) => Outcome[];
/** `missing` says how to get it. */
type Found = { version: string; program: Program } | { missing: string };

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
/** Also the programs' working folder, since PySwarms writes a log there. */
const CACHE = path('../../../.cache/peers');

function programOf(file: string, ...leading: string[]): Program {
  return (method, { problem, population, iterations, stall, runs, target, seconds, bound, centre }) => {
    const words = [method, problem, population, iterations, stall, runs, target, seconds, bound, ...centre];
    const options = { cwd: CACHE, encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
    const lines = execFileSync(file, [...leading, ...words.map(String)], options);
    return lines
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  };
}

function outputOf(file: string, words: string[], input = ''): string | undefined {
  mkdirSync(CACHE, { recursive: true });
  const { status, stdout } = spawnSync(file, words, { cwd: CACHE, input, encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

export function findPagmo(): Found {
  const probe = '#include <pagmo/config.hpp>\nPAGMO_VERSION\n';
  const version = outputOf('g++', ['-E', '-P', '-x', 'c++', '-'], probe)?.match(/"(.*)"$/)?.[1];
  if (!version) return { missing: 'sudo apt-get install g++ libpagmo-dev' };
  const source = path('pagmo.cpp');
  const digest = createHash('sha256').update(version).update(readFileSync(source)).digest('hex');
  const binary = join(CACHE, `pagmo-${digest.slice(0, 12)}`);
  if (!existsSync(binary)) {
    const libraries = ['-lpagmo', '-lboost_serialization', '-pthread'];
    execFileSync('g++', ['-O3', '-std=c++17', source, '-o', binary, ...libraries]);
  }
  return { version, program: programOf(binary) };
}

/** Debian's packages are for the system's Python, which need not be the first on the PATH. */
export function findPython(module: 'pyswarms' | 'scipy'): Found {
  const folders = new Set([...(process.env.PATH ?? '').split(delimiter), '/usr/bin']);
  for (const python of [...folders].map((folder) => join(folder, 'python3')).filter(existsSync)) {
    const version = outputOf(python, ['-c', `import ${module}; print(${module}.__version__)`]);
    if (version) return { version, program: programOf(python, path('python_peers.py')) };
  }
  return { missing: `sudo apt-get install python3-${module}, or pip install ${module}` };
}
