/** Reads a call of `pareto` into a problem and the driver's options. */
import { isFormula, type Source } from '../compiler/compile.js';
import { SwarmoptError } from '../errors.js';
import * as is from '../problem/checks.js';
import { type CheckedOptions, readOptions } from '../problem/options.js';
import { impliedDimensions, type Problem, readProblem } from '../problem/problem.js';
import { nearestName, quote, suggestion } from '../wording.js';
import { checkCount } from './objectives.js';
import { canProject } from './projection.js';

const USUAL_SIZE = 1000;
const OWN_OPTIONS = ['goals', 'size'];

const ENDLESS = 'a front has no one best value to watch. Use maxIterations, maxEvaluations or maxSeconds';
/** The options of `minimize` that mean nothing here, and why. */
const REFUSED_OPTIONS = {
  target: 'a front has no one value to reach. To stop at a good front, return false from onProgress',
  tolerance: ENDLESS,
  stallIterations: ENDLESS,
  stallSeconds: ENDLESS,
  polish: 'a local search needs one objective. Give a chosen design to minimize as x0',
  gradient: 'its methods use no derivatives',
  penalty: 'a feasible point always ranks before one that is not',
};

export interface ParetoCall {
  problem: Problem;
  options: CheckedOptions;
  /** The most points in the front. */
  size: number;
}

export function readCall(objectives: unknown, given: unknown = {}): ParetoCall {
  if (!is.isRecord(given)) is.refuse('The options', 'an object', given);
  const { goals, size, ...rest } = given;
  for (const [name, reason] of Object.entries(REFUSED_OPTIONS))
    if (rest[name] !== undefined)
      throw new SwarmoptError('invalid-option', `pareto takes no ${name}: ${reason}.`);
  const misspelt = Object.keys(rest).find((key) => nearestName(key, OWN_OPTIONS));
  if (misspelt)
    throw new SwarmoptError(
      'invalid-option',
      `There is no option ${quote(misspelt)}.${suggestion(misspelt, OWN_OPTIONS)}`,
    );
  const options = readOptions(rest);
  const sources = readSources(objectives);
  const signs = readSigns(goals, sources);
  const widest = sources.reduce((a, b) => (impliedDimensions(b) > impliedDimensions(a) ? b : a));
  const problem = readProblem(widest, options, signs[0] ?? 1);
  // Kernels can't move a point onto an equality.
  const wantsCpu =
    canProject(problem) && options.backend === 'auto' && !options.device && options.precision !== 'single';
  return {
    problem: { ...problem, objective: sources[0], objectives: { sources, signs } },
    options: wantsCpu ? { ...options, backend: 'cpu' } : options,
    size: is.withDefault(USUAL_SIZE, is.orInfinity(is.wholeNumber(1)))(size, 'size'),
  };
}

function readSources(objectives: unknown): Source[] {
  const isSource = (value: unknown): value is Source =>
    typeof value === 'function' || typeof value === 'string';
  if (typeof objectives === 'string' && isFormula(objectives)) {
    const message = `A single objective must return an array, and ${quote(objectives)} is one formula. Give two or more, or use minimize.`;
    throw new SwarmoptError('invalid-objective', message);
  }
  if (isSource(objectives)) return [objectives];
  if (!Array.isArray(objectives)) {
    const message = `The objectives must be an array of functions or formulas, or one function that returns an array, not ${quote(objectives)}.`;
    throw new SwarmoptError('invalid-objective', message);
  }
  checkCount(objectives.length);
  return Array.from(objectives, (objective: unknown, k) => {
    if (isSource(objective)) return objective;
    throw new SwarmoptError(
      'invalid-objective',
      `objectives[${k}] must be a function or a formula, not ${quote(objective)}.`,
    );
  });
}

function readSigns(goals: unknown, sources: readonly Source[]): (1 | -1)[] {
  if (goals === undefined) return sources.length > 1 ? sources.map(() => 1) : [];
  const checked = is.listOf(is.oneOf('min', 'max'))(goals, 'goals');
  if (sources.length > 1 ? checked.length !== sources.length : checked.length < 2)
    is.refuse(
      'goals',
      `"min" or "max" for each of the ${sources.length > 1 ? `${sources.length} ` : ''}objectives`,
      goals,
    );
  checkCount(checked.length);
  return checked.map((goal) => (goal === 'max' ? -1 : 1));
}
