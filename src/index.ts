export { type AskTell, createAskTell } from './api/ask-tell.js';
export { type BackendInfo, listBackends } from './api/list-backends.js';
export { type ManyResults, maximize, minimize, minimizeMany } from './api/minimize.js';
export { createOptimizer, type Optimizer } from './api/optimizer.js';
export type { Objective, Options } from './api/types.js';
export { checkOptimality, gradient, hessian, lineSearch } from './calculus/tools.js';
export type { Progress, Result } from './driver/result.js';
export { SwarmoptError } from './errors.js';
