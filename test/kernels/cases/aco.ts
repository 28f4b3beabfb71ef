import { tour } from 'swarmopt/functions';
import { wavy } from '../one-step.js';

const cities = Array.from({ length: 40 }, (_, i) => [(i * i * 37) % 101, (i * 61) % 89]);
const { objective: length, data } = tour(cities, { rounded: true });
const { distances } = data;
const uphill = distances.map((row, from) => row.map((distance, to) => distance + (to > from ? 9 : 0)));

const ordering = (name, settings) => ({
  name,
  objective: length,
  options: { permutation: 40, data, population: 24, method: { name: 'aco', ...settings } },
  leeway: { steps: 7 },
});

const choices = (...values) => ({ choices: values });

export const aco = [
  ordering('a tour with 2-opt', { distances, localSearch: true, candidates: 6 }),
  ordering('a path with short lists', {
    distances: uphill,
    ordering: 'path',
    candidates: 3,
    pheromoneWeight: 2,
  }),
  ordering('an assignment that restarts', { ordering: 'assignment', restartAfter: 1, evaporation: 0.6 }),
  {
    name: 'choices with costs, a fixed variable and a constraint',
    objective: wavy,
    options: {
      bounds: [choices(3, -1, 0.5), [2, 2], choices(0, 1), choices(-2, -1, 0, 1, 2)],
      constraints: ['x1 + x4 >= 1'],
      population: 150,
      method: { name: 'aco', distances: [[1, 2, 3], [0], [0, 1], [5, 4, 3, 2, 1]], evaporation: 0.4 },
    },
    leeway: { steps: 7 },
  },
  {
    name: 'an archive of reals, and more ants than one tile sorts',
    objective: wavy,
    options: { bounds: [-3, 4], dimensions: 4, population: 1100, method: 'aco' },
    // Normal steps rest on `cos`.
    leeway: { tolerance: 5e-4 },
  },
  {
    name: 'a mixed archive that takes two iterations to fill',
    objective: wavy,
    options: {
      bounds: [[0, Infinity], { min: -4, max: 9, integer: true }, choices(3, -1, 0.5), [2, 2]],
      constraints: ['x1 + x2 = 1.5'],
      x0: [1, 2, 3, 2],
      population: 12,
      method: { name: 'aco', archive: 20, locality: 0.5, deviation: 1.2 },
    },
    leeway: { steps: 6, tolerance: 5e-4 },
  },
];
