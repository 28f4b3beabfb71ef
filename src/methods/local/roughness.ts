/** Tells when a descent seems to be creeping over kinks, where it could go on for very long. */

/** Kinked steps to a spell; a smooth step takes half of one away. */
const SPELL = 8;
/** At a lone kink, such as the tip of a cone, the gains fall off at least this fast, and the end is near. */
const FAST = 0.03;

export class Roughness {
  private kinks = 0;
  private gain = 0;
  private lastGain = Infinity;

  /**
   * Takes in a short step that gained `gain`, where the slopes at its two ends promised `first` and `last`.
   * On a parabola the gain is their mean. A sharply curved valley can look like kinks, so check before giving up.
   */
  isCreepingAfter(gain: number, first: number, last: number): boolean {
    const isKinked = Math.abs(gain - (first + last) / 2) > 0.05 * first;
    this.kinks = Math.max(this.kinks + (isKinked ? 1 : -0.5), 0);
    this.gain = this.kinks > 0 ? this.gain + gain : 0;
    if (this.kinks < SPELL) return false;
    const isSlow = this.gain > FAST * this.lastGain;
    [this.kinks, this.gain, this.lastGain] = [0, 0, this.gain];
    return isSlow;
  }
}
