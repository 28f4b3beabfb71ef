/** What the page knows about each method. One that is not listed here still runs, with its defaults. */
import type { Settings } from './setup.js';

export type Kind = 'real' | 'permutation' | 'fit' | 'front';

export interface Knob {
  /** What it shows until it is set. */
  usual: Settings[string];
  /** A slider's ends and step. */
  range?: readonly [number, number, number];
  choices?: readonly string[];
  only?: Kind;
  /** Another setting, and the value without which this one is refused. */
  needs?: readonly [string, Settings[string]];
}

interface Traits {
  /** It has no population, and `inspect()` shows its workings. */
  sequential?: boolean;
  /** Its members travel, so that the way between two iterations is worth drawing. */
  glides?: boolean;
  /** It can search orderings. */
  orders?: boolean;
  /** The back ends that the page runs it on, for what `listBackends` does not list. */
  backends?: readonly string[];
  /** Settings that have no default. */
  required?: Settings;
  knobs?: Record<string, Knob>;
}

const slider = (usual: number, min: number, max: number, step: number): Knob => ({
  usual,
  range: [min, max, step],
});
const menu = (...choices: string[]): Knob => ({ usual: choices[0], choices });
const only = (kind: Kind, knob: Knob): Knob => ({ ...knob, only: kind });

const start = only('real', menu('random', 'grid', 'halton', 'latin-hypercube'));
const lineSearch = menu('wolfe', 'exact', 'golden', 'quadratic', 'backtracking');
const differentialShare = slider(0.25, 0, 1, 0.01);
/** A GPU reports a front only now and then, so its run could not be played iteration by iteration. */
const FRONT_BACKENDS = ['wasm', 'cpu'];

const METHODS: Record<string, Traits> = {
  pso: {
    glides: true,
    knobs: {
      inertia: slider(0.73, 0, 1.1, 0.005),
      cognitive: slider(1.5, 0, 2.5, 0.005),
      social: slider(1.5, 0, 2.5, 0.005),
      velocityLimit: slider(0.5, 0.005, 1, 0.005),
      topology: menu('global', 'ring'),
      factors: menu('coordinate', 'shared'),
      boundary: menu('clamp', 'reflect', 'wrap'),
      start,
    },
  },
  apso: {
    glides: true,
    knobs: { velocityLimit: slider(0.2, 0.005, 1, 0.005), elitistLearning: { usual: true }, start },
  },
  ga: {
    orders: true,
    knobs: {
      selection: menu('tournament', 'roulette', 'rank'),
      tournamentSize: { ...slider(2, 1, 16, 1), needs: ['selection', 'tournament'] },
      crossover: only('real', menu('bell-curve', 'uniform', 'one-point', 'multi-parent')),
      crossoverRate: slider(0.9, 0, 1, 0.01),
      mutationScale: only('real', slider(0.1, 0, 0.5, 0.005)),
      rearrangementRate: only('permutation', slider(0.5, 0, 1, 0.01)),
    },
  },
  de: { knobs: { strategy: menu('rand/1', 'best/1', 'current-to-pbest/1'), start } },
  sa: {
    orders: true,
    knobs: {
      acceptance: slider(0.5, 0.01, 0.99, 0.01),
      neighbours: only('real', menu('uniform', 'normal')),
      step: only('real', slider(0.5, 0.005, 1, 0.005)),
      start,
    },
  },
  aco: {
    orders: true,
    knobs: {
      pheromoneWeight: only('permutation', slider(1, 0, 5, 0.1)),
      distanceWeight: only('permutation', slider(2, 0, 10, 0.1)),
      evaporation: only('permutation', slider(0.02, 0.01, 0.9, 0.01)),
      localSearch: only('permutation', { usual: false }),
      deviation: only('real', slider(0.85, 0, 2, 0.01)),
    },
  },
  random: {
    orders: true,
    knobs: {
      structured: only('real', { usual: false }),
      shrink: { ...slider(0.8, 0.5, 1, 0.01), needs: ['structured', true] },
    },
  },
  'basin-hopping': { glides: true, knobs: { step: slider(0.1, 0.005, 0.5, 0.005), start } },
  tabu: { orders: true },
  nsga2: { backends: FRONT_BACKENDS, knobs: { differentialShare } },
  moead: { backends: FRONT_BACKENDS, knobs: { differentialShare, neighbourChance: slider(0.7, 0, 1, 0.01) } },
  // A fit's descents are work for the CPU, so all of it goes to the worker.
  fit: { sequential: true, backends: ['wasm', 'cpu'] },
  direct: { sequential: true, knobs: { locallyBiased: { usual: false }, maxDepth: slider(30, 1, 40, 1) } },
  shubert: { sequential: true, required: { lipschitz: 5 }, knobs: { lipschitz: slider(5, 0.1, 50, 0.1) } },
  ego: { sequential: true, knobs: { initialSamples: slider(10, 2, 40, 1) } },
  'nelder-mead': {
    sequential: true,
    knobs: {
      expansion: slider(2, 1.1, 4, 0.05),
      contraction: slider(0.5, 0.05, 0.95, 0.05),
      shrink: slider(0.5, 0.05, 0.95, 0.05),
      restarts: slider(0, 0, 10, 1),
    },
  },
  bfgs: { sequential: true, knobs: { lineSearch } },
  newton: { sequential: true, knobs: { lineSearch } },
  'conjugate-gradient': {
    sequential: true,
    knobs: { lineSearch, formula: menu('polak-ribiere', 'fletcher-reeves') },
  },
  'gradient-descent': { sequential: true, knobs: { lineSearch, normalised: { usual: false } } },
};

export function traitsOf(method: string): Traits {
  return Object.hasOwn(METHODS, method) ? METHODS[method] : {};
}

/** The knobs that apply to this kind of problem, with these settings. */
export function knobsOf(method: string, kind: Kind, settings: Settings): [string, Knob][] {
  const { knobs = {} } = traitsOf(method);
  return Object.entries(knobs).filter(
    ([, { only: own = kind, needs }]) =>
      own === kind && (!needs || (settings[needs[0]] ?? knobs[needs[0]].usual) === needs[1]),
  );
}
