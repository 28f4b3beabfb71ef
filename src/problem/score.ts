/**
 * How points rank. `value` is always minimised, and is +Infinity where the objective gave NaN or an
 * infinity; `violation` is 0 at a feasible point, and +Infinity along with the value.
 */
export interface Score {
  value: number;
  violation: number;
}

/** A point of the search space with its score. */
export interface Candidate extends Score {
  genes: Float64Array;
}

/**
 * Deb's feasibility rules: the smaller violation wins, then the smaller value. Violations up to `slack`
 * count as none, which lets a population close in on an equality. shaders/score.wgsl is the twin.
 */
export function beats(
  value: number,
  violation: number,
  otherValue: number,
  otherViolation: number,
  slack = 0,
): boolean {
  const mine = violation > slack ? violation : 0;
  const theirs = otherViolation > slack ? otherViolation : 0;
  return mine === theirs ? value < otherValue : mine < theirs;
}

export function outranks(a: Score, b: Score, slack = 0): boolean {
  return beats(a.value, a.violation, b.value, b.violation, slack);
}

/** Indices from best to worst; ties keep their order. */
export function ranking(values: ArrayLike<number>, violations: ArrayLike<number>, slack = 0): Uint32Array {
  const before = (a: number, b: number): boolean =>
    beats(values[a], violations[a], values[b], violations[b], slack);
  const order = new Uint32Array(values.length).map((_, i) => i);
  return order.sort((a, b) => (before(a, b) ? -1 : before(b, a) ? 1 : a - b));
}
