/** A large population over a landscape. */
import type { Landscape } from '../landscape/problem.js';
import { LANDSCAPE_SCENE, PROBLEMS } from './landscapes.js';
import type { Scene } from './scene.js';

/** Much momentum and weak pulls: the default swarm is over in a blink, and this one can be followed. */
const DRIFTING = {
  inertia: 0.96,
  cognitive: 0.03,
  social: 0.03,
  velocityLimit: 0.03,
  boundary: 'reflect',
};
const FLOCKING = { ...DRIFTING, inertia: 0.9, cognitive: 0.06, social: 0.08, topology: 'ring' };

export const swarm: Scene<Landscape> = {
  ...LANDSCAPE_SCENE,
  title: 'Swarm',
  examples: [
    {
      title: 'Ripples',
      note: 'Each particle follows its two neighbours in a ring, so the swarm fills every valley before it agrees on one.',
      texts: PROBLEMS.ripples,
      entrants: [{ method: 'pso', settings: FLOCKING }],
    },
    {
      title: 'Rastrigin',
      note: 'Every particle is pulled toward its own best point, and toward the best of all.',
      texts: PROBLEMS.rastrigin,
      entrants: [{ method: 'pso', settings: DRIFTING }],
      view: 'map',
    },
    {
      title: 'Four equal minima',
      note: "Himmelblau's function is 0 at four points, and a ring of particles holds on to all of them.",
      texts: PROBLEMS.himmelblau,
      entrants: [{ method: 'pso', settings: FLOCKING }],
    },
    {
      title: 'Constraints',
      note: 'The hatched region is infeasible. A feasible point beats any that is not, so the answer lies on an edge.',
      texts: PROBLEMS.bird,
      entrants: [{ method: 'pso', settings: FLOCKING }],
      view: 'map',
    },
    {
      title: 'JavaScript',
      note: 'An ordinary function with a loop, compiled once for the search and for this picture.',
      texts: PROBLEMS.wells,
      entrants: [{ method: 'pso', settings: FLOCKING }],
      view: 'map',
    },
    {
      title: 'Eight dimensions',
      note: 'The landscape is a slice through the best point, so it shifts as the other six variables improve.',
      texts: PROBLEMS.rastrigin8,
      entrants: [{ method: 'pso', settings: { velocityLimit: 0.05 } }],
      view: 'map',
    },
    {
      title: 'Differential evolution',
      note: 'Each trial point is one member plus the difference of two others, so the steps take the shape of the valley.',
      texts: PROBLEMS.rosenbrock,
      entrants: [{ method: 'de' }],
      iterations: 100,
      pace: 8,
      view: 'map',
    },
  ],
};
