import { wavy } from '../one-step.js';

const box = { bounds: [-3, 4], dimensions: 8, population: 200 };
const setting = (settings, options = {}, leeway = {}, objective = wavy) => ({
  name: JSON.stringify({ ...settings, ...options }),
  objective,
  options: { ...box, method: { name: 'ga', ...settings }, ...options },
  leeway,
});

const mixed = [[-3, 4], { min: -2, max: 5, integer: true }, { choices: [2, -1, 0.5] }, [0.1, 0.1]];
const holed = (x) => x.reduce((sum, v) => sum + Math.sin(3 * v) + Math.sqrt(v + 2.5), 0);
// A slice of the roulette that rounds the other way can move a ball to its neighbour.
const roulette = { strays: 0.02 };

export const ga = [
  setting({}),
  setting(
    { noTwins: true, tournamentSize: 3, spread: 0.3, mutationRate: 0.3, elites: 0 },
    { population: 40, dimensions: 4, bounds: mixed, x0: [0.5, 1, -1, 0.1] },
  ),
  setting(
    { selection: 'roulette', crossover: 'one-point', elites: 20, mutation: 'reset' },
    { population: 300, dimensions: 4, constraints: ['x1 + x2 <= 1', 'x3 = x4'] },
    roulette,
    holed,
  ),
  setting(
    { selection: 'rank', parents: 4, noTwins: true, mutation: ['gaussian', 'swap'], mutationScale: 0.3 },
    { population: 1100, dimensions: 3 },
    roulette,
  ),
  setting(
    { resolution: 0.01, cuts: 3, mutationRate: 0.1, window: 2 },
    { population: 60, dimensions: 5, bounds: [...mixed, [0, 1]], tolerance: 1e-30 },
  ),
  setting({ resolution: [0.1, 0.001], elites: 'all' }, { population: 9, dimensions: 2 }),
  setting(
    {
      empty: 1,
      crossover: 'uniform',
      mutation: ['reset', 'add', 'delete', 'swap', 'reversal'],
      rearrangementRate: 0.4,
    },
    { population: 100, dimensions: 6, bounds: { choices: [3, 0, 1, 2] } },
  ),
  setting(
    { mutation: ['reversal', 'swap'], crossoverRate: 0.8 },
    { population: 150, bounds: undefined, dimensions: undefined, permutation: 37 },
  ),
];
