/**
 * Starts across orders of magnitude. Drawing each unknown's magnitude blindly would seldom get them all right,
 * so each is put where it begins to matter to one of the equations, given the others.
 */
import { clamp } from '../../problem/space.js';
import type { System } from '../system.js';

/** An unknown whose bounds differ by less than this factor has no magnitude to search for. */
const NARROW = 100;
/** The powers of ten between which magnitudes are looked for. */
const POWERS = { least: -150, most: 150 };
const SWEEPS = 3;
/** In powers of ten: how far a start is scattered round its balance, usually and at most. */
const SCATTER = { near: 1, far: 30 };

/** `ordinary` is a random point in the search's box, and `random` draws from [0, 1). */
export function balancedStart(system: System, ordinary: Float64Array, random: () => number): Float64Array {
  const { lower, upper } = system;
  const inBounds = (value: number, j: number): number => clamp(value, lower[j], upper[j]);
  const isWide = (j: number): boolean =>
    NARROW * Math.abs(inBounds(0, j)) < Math.max(Math.abs(lower[j]), Math.abs(upper[j]));
  const wide = [...ordinary.keys()].filter(isWide);
  // An ordinary size may overflow an equation whose unknowns are tiny, and zero hides a product's other factors.
  const isFromZero = random() < 0.5;
  const point = ordinary.map((value, j) => (isFromZero && isWide(j) ? inBounds(0, j) : value));
  const signs = ordinary.map((_, j) => (lower[j] < 0 && (upper[j] <= 0 || random() < 0.5) ? -1 : 1));
  const balanced = new Set<number>();
  for (let sweep = 0; sweep < Math.min(SWEEPS, 2 * wide.length - 1); sweep++) {
    const keys = ordinary.map(random);
    for (const j of wide.toSorted((a, b) => keys[a] - keys[b])) {
      const size = balanceOf(system, point, j, signs[j], random);
      if (size !== undefined) balanced.add(j);
      if (size !== undefined) point[j] = inBounds(signs[j] * size, j);
      else if (sweep > 0 && point[j] === 0) point[j] = ordinary[j];
    }
  }

  // An equation may have roots of several magnitudes, of which the balance shows only the least.
  const [style, share] = [random(), random()];
  for (const j of wide) {
    const value = point[j] || ordinary[j];
    let power = SCATTER.near * (2 * random() - 1);
    if (style < 0.2) power += share * Math.log10(Math.abs(ordinary[j] / value));
    else if (style < 0.4) power = SCATTER.far * (balanced.has(j) ? share : 2 * share - 1);
    const scattered = value * 10 ** power;
    point[j] = inBounds(scattered, j) === scattered ? scattered : balanced.has(j) ? value : ordinary[j];
  }
  return point;
}

/** The size at which unknown `j` has changed a random one of its equations by as much as that equation's other terms. */
function balanceOf(
  system: System,
  point: Float64Array,
  j: number,
  sign: number,
  random: () => number,
): number | undefined {
  const { lower, upper } = system;
  const at = (power: number): Float64Array =>
    system.residuals(point.with(j, clamp(sign * 10 ** power, lower[j], upper[j])));
  const most = Math.min(POWERS.most, Math.log10(Math.abs(sign > 0 ? upper[j] : lower[j])));
  const [small, large] = [at(-Infinity), at(most)];
  // An equation with a pole at zero is looked at from the other end.
  const hasPole = (i: number): boolean => !Number.isFinite(small[i]);
  const baseOf = (i: number): number => (hasPole(i) ? large[i] : small[i]);
  const candidates = [...small.keys()].filter(
    (i) => small[i] !== large[i] && Number.isFinite(baseOf(i)) && baseOf(i) !== 0,
  );
  if (candidates.length === 0) return undefined;
  const i = candidates[Math.floor(random() * candidates.length)];
  const changeAt = (power: number): number => Math.abs(at(power)[i] / baseOf(i) - 1);
  const ends = hasPole(i) ? [most, POWERS.least] : [POWERS.least, most];
  let [without, within] = ends;
  let change = 0;
  while (Math.abs(within - without) > 0.3) {
    const middle = (without + within) / 2;
    const found = changeAt(middle);
    // A bounded term, such as a sine, may never be as large as the rest. Its first digits show its scale as well.
    if (found < 0.1) [without, change] = [middle, found];
    else within = middle;
  }
  // A change that sets in all at once is rounding, as in (x + 1) − x.
  return within === ends[1] || change === 0 ? undefined : 10 ** (within + (hasPole(i) ? -0.5 : 0.5));
}
