import { casesOf, CONSTRAINTS, MIXED, ORDERING } from './makers.js';

const setting = casesOf('sa');

export const sa = [
  // Enough steps for the chains to finish sampling differences, and to outlast the schedule's first half.
  setting({ cooling: 0.01 }, { maxIterations: 40, population: 130 }, { steps: 30 }),
  // A GPU's cosine is good only to 2⁻¹¹.
  setting(
    { neighbours: 'normal', step: 0.1, firstTemperature: 5, finalTemperature: 0.1, start: 'latin-hypercube' },
    { population: 13, dimensions: 3 },
    { tolerance: 5e-4 },
  ),
  setting({ acceptance: 0.9, finalTemperature: 1e-3 }, { ...MIXED, constraints: CONSTRAINTS }),
  setting({}, { ...ORDERING, population: 40 }),
];
