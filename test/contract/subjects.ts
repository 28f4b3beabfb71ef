import { METHODS } from '../../src/methods/index.js';

/** What a method needs before it can be put to the common problems. */
const NEEDS = {
  shubert: { settings: { lipschitz: 1000 }, mostDimensions: 1, options: { maxEvaluations: 4000 } },
  ego: { options: { polish: true, maxEvaluations: 150, maxIterations: 25 } },
  direct: { options: { maxIterations: 60 } },
};

/** A method on a back end, as plain data. */
export function subjectOf(name: string, backend: string) {
  const method = METHODS.find((entry) => entry.name === name);
  const { settings = {}, mostDimensions = Infinity, options = {} } = NEEDS[name] ?? {};
  const hasPopulation = method?.family !== 'sequential';
  return {
    name,
    backend,
    mostDimensions,
    hasPopulation,
    kinds: method?.kinds ?? ['real', 'integer', 'choice', 'permutation'],
    isLocal: method?.family === 'sequential' && method.local,
    options: {
      method: { name, ...settings },
      backend,
      seed: 1,
      // On a device, each population that 'auto' chose would be another shader to compile.
      ...(hasPopulation && (method || backend !== 'cpu') && { population: 32 }),
      ...options,
    },
  };
}
