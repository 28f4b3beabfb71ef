/** The evaluations that `cmaes` needs on 20-D BBOB, against BIPOP-CMA-ES's of 2009. */
import { attempt, published, WITHOUT_DATA } from '../bbob.js';
import { atMost, show } from '../measure.js';

const TRIALS = { method: 'cmaes', dimensions: 20, trials: 15, maxEvaluations: 1_000_000 };

export async function run(): Promise<void> {
  const theirs = published('BIPOP-CMA-ES', TRIALS.dimensions);
  for (const fn of [1, 2, 8, 10]) {
    const { expected, successes, trials } = await attempt(fn, TRIALS);
    show(`f${fn}: cmaes, ${successes} of ${trials} trials`, expected, 'evaluations a success');
    const reference = theirs.get(fn)?.expected;
    if (reference)
      atMost(`f${fn}: ÷ BIPOP-CMA-ES's ${reference.toLocaleString('en-US')}`, expected / reference, 1.5);
  }
  if (theirs.size === 0) console.log(`  ${WITHOUT_DATA}`);
}
