/** One method at a time, slowly, with its inner state drawn over the landscape. */
import type { Landscape } from '../landscape/problem.js';
import { LANDSCAPE_SCENE, PROBLEMS } from './landscapes.js';
import type { Scene } from './scene.js';

const SLOWLY = { view: 'map', pace: 4, population: 64, iterations: 100 } as const;

export const workings: Scene<Landscape> = {
  ...LANDSCAPE_SCENE,
  title: 'Methods',
  examples: [
    {
      ...SLOWLY,
      title: 'Nelder-Mead',
      note: 'A triangle flips its worst corner over the other two. It stretches while that pays, and shrinks when it does not.',
      texts: PROBLEMS.gentleValley,
      entrants: [{ method: 'nelder-mead' }],
      start: [-1.8, 2.8],
    },
    {
      ...SLOWLY,
      title: 'Gradient descent',
      note: 'Each step goes straight downhill, which zigzags in a valley. Change the method to bfgs or newton to compare.',
      texts: PROBLEMS.gentleValley,
      entrants: [{ method: 'gradient-descent', settings: { lineSearch: 'exact' } }],
      start: [-1.7, 2.7],
    },
    {
      ...SLOWLY,
      title: 'BFGS',
      note: "It learns the valley's curvature from its gradients, and follows the bend.",
      texts: PROBLEMS.rosenbrock,
      entrants: [{ method: 'bfgs' }],
      start: [-1.6, 2.7],
    },
    {
      ...SLOWLY,
      title: 'DIRECT',
      note: 'It cuts in three the rectangles that are best for their size. The bright ones are next.',
      texts: PROBLEMS.branin,
      entrants: [{ method: 'direct' }],
      iterations: 40,
      pace: 2,
    },
    {
      ...SLOWLY,
      title: 'Shubert',
      note: 'With a bound on the slope, the function can lie nowhere below the saw-tooth. The lowest tooth is sampled next.',
      texts: PROBLEMS.waves,
      entrants: [{ method: 'shubert', settings: { lipschitz: 4.4 } }],
      iterations: 60,
    },
    {
      ...SLOWLY,
      title: 'EGO',
      note: 'The gold contours are a model fitted to the samples, and the dark is where it is unsure. It samples where it expects most gain.',
      texts: PROBLEMS.branin,
      entrants: [{ method: 'ego' }],
      iterations: 30,
      pace: 1,
    },
    {
      ...SLOWLY,
      title: 'EGO in one dimension',
      note: 'The gold line is the model, and the band is two standard deviations to each side of it.',
      texts: PROBLEMS.waves,
      entrants: [{ method: 'ego', settings: { initialSamples: 5 } }],
      iterations: 20,
      pace: 1,
    },
    {
      ...SLOWLY,
      title: 'Annealing',
      note: 'Hot chains take uphill moves and wander. As the temperature falls they freeze into the valleys.',
      texts: PROBLEMS.ripples,
      entrants: [{ method: 'sa', backend: 'cpu', settings: { cooling: 0.001, step: 0.08 } }],
      population: 1024,
      iterations: 400,
      pace: 30,
    },
    {
      ...SLOWLY,
      title: 'Basin-hopping',
      note: 'Each member slides to the bottom of its valley, hops, and slides again. It keeps the lower valley, as a rule.',
      texts: PROBLEMS.rastrigin,
      entrants: [{ method: 'basin-hopping', backend: 'cpu' }],
      population: 8,
      iterations: 200,
      pace: 8,
    },
  ],
};
