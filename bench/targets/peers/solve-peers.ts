/** Checks that the peers have our problems, and finds the fastest peer on each. */
import { minimize } from 'swarmopt';
import { median } from '../measure.js';
import type { RealProblem } from '../../../src/bench/real-problems.js';
import type { PeerName, Worker } from './solve-workers.js';

/** A method is its name and then any settings, such as `sade,members=20`. */
export type Entrant = `${PeerName} ${string}`;
export type Peers = Partial<Record<PeerName, Worker[]>>;

export interface Contest {
  name: string;
  problem: RealProblem;
  hasGradient: boolean;
  seeds: number;
  seconds: number;
}

export interface Fastest {
  /** The median, or the time limit if every entrant missed. */
  seconds: number;
  entrant?: Entrant;
}

export const partsOf = (entrant: Entrant): [PeerName, string] => entrant.split(' ') as [PeerName, string];

const CHECKED_POINTS = 3;
/** The most points to draw in search of those. */
const DRAWN_POINTS = 30;
/** Where a simulation has blown up, its value is all rounding. */
const LARGEST_CHECKED = 1e12;

/** Throws unless the peer's value, and its gradient if it has one, agree with our objective at random points. */
export async function verify(
  name: string,
  problem: RealProblem,
  peer: PeerName,
  worker: Worker,
): Promise<void> {
  const { objective, options } = problem;
  const agree = (what: string, theirs: number, ours: number, tolerance: number): void => {
    if (!(Math.abs(theirs - ours) <= tolerance))
      throw new Error(`${peer}'s ${name} is not ours: its ${what} is ${theirs}, and ours ${ours}.`);
  };
  let checked = 0;
  for (let seed = 1; seed <= DRAWN_POINTS && checked < CHECKED_POINTS; seed++) {
    const once = { method: 'random', backend: 'cpu', maxEvaluations: 1, seed } as const;
    const drawn = await minimize(objective, { ...options, ...once });
    if (!(Math.abs(drawn.value) < LARGEST_CHECKED)) continue;
    const x = Object.values(drawn.x) as number[];
    // A permutation serves as its own random keys, and −1 and 1 as bits.
    const { value, gradient } = await worker.ask<{ value: number; gradient: number[] }>('value', name, ...x);
    agree('value', value, drawn.value, 1e-9 * Math.abs(drawn.value));
    if (gradient.length > 0 && typeof objective === 'function') {
      const step = 1e-7;
      const moved = (i: number, by: number): number => objective(x.with(i, x[i] + by));
      const tolerance = 1e-4 * Math.hypot(...gradient);
      for (const [i, slope] of gradient.entries())
        agree(`derivative ${i}`, slope, (moved(i, step) - moved(i, -step)) / (2 * step), tolerance);
    }
    checked++;
  }
  if (checked < CHECKED_POINTS)
    throw new Error(`${name} had too few moderate values to check ${peer}'s against.`);
}

const CANCEL_MILLISECONDS = 5;
const WARM_UP_SECONDS = 0.05;

/** Every worker searches on its own, and the first to the target counts. Infinite if none gets there in time. */
async function attempt(workers: Worker[], method: string, contest: Contest, seed: number): Promise<number> {
  const { name, problem, hasGradient, seconds } = contest;
  const timers: NodeJS.Timeout[] = [];
  const times = workers.map(async (worker, core) => {
    const request = [name, method, Number(hasGradient), seed * workers.length + core];
    const goal = [problem.optimum, problem.within, seconds];
    const answer = await worker.ask<{ reached: boolean; seconds: number }>('solve', ...request, ...goal);
    if (!answer.reached) return Infinity;
    // A search that woke a little later may yet be the quicker by its own clock.
    timers.push(setTimeout(() => workers.forEach((each) => each.cancel()), CANCEL_MILLISECONDS));
    return answer.seconds;
  });
  const least = Math.min(...(await Promise.all(times)));
  timers.forEach(clearTimeout);
  return least;
}

async function medianTime(workers: Worker[], method: string, contest: Contest): Promise<number> {
  // Keeps numba's compiling and SciPy's late imports off the clock.
  await attempt(workers, method, { ...contest, seconds: WARM_UP_SECONDS }, 0);
  const times: number[] = [];
  for (let seed = 1; seed <= contest.seeds; seed++) {
    times.push(await attempt(workers, method, contest, seed));
    if (times.filter((time) => time === Infinity).length >= contest.seeds / 2) return Infinity;
  }
  return median(times);
}

/** An entrant has only as long as the best so far took, since a slower median would change nothing. */
export async function fastest(
  peers: Peers,
  entrants: Entrant[],
  contest: Contest,
  toBeat: Fastest,
): Promise<Fastest> {
  let best = toBeat;
  for (const entrant of entrants) {
    const [peer, method] = partsOf(entrant);
    const seconds = await medianTime(peers[peer]!, method, { ...contest, seconds: best.seconds });
    if (seconds < best.seconds) best = { seconds, entrant };
  }
  return best;
}
