import { wavy } from '../one-step.js';

/** Makes the cases of one method: its settings, changes to the usual options, and leeway for `compareSteps`. */
export const casesOf =
  (name) =>
  (settings, options = {}, leeway = {}) => ({
    name: JSON.stringify({ ...settings, ...options }),
    objective: wavy,
    options: { bounds: [-3, 4], dimensions: 8, population: 200, method: { name, ...settings }, ...options },
    leeway,
  });

/** Every kind of gene that can be mixed, a fixed one, an infinite bound and a start. */
export const MIXED = {
  dimensions: 6,
  bounds: [
    { min: 0.01, max: 5, log: true },
    { min: -3, max: 3, step: 0.25 },
    { choices: [2, -1, 0.5, 3] },
    [0.1, 0.1],
    [0, Infinity],
    { min: -2, max: 7, integer: true },
  ],
  x0: [1, 0.25, 0.5, 0.1, 3, 2],
};

export const CONSTRAINTS = ['x1 + x2 = 1', 'x5 <= 6'];

export const ORDERING = { bounds: undefined, dimensions: undefined, permutation: 9 };
