/** Sets one parameter so that a part of the formula takes a wanted value. */

const ROUNDS = 12;
const CLOSE = 1e-14;

/**
 * Changes `point[j]` until `measure` gives `goal`, and returns whether it does. Each round is exact if the measure is a
 * line, a power or a logarithm of the parameter, as a rate is of a frequency or a period; other forms take several.
 */
export function invert(point: Float64Array, j: number, measure: () => number, goal: number): boolean {
  const measureAt = (value: number): number => ((point[j] = value), measure());
  let value = point[j] || 1;
  let reached = measureAt(value);
  for (let round = 0; round < ROUNDS && !(Math.abs(reached - goal) <= CLOSE * Math.abs(goal)); round++) {
    const [from, doubled] = [value, measureAt(2 * value)];
    const share = (goal - reached) / (doubled - reached);
    const power = Math.log2(doubled / reached);
    // Out of the measure's domain, as w is in sqrt(w² − g²) while it is small, only a larger value can help.
    const guesses = Number.isNaN(reached)
      ? [4 * from]
      : [from * (1 + share), from * (goal / reached) ** (1 / power), from * 2 ** share];
    for (const guess of guesses) {
      const measured = measureAt(guess);
      if (Number.isNaN(reached) || Math.abs(measured - goal) < Math.abs(reached - goal))
        [value, reached] = [guess, measured];
    }
    if (value === from || value === 0) break;
  }
  point[j] = value;
  return (
    Math.abs(reached - goal) <= 1e-6 * (Math.abs(goal) || Math.abs(measureAt(2 * value) - measureAt(value)))
  );
}
