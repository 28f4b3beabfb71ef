/** From the flags of `swarmopt bench` to the settings of a sweep. */
import { TYPED } from '../../bench/problems.js';
import { REAL_PROBLEMS } from '../../bench/real-problems.js';
import { checkSettings, FULL, QUICK, readNames, readNumbers, type Settings } from '../../bench/settings.js';
import { SwarmoptError } from '../../errors.js';
import { badFlag, boundsFlag } from './flags.js';

export interface BenchFlags {
  full?: boolean;
  parts?: string;
  backends?: string;
  methods?: string;
  problems?: string;
  dimensions?: string;
  populations?: string;
  objective?: string;
  bounds?: string;
  optimum?: number;
  seed?: number;
  memory?: number;
  samples?: number;
  sampleSeconds?: number;
  caseSeconds?: number;
  totalSeconds?: number;
  seeds?: number;
  target?: number;
  maxEvaluations?: number;
  runSeconds?: number;
  load?: string[];
  out?: string;
  csv?: string;
  json?: boolean;
}

/** `usual`, but for what is given. */
function changed(usual: object, given: object): object {
  return {
    ...usual,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
}

function typedProblem({ objective, bounds, dimensions, optimum }: BenchFlags): object | undefined {
  if (objective === undefined) {
    if (bounds === undefined && optimum === undefined) return undefined;
    throw new SwarmoptError(
      'invalid-option',
      '--bounds and --optimum describe an --objective, and there is none.',
    );
  }
  if (bounds === undefined || dimensions === undefined)
    throw new SwarmoptError('invalid-option', '--objective needs --bounds=min:max and --dimensions.');
  const { min, max, ...others } = boundsFlag([bounds]) as Record<string, unknown>;
  if (Object.keys(others).length > 0) badFlag('--bounds', 'min:max', bounds);
  const sizes = readNumbers(dimensions);
  if (sizes.length !== 1) badFlag('--dimensions', 'one number with --objective', dimensions);
  return { text: objective, dimensions: sizes[0], min, max, optimum: optimum ?? null };
}

export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

/** The flag for each place in the settings. */
const LABELS = {
  ...Object.fromEntries(
    (['speed', 'quality', 'answer'] as const).flatMap((part) =>
      Object.keys(QUICK[part]).map((key) => [`${part}.${key}`, flagName(key)]),
    ),
  ),
  parts: '--parts',
  seed: '--seed',
  memoryMiB: '--memory',
  'typed.dimensions': '--dimensions',
  'typed.min': 'The start of --bounds',
  'typed.max': 'The end of --bounds',
  'typed.optimum': '--optimum',
};

const isReal = (problem: string): boolean => Object.hasOwn(REAL_PROBLEMS, problem);

/** The entries of a list that suit a part. Where there are none, it gets them all, and refuses them if it is run. */
function suited(list: string[] | undefined, suits: (name: string) => boolean): string[] | undefined {
  return list?.some(suits) ? list.filter(suits) : list;
}

/** A list applies to every part that it suits. */
export function settingsOf(flags: BenchFlags): Settings {
  const {
    seed,
    samples,
    sampleSeconds,
    caseSeconds,
    totalSeconds,
    seeds,
    target,
    maxEvaluations,
    runSeconds,
  } = flags;
  const usual = flags.full ? FULL : QUICK;
  const [parts, backends, methods, problems] = [
    flags.parts,
    flags.backends,
    flags.methods,
    flags.problems,
  ].map((list) => (list === undefined ? undefined : readNames(list)));
  const [dimensions, populations] = [flags.dimensions, flags.populations].map((list) =>
    list === undefined ? undefined : readNumbers(list),
  );
  const typed = typedProblem(flags);
  const named = typed ? [...new Set([TYPED, ...(problems ?? [])])] : problems;
  const isTest = (name: string): boolean => !isReal(name);
  const isAsked = (name: string): boolean => isReal(name) || name === TYPED;
  const shared = {
    methods,
    problems: suited(named, isTest),
    dimensions,
    populations,
  };
  // Only quality can be measured for `auto`.
  const timed = methods?.filter((name) => name !== 'auto');
  const isUntimed = timed?.length === 0 && methods!.length > 0;
  const speed = {
    ...shared,
    backends: backends?.join() === 'auto' ? undefined : backends?.filter((name) => name !== 'auto'),
    samples,
    sampleSeconds,
    caseSeconds,
    totalSeconds,
    ...(!isUntimed && { methods: timed }),
  };
  const backend = backends?.length === 1 ? backends[0] : undefined;
  const testParts = isUntimed ? ['quality'] : QUICK.parts;
  const hasAnswers = named?.some(isReal) || (flags.full && (named?.some(isAsked) ?? true));
  const given = changed(usual, {
    parts: parts ?? [
      ...(named?.length && named.every(isReal) ? [] : testParts),
      ...(hasAnswers ? ['answer'] : []),
    ],
    seed,
    memoryMiB: flags.memory,
    typed,
    speed: changed(usual.speed, speed),
    quality: changed(usual.quality, { ...shared, backend, seeds, target, maxEvaluations, runSeconds }),
    answer: changed(usual.answer, { backends, problems: suited(named, isAsked), seeds, runSeconds }),
  });
  return checkSettings(given, LABELS);
}
