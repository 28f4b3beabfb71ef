import { casesOf, CONSTRAINTS, MIXED } from './makers.js';

const setting = casesOf('de');

export const de = [
  setting({}),
  setting({ strategy: 'best/1', weight: 1.2, start: 'halton' }, { population: 3, dimensions: 70 }),
  setting(
    { strategy: 'current-to-pbest/1', crossoverRate: 0.4, guideShare: 0.2 },
    { population: 50, dimensions: 3 },
  ),
  setting({}, { ...MIXED, constraints: CONSTRAINTS, population: 40 }),
];
