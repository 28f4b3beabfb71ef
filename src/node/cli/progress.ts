/** A progress bar on a terminal's standard error, and Ctrl-C, SIGTERM and SIGHUP as an abort. */
import type { Progress } from '../../driver/result.js';
import { count } from '../../wording.js';
import { onStopSignal, statusAfter } from './exit.js';

const REDRAW_MS = 100;
const BAR_WIDTH = 20;

interface Budgets {
  maxIterations?: unknown;
  maxEvaluations?: unknown;
  maxSeconds?: unknown;
}

/** A front has no one best value. */
type Shown = Pick<Progress, 'iterations' | 'evaluations' | 'seconds'> & { value?: number };

export interface Supervision {
  signal: AbortSignal;
  onProgress: ((progress: Shown) => void) | undefined;
}

/** Runs `work` with the options that show its progress and let a signal stop it. */
export async function supervised<T>(
  budgets: Budgets,
  work: (supervision: Supervision) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  const controller = new AbortController();
  let [drawnAt, frame] = [-Infinity, 0];

  function draw(progress: Shown): void {
    if (performance.now() - drawnAt < REDRAW_MS) return;
    drawnAt = performance.now();
    const { value, iterations, evaluations, seconds } = progress;
    const best = value === undefined ? '' : `best ${value.toPrecision(6)}  `;
    const figures = `${best}iteration ${count(iterations)}  ${count(Math.round(evaluations / seconds))} evaluations/s`;
    stderr.write(
      `\r\x1b[K${`${bar(shareDone(progress, budgets), frame++)}  ${figures}`.slice(0, (stderr.columns || 80) - 1)}`,
    );
  }

  const stopListening = onStopSignal((signal) => {
    controller.abort();
    // Ctrl-C asks for the best so far. After any other signal, a script must be able to tell that the run was cut short.
    if (signal !== 'SIGINT') process.once('exit', () => (process.exitCode = statusAfter(signal)));
  });
  try {
    return await work({ signal: controller.signal, onProgress: stderr.isTTY ? draw : undefined });
  } finally {
    // After a signal the listeners stay, so that a repeat can't end the process before its children.
    if (!controller.signal.aborted) stopListening();
    if (frame > 0) stderr.write('\r\x1b[K');
  }
}

function shareDone({ iterations, evaluations, seconds }: Shown, budgets: Budgets): number | undefined {
  const shares = [
    [iterations, budgets.maxIterations],
    [evaluations, budgets.maxEvaluations],
    [seconds, budgets.maxSeconds],
  ].flatMap(([spent, budget]) => (Number.isFinite(budget) ? [Number(spent) / Number(budget) || 0] : []));
  return shares.length > 0 ? Math.min(Math.max(...shares), 1) : undefined;
}

/** With no budget to measure against, a block slides to and fro. */
function bar(share: number | undefined, frame: number): string {
  const travel = BAR_WIDTH - 4;
  const start = share === undefined ? Math.abs(((frame + travel) % (2 * travel)) - travel) : 0;
  const length = share === undefined ? 4 : Math.round(share * BAR_WIDTH);
  const cells = ('░'.repeat(start) + '█'.repeat(length)).padEnd(BAR_WIDTH, '░');
  return share === undefined ? cells : `${cells} ${Math.floor(100 * share)}%`;
}
