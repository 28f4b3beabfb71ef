import type { Program } from '../ir.js';
export const expandDoubleRoutines = (program: Program): Program => program;
