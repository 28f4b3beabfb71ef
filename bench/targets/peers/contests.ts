/** The two things compared with a peer: the cost of an iteration, and the time to reach a target. */
import { minimize } from 'swarmopt';
import { type Contender, disposeAll, median, race, stepping, SWARM } from '../measure.js';
import type { Job, Outcome } from './programs.js';

export type Method = 'pso' | 'de' | 'ga';
type Runner = (job: Job) => Attempt[] | Promise<Attempt[]>;
type Attempt = Omit<Outcome, 'marks'>;

const [, BOUND] = SWARM.bounds;
const TIMED_ITERATIONS = 5;
/** So that a sample of a small population is long enough to time. */
const SAMPLE_MEMBERS = 2 ** 16;

/** Median nanoseconds a coordinate on the headline problem. The start and the first iteration are left out. */
export function peerCost(run: (job: Job) => Outcome[], population: number): number {
  const iterations = 1 + TIMED_ITERATIONS * (population < 1000 ? 10 : 1);
  const centre = Array.from({ length: SWARM.dimensions }, () => 0);
  const limits = { iterations, stall: iterations, runs: 1, target: -1, seconds: 60 };
  const [{ marks }] = run({ problem: 'rastrigin', population, bound: BOUND, centre, ...limits });
  const durations = marks.slice(2).map((mark, i) => mark - marks[i + 1]);
  return (median(durations) * 1e9) / (population * SWARM.dimensions);
}

/** The same for `wasm`: on one thread and on two, and on one in double precision. */
export async function ownCost(
  method: Method,
  population: number,
): Promise<Record<'one' | 'two' | 'double', number>> {
  const iterations = Math.min(100, Math.ceil((8 * SAMPLE_MEMBERS) / population));
  const on = (threads: number, precision: 'single' | 'double' = 'single'): Promise<Contender> =>
    stepping({ backend: 'wasm', method, population, threads, precision }, iterations);
  return race(
    { one: await on(1), two: await on(2), double: await on(1, 'double') },
    TIMED_ITERATIONS,
  ).finally(disposeAll);
}

const OBJECTIVES = {
  sphere: (x: number[], { centre }: Pick<Job, 'centre'>): number =>
    x.reduce((sum, v, i) => sum + (v - centre[i]) * (v - centre[i]), 0),
  rastrigin: (x: number[], { centre }: Pick<Job, 'centre'>): number =>
    x.reduce((sum, coordinate, i) => {
      const v = coordinate - centre[i];
      return sum + v * v - 10 * Math.cos(2 * Math.PI * v) + 10;
    }, 0),
};

/** Whole calls on one thread, as the peers have: compiling the objective is on the clock. */
export function ownRunner(method: Method): Runner {
  return async ({ problem, population, iterations, stall, runs, target, seconds, bound, centre }) => {
    const attempts: Attempt[] = [];
    for (let spent = 0, seed = 1; seed <= runs && spent < seconds; seed++) {
      const began = performance.now();
      const { value } = await minimize(OBJECTIVES[problem], {
        bounds: centre.map((): [number, number] => [-bound, bound]),
        data: { centre },
        backend: 'wasm',
        threads: 1,
        polish: false,
        method,
        population,
        seed,
        target,
        maxIterations: iterations,
        stallIterations: stall,
        maxSeconds: seconds - spent,
      });
      const taken = (performance.now() - began) / 1000;
      attempts.push({ reached: value <= target, seconds: taken });
      spent += taken;
    }
    return attempts;
  };
}

export interface Goal extends Pick<Job, 'problem' | 'target'> {
  dimensions: number;
}

export interface Arrival {
  /** The time of all runs, failures included, over the number of successes. Infinite with none. */
  seconds: number;
  population: number;
  successes: number;
  runs: number;
}

/** Each side is taken at whichever population suits it best, under the same limits. */
export async function timeToTarget(
  run: Runner,
  { problem, dimensions, target }: Goal,
  populations: readonly number[],
  seconds: number,
): Promise<Arrival> {
  // Off the middle and off the diagonal, so that a method's bias gains it nothing.
  const centre = Array.from({ length: dimensions }, (_, i) => 0.6 * BOUND * Math.sin(i + 1));
  const limits = { iterations: 5000, stall: 100, runs: 20, target, seconds };
  const arrivals: Arrival[] = [];
  for (const population of populations) {
    const attempts = await run({ problem, population, bound: BOUND, centre, ...limits });
    const successes = attempts.filter(({ reached }) => reached).length;
    const spent = attempts.reduce((sum, attempt) => sum + attempt.seconds, 0);
    arrivals.push({ seconds: spent / successes, population, successes, runs: attempts.length });
  }
  return arrivals.reduce((best, next) => (next.seconds < best.seconds ? next : best));
}
