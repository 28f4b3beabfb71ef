import { casesOf, CONSTRAINTS, MIXED } from './makers.js';

const setting = casesOf('basin-hopping');

// Near a minimum a difference of gradients is mostly rounding error, so a coarse tolerance ends descents before.
const SHORT_DESCENTS = { population: 24, dimensions: 3, tolerance: 3e-3, maxIterations: 60 };
const leeway = { steps: 45, strays: 0.1, tolerance: 5e-4 };

export const basinHopping = [
  setting({ patience: 2 }, SHORT_DESCENTS, leeway),
  setting(
    { memory: 3, temperature: 2, step: 0.3, start: 'halton' },
    { ...SHORT_DESCENTS, dimensions: 7 },
    leeway,
  ),
  setting({}, { ...SHORT_DESCENTS, ...MIXED, constraints: ['x1 + x5 >= 5', CONSTRAINTS[1]] }, leeway),
  // Rounding hides the slope from the compiler, so this one takes differences. In f32 their step is longer.
  {
    ...setting({ memory: 2 }, { ...SHORT_DESCENTS, tolerance: 0.03 }, { ...leeway, tolerance: 2e-3 }),
    objective: (x) => Math.floor(2 ** 40 * x.reduce((sum, v) => sum + v * v + Math.sin(3 * v), 0)) / 2 ** 40,
  },
];
