/**
 * The default call on real problems: its time to the answer, alone and beside pagmo and SciPy.
 *
 * - `SOLVE_PROBLEMS`: names, separated by commas. By default, all.
 * - `SOLVE_PARTS`: any of `target`, `peers`, `gradients`, `unlimited` and `lj38`. By default, all but `lj38`.
 * - `SOLVE_SEEDS`, `SOLVE_PEER_SEEDS`: how many. By default, 10 and 5.
 * - `SOLVE_SECONDS`: the limit for each seed. By default, 10. `lj38` has six times as long.
 * - `SOLVE_ENTRANTS`: methods to try in place of those of solve-entrants.ts, separated by semicolons.
 * - `PEERS_PYTHON`: a Python with SciPy and numba, if the PATH has none.
 */
import { atLeast, atMost, show } from '../measure.js';
import type { Call } from '../peers/solve-calls.js';
import { ENTRANTS } from '../peers/solve-entrants.js';
import { makeCalls } from '../peers/solve-own.js';
import { type Entrant, type Fastest, fastest, partsOf, type Peers, verify } from '../peers/solve-peers.js';
import {
  headingOf,
  lineOf,
  medianSeconds,
  ratioOf,
  type Row,
  shareCompiled,
  solved,
} from '../peers/solve-table.js';
import { type PeerName, START_PEER } from '../peers/solve-workers.js';
import { REAL_PROBLEMS } from '../../../src/bench/real-problems.js';

function chosen(variable: string, known: string[], otherwise = known): string[] {
  const names = process.env[variable]?.split(',') ?? otherwise;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Error(`${variable} has "${unknown}", and may have: ${known.join(', ')}.`);
  return names;
}

function positive(variable: string, otherwise: number): number {
  const value = Number(process.env[variable] ?? otherwise);
  if (!Number.isInteger(value) || value < 1) throw new Error(`${variable} must be a whole number above 0.`);
  return value;
}

const USUAL_PARTS = ['target', 'peers', 'gradients', 'unlimited'];
const ASKED_PARTS = chosen('SOLVE_PARTS', [...USUAL_PARTS, 'lj38'], USUAL_PARTS);
const HAS_PEERS = ASKED_PARTS.includes('peers') || ASKED_PARTS.includes('gradients');
/** A ratio needs our time too. */
const PARTS = HAS_PEERS ? ['target', ...ASKED_PARTS] : ASKED_PARTS;
const NAMES = chosen('SOLVE_PROBLEMS', Object.keys(REAL_PROBLEMS));
const SEEDS = Array.from({ length: positive('SOLVE_SEEDS', 10) }, (_, i) => i + 1);
const PEER_SEEDS = positive('SOLVE_PEER_SEEDS', 5);
const SECONDS = positive('SOLVE_SECONDS', 10);

/** With no target and no limit these must end within a second, and the others within ten. */
const QUICK = ['logistic', 'table'];
/** With no target and no limit these must be right for every seed. The others run one seed. */
const ALWAYS_RIGHT = ['generators', 'crates'];
/** How long a call may overrun before its process is ended. */
const GRACE_SECONDS = 20;
const LJ38_SECONDS = 6 * SECONDS;
const LJ38_SEEDS = SEEDS.slice(0, 3);

/** A call that is right only after the limit is a miss. */
function callsToTarget(name: string, seeds: number[], maxSeconds: number): Call[] {
  const calls = makeCalls({ name, seeds, maxSeconds }, seeds.length * maxSeconds + GRACE_SECONDS);
  return calls.map((call) => ({ ...call, isRight: call.isRight && call.seconds <= maxSeconds }));
}

function startPeers(): Peers {
  const peers: Peers = {};
  for (const name of Object.keys(START_PEER) as PeerName[]) {
    const started = START_PEER[name]();
    if ('missing' in started) {
      console.log(`  ${name} is missing, so the ratios flatter us. To install it: ${started.missing}`);
    } else {
      console.log(`  ${name} ${started.version}`);
      peers[name] = started.workers;
    }
  }
  return peers;
}

async function measurePeers(name: string, peers: Peers): Promise<Pick<Row, 'peer' | 'withGradient'>> {
  const given = process.env.SOLVE_ENTRANTS?.split(';') as Entrant[] | undefined;
  const [plain, withGradient] = [ENTRANTS[name].plain, ENTRANTS[name].withGradient].map((entrants) =>
    entrants ? (given ?? entrants).filter((entrant) => peers[partsOf(entrant)[0]]) : [],
  );
  const problem = REAL_PROBLEMS[name]();
  const entered = new Set([...plain, ...withGradient].map((entrant) => partsOf(entrant)[0]));
  if (entered.size === 0) return {};
  // Asking every worker also makes sure that each is up, and so ready for a signal.
  for (const peer of entered) for (const worker of peers[peer]!) await verify(name, problem, peer, worker);

  const contest = { name, problem, seeds: PEER_SEEDS, seconds: SECONDS, hasGradient: false };
  const miss: Fastest = { seconds: SECONDS };
  const peer = PARTS.includes('peers') ? await fastest(peers, plain, contest, miss) : undefined;
  if (!PARTS.includes('gradients') || (!peer && withGradient.length === 0)) return { peer };
  // A peer that is given a gradient need not use it.
  return {
    peer,
    withGradient: await fastest(peers, withGradient, { ...contest, hasGradient: true }, peer ?? miss),
  };
}

async function measure(name: string, peers: Peers): Promise<Row> {
  const row: Row = { name, limit: SECONDS };
  if (PARTS.includes('target')) {
    const [cold, ...warm] = callsToTarget(name, [SEEDS[0], ...SEEDS], SECONDS);
    Object.assign(row, { cold, warm });
  }
  if (HAS_PEERS) Object.assign(row, await measurePeers(name, peers));
  if (PARTS.includes('unlimited')) {
    const seeds = ALWAYS_RIGHT.includes(name) ? SEEDS : [SEEDS[0]];
    row.unlimited = makeCalls({ name, seeds }, seeds.length * SECONDS + GRACE_SECONDS);
  }
  return row;
}

function judgeRatios(rows: Row[]): void {
  const mean = (values: number[]): number =>
    Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
  const ratios = (peer: 'peer' | 'withGradient', own: 'warm' | 'cold'): number[] =>
    rows.flatMap((row) => ratioOf(row, peer, own) ?? []);
  const [warm, cold, withGradient] = [
    ratios('peer', 'warm'),
    ratios('peer', 'cold'),
    ratios('withGradient', 'warm'),
  ];
  if (warm.length > 0) {
    atLeast(`Fastest peer's time ÷ ours, geometric mean of ${warm.length}`, mean(warm), 3);
    atLeast('  the least', Math.min(...warm), 0.5);
    show('  with our call the first of its process, geometric mean', mean(cold));
    show('  the least', Math.min(...cold));
  }
  if (withGradient.length > 0) {
    show(
      `With hand-written gradients for the peers, geometric mean of ${withGradient.length}`,
      mean(withGradient),
    );
    show('  the least', Math.min(...withGradient));
  }
}

function judge(rows: Row[]): void {
  const timed = rows.flatMap(({ warm }) => (warm ? [warm] : []));
  if (timed.length > 0) {
    const fewest = Math.min(...timed.map(solved));
    atLeast(
      `Fewest seeds of ${SEEDS.length} solved within ${SECONDS} s`,
      fewest,
      Math.ceil(0.9 * SEEDS.length),
    );
    atLeast('Evaluations that ran compiled, %', shareCompiled(timed.flat()), 90);
  }
  judgeRatios(rows);
  for (const { name, unlimited } of rows) {
    if (!unlimited) continue;
    const longest = Math.max(...unlimited.map(({ seconds }) => seconds));
    atMost(`No target and no limit: ${name}, seconds`, longest, QUICK.includes(name) ? 1 : 10);
    if (ALWAYS_RIGHT.includes(name)) atLeast('  seeds that are right', solved(unlimited), unlimited.length);
  }
}

export async function run(): Promise<void> {
  if (PARTS.some((part) => USUAL_PARTS.includes(part))) {
    const peers = HAS_PEERS ? startPeers() : {};
    const rows: Row[] = [];
    try {
      console.log(`\n${headingOf(PARTS)}`);
      for (const name of NAMES) {
        const row = await measure(name, peers);
        console.log(lineOf(row, PARTS));
        rows.push(row);
      }
    } finally {
      for (const worker of Object.values(peers).flat()) worker.close();
    }
    console.log();
    judge(rows);
  }
  if (PARTS.includes('lj38')) {
    const calls = callsToTarget('lj38', LJ38_SEEDS, LJ38_SECONDS);
    show(`lj38: seeds of ${calls.length} solved within ${LJ38_SECONDS} s`, solved(calls));
    show('  median seconds, a miss counting as the limit', medianSeconds(calls, LJ38_SECONDS));
  }
}
