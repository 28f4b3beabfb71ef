/** What must be the same for a saved run to go on. */
import { SwarmoptError } from '../../errors.js';
import { randomPoint } from '../../methods/population/start.js';
import { isRecord } from '../../problem/checks.js';
import { definitionOf, describe } from '../../problem/description.js';
import type { Task } from '../../task.js';
import type { StageContext } from '../place/stage.js';
import { digest } from './saved-format.js';

export interface Identity {
  /** A digest of each part of the call, by the name that a refusal gives it. */
  parts: Record<string, string>;
  /** If it compiles, its outputs at a few points: functions with one text may read different outer values. */
  samples: number[] | undefined;
}

const SAMPLES = 3;

export function digestsOf({ problem, options }: StageContext, runCount: number): Identity['parts'] {
  const { objective, sign, names, variables, constraints, data } = definitionOf(problem);
  const parts = {
    objective,
    direction: sign,
    variables: [names, variables],
    constraints: [constraints, problem.penalty, problem.equalityTolerance],
    data,
    method: [options.method].flat().map(sortedSettings),
    population: options.population,
    'number of runs': runCount,
  };
  const digests = Object.entries(parts).map(([name, part]) => [name, digest(describe(part))]);
  return Object.fromEntries(digests);
}

function sortedSettings(method: unknown): unknown {
  const given = Object.entries(isRecord(method) ? method : { name: method });
  return given.filter(([, value]) => value !== undefined).sort(([a], [b]) => (a < b ? -1 : 1));
}

export function* samplesOf({ problem, compilation }: StageContext): Task<number[] | undefined> {
  const compiled = yield* compilation.unchecked();
  if (compiled instanceof SwarmoptError) return undefined;
  const genes = new Float64Array(problem.space.dimensions);
  return Array.from({ length: SAMPLES }, (_, i) =>
    compiled.outputsAt(randomPoint(problem.space, i, genes)),
  ).flat();
}

/** The name of a part in which they differ, if any. */
export function differenceBetween(saved: Identity, now: Identity): string | undefined {
  const part = Object.keys(now.parts).find((name) => saved.parts[name] !== now.parts[name]);
  if (part || !saved.samples || !now.samples) return part;
  // Engines and releases may round differently.
  const differs = (value: number, i: number): boolean =>
    Math.abs(value - now.samples![i]) > 1e-9 * Math.abs(value) + 1e-300;
  return saved.samples.some(differs) ? 'outer values' : undefined;
}
