/** Every method, and `auto`. A page that names its method never loads this. */
export { METHODS } from '../methods/index.js';
export { autoPlan } from './auto.js';
