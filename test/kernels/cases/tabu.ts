import { casesOf, CONSTRAINTS, MIXED, ORDERING } from './makers.js';

const setting = casesOf('tabu');
// Enough steps for whole scans and for kicks.
const [options, leeway] = [{ population: 22, maxIterations: 60 }, { steps: 50 }];
// At a bound that f32 can't hold, a stride outwards changes the gene in f64 alone.
const bounds = MIXED.bounds.with(0, [0.5, 5]);

export const tabu = [
  setting({ patience: 12 }, { ...options, bounds: { min: 0, max: 1, integer: true } }, leeway),
  setting({ patience: 15, tenure: 4 }, { ...options, ...ORDERING, permutation: 6 }, leeway),
  // Rounding can decide how long a whole stride is.
  setting(
    { patience: 20 },
    { ...options, ...MIXED, bounds, constraints: CONSTRAINTS },
    { ...leeway, strays: 0.1 },
  ),
];
