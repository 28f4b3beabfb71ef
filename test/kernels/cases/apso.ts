import { wavy } from '../one-step.js';

// A learner's normal step rests on `cos`, and the factor on a difference of nearly equal distances.
const leeway = { steps: 8, tolerance: 5e-4 };
const setting = (settings, options) => ({
  name: JSON.stringify({ ...settings, ...options }),
  objective: wavy,
  options: { bounds: [-3, 4], method: { name: 'apso', ...settings }, ...options },
  leeway,
});

export const apso = [
  setting({}, { population: 20, dimensions: 8, tolerance: 0.5 }),
  setting(
    { sample: 7, learningRate: [0.3, 0], velocityLimit: Infinity },
    { population: 1100, dimensions: 3 },
  ),
  setting(
    { elitistLearning: false, start: 'halton', sample: 21 },
    {
      population: 50,
      bounds: [
        [0, Infinity],
        [0.1, 0.1],
      ],
      x0: [2, 0.1],
      constraints: ['x1 + x2 = 1'],
    },
  ),
];
