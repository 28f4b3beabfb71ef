/** `npm start`: where to put four depots, solved on each back end. The objective is ordinary JavaScript. */
import { minimize } from 'swarmopt';

interface Town {
  x: number;
  y: number;
  people: number;
}

const DEPOTS = 4;
/** For each person and kilometre, in a year. */
const RATE = 0.04;
/** Sixty towns on a sunflower spiral, in a region 100 km across. */
const towns = Array.from({ length: 60 }, (_, k): Town => {
  const [radius, angle] = [50 * Math.sqrt((k + 0.5) / 60), 2.39996 * k];
  return {
    x: 50 + radius * Math.cos(angle),
    y: 50 + radius * Math.sin(angle),
    people: 500 + ((k * 7919) % 9000),
  };
});

const distance = (town: Town, x: number, y: number): number => Math.hypot(town.x - x, town.y - y);

function distanceToNearest(town: Town, sites: number[]): number {
  let nearest = Infinity;
  for (let k = 0; k < DEPOTS; k++)
    nearest = Math.min(nearest, distance(town, sites[2 * k], sites[2 * k + 1]));
  return nearest;
}

const yearlyCost = (sites: number[]): number =>
  towns.reduce((sum, town) => sum + RATE * town.people * distanceToNearest(town, sites), 0);

const [population, maxIterations] = [1024, 100];
console.log(
  `${DEPOTS} depots for ${towns.length} towns: PSO with ${population} particles, up to ${maxIterations} iterations\n`,
);
for (const backend of ['cpu', 'wasm', 'webgpu'] as const) {
  const options = {
    bounds: [0, 100],
    dimensions: 2 * DEPOTS,
    method: 'pso',
    population,
    maxIterations,
    backend,
    seed: 1,
  } as const;
  try {
    const { value, x, evaluations, seconds, adapter } = await minimize(yearlyCost, options);
    const sites = Array.from({ length: DEPOTS }, (_, k) => x.slice(2 * k, 2 * k + 2)).sort(
      ([a], [b]) => a - b,
    );
    console.log(`${backend}${adapter ? ` on ${adapter}` : ''}`);
    console.log(
      `  answer  ${value.toFixed(0)} a year, with depots at ${sites.map(([east, north]) => `(${east.toFixed(1)}, ${north.toFixed(1)})`).join(' ')}`,
    );
    console.log(`  time    ${seconds.toFixed(2)} s for ${evaluations.toLocaleString('en-US')} evaluations\n`);
  } catch (error) {
    if ((error as { code?: string }).code !== 'backend-unavailable') throw error;
    console.log(`${backend}\n  ${(error as Error).message}\n`);
  }
}
