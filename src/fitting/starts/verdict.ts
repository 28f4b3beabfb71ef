/** Whether a start from the data can be taken as the best fit, without a search. */
import type { LocalFit } from '../local-fit.js';
import { sumsOfSquares } from '../rows.js';
import { inputsOf } from '../tape.js';
import { isNoise } from './residuals.js';
import type { Setting, Trial } from './trial.js';

/** A component is faint if it explains fewer variances of the noise than this, or bears on fewer rows. */
const FAINT = { variances: 50, rows: 3 };
/** Shares of the data's variance that are left: by rounding alone, and by a model that has the data's main features. */
const UNEXPLAINED = { exact: 1e-14, close: 0.1 };
/** With fewer rows than this, residuals can't be told from noise. */
export const TELLING_ROWS = 30;

export interface Verdict {
  /** `settled`: every component is plain to see, and only noise is left. `close`: little is left, or only noise. */
  grade: 'settled' | 'close' | 'poor';
  /** Whether more rows might show what these do not. */
  hasFaint: boolean;
}

/** `partial` has a fit without each component in turn. */
export function verdictOn(
  { model, structure, rows, clock }: Setting,
  trial: Trial,
  whole: LocalFit,
  partial: LocalFit[],
): Verdict {
  const { point } = trial;
  if (trial.loss === Infinity || clock.interruption) return { grade: 'poor', hasFaint: false };
  const residuals = whole.residuals(point, rows);
  const loss = residuals.reduce((sum, value) => sum + value * value, 0);
  const unexplained = loss / sumsOfSquares(rows).centred;
  if (unexplained <= UNEXPLAINED.exact) return { grade: 'settled', hasFaint: false };

  const variance = loss / Math.max(rows.count - point.length, 1);
  const hasFaint = partial.some((others) => {
    const rest = point.slice();
    const gain = others.project(rest, rows) - loss;
    const shares = others.residuals(rest, rows).map((value, i) => (value - residuals[i]) ** 2 / gain);
    return (
      gain < FAINT.variances * variance || shares.reduce((sum, share) => sum + share ** 2, 0) > 1 / FAINT.rows
    );
  });
  const columns = inputsOf(
    model.tape.steps,
    'column',
    structure.components.flatMap(({ terms }) => terms),
  );
  // A periodogram has tried every rate, however few the rows.
  const hasOnlyWaves = structure.roles
    .slice(model.linear)
    .every((role) => role === 'frequency' || role === 'phase');
  const leavesNoise =
    (rows.count >= TELLING_ROWS || hasOnlyWaves) &&
    columns.length === 1 &&
    isNoise(rows, residuals, columns[0]);
  if (leavesNoise && !hasFaint && trial.cost === trial.loss) return { grade: 'settled', hasFaint };
  return { grade: leavesNoise || unexplained <= UNEXPLAINED.close ? 'close' : 'poor', hasFaint };
}
