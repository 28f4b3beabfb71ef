import { casesOf, MIXED } from './makers.js';

const setting = casesOf('grid');

export const grid = [
  setting({}, { dimensions: 3, population: 40 }),
  setting({ points: [3, 7, 2, 5, 4, 20] }, MIXED),
];
