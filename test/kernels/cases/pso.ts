import { wavy } from '../one-step.js';

const box = { bounds: [-3, 4], dimensions: 8, population: 200 };
const setting = (settings, options = {}, leeway = {}) => ({
  name: JSON.stringify({ ...settings, ...options }),
  objective: wavy,
  options: { ...box, method: { name: 'pso', ...settings }, ...options },
  leeway,
});

export const pso = [
  setting({}),
  setting(
    { inertia: [0.9, 0.4], cognitive: 1, social: 2.5, start: 'halton' },
    { population: 40, dimensions: 3 },
  ),
  setting({ constriction: true, velocityLimit: 0.1, start: 'grid' }, { population: 1500, dimensions: 2 }),
  setting({ topology: 'ring', boundary: 'reflect', start: 'latin-hypercube' }),
  setting(
    { topology: 'ring', factors: 'shared', velocityLimit: Infinity },
    { population: 13, dimensions: 70 },
  ),
  setting(
    { boundary: 'wrap', inertia: 2 },
    {
      dimensions: 4,
      bounds: [
        [0, 1],
        [-2, 7],
        [0.1, 0.1],
        [0, Infinity],
      ],
      x0: [0.5, 1, 0.1, 3],
    },
  ),
  setting(
    {},
    {
      dimensions: 2,
      bounds: [
        { min: 0.01, max: 5, log: true },
        { min: -3, max: 3, step: 0.25 },
      ],
      constraints: ['x1 + x2 = 1', 'x1 <= 2'],
    },
  ),
];
