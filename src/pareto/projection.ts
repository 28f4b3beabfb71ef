/**
 * Moves each new point onto the equality constraints before it is evaluated. A search for one point can close in on
 * an equality by itself; a population that does so shrinks to a speck of its front.
 */
import { addScaled, cholesky, dot, solveCholesky } from '../calculus/linear-algebra.js';
import { type EvaluationContext, Evaluator } from '../driver/evaluate/evaluator.js';
import type { PopulationMethod } from '../methods/method.js';
import { randomPoint } from '../methods/population/start.js';
import { continuousGenes } from '../problem/domain.js';
import type { Problem } from '../problem/problem.js';
import { scalesOf } from '../problem/scales.js';
import { clamp } from '../problem/space.js';

/** Changes the genes in place. It calls the constraints, and never an objective. */
export type Projection = (genes: Float64Array) => void;

const MOST_STEPS = 25;
/** For differences, as a share of a gene's range. */
const NUDGE = 1e-7;
/** Slopes that agree this well at a few points are taken to hold everywhere. */
const LINEAR = { points: 3, agreement: 1e-6 };
/** The usual tolerance is only near that of any one point, so steps go on to this share of it. */
const MARGIN = 1e-3;
/** Keeps equalities that repeat each other solvable. */
const DAMPING = 1e-10;

export function canProject(problem: Problem): boolean {
  return problem.constraints.some(({ equality }) => equality) && continuousGenes(problem).length > 0;
}

export function withProjection(method: PopulationMethod, project: Projection | undefined): PopulationMethod {
  if (!project) return method;
  return {
    ...method,
    create(setup) {
      const population = method.create(setup);
      const [{ positions }, { dimensions }] = [population.state, setup.space];
      return {
        ...population,
        propose(round) {
          population.propose(round);
          for (let at = 0; at < positions.length; at += dimensions)
            project(positions.subarray(at, at + dimensions));
        },
      };
    },
  };
}

/** Newton's method with the shortest step, measured in shares of the genes' ranges. A gene that meets a bound stays there. */
export function projectionOf(context: EvaluationContext): Projection {
  const { problem, functions } = context;
  const { space, constraints, equalityTolerance } = problem;
  const { lower, upper, width } = space;
  const [evaluator, free] = [new Evaluator(context, 0, undefined), continuousGenes(problem)];
  const equalities = [...constraints.keys()].filter((j) => constraints[j].equality);
  const tolerances = equalities.map(
    (j) => equalityTolerance ?? MARGIN * scalesOf(problem, functions)[j].tolerance.usual,
  );
  const residualsAt = (genes: Float64Array): number[] => equalities.map((j) => evaluator.residual(j, genes));

  /** A row for each equality, with a number for each free gene. */
  function slopesAt(genes: Float64Array, residuals: number[]): Float64Array[] {
    const rows = equalities.map(() => new Float64Array(free.length));
    free.forEach((d, i) => {
      const gene = genes[d];
      genes[d] += NUDGE * width[d] * (gene + NUDGE * width[d] > upper[d] ? -1 : 1);
      const share = (genes[d] - gene) / width[d];
      residualsAt(genes).forEach((residual, j) => (rows[j][i] = (residual - residuals[j]) / share));
      genes[d] = gene;
    });
    return rows;
  }

  function commonSlopes(): Float64Array[] | undefined {
    const [first, ...others] = Array.from({ length: LINEAR.points }, (_, key) => {
      const genes = randomPoint(space, key, new Float64Array(space.dimensions));
      return slopesAt(genes, residualsAt(genes));
    });
    const agree = (row: Float64Array, j: number): boolean => {
      const allowed = LINEAR.agreement * Math.sqrt(dot(row, row));
      return row.every((slope, i) => Math.abs(slope - first[j][i]) < allowed);
    };
    return others.every((rows) => rows.every(agree)) ? first : undefined;
  }
  const linear = commonSlopes();

  return (genes) => {
    const isHeld = new Uint8Array(free.length);
    for (let step = 0; step < MOST_STEPS; step++) {
      const residuals = residualsAt(genes);
      if (residuals.every((residual, j) => Math.abs(residual) <= tolerances[j])) return;
      const rows = (linear ?? slopesAt(genes, residuals)).map((row) =>
        row.map((slope, i) => (isHeld[i] ? 0 : slope)),
      );
      const move = shortestMove(rows, residuals);
      if (!move) return;
      free.forEach((d, i) => {
        const gene = genes[d] + move[i] * width[d];
        genes[d] = clamp(gene, lower[d], upper[d]);
        if (genes[d] !== gene) isHeld[i] = 1;
      });
    }
  };
}

/** The shortest x with rows · x = −residuals, if there is a finite one. */
function shortestMove(rows: Float64Array[], residuals: number[]): Float64Array | undefined {
  const { length } = rows;
  const products = new Float64Array(length * length);
  for (let a = 0; a < length; a++) {
    for (let b = 0; b < a; b++) products[a * length + b] = dot(rows[a], rows[b]);
    products[a * length + a] = (1 + DAMPING) * dot(rows[a], rows[a]) || 1;
  }
  const factor = cholesky(products, length);
  if (!factor) return undefined;
  const move = new Float64Array(rows[0].length);
  solveCholesky(factor, length, residuals).forEach((multiplier, j) => addScaled(move, -multiplier, rows[j]));
  return move.every(Number.isFinite) && move.some((part) => part !== 0) ? move : undefined;
}
