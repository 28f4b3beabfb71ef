/** `swarmopt/functions`: standard test problems, each with its bounds and its optimum. */
export { bbob } from './bbob/index.js';
export { branin, goldsteinPrice, hartman, himmelblau, shekel, shubert, sixHumpCamel } from './classic.js';
export { cec2006, pressureVessel, tensionSpring, type Cec2006Name } from './constrained.js';
export { laminate, type LaminateOptions } from './laminate.js';
export { dtlz, type MultiProblem, zdt } from './multi.js';
export { type Front, hypervolume, igd } from './multi-indicators.js';
export type { TestConstraint, TestObjective, TestProblem, TestVariable } from './problem.js';
export {
  ackley,
  griewank,
  levy,
  rastrigin,
  rosenbrock,
  schwefel,
  sphere,
  type ShiftOptions,
} from './scalable.js';
export { tour, type TourOptions } from './tour.js';
