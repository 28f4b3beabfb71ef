/**
 * Efficient global optimisation: Jones, Schonlau and Welch (1998). Each iteration fits a kriging model and
 * samples where the expected improvement, times the chance of meeting the constraints, is greatest.
 */
import { SwarmoptError } from '../errors.js';
import { optional, wholeNumber, withDefault } from '../problem/checks.js';
import { subkey } from '../random.js';
import { count } from '../wording.js';
import { requireFiniteBox } from './direct/box.js';
import { logChanceBelowZero, logExpectedImprovement, logPlausibleZero } from './ego/improvement.js';
import type { Prediction } from './ego/kriging.js';
import { maximise } from './ego/maximise.js';
import { insert, type Sample, sampleOf, squaredDistance, toGenes, toUnit } from './ego/samples.js';
import { Surrogate } from './ego/surrogate.js';
import type { SequentialMethod, SequentialSetup, UserTerms } from './method.js';
import { createBatch, END_OF_ITERATION, type Steps } from '../problem/batch.js';
import { designPoints } from './population/start.js';

interface EgoSettings {
  /** The points evaluated before the first model: the starts, then a Latin hypercube. */
  initialSamples: number | undefined;
  /** The most samples in the model, whose cost is cubic in their number. */
  modelSize: number;
}

const MOST_DIMENSIONS = 100;
const MOST_SAMPLES = 2000;
/** Lengths are fitted again each time that this share of the model's samples is new. */
const REFIT_SHARE = 0.1;
/** The best samples, around which the next one is also sought. */
const ANCHORS = 3;
/** A point this near to a sample, in the unit cube, would teach the model nothing. */
const SAME_POINT = 1e-9;
/** One small expected improvement may be a poor model's; this many in a row are convergence. */
const CALM_ITERATIONS = 3;
/** How much harder the next sample is sought after a search that found nothing worth having. */
const SECOND_LOOK = 8;
/** The share of the model's deviation that a greedy iteration believes in. */
const GREEDY_DOUBT = 0.01;

export const ego: SequentialMethod<EgoSettings> = {
  name: 'ego',
  family: 'sequential',
  local: false,
  thrifty: true,
  kinds: ['real', 'integer'],
  settings: {
    initialSamples: optional(wholeNumber(2, MOST_SAMPLES)),
    modelSize: withDefault(100, wholeNumber(4, MOST_SAMPLES)),
  },
  defaults: ({ dimensions }) => ({
    tolerance: 1e-7,
    maxIterations: Math.min(40 + 20 * dimensions, 300),
    stallIterations: 30 + 5 * dimensions,
  }),
  check(space) {
    requireFiniteBox('ego', space);
    if (space.dimensions <= MOST_DIMENSIONS) return;
    throw new SwarmoptError(
      'limit-exceeded',
      `ego models at most ${MOST_DIMENSIONS} variables, not ${count(space.dimensions)}. cmaes, de and pso take more.`,
    );
  },
  search,
};

/** Models of the objective and of each constraint's residual. */
interface Models {
  objective: Surrogate;
  constraints: Surrogate[];
}

function fitModels(samples: readonly Sample[], previous: Models | undefined, refit: boolean): Models {
  const points = samples.map(({ unit }) => unit);
  const values = samples.map(({ value }) => value);
  return {
    objective: new Surrogate(points, values, Math.min(...values), previous?.objective, refit),
    constraints: Array.from(samples[0].residuals, (_, j) => {
      const residuals = samples.map((sample) => sample.residuals[j]);
      return new Surrogate(points, residuals, 0, previous?.constraints[j], refit);
    }),
  };
}

/** The logarithm of a point's worth as the next sample. Until one is feasible, only feasibility counts. */
function worthOf(
  { objective, constraints }: Models,
  best: Sample,
  equalities: readonly boolean[],
  doubt: number,
): (unit: Float64Array) => number {
  const incumbent = objective.scale.apply(best.value);
  return (unit) => {
    let worth = 0;
    if (best.value === Infinity) return Math.log(objective.model.predict(unit).deviation);
    if (best.violation === 0) {
      const { mean, deviation } = objective.model.predict(unit);
      worth = logExpectedImprovement({ mean, deviation: doubt * deviation }, incumbent);
    }
    for (let j = 0; j < constraints.length; j++) {
      const residual = constraints[j].model.predict(unit);
      worth += equalities[j] ? logPlausibleZero(residual) : logChanceBelowZero(residual);
    }
    return worth;
  };
}

function firstPoints({ settings, space, starts, key, budget }: SequentialSetup<EgoSettings>): Float64Array[] {
  const usual = Math.min(4 * space.dimensions + 2, settings.modelSize, Math.max(2, Math.ceil(budget / 2)));
  const wanted = settings.initialSamples ?? usual;
  // A stage before may hand over a cluster, so half of the points always span the box.
  const designed = Math.max(wanted - starts.length, Math.ceil(wanted / 2));
  const points = [...starts, ...designPoints('latin-hypercube', space, designed, key)].map((genes) =>
    genes.map((gene, d) => (space.kinds[d] === 'real' ? gene : toGenes(space, toUnit(space, genes))[d])),
  );
  return [...new Map(points.map((genes) => [genes.join(), genes])).values()];
}

function* search(setup: SequentialSetup<EgoSettings>): Steps<'converged' | 'stalled'> {
  const { settings, space, key, tolerance, equalities, report } = setup;
  const { dimensions } = space;
  const samples: Sample[] = [];
  let models: Models | undefined;
  let latest: number[] | undefined;

  function predictor({ sign, genesOf }: UserTerms): ((point: unknown) => Prediction) | undefined {
    const surrogate = models?.objective;
    if (!surrogate) return undefined;
    return (point) => {
      const { mean, deviation } = surrogate.predict(toUnit(space, genesOf(point)));
      return { mean: sign * mean, deviation };
    };
  }
  const lengthScales = (): number[] =>
    Array.from(
      models?.objective.model.lengths ?? [],
      (length, d) => length * (space.upper[d] - space.lower[d]),
    );
  report.details = (terms) => ({
    predict: predictor(terms),
    lengthScales: lengthScales(),
  });
  report.state = (terms) => ({
    samples: samples.map(({ genes, value, violation }) => ({ x: Array.from(genes), value, violation })),
    latest,
    predict: predictor(terms),
    lengthScales: lengthScales(),
  });

  const points = firstPoints(setup);
  let batch = createBatch(points.length, dimensions, equalities.length);
  points.forEach((genes, i) => batch.points.set(genes, i * dimensions));
  const hasIntegers = space.kinds.includes('integer');
  for (let iteration = 1, unfitted = 0, calm = 0; ; iteration++) {
    yield batch;
    for (let i = 0; i < batch.count; i++)
      insert(samples, sampleOf(space, batch, i, equalities.length), settings.modelSize);
    unfitted += batch.count;
    const refit = unfitted >= REFIT_SHARE * samples.length;
    if (refit) unfitted = 0;
    models = fitModels(samples, models, refit);
    yield END_OF_ITERATION;

    // A full model forgets, so its doubt never runs out. Every other sample then trusts its mean instead.
    const isGreedy = samples.length === settings.modelSize && iteration % 2 === 0;
    const worth = worthOf(models, samples[0], equalities, isGreedy ? GREEDY_DOUBT : 1);
    const { point, score } = maximise(
      (unit) => {
        if (hasIntegers) unit.set(toUnit(space, toGenes(space, unit)));
        return samples.some((sample) => squaredDistance(sample.unit, unit) < SAME_POINT ** 2)
          ? -Infinity
          : worth(unit);
      },
      samples.slice(0, ANCHORS).map(({ unit }) => unit),
      subkey(key, iteration),
      calm > 0 ? SECOND_LOOK : 1,
    );
    // Every point that the search met has been sampled: a small lattice is used up.
    if (score === -Infinity) return 'converged';
    if (!isGreedy) calm = samples[0].violation === 0 && score < Math.log(tolerance) ? calm + 1 : 0;
    if (calm >= CALM_ITERATIONS) return 'converged';
    batch = createBatch(1, dimensions, equalities.length);
    batch.points.set(toGenes(space, point));
    latest = Array.from(batch.points);
  }
}
