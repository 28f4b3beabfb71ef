/** Several objectives as one function of genes that gives a list. */
import { compile, type Source } from '../compiler/compile.js';
import { runFast } from '../compiler/wasm/scalar.js';
import type { StageContext } from '../driver/place/stage.js';
import { SwarmoptError } from '../errors.js';
import { isList } from '../problem/checks.js';
import { inputDecoder } from '../problem/domain.js';
import { type Functions, type GeneFunction, loopFault, prepareFunctions } from '../problem/functions.js';
import { type Problem, signatureOf } from '../problem/problem.js';
import { isPromise, type Task, wait } from '../task.js';
import { quote } from '../wording.js';

export const MOST_OBJECTIVES = 10;

export function checkCount(objectives: number): void {
  if (objectives < 2) {
    const message = `pareto takes at least 2 objectives, not ${objectives}. For one, use minimize.`;
    throw new SwarmoptError('invalid-objective', message);
  }
  if (objectives <= MOST_OBJECTIVES) return;
  const message = `${objectives} objectives are past the limit of ${MOST_OBJECTIVES}. Add some together, or make them constraints.`;
  throw new SwarmoptError('limit-exceeded', message);
}

export function* prepareObjectives(problem: Problem): Task<Functions> {
  const { sources } = problem.objectives!;
  const isListText = sources.length === 1 && typeof sources[0] === 'string';
  const functions = yield* prepareFunctions(isListText ? { ...problem, objective: '0' } : problem);
  const parts = [isListText ? yield* listFromText(sources[0], problem) : functions.objective];
  for (const objective of sources.slice(1))
    parts.push((yield* prepareFunctions({ ...problem, objective, constraints: [] })).objective);
  return { ...functions, objective: joined(parts), vectorOf: vectorReader(problem, functions) };
}

function* listFromText(source: Source, problem: Problem): Task<GeneFunction> {
  const signature = { ...signatureOf(problem), returnsList: true };
  const program = yield* wait(compile([source], signature));
  const [evaluate, inputsOf] = [runFast(program), inputDecoder(problem)];
  const outputs = new Float64Array(program.outputs.length);
  return (genes, offset, run) => {
    if (!evaluate(inputsOf(genes, offset), outputs, run)) throw loopFault();
    return outputs;
  };
}

/** An answer may wait to be read while the user's function fills the same array again. */
const copied = (answer: unknown): unknown => (isList(answer) ? Array.prototype.slice.call(answer) : answer);

function joined(parts: readonly GeneFunction[]): GeneFunction {
  return (genes, offset, run) => {
    if (parts.length === 1) {
      const answer = parts[0](genes, offset, run);
      return isPromise(answer) ? answer.then(copied) : copied(answer);
    }
    const answers: unknown[] = [];
    try {
      for (const part of parts) answers.push(part(genes, offset, run));
    } catch (error) {
      // Nobody will wait for the earlier parts, whose rejection would end the process.
      void Promise.allSettled(answers);
      throw error;
    }
    return answers.some(isPromise) ? Promise.all(answers) : answers;
  };
}

/** A plain NaN, which is also what a failed program or job gives, stands for NaN in every objective. */
function vectorReader({ objectives }: Problem, { pointOf }: Functions): Functions['vectorOf'] {
  let vector: Float64Array | undefined;
  return (answer, genes, offset) => {
    const { signs, sources } = objectives!;
    vector ??= new Float64Array(signs.length);
    if (Number.isNaN(answer)) return vector.fill(NaN);
    const refuse = (rule: string, given: unknown): never => {
      const point = pointOf(genes, offset);
      const hint = given === undefined ? ' Is a "return" missing?' : '';
      throw new SwarmoptError(
        'invalid-objective',
        `${rule}, but gave ${quote(given)} at ${quote(point)}.${hint}`,
        { point },
      );
    };
    if (!isList(answer))
      return refuse('A single function must return an array, with a number for each objective', answer);
    if (answer.length !== signs.length)
      refuse(`The function must return ${signs.length} numbers each time, one for each goal`, answer);
    for (let k = 0; k < signs.length; k++) {
      const value = answer[k];
      if (typeof value === 'number') vector[k] = signs[k] * value;
      else if (sources.length > 1) refuse(`objectives[${k}] must return a number`, value);
      else refuse('The function must return numbers', answer);
    }
    return vector;
  };
}

/**
 * Learns how many values a single function gives, by calling it at the points that the search will begin with until
 * one has values. The search then gets those answers, so no evaluation is spent twice.
 */
export function* countObjectives(context: StageContext, firstPoints: Iterable<Float64Array>): Task<number> {
  const { functions, clock, options } = context;
  const early: { genes: Float64Array; answer: unknown }[] = [];
  let latest: unknown = NaN;
  for (const genes of firstPoints) {
    const wasAborted = clock.aborted;
    let answer: unknown;
    try {
      latest = answer = functions.objective(genes, 0, 0);
      if (isPromise(answer))
        latest = yield* wait(wasAborted ? answer : clock.unlessAborted(Promise.resolve(answer)));
      // The search would wait for its first answer, however long that takes.
      if (clock.aborted && latest === undefined) answer = NaN;
    } catch (error) {
      // The search meets the failure, and reports it as it does any other.
      latest = undefined;
      answer = isPromise(answer) ? answer : new Thrown(error);
    }
    early.push({ genes, answer });
    if (!Number.isNaN(latest) || clock.aborted || clock.seconds >= (options.maxSeconds ?? Infinity)) break;
  }
  context.functions = {
    ...functions,
    objective(genes, offset, run) {
      if (!early[0]?.genes.every((gene, d) => gene === genes[offset + d]))
        return functions.objective(genes, offset, run);
      const { answer } = early.shift()!;
      if (answer instanceof Thrown) throw answer.error;
      return answer;
    },
  };
  return isList(latest) ? latest.length : 2;
}

class Thrown {
  constructor(readonly error: unknown) {}
}
