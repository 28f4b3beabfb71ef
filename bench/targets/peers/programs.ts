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

export const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
/** Also the programs' working folder, since PySwarms writes a log there. */
export const CACHE = path('../../../.cache/peers');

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

export const INSTALL_PAGMO = 'sudo apt-get install g++ libpagmo-dev libeigen3-dev libnlopt-dev';

export function pagmoVersion(): string | undefined {
  const probe = '#include <pagmo/config.hpp>\nPAGMO_VERSION\n';
  return outputOf('g++', ['-E', '-P', '-x', 'c++', '-'], probe)?.match(/"(.*)"$/)?.[1];
}

/** Compiles a source of this folder, unless the cache has it. `inputs` is whatever else the result depends on. */
export function compile(name: string, flags: string[], inputs: string[]): string {
  const source = path(`${name}.cpp`);
  const digest = createHash('sha256').update([readFileSync(source), ...flags, ...inputs].join());
  const output = join(CACHE, `${name}-${digest.digest('hex').slice(0, 12)}`);
  if (!existsSync(output)) execFileSync('g++', ['-O3', '-std=c++17', source, '-o', output, ...flags]);
  return output;
}

export const PAGMO_LIBRARIES = ['-lpagmo', '-lboost_serialization', '-pthread'];

export function findPagmo(): Found {
  const version = pagmoVersion();
  if (!version) return { missing: INSTALL_PAGMO };
  return { version, program: programOf(compile('pagmo', PAGMO_LIBRARIES, [version])) };
}

/**
 * The first Python that has all the modules, and their versions: `PEERS_PYTHON`, then those on the PATH, then the
 * system's, which Debian's packages are for.
 */
export function pythonWith(...modules: string[]): { python: string; versions: string[] } | undefined {
  const { PEERS_PYTHON = '', PATH = '' } = process.env;
  const usual = [...PATH.split(delimiter), '/usr/bin'].map((folder) => join(folder, 'python3'));
  const probe = modules.map((module) => `import ${module}; print(${module}.__version__)`).join('; ');
  for (const python of [...new Set([PEERS_PYTHON, ...usual])].filter(existsSync)) {
    const versions = outputOf(python, ['-c', probe])?.split('\n');
    if (versions) return { python, versions };
  }
  return undefined;
}

export function findPython(module: 'pyswarms' | 'scipy'): Found {
  const found = pythonWith(module);
  if (!found) return { missing: `sudo apt-get install python3-${module}, or pip install ${module}` };
  return { version: found.versions[0], program: programOf(found.python, path('python_peers.py')) };
}
