/** The wasm back end beside pagmo, PySwarms and SciPy, on the same problems. */
import { SWARM } from '../measure.js';
import {
  type Arrival,
  type Goal,
  type Method,
  ownCost,
  ownRunner,
  peerCost,
  timeToTarget,
} from '../peers/contests.js';
import { findPagmo, findPython, type Job, type Outcome } from '../peers/programs.js';

interface Rival {
  name: string;
  ours: Method;
  /** None where only its time to a target is compared. */
  largest?: number;
  /** The least ratio that `wasm` on two threads should reach at that population. */
  target?: number;
  /** The same on one thread in double precision, and for the time to a goal. */
  doubleTarget?: number;
  arrivalTarget?: number;
  run(job: Job): Outcome[];
}

/** PySwarms' memory and SciPy's time grow with the square of the population. */
const PYTHON_LARGEST = 4096;
/** So does the time of pagmo's `de`. Here that costs no peer much. */
const SMALL = 256;

const PEERS = [
  {
    peer: 'pagmo',
    find: findPagmo,
    methods: [
      { method: 'pso_gen', ours: 'pso', largest: SWARM.population, target: 35, doubleTarget: 8 },
      { method: 'de', ours: 'de', largest: SWARM.population, target: 8 },
      // It adapts its rates as our `de` does.
      { method: 'sade', ours: 'de', arrivalTarget: 1 },
      { method: 'sga', ours: 'ga', largest: SWARM.population, target: 8 },
    ],
  },
  {
    peer: 'PySwarms',
    find: () => findPython('pyswarms'),
    methods: [{ method: 'GlobalBestPSO', ours: 'pso', largest: PYTHON_LARGEST }],
  },
  {
    peer: 'SciPy',
    find: () => findPython('scipy'),
    methods: [{ method: 'differential_evolution', ours: 'de', largest: PYTHON_LARGEST }],
  },
] as const;

const GOALS: Goal[] = [
  { problem: 'sphere', dimensions: 32, target: 0.01 },
  // Only the global minimum's basin goes this low.
  { problem: 'rastrigin', dimensions: 8, target: 0.5 },
];
const POPULATIONS = [32, 128, 1024];
const SECONDS_A_POPULATION = 2;

const count = (value: number): string => Math.round(value).toLocaleString('en-US');
const figure = (value: number): string => (value >= 100 ? count(value) : value.toPrecision(3));

const verdict = (ratio: number, target: number | undefined, what = ''): string[] =>
  target ? [` ${ratio >= target ? 'met' : 'MISSED'}: ${what}at least ${target}`] : [];

function printRow(name: string, ...cells: string[]): void {
  console.log(`  ${name.padEnd(30)}${cells.map((cell) => cell.padStart(11)).join(' ')}`);
}

export async function run(): Promise<void> {
  const rivals = PEERS.flatMap(({ peer, find, methods }): Rival[] => {
    const found = find();
    if ('missing' in found) {
      console.log(`  ${peer} is missing. To install it: ${found.missing}`);
      return [];
    }
    console.log(`  ${peer} ${found.version}`);
    return methods.map(({ method, ...rest }) => ({
      ...rest,
      name: `${peer} ${method}`,
      run: (job) => found.program(method, job),
    }));
  });
  if (rivals.length === 0) return;
  console.log(
    '  The peers work in double precision on one thread, and wasm in single precision but for f64.',
  );
  await compareCosts(rivals);
  for (const goal of GOALS) await compareArrivals(rivals, goal);
}

async function compareCosts(rivals: readonly Rival[]): Promise<void> {
  console.log(`\n  Rastrigin, ${SWARM.dimensions} dimensions: ns a coordinate, and the peer's time ÷ wasm's`);
  printRow(
    '',
    'members',
    'peer',
    'ours',
    '1 thread',
    '2 threads',
    '1, f64',
    'ratio, 1',
    'ratio, 2',
    'ratio, f64',
  );
  for (const { name, ours, largest, target, doubleTarget, run: runPeer } of rivals) {
    for (const population of largest ? [largest, SMALL] : []) {
      const peer = peerCost(runPeer, population);
      const { one, two, double } = await ownCost(ours, population);
      const verdicts = [...verdict(peer / two, target), ...verdict(peer / double, doubleTarget, 'in f64 ')];
      const figures = [one, two, double, peer / one, peer / two, peer / double].map(figure);
      printRow(
        name,
        count(population),
        figure(peer),
        ours,
        ...figures,
        ...(population === largest ? verdicts : []),
      );
    }
  }
}

function cellsOf({ seconds, population, successes, runs }: Arrival): string[] {
  if (successes === 0) return ['not reached', '', ''];
  return [figure(1000 * seconds), count(population), `${successes} of ${runs}`];
}

async function compareArrivals(rivals: readonly Rival[], goal: Goal): Promise<void> {
  console.log(
    `\n  Shifted ${goal.problem}, ${goal.dimensions} dimensions, down to ${goal.target}: expected ms on one thread, failed runs included.`,
  );
  console.log(
    `  Each side is shown at its best of ${POPULATIONS.join(', ')} members, and has ${SECONDS_A_POPULATION} s with each.`,
  );
  printRow('', 'peer', 'members', 'reached', 'ours', 'wasm', 'members', 'reached', 'ratio');
  const own: Partial<Record<Method, Arrival>> = {};
  for (const { name, ours, arrivalTarget, run: runPeer } of rivals) {
    const peer = await timeToTarget(runPeer, goal, POPULATIONS, SECONDS_A_POPULATION);
    const wasm = (own[ours] ??= await timeToTarget(ownRunner(ours), goal, POPULATIONS, SECONDS_A_POPULATION));
    const ratio = peer.successes > 0 && wasm.successes > 0 ? figure(peer.seconds / wasm.seconds) : '–';
    printRow(
      name,
      ...cellsOf(peer),
      ours,
      ...cellsOf(wasm),
      ratio,
      ...verdict(peer.seconds / wasm.seconds, arrivalTarget),
    );
  }
}
