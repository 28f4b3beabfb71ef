/**
 * State that members read from one another. It is held twice over: an iteration reads what the one before
 * wrote and writes the other copy, whole, so no thread waits for another.
 */
import type { Expression } from '../../compiler/ir.js';
import { NUMBER_BYTES } from '../../compiler/wasm/addresses.js';
import { LANES, transpose, VECTOR_BYTES } from '../../compiler/wasm/simd.js';
import { add, int, mul, op } from './arithmetic.js';
import type { Frame, Score } from './frame.js';
import type { View } from './storage.js';

const EACH = Array.from({ length: LANES }, (_, i) => i);

/** Room for `width` floats a member. The offsets are those of the run's first member in each copy. */
function twoCopies(
  frame: Frame,
  name: string,
  length: number,
  width: number,
): { address: number; past: Expression; next: Expression } {
  const { runs, seats, population, iteration } = frame;
  const runBytes = seats * width * NUMBER_BYTES;
  const address = frame.allocateForMembers(2 * runs * runBytes);
  frame.state.set(name, {
    length: population * length,
    place(run, index, written) {
      const seat = ((written & 1) * runs + run) * seats + Math.floor(index / length);
      return address / NUMBER_BYTES + seat * width + (index % length);
    },
  });
  const copy = (when: Expression): Expression =>
    mul(add(mul(op('bitAnd', when, 1), runs), frame.run), runBytes);
  return { address, past: copy(add(iteration, 1)), next: copy(iteration) };
}

export interface PublishedScores {
  own: Score;
  of(member: Expression): Score;
  publish(score: Score): void;
}

export function publishedScores(frame: Frame, valuesName: string, violationsName: string): PublishedScores {
  const [values, violations] = [valuesName, violationsName].map((name) => {
    const { address, past, next } = twoCopies(frame, name, 1, 1);
    return {
      own: frame.view('float', 'tile', address, past).get(frame.tile),
      any: frame.view('float', 'plain', address, past),
      next: frame.view('float', 'tile', address, next),
    };
  });
  return {
    own: { value: values.own, violation: violations.own },
    of: (member) => ({ value: values.any.get(member), violation: violations.any.get(member) }),
    publish({ value, violation }) {
      values.next.set(frame.tile, value);
      violations.next.set(frame.tile, violation);
    },
  };
}

export interface PublishedGenes {
  /** The row of one member for each lane, as a tile in the thread's own room. All lanes must be active. */
  fetch(member: Expression): View;
  publish(gene: (d: Expression) => Expression): void;
  /** Publishes anew for the active lanes alone, and slowly. `gene` is given what the member had before. */
  amend(gene: (d: Expression, before: Expression) => Expression): void;
}

/**
 * The genes lie member by member, so that a row takes few cache lines, and go to and from tiles by
 * transposing four genes of four members.
 */
export function publishedGenes(frame: Frame, name: string): PublishedGenes {
  const { dimensions } = frame;
  const groups = Math.ceil(dimensions / LANES);
  const rowBytes = groups * VECTOR_BYTES;
  const { address, past, next } = twoCopies(frame, name, dimensions, groups * LANES);
  return {
    fetch(member) {
      const [places, room] = [VECTOR_BYTES, LANES * rowBytes].map((bytes) => frame.allocateScratch(bytes));
      frame.view('int', 'tile', places, frame.scratch).set(0, add(mul(member, rowBytes), past));
      const rowAt = frame.view('int', 'plain', places, frame.scratch);
      const rows = EACH.map((lane) => frame.view('float', 'tile', address, frame.define(rowAt.get(lane))));
      frame.for(0, groups, (group) => {
        const pieces = rows.map((row) => frame.define(row.get(group)));
        const genesAt = frame.define(add(frame.scratch, mul(group, LANES * VECTOR_BYTES)));
        const genes = frame.view('float', 'tile', room, genesAt);
        transpose(frame, pieces).forEach((vector, i) => genes.set(i, vector));
      });
      return frame.view('float', 'tile', room, frame.scratch);
    },
    amend(gene) {
      const [before, after] = [past, next].map((copy) =>
        frame.view('float', 'plain', address, frame.define(add(mul(frame.member, rowBytes), copy))),
      );
      frame.eachGene((d) => after.set(d, gene(d, before.get(d))));
    },
    publish(gene) {
      const firstAt = frame.define(add(mul(frame.tile, LANES * rowBytes), next));
      const rows = EACH.map((lane) => frame.view('float', 'tile', address + lane * rowBytes, firstAt));
      const write = (group: Expression, count: number): void => {
        const genes = EACH.slice(0, count).map((i) =>
          frame.define(gene(frame.define(add(mul(group, LANES), i)))),
        );
        const filled = EACH.map((i) => genes[i % count]);
        transpose(frame, filled).forEach((piece, lane) => rows[lane].set(group, piece));
      };
      frame.for(0, Math.floor(dimensions / LANES), (group) => write(group, LANES));
      if (dimensions % LANES > 0) write(int(groups - 1), dimensions % LANES);
    },
  };
}
