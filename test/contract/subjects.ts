import { METHODS } from '../../src/methods/index.js';

/** What a method needs before it can be put to the common problems. */
const NEEDS = {
  shubert: { settings: { lipschitz: 1000 }, mostDimensions: 1, options: { maxEvaluations: 4000 } },
  ego: { options: { polish: true, maxEvaluations: 150, maxIterations: 25 } },
  direct: { options: { maxIterations: 60 } },
};

/** How near a method comes to a point, and to a value of 0. */
const FINE = { accuracy: 1e-3, leastValue: 1e-8 };
/** These sample and do not converge, or converge only to their tolerance. The polish makes them fine. */
const COARSE = {
  random: { accuracy: 0.02, leastValue: 0.01 },
  grid: { accuracy: 0.02, leastValue: 0.01 },
  ga: { accuracy: 0.005, leastValue: 1e-8 },
  sa: { accuracy: 0.01, leastValue: 1e-8 },
  shubert: { accuracy: 1e-3, leastValue: 1e-7 },
};

/** The same subject with the polish, if it is coarse without. */
export function polishedIfCoarse(subject) {
  return COARSE[subject.name] && { ...subject, ...FINE, options: { ...subject.options, polish: true } };
}

/** A method on a back end, as plain data. */
export function subjectOf(name: string, backend: string) {
  const method = METHODS.find((entry) => entry.name === name);
  const { settings = {}, mostDimensions = Infinity, options = {} } = NEEDS[name] ?? {};
  const hasPopulation = method?.family !== 'sequential';
  return {
    name,
    backend,
    ...(COARSE[name] ?? FINE),
    mostDimensions,
    hasPopulation,
    kinds: method?.kinds ?? ['real', 'integer', 'choice', 'permutation'],
    isLocal: method?.family === 'sequential' && method.local,
    options: {
      method: { name, ...settings },
      backend,
      seed: 1,
      // A guarantee is the method's own, and the polish would mend a fault in it.
      polish: false,
      // On a device, each population that 'auto' chose would be another shader to compile.
      ...(hasPopulation && (method || backend !== 'cpu') && { population: 32 }),
      ...options,
    },
  };
}
