/** NIST's 27 regressions, with no start and no bounds. */
import { fit } from 'swarmopt';
import { atLeast, atMost, show } from '../measure.js';
import { isCertified, readNist } from '../nist.js';

export async function run(): Promise<void> {
  const problems = readNist();
  if (problems.length === 0)
    return console.log('  Set SWARMOPT_REFERENCE_DATA to a folder that holds nist/.');
  let [reached, slowest] = [0, 0];
  for (const problem of problems) {
    const began = performance.now();
    const { rss } = await fit(problem.model, problem.columns);
    const seconds = (performance.now() - began) / 1000;
    const isReached = isCertified(problem, rss);
    show(problem.name, seconds, isReached ? 's' : `s, not reached: ${rss} for ${problem.rss}`);
    reached += Number(isReached);
    slowest = Math.max(slowest, seconds);
  }
  atLeast(`certified residual sums reached, of ${problems.length}`, reached, problems.length);
  atMost('seconds for the slowest', slowest, 20);
}
