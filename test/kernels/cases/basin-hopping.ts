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
  // With no slope anywhere there is no gradient, and a descent ends where it begins.
  setting(
    { memory: 2 },
    { ...SHORT_DESCENTS, bounds: { min: -3, max: 4, integer: true } },
    { steps: 12, strays: 0.1 },
  ),
];
