import { constants } from 'node:os';

export const EXIT = { result: 0, noResult: 1, badInput: 2 } as const;

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The status by which a shell reports a process that a signal ended. */
export const statusAfter = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/**
 * Calls `stop` at Ctrl-C, SIGTERM or SIGHUP, and exits at once at a second Ctrl-C. A closing terminal or a supervisor
 * may send its signal twice, so those get a few seconds. Returns the function that stops listening.
 */
export function onStopSignal(stop: (signal: NodeJS.Signals) => void): () => void {
  let isStopping = false;
  function hear(signal: NodeJS.Signals): void {
    if (!isStopping) stop(signal);
    else setTimeout(() => process.exit(statusAfter(signal)), signal === 'SIGINT' ? 0 : 3000).unref();
    isStopping = true;
  }
  for (const signal of STOP_SIGNALS) process.on(signal, hear);
  return () => STOP_SIGNALS.forEach((signal) => process.off(signal, hear));
}
