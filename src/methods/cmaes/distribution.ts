/**
 * The normal distribution that CMA-ES samples and adapts, over the genes that are free to move. A sample is
 * mean + scales · y with y ~ N(0, C). The step size σ is part of `scales`, which lets each gene have its own
 * units, floor and ceiling.
 */
import { norm } from '../../calculus/linear-algebra.js';
import { clamp, type Space } from '../../problem/space.js';
import { EVERYONE, normal, subkey, uniform } from '../../random.js';
import type { PopulationSetup } from '../method.js';
import { fold, MARGIN, unfold } from './fold.js';
import { DiagonalShape, FullShape, type Shape } from './shape.js';
import {
  type CmaesSettings,
  freeGenes,
  isDiagonal,
  type SharedSetup,
  type Strategy,
  strategyOf,
  usualLength,
} from './strategy.js';

/** The widest deviation, as a share of a variable's range, or of its first box where it has no bound. */
const WIDEST_SHARE = { bounded: 0.5, unbounded: 1e20 };
const DEVIATION_RANGE = { least: 1e-300, most: 1e300 };
/** A discrete gene's least deviation, in its own steps, so that neighbouring values are still tried. */
const DISCRETE_FLOOR = 0.2;
/** A variance within this many units in the last place of a greater one can't be told from it. */
export const VARIANCE_ROUNDING = 45;

/** The least and the greatest deviation of each free gene. */
export function deviationLimits(setup: SharedSetup): { floors: Float64Array; ceilings: Float64Array } {
  const { kinds, lower, upper, width } = setup.space;
  const free = freeGenes(setup.space);
  // With many discrete genes, most samples must still leave all of them alone.
  const discreteFloor = Math.min(DISCRETE_FLOOR, strategyOf(setup).mass / free.length);
  return {
    floors: Float64Array.from(free, (d) => (kinds[d] === 'real' ? DEVIATION_RANGE.least : discreteFloor)),
    ceilings: Float64Array.from(free, (d) => {
      const share = upper[d] - lower[d] < Infinity ? WIDEST_SHARE.bounded : WIDEST_SHARE.unbounded;
      return Math.min(share * width[d], DEVIATION_RANGE.most);
    }),
  };
}

export class Distribution {
  /** For the free genes. The mean is in the unfolded space. */
  readonly state: Record<
    'mean' | 'scales' | 'covariance' | 'stepPath' | 'path' | 'root' | 'spreads' | 'generations',
    Float64Array
  >;
  private readonly space: Space;
  private readonly free: Int32Array;
  private readonly isReal: boolean[];
  private readonly shape: Shape;
  private readonly floors: Float64Array;
  private readonly ceilings: Float64Array;
  /** The parents' weighted means of y and of z. */
  private readonly meanStep: Float64Array;
  private readonly meanNormal: Float64Array;
  private kernelTable: Float64Array | undefined;

  constructor(setup: PopulationSetup<CmaesSettings>) {
    const { space, settings, starts, key } = setup;
    const { kinds, lower, upper, origin, width } = (this.space = space);
    const free = (this.free = Int32Array.from(freeGenes(space)));
    const each = (value: (d: number) => number): Float64Array => Float64Array.from(free, value);
    const zeros = (): Float64Array => new Float64Array(free.length);
    this.isReal = Array.from(free, (d) => kinds[d] === 'real');
    this.shape = new (isDiagonal(space, settings) ? DiagonalShape : FullShape)(free.length);
    ({ floors: this.floors, ceilings: this.ceilings } = deviationLimits(setup));
    const first = (d: number): number =>
      starts[0]?.[d] ?? origin[d] + width[d] * (0.1 + 0.8 * uniform(subkey(key, EVERYONE), d));
    this.state = {
      mean: each((d) => unfold(clamp(first(d), lower[d], upper[d]), lower[d], upper[d], MARGIN * width[d])),
      scales: each((d) => settings.step * width[d]),
      covariance: this.shape.covariance,
      stepPath: zeros(),
      path: zeros(),
      root: this.shape.root,
      spreads: this.shape.spreads,
      generations: new Float64Array(1),
    };
    [this.meanStep, this.meanNormal] = [zeros(), zeros()];
    this.resize(1);
  }

  /** Writes a member's z and y to row `row` of `normals` and `steps`. */
  draw(key: number, steps: Float64Array, normals: Float64Array, row: number): void {
    const { free } = this;
    const offset = row * free.length;
    for (let i = 0; i < free.length; i++) normals[offset + i] = normal(key, free[i]);
    this.shape.stretch(normals, steps, offset);
  }

  /** Writes the free genes of the point that a member's y stands for. */
  place(steps: Float64Array, member: number, positions: Float64Array): void {
    const { free } = this;
    const { mean, scales } = this.state;
    const { dimensions, lower, upper, width } = this.space;
    for (let i = 0; i < free.length; i++) {
      const d = free[i];
      const gene = mean[i] + scales[i] * steps[member * free.length + i];
      positions[member * dimensions + d] = fold(gene, lower[d], upper[d], MARGIN * width[d]);
    }
  }

  /** For a kernel, over all the genes: the mean, then scales · root, row by row or as a diagonal. */
  table(): Float64Array {
    const { free, shape } = this;
    const { mean, scales } = this.state;
    const { dimensions, origin } = this.space;
    const isFull = shape instanceof FullShape;
    const table = (this.kernelTable ??= new Float64Array(dimensions * (isFull ? dimensions + 1 : 2)));
    table.set(origin);
    free.forEach((d, i) => {
      table[d] = mean[i];
      if (!isFull) table[dimensions + d] = scales[i];
      for (let k = 0; isFull && k < free.length; k++)
        table[(d + 1) * dimensions + free[k]] = scales[i] * shape.root[i * free.length + k];
    });
    return table;
  }

  /** One generation. `rowOf` gives the row of the sample that has the weight of a rank. */
  adapt(
    strategy: Strategy,
    steps: Float64Array,
    normals: Float64Array,
    rowOf: (rank: number) => number,
  ): void {
    const { shape, meanStep, meanNormal } = this;
    const { mean, scales, covariance, path } = this.state;
    const { weights, parents, mass, pathRate, rankOneRate, rankParentsRate } = strategy;
    const n = mean.length;
    if (n === 0) return;
    const generations = ++this.state.generations[0];
    // The standard keeps slightly more while the path is held back; the step size makes up for that here.
    for (let at = 0; at < covariance.length; at++) covariance[at] *= strategy.kept;
    meanStep.fill(0);
    meanNormal.fill(0);
    for (let rank = 0; rank < weights.length; rank++) {
      const offset = rowOf(rank) * n;
      let weight = weights[rank];
      if (rank < parents) {
        for (let i = 0; i < n; i++) {
          meanStep[i] += weight * steps[offset + i];
          meanNormal[i] += weight * normals[offset + i];
        }
      } else {
        // A bad sample counts by its direction alone, or a long one could make C indefinite.
        let squares = 0;
        for (let i = offset; i < offset + n; i++) squares += normals[i] * normals[i];
        weight *= n / squares;
      }
      shape.add(rankParentsRate * weight, steps, offset);
    }

    const { growth, isRushing } = this.followSteps(strategy);
    const pull = isRushing ? 0 : Math.sqrt(pathRate * (2 - pathRate) * mass);
    for (let i = 0; i < n; i++) {
      mean[i] += scales[i] * meanStep[i];
      path[i] = (1 - pathRate) * path[i] + pull * meanStep[i];
    }
    shape.add(rankOneRate, path, 0);
    this.mirrorIntoBox();
    if (generations % strategy.laziness === 0) shape.decompose(this.rescale);
    this.resize(growth);
  }

  /** For a generation with no valid point, which says only that they must be sought farther away. */
  widen(): void {
    this.resize(2);
  }

  /** The paths' lengths mean something only for the population that made them. */
  forgetPaths(): void {
    this.state.stepPath.fill(0);
    this.state.path.fill(0);
  }

  /** The widest deviation of a real gene, as a share of its range. */
  motion(): number {
    const { free, isReal, shape, space } = this;
    let widest = -1;
    for (let i = 0; i < free.length; i++)
      if (isReal[i])
        widest = Math.max(widest, (this.state.scales[i] * shape.spreads[i]) / space.width[free[i]]);
    return widest < 0 ? Infinity : widest;
  }

  /** Whether numbers of precision `epsilon` no longer resolve it. */
  isExhausted(epsilon: number): boolean {
    const { mean, scales, spreads } = this.state;
    const thinness = this.shape.thinness();
    for (let i = 0; i < mean.length; i++)
      if (this.isReal[i] && scales[i] * spreads[i] * thinness < epsilon * Math.abs(mean[i])) return true;
    return thinness ** 2 < VARIANCE_ROUNDING * Number.EPSILON;
  }

  /** Cumulative step-size adaptation. While the steps rush on, the covariance's path is held back (h_σ = 0). */
  private followSteps({ mass, stepRate, stepDamping }: Strategy): { growth: number; isRushing: boolean } {
    const { stepPath } = this.state;
    const n = stepPath.length;
    const pull = Math.sqrt(stepRate * (2 - stepRate) * mass);
    for (let i = 0; i < n; i++) stepPath[i] = (1 - stepRate) * stepPath[i] + pull * this.meanNormal[i];
    const ratio = norm(stepPath) / usualLength(n);
    const filled = Math.sqrt(1 - (1 - stepRate) ** (2 * this.state.generations[0]));
    return {
      growth: Math.exp(Math.min(1, (stepRate / stepDamping) * (ratio - 1))),
      isRushing: ratio / filled >= 1.4 + 2 / (n + 1),
    };
  }

  private readonly rescale = (i: number, factor: number): void => {
    this.state.scales[i] *= factor;
    this.state.path[i] /= factor;
  };

  private resize(factor: number): void {
    const { scales } = this.state;
    const { spreads } = this.shape;
    for (let i = 0; i < scales.length; i++)
      scales[i] = clamp(factor * scales[i] * spreads[i], this.floors[i], this.ceilings[i]) / spreads[i];
  }

  /** A mean that has crossed a mirror is swapped for its image, which stands for the same points. */
  private mirrorIntoBox(): void {
    const { mean, stepPath, path } = this.state;
    const { lower, upper, width } = this.space;
    for (let i = 0; i < mean.length; i++) {
      const d = this.free[i];
      const low = Math.max(lower[d] - MARGIN * width[d], -Number.MAX_VALUE);
      const high = Math.min(upper[d] + MARGIN * width[d], Number.MAX_VALUE);
      const wall = clamp(mean[i], low, high);
      if (wall === mean[i]) continue;
      mean[i] = clamp(wall + (wall - mean[i]), low, high);
      stepPath[i] *= -1;
      path[i] *= -1;
      this.shape.mirror(i);
    }
  }
}
