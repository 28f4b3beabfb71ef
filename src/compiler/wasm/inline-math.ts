/** Scalar code with routines of its own for `Math`. It is apart from scalar.ts, which every page loads. */
import { expandDoubleRoutines } from '../double/index.js';
import type { Interpreter } from '../interpret.js';
import type { Program } from '../ir.js';
import { codeKey, ModuleCache } from './cache.js';
import { callsWorthCompiling, compileScalar, runFast, type ScalarModule, scalarModule } from './scalar.js';

/** A program that repays compiling within this many calls spends its time in loops. */
const FEW_CALLS = 100;

const modules = new ModuleCache<ScalarModule>();

/**
 * As `runFast`, but a program with hot loops does not call out for `exp`, `pow` and the like, so its results may
 * differ from JavaScript's in the last few bits. It is never interpreted first: a point always gives one value.
 */
export function runWithInlineMath(program: Program): Interpreter {
  if (callsWorthCompiling(program) >= FEW_CALLS) return runFast(program);
  let compiled: Interpreter | undefined;
  return (point, outputs, run) => (compiled ??= compile(program))(point, outputs, run);
}

function compile(program: Program): Interpreter {
  const { inputs, sharedData, runData } = program;
  const key = `${[inputs, sharedData.length, runData.length, runData[0]?.length]} ${codeKey(program)}`;
  try {
    return compileScalar(
      program,
      modules.get(key, () => scalarModule(expandDoubleRoutines(program, true))),
    );
  } catch {
    return runFast(program);
  }
}
