/** The search for the next sample: scatter over the unit cube and around good samples, then climb. */
import { clamp } from '../../problem/space.js';
import { normal, uniform } from '../../random.js';

export interface Proposal {
  point: Float64Array;
  score: number;
}

const CLIMBS = 3;
/** Beyond this many dimensions the effort stops growing. */
const FULL_EFFORT = 12;

/** `score` may move its point to the nearest one that can be sampled. */
export function maximise(
  score: (point: Float64Array) => number,
  anchors: readonly Float64Array[],
  key: number,
  thoroughness: number,
): Proposal {
  const dimensions = anchors[0].length;
  const effort = thoroughness * (Math.min(dimensions, FULL_EFFORT) + 1);
  let draw = 0;
  const rate = (point: Float64Array): Proposal => ({ point, score: score(point) });
  const near = (point: Float64Array, radius: number): Proposal =>
    rate(point.map((at) => clamp(at + radius * normal(key, draw++), 0, 1)));
  const bestOf = (proposals: Proposal[], count: number): Proposal[] =>
    proposals.sort((a, b) => Number(b.score > a.score) - Number(b.score < a.score)).slice(0, count);

  /** A (1+1) evolution strategy with the one-fifth rule. */
  function climb(start: Proposal, firstRadius: number): Proposal {
    let [best, radius] = [start, firstRadius];
    for (let step = 0; step < 30 * effort && radius > 1e-9; step++) {
      const trial = near(best.point, radius);
      radius *= (trial.score > best.score ? 1.8 : 0.86) ** (1 / thoroughness);
      if (trial.score > best.score) best = trial;
    }
    return best;
  }

  const scattered = Array.from({ length: 60 * effort }, () =>
    rate(anchors[0].map(() => uniform(key, draw++))),
  );
  const close = Array.from({ length: 30 * effort }, (_, i) =>
    near(anchors[i % anchors.length], 0.2 * 1e-4 ** uniform(key, draw++)),
  );
  const summits = [
    ...bestOf(scattered, CLIMBS - 1).map((start) => climb(start, 0.05)),
    climb(bestOf(close, 1)[0], 0.005),
  ];
  return bestOf(summits, 1)[0];
}
