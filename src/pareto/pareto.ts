/** Checks a call of `pareto`, and runs it on the driver. */
import type { ParetoResult } from '../api/pareto.js';
import { startDriver } from '../driver/run/start.js';
import { perform } from '../task.js';
import { Keeper } from './keeper.js';
import { readCall } from './options.js';

export async function findFront(objectives: unknown, options: unknown): Promise<ParetoResult<unknown>> {
  const call = readCall(objectives, options);
  const driver = await perform(startDriver({ ...call, runCount: 1, front: new Keeper(call) }));
  await perform(driver.advance(Infinity));
  driver.dispose();
  return driver.progress() as object as ParetoResult<unknown>;
}
