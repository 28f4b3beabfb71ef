/** The distinct local minima that a run has found. */
import { type Candidate, outranks } from '../../problem/score.js';
import type { Space } from '../../problem/space.js';
import type { Evaluator } from '../evaluate/evaluator.js';
import type { StageContext } from '../place/stage.js';
import { areNear } from '../plan/agreement.js';

export interface Minimum extends Candidate {
  hits: number;
}

const MOST_MINIMA = 100;
/**
 * With more variables than this, points of one value count as one minimum: they are nearly always one
 * answer, turned or with its parts in another order, and its copies would fill the list.
 */
const FEW_VARIABLES = 8;
/** Values are one within this share of their size, or of how far the search came down if that is less. */
const SAME_VALUE = { size: 3e-5, fall: 1e-3 };

/** Adds to a list that is kept best first. */
export function addMinimum(
  minima: Minimum[],
  { genes, value, violation, hits }: Minimum,
  space: Space,
  fall = 0,
): void {
  if (value === Infinity || violation > 0) return;
  const byValue = space.dimensions > FEW_VARIABLES;
  const margin = Math.max(
    1e-12 * Math.abs(value),
    Math.min(SAME_VALUE.size * Math.abs(value), SAME_VALUE.fall * fall || 0),
  );
  const at = minima.findIndex(
    (known) => (byValue && Math.abs(known.value - value) <= margin) || areNear(known.genes, genes, space),
  );
  const [known] = at < 0 ? [] : minima.splice(at, 1);
  const found = { genes, value, violation };
  const merged = { ...(known && outranks(known, found) ? known : found), hits: hits + (known?.hits ?? 0) };
  const place = minima.findIndex((other) => !outranks(other, merged));
  minima.splice(place < 0 ? minima.length : place, 0, merged);
  minima.length = Math.min(minima.length, MOST_MINIMA);
}

/** At the end of a run: gives each minimum the user's own value, and puts the run's best point at the head. */
export function confirmMinima(
  { problem, reliesOnCompiledCode }: StageContext,
  run: { state: { minima: Minimum[] }; evaluator: Evaluator; best: Candidate | undefined },
): void {
  if (problem.penalty || !run.best) return;
  const minima: Minimum[] = [];
  for (const minimum of run.state.minima) {
    const { best } = run;
    const isBest = minimum.genes.every((gene, d) => gene === best.genes[d]);
    const exact = isBest ? best : reliesOnCompiledCode ? run.evaluator.offer(minimum.genes) : minimum;
    addMinimum(minima, { ...exact, genes: minimum.genes, hits: minimum.hits }, problem.space);
  }
  addMinimum(minima, { ...run.best, genes: run.best.genes.slice(), hits: 0 }, problem.space);
  run.state.minima = minima.map((minimum) => ({ ...minimum, hits: Math.max(minimum.hits, 1) }));
}
