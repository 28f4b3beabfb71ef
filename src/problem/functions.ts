/** The objective and the constraints as functions of genes, in f64. */
import { compile, compileFormulas, isFormula, type Source, throwsAt } from '../compiler/compile.js';
import type { Program, Signature } from '../compiler/ir.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { SwarmoptError } from '../errors.js';
import { type Task, wait } from '../task.js';
import { quote } from '../wording.js';
import { type Decoder, inputDecoder, numericChoices, type Point, pointDecoder } from './domain.js';
import { dataOf, type Problem, signatureOf } from './problem.js';
import { valueOf } from './variable.js';

/** Returns whatever the user's code returns for the row of genes at `offset`. */
export type GeneFunction = (genes: Float64Array, offset: number, run: number) => unknown;

export interface Functions {
  objective: GeneFunction;
  /** The left side of each constraint. */
  constraints: GeneFunction[];
  pointOf: Decoder<Point>;
  /** For several objectives: checks an answer, and gives its values with their signs, in an array that it reuses. */
  vectorOf?(answer: unknown, genes: Float64Array, offset: number): Float64Array;
}

export function loopFault(): SwarmoptError {
  return new SwarmoptError(
    'limit-exceeded',
    'A compiled loop did not end within its limit of rounds, or an array outgrew its room. ' +
      "Give the loop a fixed number of rounds, or pass the objective as a function with backend: 'cpu'.",
  );
}

/** The error for a fault of compiled code, where there is no function to call for the real exception. */
export function faultAt(program: Program, inputs: ArrayLike<number>, run = 0): SwarmoptError {
  if (!throwsAt(program, inputs, run)) return loopFault();
  const point = Array.from(inputs);
  const message = `The objective throws at ${quote(point)}: it reaches a \`throw\`, or uses a property of something missing.`;
  return new SwarmoptError('objective-failed', message, { point });
}

/** Gives nothing where the parser is needed: for JavaScript text, or a formula that calls a helper in `data`. */
function compileAtOnce(source: string, signature: Signature): Program | undefined {
  try {
    return isFormula(source) && !signature.scope ? compileFormulas([source], signature) : undefined;
  } catch (error) {
    if (error instanceof SwarmoptError && error.code === 'not-compilable') return undefined;
    throw error;
  }
}

/** Waits only where it needs the parser. */
export function* prepareFunctions(problem: Problem): Task<Functions> {
  const pointOf = pointDecoder(problem);
  const objective = yield* prepare(problem.objective, problem, pointOf);
  const constraints: GeneFunction[] = [];
  for (const { left } of problem.constraints) constraints.push(yield* prepare(left, problem, pointOf));
  return { objective, constraints, pointOf };
}

function* prepare(
  source: Source | Float64Array,
  problem: Problem,
  pointOf: Decoder<Point>,
): Task<GeneFunction> {
  if (typeof source === 'function') {
    const call = source as (x: Point, data: unknown) => unknown;
    return (genes, offset, run) => call(pointOf(genes, offset), dataOf(problem, run));
  }
  if (source instanceof Float64Array) return linearForm(source, problem);
  const inputsOf = inputDecoder(problem);
  const signature = signatureOf(problem);
  const program: Program = compileAtOnce(source, signature) ?? (yield* wait(compile([source], signature)));
  const [evaluate, outputs] = [runFast(program), new Float64Array(1)];
  return (genes, offset, run) => {
    const inputs = inputsOf(genes, offset);
    if (!evaluate(inputs, outputs, run)) throw faultAt(program, inputs, run);
    return outputs[0];
  };
}

/** Decodes only the variables that it uses: most rows of a large system are sparse. */
function linearForm(coefficients: Float64Array, { variables }: Problem): GeneFunction {
  const used = [...coefficients.keys()].filter((d) => coefficients[d] !== 0);
  const tables = used.map((d) => numericChoices(variables[d]));
  return (genes, offset) => {
    let sum = 0;
    for (let k = 0; k < used.length; k++) {
      const value = valueOf(variables[used[k]], genes[offset + used[k]]);
      sum += coefficients[used[k]] * (tables[k]?.[value] ?? value);
    }
    return sum;
  };
}
