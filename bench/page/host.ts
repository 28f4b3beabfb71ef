/** What the runner needs from a browser. */
import type { Host } from '../../src/bench/sweep.js';

function watchVisibility(): () => boolean {
  let wasHidden = document.hidden;
  // Any change means that it was hidden, either before or after.
  const notice = (): boolean => (wasHidden = true);
  document.addEventListener('visibilitychange', notice);
  return () => {
    document.removeEventListener('visibilitychange', notice);
    return wasHidden || document.hidden;
  };
}

export const BROWSER: Omit<Host, 'signal'> = {
  runtime: navigator.userAgent,
  processor: null,
  threads: (crossOriginIsolated && navigator.hardwareConcurrency) || 1,
  requestAdapter: async () =>
    (await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' })) ?? null,
  watchVisibility,
};
