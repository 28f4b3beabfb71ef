/** Times the call that a newcomer makes: no method, no population, and the clock running while it compiles. */
import { minimize, SwarmoptError } from '../index.js';
import { TYPED } from './problems.js';
import { REAL_PROBLEMS, type RealProblem } from './real-problems.js';
import type { AnswerCase, Call } from './report.js';
import type { Settings } from './settings.js';
import { rounded } from './trial.js';

/** A typed problem's optimum may be unknown. */
type Question = Omit<RealProblem, 'optimum'> & { optimum: number | null };

export function questionOf(name: string, { typed, quality }: Settings): Question {
  if (name === TYPED && typed) {
    const { text, dimensions, min, max, optimum } = typed;
    return { objective: text, options: { bounds: [min, max], dimensions }, optimum, within: quality.target };
  }
  if (Object.hasOwn(REAL_PROBLEMS, name)) return REAL_PROBLEMS[name]();
  const message = `There is no problem ${JSON.stringify(name)} to time to its answer. Choose from ${Object.keys(REAL_PROBLEMS).join(', ')}, or type one.`;
  throw new SwarmoptError('invalid-option', message);
}

export function dimensionsOf({ options }: Question): number {
  return options.dimensions ?? options.permutation ?? Object.keys(options.bounds!).length;
}

export async function measureAnswer(
  problem: string,
  backend: AnswerCase['backend'],
  settings: Settings,
  signal: AbortSignal,
): Promise<Pick<AnswerCase, 'optimum' | 'within' | 'calls'>> {
  const { seeds, runSeconds: maxSeconds } = settings.answer;
  const calls: Call[] = [];
  for (let seed = settings.seed; ; seed++) {
    // A new function for each call, so that each has to read and compile it.
    const { objective, options, scope, optimum, within } = questionOf(problem, settings);
    const target = optimum === null ? undefined : optimum + within;
    const began = performance.now();
    const result = await minimize(objective, {
      ...options,
      scope,
      backend,
      target,
      maxSeconds,
      seed,
      signal,
    });
    const seconds = rounded((performance.now() - began) / 1000);
    signal.throwIfAborted();
    const { stop, evaluations, feasible, value } = result;
    calls.push({
      seed,
      stop,
      seconds,
      evaluations,
      value: feasible && Number.isFinite(value) ? value : null,
    });
    if (calls.length === seeds) return { optimum, within, calls };
  }
}
