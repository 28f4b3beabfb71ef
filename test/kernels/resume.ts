/** A stage that is saved and opened again must end as if it had not been. A browser can run this too. */
import { assert } from 'chai';
import { openStage, stageOf } from '../support/engine.js';

/** `options` are those of `minimizeMany`. Returns the searches' progress at the end. */
export async function compareResumed(objective, options, breakAfter = 3) {
  const stage = await stageOf(objective, { maxIterations: 6, ...options });
  const unbroken = await (await openStage(stage)).finish();
  const first = await (await openStage(stage)).run(breakAfter);
  const saved = await first.save();
  first.engine.dispose();
  assert.isTrue(
    saved.progress.some(({ stop }) => !stop),
    'the stage ended before the break',
  );
  const resumed = await (await openStage(stage, saved)).finish();
  assert.deepEqual(resumed.progress, unbroken.progress);
  unbroken.states.forEach((state, run) => {
    for (const name of Object.keys(state)) assert.deepEqual(resumed.states[run][name], state[name], name);
  });
  return unbroken.progress;
}
