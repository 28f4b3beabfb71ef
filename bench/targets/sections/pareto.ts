/** The speed of `pareto` on ZDT1, against the NSGA-II of pymoo and pygmo. */
import { execFileSync } from 'node:child_process';
import { pareto } from 'swarmopt';
import { hypervolume, zdt } from 'swarmopt/functions';
import { atLeast, atMost, median, PEAK_BYTES, show } from '../measure.js';
import { findPeer } from '../peers/pareto.js';

const { objectives, bounds, data } = zdt(1);
const POPULATIONS = [10_000, 100_000];
const VOLUME = 0.66;
const SEEDS = [1, 2, 3];
/** With 100 members a peer's hypervolume hovers at the goal, so it is also given more, and its better time counts. */
const PEER_POPULATIONS = [100, 128];

/** Runs a module in a process of its own, where nothing is compiled or allocated yet, and gives what it prints. */
function inNewProcess(code: string): number {
  const prelude = `import { pareto } from 'swarmopt'; import { zdt } from 'swarmopt/functions';
    const { objectives, bounds, data } = zdt(1);`;
  return Number(
    execFileSync(process.execPath, ['--input-type=module', '-e', prelude + code], { encoding: 'utf8' }),
  );
}

/** From the difference between a long run and a short one, which leaves out the start and the final front. */
async function generationSeconds(population: number): Promise<number> {
  const [short, long] = [5, 5 + 400_000 / population + 10];
  const options = { bounds, data, population, method: 'nsga2', backend: 'wasm', seed: 1 } as const;
  const seconds = async (maxIterations: number): Promise<number> =>
    (await pareto(objectives, { ...options, maxIterations })).seconds;
  await seconds(short);
  const times = [];
  for (let round = 0; round < 3; round++)
    times.push(((await seconds(long)) - (await seconds(short))) / (long - short));
  return median(times);
}

function megabytes(population: number): number {
  return inNewProcess(`
    const before = process.memoryUsage.rss();
    await pareto(objectives, { bounds, data, population: ${population}, method: 'nsga2', backend: 'wasm', maxIterations: 5 });
    console.log((${PEAK_BYTES} - before) / 2 ** 20);`);
}

/** The default call, with the least budget at which its front has the volume: as a process's first call, and again. */
async function secondsToVolume(seed: number): Promise<{ first: number; again: number }> {
  let maxEvaluations = 0;
  const run = (): ReturnType<typeof pareto<typeof bounds, undefined, typeof data>> =>
    pareto(objectives, { bounds, data, seed, maxEvaluations });
  do maxEvaluations += 250;
  while (hypervolume((await run()).front, [1, 1]) < VOLUME);
  const first = inNewProcess(`
    const began = performance.now();
    await pareto(objectives, { bounds, data, seed: ${seed}, maxEvaluations: ${maxEvaluations} });
    console.log((performance.now() - began) / 1000);`);
  const began = performance.now();
  await run();
  return { first, again: (performance.now() - began) / 1000 };
}

export async function run(): Promise<void> {
  const [small, large] = [await generationSeconds(POPULATIONS[0]), await generationSeconds(POPULATIONS[1])];
  show('nsga2 on wasm, a generation of 10,000', 1000 * small, 'ms');
  atMost('from 10,000 to 100,000 members, the growth of its time', large / small, 14);
  atMost('and of its peak memory', megabytes(POPULATIONS[1]) / megabytes(POPULATIONS[0]), 11);
  const ours = [];
  for (const seed of SEEDS) ours.push(await secondsToVolume(seed));
  const [first, again] = [median(ours.map((one) => one.first)), median(ours.map((one) => one.again))];
  show(`to a hypervolume of ${VOLUME}, as a process's first call`, 1000 * first, 'ms');
  show('and as a later call', 1000 * again, 'ms');

  for (const name of ['pymoo', 'pygmo'] as const) {
    const peer = findPeer(name);
    if (!peer) continue;
    atLeast(
      `${name}'s generation of 10,000, over ours`,
      peer<number>('generation', name, POPULATIONS[0]) / small,
      300,
    );
    const times = PEER_POPULATIONS.map((population) =>
      median(SEEDS.map((seed) => peer<number | null>('volume', name, population, seed, VOLUME) ?? Infinity)),
    );
    atLeast(`${name}'s time to that hypervolume, over our first call's`, Math.min(...times) / first, 5);
    show("and over our later call's", Math.min(...times) / again);
  }
}
