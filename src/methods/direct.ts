/**
 * DIRECT: Jones, Perttunen and Stuckman, "Lipschitzian optimization without the Lipschitz constant" (1993),
 * and the locally biased form of Gablonsky and Kelley (2001).
 */
import { SwarmoptError } from '../errors.js';
import { boolean, number, optional, wholeNumber, withDefault } from '../problem/checks.js';
import { centreOf, type Space } from '../problem/space.js';
import { count } from '../wording.js';
import { requireFiniteBox } from './direct/box.js';
import { SizeClasses } from './direct/classes.js';
import { Merit } from './direct/merit.js';
import { Partition } from './direct/partition.js';
import type { SequentialMethod, SequentialSetup } from './method.js';
import { createBatch, END_OF_ITERATION, type Steps } from '../problem/batch.js';

interface DirectSettings {
  /** ε: a rectangle is divided only if it promises to improve on the best value by this share. */
  epsilon: number;
  /** How often a side may be trisected. */
  maxDepth: number;
  locallyBiased: boolean;
  maxRectangles: number | undefined;
}

/** By default the rectangles may take 1 GiB: a centre and a level for each side, scores, and a place in a heap. */
const MEMORY = { total: 2 ** 30, perSide: 9, perRectangle: 40 };
/** Typed arrays end here. */
const MOST_SIDES = 2 ** 31;
/** ε is a share of the best value, but of no more than this many times the range of the values. */
const RANGES = 100;

function rectangleCap({ dimensions }: Space, { maxRectangles }: DirectSettings): number {
  const fitting = MEMORY.total / (MEMORY.perRectangle + MEMORY.perSide * dimensions);
  return Math.floor(Math.min(maxRectangles ?? fitting, MOST_SIDES / dimensions));
}

/** The depth beyond which f64 can tell no centre from its neighbours. */
function resolvableDepth({ lower, upper }: Space): number {
  const spacings = lower.reduce(
    (most, min, d) => Math.max(most, (upper[d] - min) / Math.max(-min, upper[d]) / Number.EPSILON),
    3,
  );
  return Math.ceil(Math.log(spacings) / Math.log(3));
}

export const direct: SequentialMethod<DirectSettings> = {
  name: 'direct',
  family: 'sequential',
  local: false,
  kinds: ['real'],
  settings: {
    epsilon: withDefault(1e-4, number(0)),
    maxDepth: withDefault(30, wholeNumber(1, 40)),
    locallyBiased: withDefault(false, boolean),
    maxRectangles: optional(wholeNumber(1)),
  },
  // A small leading rectangle says nothing about the rest of the box, so by default it is no reason to stop.
  defaults: () => ({ tolerance: 0, maxIterations: 1000, stallIterations: 150 }),
  check(space, settings) {
    requireFiniteBox('direct', space);
    const [needed, cap] = [2 * space.dimensions + 1, rectangleCap(space, settings)];
    if (needed <= cap) return;
    throw new SwarmoptError(
      'limit-exceeded',
      `In ${count(space.dimensions)} dimensions direct's first iteration makes ${count(needed)} rectangles, ` +
        `but maxRectangles is ${count(cap)}. Raise that, or use cmaes, de or pso.`,
    );
  },
  search,
};

function* search({
  settings,
  space,
  starts,
  tolerance,
  report,
}: SequentialSetup<DirectSettings>): Steps<'converged' | 'stalled'> {
  const depth = Math.min(settings.maxDepth, resolvableDepth(space));
  const cap = rectangleCap(space, settings);
  const partition = new Partition(space, depth, cap);
  const merit = new Merit(partition);
  const classes = new SizeClasses(partition, merit, settings.locallyBiased);
  const file = (rectangle: number): void => {
    if (partition.level(rectangle) < depth) classes.add(rectangle);
  };
  let selected: number[] = [];
  let divided: number[] = [];
  report.state = () => ({
    rectangles: Array.from({ length: partition.count }, (_, i) => ({
      ...partition.describe(i),
      size: classes.sizeOf(i),
      merit: merit.of(i),
    })),
    hull: classes.hull.map(({ size, merit: least }) => ({ size, merit: least })),
    selected: [...selected],
    divided: [...divided],
  });
  report.details = () => ({ rectangles: partition.count });

  // The starts compete for the result, but the partition always grows from the centre.
  const centre = centreOf(space);
  const first = createBatch(starts.length + 1, space.dimensions);
  [...starts, centre].forEach((point, i) => first.points.set(point, i * space.dimensions));
  yield first;
  partition.reserve(1);
  partition.centres.set(centre);
  partition.values[0] = first.values[starts.length];
  partition.violations[0] = first.violations[starts.length];
  partition.count = 1;
  merit.update(0, 1);
  file(0);

  const scratch = new Float64Array(space.dimensions);
  for (;;) {
    // The paper's ε·|f| alone would make the search uniform once a large constant is added to f.
    const { least, greatest, leader } = merit;
    selected = classes.select(
      least - settings.epsilon * Math.min(Math.abs(least), RANGES * (greatest - least)),
    );
    yield END_OF_ITERATION;
    if (selected.length === 0) return 'converged';
    if (least < Infinity && partition.sides[partition.level(leader)] <= tolerance) return 'converged';

    const added = selected.reduce((sum, parent) => sum + partition.childCount(parent), 0);
    if (!partition.reserve(added)) {
      report.warnings.push(
        `direct stopped at its cap of ${count(cap)} rectangles. Raise maxRectangles to go on.`,
      );
      return 'stalled';
    }
    const firstChild = partition.count;
    selected.reduce((child, parent) => partition.sample(parent, child), firstChild);
    yield partition.pending(added);

    if (merit.update(firstChild, firstChild + added)) classes.rekey();
    for (const parent of selected) {
      partition.divide(parent, merit.of, scratch);
      file(parent);
    }
    for (let child = firstChild; child < partition.count; child++) file(child);
    divided = selected;
  }
}
