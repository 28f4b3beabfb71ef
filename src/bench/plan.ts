/** From settings to the cases of a sweep, and the reasons for leaving one out. */
import { type BackendInfo, SwarmoptError } from '../index.js';
import { dimensionsOf, questionOf } from './answer.js';
import { TYPED } from './problems.js';
import type { Case, Report, Subject } from './report.js';
import { type Part, PARTS, type Settings } from './settings.js';
import { OVERHEAD_ITERATIONS } from './speed.js';
import { spreadOf } from './statistics.js';
import { verifiedPopulation } from './verify.js';
import { count, duration, subjectName } from './wording.js';

/** A method keeps up to about this many arrays of genes. */
const ARRAYS = 4;
/** A run of fewer iterations than this says nothing of a method. */
const LEAST_ITERATIONS = 10;

export interface Task extends Case {
  part: Part;
}

/** The methods that have a kernel somewhere, which are those with a population. */
export function populationMethods(backends: readonly BackendInfo[]): string[] {
  return [...new Set(backends.flatMap(({ name, methods }) => (name === 'cpu' ? [] : methods)))];
}

function subjectsOf(part: Settings['speed' | 'quality'], { typed }: Settings, known: string[]): Subject[] {
  const unknown = part.methods.find((method) => !known.includes(method));
  if (unknown !== undefined) {
    const message = `The benchmark has no method ${JSON.stringify(unknown)} here. Choose from ${known.join(', ')}.`;
    throw new SwarmoptError('invalid-option', message);
  }
  return part.problems.flatMap((problem) =>
    (problem === TYPED && typed ? [typed.dimensions] : ascending(part.dimensions)).flatMap((dimensions) =>
      part.methods.map((method) => ({ method, problem, dimensions })),
    ),
  );
}

function ascending(values: readonly number[]): number[] {
  return [...new Set(values)].sort((a, b) => a - b);
}

export function planTasks(settings: Settings, backends: readonly BackendInfo[]): Task[] {
  const { speed, quality } = settings;
  const methods = populationMethods(backends);
  const chosen = backends.map(({ name }) => name).filter((name) => speed.backends.includes(name));
  const cases: Record<Part, () => Case[]> = {
    verification: () =>
      subjectsOf(speed, settings, methods).flatMap((subject) =>
        chosen.flatMap((backend) =>
          backend === 'cpu' ? [] : { backend, ...subject, population: verifiedPopulation(subject.method) },
        ),
      ),
    // The back ends take turns at each population, so that a drift in the machine's speed hits all alike.
    speed: () =>
      subjectsOf(speed, settings, methods).flatMap((subject) =>
        ascending(speed.populations).flatMap((population) =>
          chosen.map((backend) => ({ backend, ...subject, population })),
        ),
      ),
    quality: () =>
      subjectsOf(quality, settings, [...methods, 'auto']).flatMap((subject) =>
        (subject.method === 'auto' ? [null] : ascending(quality.populations)).map((population) => ({
          backend: quality.backend,
          ...subject,
          population,
        })),
      ),
    answer: () =>
      settings.answer.problems.flatMap((problem) => {
        const dimensions = dimensionsOf(questionOf(problem, settings));
        return settings.answer.backends.map((backend) => ({
          backend,
          method: 'auto',
          problem,
          dimensions,
          population: null,
        }));
      }),
  };
  return PARTS.filter((part) => settings.parts.includes(part)).flatMap((part) =>
    cases[part]().map((entry) => ({ part, ...entry })),
  );
}

/** Why a task should not be tried, given what has been measured and the seconds that its part has taken. */
export function obstacle(
  task: Task,
  report: Report,
  backends: readonly BackendInfo[],
  spent: number,
): string | undefined {
  const { memoryMiB, quality } = report.settings;
  const backend = backends.find(({ name }) => name === task.backend);
  if (backend && !backend.available) return backend.reason;
  if (backend && task.method !== 'auto' && !backend.methods.includes(task.method))
    return `${backend.name} has no kernel for ${task.method}.`;
  const population = task.population ?? 0;
  const mebibytes = (ARRAYS * population * task.dimensions * (task.backend === 'cpu' ? 8 : 4)) / 2 ** 20;
  if (mebibytes > memoryMiB)
    return `Too large: it needs about ${count(mebibytes)} MiB, and the sweep allows ${count(memoryMiB)}.`;
  if (task.part === 'quality' && population * LEAST_ITERATIONS > quality.maxEvaluations)
    return `Too large: ${count(quality.maxEvaluations)} evaluations are fewer than ${LEAST_ITERATIONS} iterations.`;
  return task.part === 'speed' ? slowness(task, report, spent) : undefined;
}

function slowness(task: Task, { settings, speed }: Report, spent: number): string | undefined {
  const { samples, caseSeconds, totalSeconds } = settings.speed;
  const smaller = speed.findLast(
    (done) => done.backend === task.backend && subjectName(done) === subjectName(task) && !done.hidden,
  );
  const iteration = smaller ? task.population! / spreadOf(smaller.samples).median : 0;
  const expected = (samples + OVERHEAD_ITERATIONS) * iteration;
  if (expected > caseSeconds)
    return `Too slow: it would take about ${duration(expected)}, and a case may take ${duration(caseSeconds)}.`;
  if (spent + expected > totalSeconds)
    return `Out of time: the speed cases may take ${duration(totalSeconds)} in all.`;
  return undefined;
}
