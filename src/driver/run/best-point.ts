import { beats } from '../../problem/score.js';
import type { EvaluatedPoint, Evaluation, Judge } from '../evaluate/evaluator.js';

/** The judge of a run's score: keeps the best point, and of equals the first. */
export class BestPoint implements Judge {
  point: EvaluatedPoint | undefined;

  /** `next` is shown every point too. */
  constructor(
    private readonly dimensions: number,
    private readonly next?: Judge,
  ) {}

  consider(evaluation: Evaluation, genes: Float64Array, offset: number): void {
    this.next?.consider(evaluation, genes, offset);
    const { value, violation, objective, reportedViolation } = evaluation;
    if (this.point && !beats(value, violation, this.point.value, this.point.violation)) return;
    const point = (this.point ??= {
      value,
      violation,
      objective,
      reportedViolation,
      genes: new Float64Array(this.dimensions),
    });
    point.value = value;
    point.violation = violation;
    point.objective = objective;
    point.reportedViolation = reportedViolation;
    for (let d = 0; d < point.genes.length; d++) point.genes[d] = genes[offset + d];
  }
}
