/** Drives a back end's engine without the driver. Nothing here needs Node, so a browser can run it too. */
import { minimizeMany } from 'swarmopt';
import { COMPILED_BACKENDS } from '../../src/backends/index.js';
import { Search } from '../../src/backends/search.js';
import { perform } from '../../src/task.js';

/** The stage that a call of `minimizeMany` would open on `options.backend`. */
export async function stageOf(objective, options) {
  const backend = await COMPILED_BACKENDS[options.backend].load();
  const { open } = backend;
  let stage;
  backend.open = (given) => {
    stage = given;
    throw new Error('Only the stage is wanted.');
  };
  const usual = {
    runs: 1,
    seed: 7,
    polish: false,
    tolerance: 0,
    stallIterations: Infinity,
    maxIterations: 20,
  };
  const error = await minimizeMany(objective, { ...usual, ...options }).catch((thrown) => thrown);
  backend.open = open;
  if (!stage) throw error;
  return { ...stage, backend };
}

export const progressOf = ({ iteration, evaluations, stop, stalled, leader }) =>
  structuredClone({ iteration, evaluations, stop, stalled, leader });

/** Opens a stage with searches of its own: new ones, or those of `saved`, which `save` gave. */
export async function openStage(stage, saved = undefined) {
  const searches = stage.searches.map(({ start }, i) =>
    Object.assign(
      new Search(start, stage.rules, stage.setup.space.dimensions, () => {}),
      structuredClone(saved?.progress[i]),
    ),
  );
  const engine = await stage.backend.open({ ...stage, searches, states: saved?.states });
  return {
    engine,
    searches,
    /** The start counts as an iteration. */
    async run(iterations = Infinity) {
      let left = iterations;
      while (left > 0 && searches.some(({ stop }) => !stop)) left -= await perform(engine.advance(left));
      return this;
    },
    async save() {
      const states = [];
      for (const i of searches.keys()) states.push(await perform(engine.readState(i)));
      return { states, progress: searches.map(progressOf) };
    },
    /** Runs to the end, and gives what `save` does. */
    async finish() {
      try {
        return await (await this.run()).save();
      } finally {
        engine.dispose();
      }
    },
  };
}

/** What the engine throws for two runs, of which the second meets a loop that does not end where x[0] > 3.9. */
export async function faultOf(options) {
  const objective = (x, { limit }) => {
    let sum = -x[0];
    while (x[0] > limit && sum < 0) sum -= 1;
    return sum;
  };
  const runs = [{ limit: 5 }, { limit: 3.9 }];
  const stage = await stageOf(objective, { bounds: [-3, 4], dimensions: 2, population: 4, runs, ...options });
  const { genes, run } = await (await openStage(stage)).finish().catch((thrown) => thrown);
  return { genes: [...genes], run };
}
