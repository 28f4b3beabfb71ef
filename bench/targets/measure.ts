/** Timing and reporting for `npm run bench`. Figures are ratios within one run, since absolute times drift. */
import { createOptimizer, type Options } from 'swarmopt';

/** Does some work, and returns how many units of it were done. */
export type Contender = () => number | Promise<number>;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Median nanoseconds a unit. After a warm-up the contenders take turns, so that drift hits all alike. */
export async function race<Name extends string>(
  contenders: Record<Name, Contender>,
  rounds = 7,
): Promise<Record<Name, number>> {
  const entries = Object.entries<Contender>(contenders);
  const times = entries.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, [, work]] of entries.entries()) {
      const began = performance.now();
      const units = await work();
      if (round > 0) times[i].push(((performance.now() - began) * 1e6) / units);
    }
  }
  return Object.fromEntries(entries.map(([name], i) => [name, median(times[i])])) as Record<Name, number>;
}

function print(label: string, value: number, note: string): void {
  const digits =
    Number.isInteger(value) || value >= 1000
      ? Math.round(value).toLocaleString('en-US')
      : value.toPrecision(3);
  console.log(`  ${label.padEnd(66)}${digits.padStart(10)}  ${note}`);
}

export function show(label: string, value: number, unit = ''): void {
  print(label, value, unit);
}

export function atMost(label: string, value: number, target: number): void {
  print(label, value, `${value <= target ? 'met' : 'MISSED'}: at most ${target}`);
}

export function atLeast(label: string, value: number, target: number): void {
  print(label, value, `${value >= target ? 'met' : 'MISSED'}: at least ${target}`);
}

export const rastrigin = (x: number[]): number =>
  x.reduce((sum, v) => sum + v * v - 10 * Math.cos(2 * Math.PI * v) + 10, 0);

/** The headline problem. Only a limit ends it. */
export const SWARM = {
  bounds: [-5.12, 5.12],
  dimensions: 32,
  population: 65_536,
  method: 'pso',
  seed: 1,
  polish: false,
  stallIterations: Infinity,
  tolerance: 0,
} as const;

const opened: { dispose(): void }[] = [];

/** Steps a run of the headline problem, changed by `options`. Its unit is a coordinate moved and evaluated. */
export async function stepping(
  options: Options<readonly number[], undefined, undefined>,
  iterations = 8,
): Promise<Contender> {
  const settings = { ...SWARM, maxIterations: 1000, ...options };
  const optimizer = await createOptimizer(rastrigin, settings);
  opened.push(optimizer);
  let evaluations = (await optimizer.step(0)).evaluations;
  return async () => {
    const before = evaluations;
    ({ evaluations } = await optimizer.step(iterations));
    return (evaluations - before) * settings.dimensions;
  };
}

export function disposeAll(): void {
  for (const optimizer of opened.splice(0)) optimizer.dispose();
}

/** An expression for a child process's peak memory. On Linux its `maxRSS` starts from the parent's, so is of no use. */
export const PEAK_BYTES = `1024 * (process.platform === 'linux'
  ? parseInt((await import('node:fs')).readFileSync('/proc/self/status', 'utf8').split('VmHWM:')[1])
  : process.resourceUsage().maxRSS)`;
