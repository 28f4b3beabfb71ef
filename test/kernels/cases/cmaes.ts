import { casesOf, CONSTRAINTS, MIXED } from './makers.js';

const of = casesOf('cmaes');
/** A normal draw takes a cosine, which WGSL promises only to 2⁻¹¹. */
const leeway = { tolerance: 2 ** -11 };

export const cmaes = [
  of({}, {}, leeway),
  of({ covariance: 'diagonal', step: 0.5 }, { dimensions: 7, population: 50 }, leeway),
  of({ parents: 30, step: 0.4 }, { ...MIXED, constraints: CONSTRAINTS }, leeway),
];
