import { casesOf, CONSTRAINTS, MIXED, ORDERING } from './makers.js';

const setting = casesOf('random');

export const random = [
  setting({}, MIXED),
  setting({}, { ...ORDERING, population: 40 }),
  setting({ structured: true }, { population: 12 }, { steps: 12 }),
  setting({ structured: true, moveLimit: 0.2, shrink: 0.5 }, { ...MIXED, constraints: CONSTRAINTS }),
];
