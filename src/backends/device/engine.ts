/**
 * The host's side of a stage on a GPU, for webgpu and gpujs alike. It keeps several submissions in flight,
 * each of whole iterations or of some members of one, and replays their traces as they come back.
 */
import { SwarmoptError } from '../../errors.js';
import type { PopulationState } from '../../methods/method.js';
import { type Task, wait } from '../../task.js';
import { type Engine, Fault, type PopulationStage } from '../backend.js';
import { lastIterationOf, WORST } from './numbers.js';
import { replay, type Trace } from './replay.js';
import { SubmissionTuner } from './tuner.js';

/**
 * The parts `from` up to `to` of `iterations` iterations, of which the first is `first`. Several iterations
 * are always whole. Part 0 brings what precedes the members' moves, and the last part what follows them.
 */
export interface Submission {
  first: number;
  iterations: number;
  from: number;
  to: number;
}

/** Gives the state of the search at `index`. */
export type States = (index: number) => PopulationState;

/** A stage that is loaded on a device. */
export interface DeviceStage {
  /** How many pieces an iteration's members can be split into. */
  parts: number;
  /** The most iterations that one trace holds. */
  longestTrace: number;
  /** The parts to submit before any has been timed. */
  firstSize: number;
  /** The same after the start, for a method whose moves cost so much more that they must be timed afresh. */
  firstMovingSize?: number;
  readbackMs: number;
  /** Resolves when the device has done it, with the trace if it ends an iteration. */
  submit(submission: Submission): Promise<Trace | undefined>;
  /** Reads back all searches at once, since a readback for each could take minutes. */
  readStates(): Promise<States>;
  /** Spares the device a search that the host has stopped. */
  halt?(index: number): void;
  dispose(): void;
}

interface InFlight extends Submission {
  sent: number;
  result: Promise<{ trace: Trace | undefined; returned: number }>;
}

/** The iteration at which a stage goes on. A dispatch serves all its searches, so they must agree. */
export function iterationOf({ searches }: PopulationStage): number {
  const [iteration = 0, other] = new Set(
    searches.flatMap((search) => (search.stop ? [] : [search.iteration])),
  );
  if (other === undefined) return iteration;
  const message = `On a GPU, runs go on side by side, and these are at iterations ${iteration} and ${other}.`;
  throw new SwarmoptError('unsupported', message);
}

export function deviceEngine(stage: PopulationStage, device: DeviceStage): Engine {
  const { searches, setup, rules } = stage;
  const { parts, firstSize, firstMovingSize, readbackMs } = device;
  const queue: InFlight[] = [];
  /** The indices of the searches that the device is still moving. */
  let moving = searches.flatMap((search, index) => (search.stop ? [] : [index]));
  /** The iterations that have been replayed, and those of which `advance` has told. */
  let replayed = iterationOf(stage);
  let reported = replayed;
  const next = { iteration: replayed, part: 0 };
  /** Kept from the reading of one search's state for the others', until the stage moves on. */
  let states: States | undefined;
  let tuner = new SubmissionTuner((replayed > 0 && firstMovingSize) || firstSize, readbackMs);

  /** Fills the queue with iterations before `end`. */
  function submitUntil(end: number): void {
    while (queue.length < tuner.depth && next.iteration < end) {
      const [first, from] = [next.iteration, next.part];
      const to = parts - from <= tuner.unsplitSize ? parts : from + tuner.safeSize;
      const most = Math.min(Math.floor(tuner.usefulSize / parts), device.longestTrace, end - first);
      const submission = { first, iterations: from > 0 ? 1 : Math.max(most, 1), from, to };
      states = undefined;
      const sent = performance.now();
      const result = device.submit(submission).then((trace) => ({ trace, returned: performance.now() }));
      // A failure is reported in its turn, or not at all once the stage is over.
      result.catch(() => {});
      queue.push({ ...submission, sent, result });
      next.part = to % parts;
      if (to === parts) next.iteration += submission.iterations;
    }
  }

  function* receive(): Task<void> {
    const { first, iterations, from, to, sent, result } = queue[0];
    const { trace, returned } = yield* wait(result);
    queue.shift();
    tuner.record(iterations * (to - from), sent, returned);
    if (!trace) return;
    if (first === 0 && firstMovingSize) tuner = new SubmissionTuner(firstMovingSize, readbackMs);
    /** The earliest, so that which is reported does not depend on the grouping. */
    let fault = { index: -1, step: Infinity };
    moving = moving.filter((index) => {
      const search = searches[index];
      // What was in flight when the driver interrupted has changed the state, so it must be counted.
      const interruption = search.stop;
      search.stop = undefined;
      const { made, hasFaulted } = replay(search, index, trace, iterations, setup.population, rules);
      replayed = Math.max(replayed, first + made);
      if (hasFaulted && made < fault.step) fault = { index, step: made };
      const goesOn = !search.stop;
      search.stop = interruption ?? search.stop;
      return goesOn;
    });
    if (fault.index >= 0) throw yield* findFault(fault.index);
  }

  function* findFault(index: number): Task<Fault> {
    moving = [];
    const { positions, values } = (yield* wait(device.readStates()))(index);
    const { dimensions } = setup.space;
    const first = values.indexOf(-WORST) * dimensions;
    return new Fault(positions.slice(first, first + dimensions), searches[index].start.run);
  }

  /** The iteration before which submitting must stop, for `wanted` more than have been reported. */
  function endFor(wanted: number): number {
    // The start goes alone: it has pipelines of its own, and the driver checks its scores.
    if (reported === 0) return 1;
    const last = moving.reduce(
      (latest, index) => Math.max(latest, lastIterationOf(searches[index], setup.population).iteration),
      reported,
    );
    return Math.min(reported + wanted, last + 1);
  }

  return {
    *advance(wanted) {
      for (const index of moving) if (searches[index].stop) device.halt?.(index);
      moving = moving.filter((index) => !searches[index].stop);
      const end = endFor(wanted);
      while (replayed === reported && moving.length > 0) {
        submitUntil(end);
        yield* receive();
      }
      if (moving.length > 0) submitUntil(end);
      const made = replayed - reported;
      reported = replayed;
      return made;
    },
    /** The device may be ahead of the searches, so they first catch up. */
    *readState(index) {
      const end = next.iteration + Math.sign(next.part);
      while (moving.length > 0 && replayed < end) {
        submitUntil(end);
        yield* receive();
      }
      const stateOf = states ?? (yield* wait(device.readStates()));
      states = searches.length > 1 ? stateOf : undefined;
      return stateOf(index);
    },
    dispose() {
      states = undefined;
      device.dispose();
    },
  };
}
