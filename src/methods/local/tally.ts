/** Counts a search's evaluations, so that it can see the end of its budget coming. */
import type { Steps } from '../../problem/batch.js';

export class Tally {
  constructor(public left: number) {}

  *count<T>(steps: Steps<T>): Steps<T> {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      this.left -= step.value?.count ?? 0;
      yield step.value;
    }
  }
}
