/** An objective evaluated outside this thread, where a crash or a time-out is a failed point and not the end. */
import { messageOf, SwarmoptError } from '../../errors.js';
import { count, quote } from '../../wording.js';

/** If this many fail before any succeeds, something is wrong with all of them. */
const FIRST_FAILURES = 5;

/** The objective's value, or those of several objectives. A failed point has plain NaN. */
export type Answer = number | number[];

export interface Remote {
  /** Names the objective in a journal. */
  identity: string;
  /** Rejects with a SwarmoptError to end the run, or with any other error to fail this point alone. */
  evaluate(x: unknown, data: unknown): Promise<Answer>;
  /** Ends what is under way. */
  close(): Promise<void>;
}

export interface Tolerant {
  objective(x: unknown, data: unknown): Promise<Answer>;
  /** What to tell the user about failed points. */
  warnings(): string[];
}

export function tolerant(remote: Remote): Tolerant {
  let [successes, failures, first] = [0, 0, ''];
  const underWay = new Set<Promise<Answer>>();
  const objective = async (x: unknown, data: unknown): Promise<Answer> => {
    const attempt = remote.evaluate(x, data).then((value) => (successes++, value));
    underWay.add(attempt);
    try {
      return await attempt.finally(() => underWay.delete(attempt));
    } catch (error) {
      if (error instanceof SwarmoptError) throw error;
      first ||= `at ${quote(x)}: ${messageOf(error)}`;
      if (++failures < FIRST_FAILURES || successes > 0) return NaN;
      // Failing is often quicker than succeeding, so those still under way get their chance.
      await Promise.allSettled(underWay);
      if (successes > 0) return NaN;
      throw new SwarmoptError(
        'objective-failed',
        `The first ${count(failures)} evaluations all failed, the first ${first}`,
      );
    }
  };
  return {
    objective: Object.assign(objective, { toString: () => remote.identity }),
    warnings: () =>
      failures === 0
        ? []
        : [`${count(failures)} of ${count(successes + failures)} evaluations failed, the first ${first}`],
  };
}
