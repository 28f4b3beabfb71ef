/**
 * A global search along one variable, after Baudiš and Pošík 2015 (Brent-STEP): a parabola through a bracket
 * where one promises a gain, and otherwise STEP (Swarzberg, Seront and Bersini 1994), which halves the
 * interval where the least curvature would be needed to hold a better point.
 */

/** Every so many steps the most promising bracket is narrowed, even if it promises no gain. */
const BRACKET_PERIOD = 8;
/** STEP looks for a point that is better by this share of the range of the values. */
const WANTED_GAIN = 1e-9;
/** Intervals below this share of the range are not divided, and moves below that one are within a basin. */
const SHARE = { finest: 1e-14, basin: 1e-3 };
const GOLDEN_SECTION = 0.381966;

export class LineSamples {
  /** In order of place. Each rise is measured from the best sample's value. */
  private readonly places: number[];
  private readonly rises = [0];
  private bestPlace: number;
  private highest = 0;
  private steps = 0;

  constructor(
    private readonly lower: number,
    private readonly upper: number,
    start: number,
  ) {
    this.places = [(this.bestPlace = start)];
  }

  /** Where to sample next. Gains within `rounding` can't be seen. */
  next(rounding: number): number {
    const { places, lower, upper } = this;
    if (places[0] > lower) return lower;
    if (places.at(-1)! < upper) return upper;
    return (
      this.inBracket(++this.steps % BRACKET_PERIOD === 0 ? Infinity : -rounding) ??
      this.inEasiestInterval(rounding)
    );
  }

  /** Takes a sample, with its rise above the best one. Returns whether it is the best, and in another basin. */
  add(place: number, rise: number): boolean {
    const { places, rises } = this;
    let at = places.length;
    while (at > 0 && places[at - 1] >= place) at--;
    if (places[at] !== place) {
      places.splice(at, 0, place);
      rises.splice(at, 0, rise);
    } else rises[at] = rise;
    if (rise < Infinity) this.highest = Math.max(this.highest, rise);
    if (rise >= 0) return false;
    for (let i = 0; i < rises.length; i++) rises[i] -= rise;
    this.highest -= rise;
    const distance = Math.abs(place - this.bestPlace);
    this.bestPlace = place;
    return distance > SHARE.basin * (this.upper - this.lower);
  }

  /** A point in the bracket whose parabola dips lowest, if that is below `ceiling`. */
  private inBracket(ceiling: number): number | undefined {
    const { places, rises } = this;
    const finest = SHARE.finest * (this.upper - this.lower);
    let found: number | undefined;
    for (let i = 1, lowest = ceiling; i < places.length - 1; i++) {
      if (!(rises[i] < rises[i - 1] && rises[i] <= rises[i + 1])) continue;
      const left = places[i] - places[i - 1];
      const right = places[i + 1] - places[i];
      const falling = (rises[i] - rises[i - 1]) / left;
      const curvature = ((rises[i + 1] - rises[i]) / right - falling) / (left + right);
      const shift = -(falling + curvature * left) / (2 * curvature);
      const dip = rises[i] - curvature * shift * shift;
      if (!(dip < lowest) || Math.max(left, right) < finest) continue;
      lowest = dip;
      // A parabola through a lopsided bracket creeps, so the long side is cut instead.
      const isLopsided = Math.max(left, right) > 50 * Math.min(left, right) || Math.abs(shift) < finest;
      const reach = Math.min(
        GOLDEN_SECTION * Math.max(left, right),
        Math.max(10 * Math.min(left, right), Math.sqrt(left * right)),
      );
      found = places[i] + (isLopsided ? (right > left ? reach : -reach) : shift);
    }
    return found;
  }

  private inEasiestInterval(rounding: number): number {
    const { places, rises } = this;
    const gain = WANTED_GAIN * this.highest + rounding;
    const finest = SHARE.finest * (this.upper - this.lower);
    // An end with no value counts as high, so that the edge of a hole is still approached.
    const rootAt = (i: number): number =>
      Math.sqrt(Math.min(rises[i], 4 * this.highest) + gain + Number.MIN_VALUE);
    let [easiest, least] = [1, Infinity];
    for (let i = 1, before = rootAt(0); i < places.length; i++) {
      const length = places[i] - places[i - 1];
      const root = rootAt(i);
      const difficulty = (before + root) / length;
      if (length > finest && difficulty < least) [easiest, least] = [i, difficulty];
      before = root;
    }
    return places[easiest - 1] / 2 + places[easiest] / 2;
  }
}
