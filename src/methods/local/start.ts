/** How every search that follows a gradient begins: at a point that has a value, with its derivatives. */
import { END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import type { SequentialSetup } from '../method.js';
import { findFooting, type Iterate, Landscape, startOf } from './landscape.js';
import type { DerivativeSource } from './settings.js';
import { Tally } from './tally.js';

export interface GradientSearch {
  run(): Steps<'converged' | 'stalled'>;
  /** Its state, for `inspect()`. */
  describe(): object;
}

export function searchFromStart(
  setup: SequentialSetup<{ derivatives: DerivativeSource }>,
  create: (landscape: Landscape, start: Iterate, tally: Tally) => GradientSearch,
): Steps<'converged' | 'stalled'> {
  const tally = new Tally(setup.budget);

  function* steps(): Steps<'converged' | 'stalled'> {
    const point = startOf(setup);
    const landscape = new Landscape(setup, point, setup.settings.derivatives);
    const first = yield* landscape.visit(point);
    setup.report.state = () => ({ point: [...point], value: first.outputs[0] });
    yield END_OF_ITERATION;
    const start = yield* findFooting(setup, landscape.region, first);
    if (start.outputs[0] === Infinity) return 'stalled';
    const search = create(landscape, yield* landscape.differentiate(start), tally);
    setup.report.state = () => search.describe();
    return yield* search.run();
  }
  return tally.count(steps());
}
