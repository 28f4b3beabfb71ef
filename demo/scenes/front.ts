/** Two objectives that pull against each other, and the designs that give up one only for the other. */
import { type Dilemma, poseDilemma } from '../front/problem.js';
import { FrontView } from '../front/view.js';
import { DOMAIN_FIELDS } from './landscapes.js';
import type { Scene } from './scene.js';

const SETTLING = {
  entrants: [{ method: 'nsga2', backend: 'cpu' }],
  population: 256,
  iterations: 80,
  pace: 8,
};

export const front: Scene<Dilemma> = {
  title: 'Front',
  lanes: 1,
  kind: 'front',
  valueLabel: 'Hypervolume',
  keepsResult: true,
  methods: ['nsga2', 'moead'],
  // Every iteration's front is kept.
  limits: { population: 4096, iterations: 1000 },
  help: 'Click a gold point to see its design, or use the left and right arrow keys. Begin an objective with "name:" to name it, or with "max name:" to maximise it. The teal members show on cpu only.',
  fields: [
    { name: 'first', label: 'Trade this', hint: 'cost: x^2 + y^2' },
    { name: 'second', label: 'Against this', hint: 'max output: x + 2*y' },
    ...DOMAIN_FIELDS,
  ],
  examples: [
    {
      ...SETTLING,
      title: 'Beam',
      note: 'A cantilever of five hollow sections, x1 at the wall. No gold design can be made lighter without sagging more.',
      texts: {
        first: 'mass: x1 + x2 + x3 + x4 + x5',
        second: 'sag: 61/x1^3 + 37/x2^3 + 19/x3^3\n  + 7/x4^3 + 1/x5^3',
        bounds: 'x1..x5 in [1, 10]',
        constraints: '61/x1^3 + 37/x2^3 + 19/x3^3 + 7/x4^3 + 1/x5^3 <= 3',
      },
    },
    {
      ...SETTLING,
      title: 'Savings',
      note: 'Shares of three made-up funds, with the rest in cash. More return costs more risk.',
      texts: {
        first: 'risk: sqrt((4*bonds)^2 + (16*stocks)^2\n  + (22*gold)^2 - 40*bonds*stocks)',
        second: 'max return: 1 + 2*bonds\n  + 6*stocks + 3*gold',
        bounds: 'bonds in [0, 1], stocks in [0, 1], gold in [0, 1]',
        constraints: 'bonds + stocks + gold <= 1',
      },
    },
    {
      ...SETTLING,
      title: 'Five pieces',
      note: 'The test problem ZDT3 in 12 variables. The cloud starts far away, and the front that it finds has gaps.',
      texts: {
        first: 'f1: x1',
        second: `f2: (x) => {
  const sum = x.reduce((a, b) => a + b);
  const t = x[0];
  const g = 1 + 9 * (sum - t) / 11;
  return g - Math.sqrt(g * t)
    - t * Math.sin(10 * Math.PI * t);
}`,
        bounds: 'x1..x12 in [0, 1]',
        constraints: '',
      },
    },
  ],
  pose: poseDilemma,
  createView: ({ machine }) => new FrontView(machine),
};
