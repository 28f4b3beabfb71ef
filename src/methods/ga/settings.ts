/** The genetic algorithm's settings, and the recipe that they make for one space, which every back end follows. */
import { SwarmoptError } from '../../errors.js';
import * as is from '../../problem/checks.js';
import type { Space } from '../../problem/space.js';
import { quote } from '../../wording.js';

const CROSSOVERS = ['one-point', 'multi-point', 'uniform', 'bell-curve', 'multi-parent', 'order'] as const;
const REARRANGEMENTS = ['swap', 'reversal', 'add', 'delete'] as const;
const MUTATIONS = ['bit-flip', 'gaussian', 'reset', ...REARRANGEMENTS] as const;
type Crossover = (typeof CROSSOVERS)[number];
type Rearrangement = (typeof REARRANGEMENTS)[number];
type Mutation = (typeof MUTATIONS)[number];

export const MOST_PARENTS = 8;
export const MOST_CUTS = 16;
export const MOST_ENTRANTS = 64;
const MOST_BITS = 30;

export interface GaSettings {
  /** Codes real variables in binary, at least this finely: one number, or one for each variable, 0 for real. */
  resolution: number | number[] | undefined;
  /** The index of the choice that stands for no gene. */
  empty: number | undefined;
  selection: 'tournament' | 'roulette' | 'rank';
  tournamentSize: number | undefined;
  elites: number | 'all' | undefined;
  noTwins: boolean;
  crossover: Crossover | undefined;
  crossoverRate: number | undefined;
  cuts: number | undefined;
  parents: number | undefined;
  /** The bell curve's standard deviation, as a share of the distance between the parents. */
  spread: number | undefined;
  mutation: Mutation | Mutation[] | undefined;
  /** For each gene; for each bit under bit flips. */
  mutationRate: number | undefined;
  /** The Gaussian's standard deviation, as a share of a variable's range. */
  mutationScale: number | undefined;
  /** For each child, and for each of swap, reversal, add and delete. */
  rearrangementRate: number | undefined;
  /** The generations over which the relative change is averaged. */
  window: number;
}

function oneOrList<T>(item: is.Check<T>): is.Check<T | T[]> {
  return (value, name) => (is.isList(value) ? is.listOf(item)(value, name) : item(value, name));
}

const rate = is.optional(is.number(0, 1));

export const gaSettings: is.Checks<GaSettings> = {
  resolution: is.optional(oneOrList(is.number(0))),
  empty: is.optional(is.wholeNumber()),
  selection: is.withDefault('tournament', is.oneOf('tournament', 'roulette', 'rank')),
  tournamentSize: is.optional(is.wholeNumber(1, MOST_ENTRANTS)),
  elites: is.optional(
    is.satisfying(
      `a whole number or ${quote('all')}`,
      (value) => value === 'all' || (Number.isInteger(value) && (value as number) >= 0),
    ),
  ),
  noTwins: is.withDefault(false, is.boolean),
  crossover: is.optional(is.oneOf(...CROSSOVERS)),
  crossoverRate: rate,
  cuts: is.optional(is.wholeNumber(1, MOST_CUTS)),
  parents: is.optional(is.wholeNumber(2, MOST_PARENTS)),
  spread: is.optional(is.number(0, 100)),
  mutation: is.optional(oneOrList(is.oneOf(...MUTATIONS))),
  mutationRate: rate,
  mutationScale: is.optional(is.number(0, 100)),
  rearrangementRate: rate,
  window: is.withDefault(50, is.wholeNumber(1, 1e9)),
};

/** How one variable is coded and bred. */
export interface Gene {
  /** 0 unless it is binary. */
  bits: number;
  /** The distance between neighbouring binary codes. */
  step: number;
  /** Its first place on the chromosome, where a binary gene takes one for each bit and any other takes one. */
  locus: number;
  /** 0 where it is inherited whole. */
  spread: number;
  mutation: 'bit-flip' | 'gaussian' | 'reset' | undefined;
  /** The Gaussian's standard deviation, or 0. */
  deviation: number;
}

/**
 * The `chance` rolls from `first`, of 2¹⁶ round a dial, on which a child undergoes an operator. Turns follow
 * one another, so a good cross is spoilt by a rearrangement only where the rates add up to more than 1.
 */
export interface Turn {
  first: number;
  chance: number;
}

export interface Recipe {
  genes: Gene[];
  loci: number;
  /** At most the population. */
  elites: number;
  /** Whether selection or elitism needs the members in order. */
  isRanked: boolean;
  tournamentSize: number;
  crossover: Crossover;
  cuts: number;
  parents: number;
  /** Out of 2¹⁶, so that every back end decides alike. */
  mutationChance: number;
  turns: Record<'crossover' | Rearrangement, Turn>;
}

function refuse(message: string): never {
  throw new SwarmoptError('invalid-option', message);
}

/** The least m with 2^m ≥ range / resolution + 1, for each variable. */
function bitsOf({ dimensions, kinds, lower, upper }: Space, { resolution = 0 }: GaSettings): number[] {
  const isShared = typeof resolution === 'number';
  if (!isShared && resolution.length !== dimensions)
    is.refuse('ga.resolution', `one number, or ${dimensions}: one for each variable`, resolution);
  if (isShared && resolution > 0 && !kinds.includes('real'))
    refuse(`ga.resolution ${resolution} is for real variables, and there are none.`);
  return kinds.map((kind, d) => {
    const [wanted, range] = [isShared ? resolution : resolution[d], upper[d] - lower[d]];
    if (wanted === 0 || (isShared && kind !== 'real')) return 0;
    if (kind !== 'real' || range === Infinity)
      refuse(
        `ga.resolution ${wanted} needs a real variable with finite bounds, which variable ${d + 1} is not.`,
      );
    // The margin keeps rounding in the division from costing a bit.
    const bits = range > 0 ? Math.max(1, Math.ceil(Math.log2(range / wanted + 1) - 1e-12)) : 0;
    if (bits <= MOST_BITS) return bits;
    return refuse(
      `ga.resolution ${wanted} takes ${bits} bits for variable ${d + 1}; the most is ${MOST_BITS}.`,
    );
  });
}

function usualMutations({ kinds }: Space, { empty }: GaSettings): Mutation[] {
  if (kinds[0] === 'permutation') return ['reversal'];
  return [
    'bit-flip',
    'gaussian',
    'reset',
    ...(empty === undefined ? [] : (['add', 'delete', 'swap'] as const)),
  ];
}

function chance(share: number): number {
  return Math.ceil(share * 2 ** 16);
}

function turnsOf(settings: GaSettings, mutations: Mutation[]): Recipe['turns'] {
  const used = REARRANGEMENTS.filter((name) => mutations.includes(name));
  const { crossoverRate = used.length > 0 ? 0.5 : 0.9, rearrangementRate = 0.5 / used.length } = settings;
  let end = 0;
  const next = (share: number): Turn => {
    const first = end;
    end += chance(share);
    return { first, chance: end - first };
  };
  const crossover = next(crossoverRate);
  const [swap, reversal, add, deletion] = REARRANGEMENTS.map((name) =>
    next(used.includes(name) ? rearrangementRate : 0),
  );
  return { crossover, swap, reversal, add, delete: deletion };
}

/** Throws for settings that don't fit the space. */
export function recipeOf(space: Space, settings: GaSettings, population: number): Recipe {
  const { kinds, width } = space;
  const isPermutation = kinds[0] === 'permutation';
  const bits = bitsOf(space, settings);
  const isOrdered = (d: number): boolean => kinds[d] === 'real' || kinds[d] === 'integer';
  const blends = bits.some((count, d) => count === 0 && isOrdered(d) && width[d] > 0);
  const usualCrossover = isPermutation ? 'order' : blends ? 'bell-curve' : 'uniform';
  const implied = settings.cuts ? 'multi-point' : settings.parents ? 'multi-parent' : usualCrossover;
  const { crossover = implied, spread = 0.5, mutationScale = 0.1 } = settings;
  const mutations = [settings.mutation ?? usualMutations(space, settings)].flat();

  let loci = 0;
  const genes = bits.map((count, d): Gene => {
    const suits = { 'bit-flip': count > 0, gaussian: isOrdered(d), reset: !isPermutation };
    const mutation = (['bit-flip', 'gaussian', 'reset'] as const).find(
      (name) => suits[name] && mutations.includes(name),
    );
    const locus = loci;
    loci += Math.max(count, 1);
    return {
      bits: count,
      step: count > 0 ? width[d] / (2 ** count - 1) : 0,
      locus,
      spread: crossover === 'bell-curve' && isOrdered(d) ? spread : 0,
      mutation,
      // A narrower bell would seldom reach the next whole number.
      deviation: mutation === 'gaussian' ? Math.max(mutationScale * width[d], +(kinds[d] === 'integer')) : 0,
    };
  });

  // A population that loses a discrete value seldom gets it back, so there each member keeps its own line.
  const { elites: wanted = kinds.every((kind) => kind === 'real') ? 1 : 'all' } = settings;
  const elites = wanted === 'all' ? population : Math.min(wanted, population);
  const recipe: Recipe = {
    genes,
    loci,
    elites,
    isRanked: settings.selection !== 'tournament' || (elites > 1 && elites < population),
    tournamentSize: settings.tournamentSize ?? (wanted === 'all' ? 1 : 4),
    crossover,
    cuts: Math.min(
      crossover === 'multi-point' ? (settings.cuts ?? 2) : +(crossover === 'one-point'),
      loci - 1,
    ),
    parents: crossover === 'multi-parent' ? (settings.parents ?? 3) : 2,
    mutationChance: chance(settings.mutationRate ?? Math.min(0.5 / loci, 0.2)),
    turns: turnsOf(settings, mutations),
  };
  checkOperators(space, settings, recipe);
  checkUse(settings, recipe, mutations);
  if (settings.noTwins && population < recipe.parents)
    is.refuse('population', `at least ${recipe.parents} for parents that differ`, population);
  return recipe;
}

function checkOperators({ kinds, lower, upper }: Space, settings: GaSettings, recipe: Recipe): void {
  const { genes, crossover } = recipe;
  if (kinds[0] === 'permutation' && crossover !== 'order')
    is.refuse('ga.crossover', `${quote('order')} for a permutation`, crossover);
  if (kinds[0] !== 'permutation' && crossover === 'order')
    refuse(`ga.crossover ${quote(crossover)} needs a permutation.`);
  const areAlike = genes.every(
    ({ bits }, d) =>
      kinds[d] === kinds[0] && lower[d] === lower[0] && upper[d] === upper[0] && bits === genes[0].bits,
  );
  const { empty } = settings;
  if (empty !== undefined && !(areAlike && kinds[0] === 'choice' && upper[0] > 1))
    refuse(`ga.empty ${empty} needs variables that all have the same two or more choices.`);
  if (empty !== undefined && empty > upper[0])
    is.refuse('ga.empty', `the index of a choice, from 0 to ${Math.floor(upper[0])}`, empty);

  for (const name of [settings.mutation ?? []].flat()) {
    const need = (holds: boolean, what: string): void =>
      holds ? undefined : refuse(`ga.mutation ${quote(name)} needs ${what}.`);
    if (name === 'swap' || name === 'reversal') need(areAlike, 'variables that are all alike');
    else if (name === 'add' || name === 'delete') need(empty !== undefined, 'ga.empty');
    else
      need(
        genes.some(({ mutation }) => mutation === name),
        POINT_MUTATION_NEEDS[name],
      );
  }
}

const POINT_MUTATION_NEEDS = {
  'bit-flip': 'a binary variable: give ga.resolution',
  gaussian: 'a real or integer variable whose bits are not flipped',
  reset: 'a variable that is no permutation and has no other mutation',
};

/** A setting of an operator that is not in use would have no effect. */
function checkUse(settings: GaSettings, { genes, crossover }: Recipe, mutations: Mutation[]): void {
  const uses: [keyof GaSettings, boolean, string][] = [
    ['tournamentSize', settings.selection === 'tournament', 'tournaments'],
    ['cuts', crossover === 'multi-point', 'multi-point crossover'],
    ['parents', crossover === 'multi-parent', 'multi-parent crossover'],
    ['spread', crossover === 'bell-curve', 'bell-curve crossover'],
    ['mutationRate', genes.some(({ mutation }) => mutation), 'bit-flip, gaussian and reset mutations'],
    ['mutationScale', genes.some(({ mutation }) => mutation === 'gaussian'), 'gaussian mutation'],
    [
      'rearrangementRate',
      REARRANGEMENTS.some((name) => mutations.includes(name)),
      'swap, reversal, add and delete mutations',
    ],
  ];
  for (const [name, isUsed, owner] of uses) {
    if (!isUsed && settings[name] !== undefined)
      refuse(`ga.${name} ${quote(settings[name])} is for ${owner}, which this run does not use.`);
  }
}
