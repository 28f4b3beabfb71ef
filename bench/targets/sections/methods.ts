/** The population methods on `webgpu`: their cost beside PSO's, how they scale, and many small runs. */
import { listBackends, minimizeMany } from 'swarmopt';
import { atMost, type Contender, disposeAll, race, rastrigin, show, stepping, SWARM } from '../measure.js';

const backend = 'webgpu';

export async function run(): Promise<void> {
  await compareWithPso(SWARM.population);
  await scalePopulations(SWARM.population / 4);
  await compareManyWithOne(4096, 32);
}

export async function compareWithPso(population: number): Promise<void> {
  const contender = (method: string): Promise<Contender> => stepping({ backend, method, population });
  const { pso, ...others } = await race({
    pso: await contender('pso'),
    de: await contender('de'),
    sa: await contender('sa'),
    ga: await contender('ga'),
  });
  disposeAll();
  show('pso', pso, 'ns a coordinate');
  for (const [name, time] of Object.entries(others)) {
    show(name, time, 'ns a coordinate');
    atMost(`${name} ÷ pso`, time / pso, 2);
  }
}

export async function scalePopulations(population: number): Promise<void> {
  const { methods } = (await listBackends()).find(({ name }) => name === backend)!;
  for (const name of methods) {
    // In 32 dimensions even the coarsest grid has to be asked for.
    const method = name === 'grid' ? { name, points: 2 } : name;
    const { base, more } = await race(
      {
        base: await stepping({ backend, method, population }, 10),
        more: await stepping({ backend, method, population: 10 * population }, 1),
      },
      3,
    );
    disposeAll();
    atMost(`${name}: time for ten times the population`, (10 * more) / base, 13);
  }
}

/** Times whole calls, so that setting up each run and confirming its result in f64 are counted. */
export async function compareManyWithOne(runs: number, population: number): Promise<void> {
  const contender = (shape: { runs: number; population: number }): Contender => {
    return async () => {
      const { results } = await minimizeMany(rastrigin, { ...SWARM, ...shape, backend, maxIterations: 40 });
      return results.reduce((sum, { evaluations }) => sum + evaluations, 0) * SWARM.dimensions;
    };
  };
  const { many, one } = await race(
    { many: contender({ runs, population }), one: contender({ runs: 1, population: runs * population }) },
    3,
  );
  const [runCount, particles] = [runs, runs * population].map((number) => number.toLocaleString('en-US'));
  show(`${runCount} runs of ${population} particles`, many, 'ns a coordinate');
  show(`one swarm of ${particles}`, one, 'ns a coordinate');
  atMost('many runs ÷ one swarm', many / one, 1.5);
}
