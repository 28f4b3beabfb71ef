export { type AskTell, createAskTell } from './api/ask-tell.js';
export { type CompiledObjective, compileObjective } from './api/compile-objective.js';
export { type BackendInfo, listBackends } from './api/list-backends.js';
export type { ManyResults } from './api/many.js';
export { maximize, minimize, minimizeMany } from './api/minimize.js';
export { createOptimizer, type Optimizer } from './api/optimizer.js';
export {
  type Objectives,
  pareto,
  type ParetoOptions,
  type ParetoPoint,
  type ParetoProgress,
  type ParetoResult,
} from './api/pareto.js';
export type { Objective, Options } from './api/types.js';
export { checkOptimality, gradient, hessian, lineSearch } from './calculus/tools.js';
export type { Progress, Result } from './driver/result.js';
export { SwarmoptError } from './errors.js';
export {
  fit,
  type FitOptions,
  type FitProgress,
  type FitResult,
  type GroupedFit,
  type Solution,
  solve,
  type SolveOptions,
} from './fitting/index.js';
