import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as functions from 'swarmopt/functions';
import { subkey, uniform } from '../../src/random.js';

export const REFERENCE = process.env.SWARMOPT_REFERENCE_DATA;
export const readReference = (path) => readFileSync(join(REFERENCE, path), 'utf8');

const { sphere, rosenbrock, rastrigin, ackley, griewank, schwefel, levy } = functions;
export const SCALABLE = [sphere, rosenbrock, rastrigin, ackley, griewank, schwefel, levy];

export const classicProblems = () => [
  ...[5, 7, 10].map((wells) => functions.shekel(wells)),
  functions.hartman(3),
  functions.hartman(6),
  functions.goldsteinPrice(),
  functions.branin(),
  functions.sixHumpCamel(),
  functions.shubert(),
];

export const constrainedProblems = () => [
  ...['g01', 'g04', 'g06', 'g07', 'g08', 'g09', 'g11', 'g24'].map((name) => functions.cec2006(name)),
  functions.pressureVessel(),
  functions.tensionSpring(),
];

export const bbobProblems = (instance, dimensions) =>
  Array.from({ length: 24 }, (_, i) => functions.bbob(i + 1, instance, dimensions));

export function randomPoint({ bounds, permutation }, seed) {
  const draw = (d) => uniform(subkey(1, seed), d);
  if (permutation) return [...Array(permutation).keys()].sort((a, b) => draw(a) - draw(b));
  return bounds.map((variable, d) => {
    if (variable.choices) return variable.choices[Math.floor(draw(d) * variable.choices.length)];
    const [min, max] = Array.isArray(variable) ? variable : [variable.min, variable.max];
    return min + draw(d) * (max - min);
  });
}
