/**
 * State that members read from one another. It is held twice over: an iteration reads what the one before
 * wrote and writes the other copy, whole, so no thread waits for another.
 */
import type { Expression } from '../../compiler/ir.js';
import { LANES, transpose } from '../../compiler/wasm/simd.js';
import { add, int, mul, op } from './arithmetic.js';
import type { KernelBuilder, Score, View } from './builder.js';

const EACH = Array.from({ length: LANES }, (_, i) => i);

/** Room for `width` floats a member. Gives the address of the run's first member in each copy. */
function twoCopies(
  builder: KernelBuilder,
  name: string,
  rowLength: number,
  width: number,
): Record<'past' | 'next', Expression> {
  const { runs, tiles, iteration } = builder;
  const rowBytes = width * builder.sizeOf('float');
  const runBytes = tiles * LANES * rowBytes;
  const address = builder.reserveForMembers(2 * runs * runBytes);
  const rowAddress = (run: number, member: number, written: number): number =>
    address + (2 * run + (written & 1)) * runBytes + member * rowBytes;
  builder.state.set(name, { type: 'float', isPerMember: true, rowLength, stride: 1, rowAddress });
  const [at, copyBytes] = [address, runBytes].map((bytes) => builder.parameter(bytes, 'int'));
  const copy = (when: Expression): Expression =>
    add(at, mul(add(mul(builder.run, 2), op('bitAnd', when, 1)), copyBytes));
  return { past: copy(add(iteration, 1)), next: copy(iteration) };
}

export interface PublishedField {
  own: Expression;
  of(member: Expression): Expression;
  publish(value: Expression): void;
}

export function publishedField(builder: KernelBuilder, name: string): PublishedField {
  const { past, next } = twoCopies(builder, name, 1, 1);
  const written = builder.view('float', 'tile', next);
  return {
    own: builder.view('float', 'tile', past).get(builder.tile),
    of: builder.view('float', 'plain', past).get,
    publish: (value) => written.set(builder.tile, value),
  };
}

export interface PublishedScores {
  own: Score;
  of(member: Expression): Score;
  publish(score: Score): void;
}

export function publishedScores(
  builder: KernelBuilder,
  valuesName: string,
  violationsName: string,
): PublishedScores {
  const [values, violations] = [valuesName, violationsName].map((name) => publishedField(builder, name));
  return {
    own: { value: values.own, violation: violations.own },
    of: (member) => ({ value: values.of(member), violation: violations.of(member) }),
    publish({ value, violation }) {
      values.publish(value);
      violations.publish(violation);
    },
  };
}

export interface PublishedRows {
  /** The row of one member for each lane, as a tile in the thread's own room. All lanes must be active. */
  fetch(member: Expression): View;
  /** The same row where it lies: for a few of its numbers, or for `before`. */
  of(member: Expression): Pick<View, 'get'>;
  publish(gene: (d: Expression) => Expression): void;
  /** Publishes anew for the active lanes alone, and slowly. `gene` is given what the member had before. */
  amend(gene: (d: Expression, before: Expression) => Expression): void;
}

/**
 * The numbers lie member by member, so that a row takes few cache lines, and go to and from tiles by
 * transposing four numbers of four members.
 */
export function publishedRows(builder: KernelBuilder, name: string, length: number): PublishedRows {
  const groups = Math.ceil(length / LANES);
  const groupBytes = LANES * builder.sizeOf('float');
  const rowBytes = groups * groupBytes;
  const { past, next } = twoCopies(builder, name, length, groups * LANES);
  const rowIn = (copy: Expression, member: Expression): View =>
    builder.view('float', 'plain', builder.define(add(mul(member, rowBytes), copy)));
  return {
    fetch(member) {
      const [places, room] = [groupBytes, LANES * rowBytes].map((bytes) => builder.allocateScratch(bytes));
      builder.view('int', 'tile', builder.scratch, places).set(0, add(mul(member, rowBytes), past));
      const rowAt = builder.view('int', 'plain', builder.scratch, places);
      const rows = EACH.map((lane) => builder.view('float', 'tile', builder.define(rowAt.get(lane))));
      builder.for(0, groups, (group) => {
        const pieces = rows.map((row) => builder.define(row.get(group)));
        const genesAt = builder.define(add(builder.scratch, mul(group, LANES * groupBytes)));
        const genes = builder.view('float', 'tile', genesAt, room);
        transpose(builder, pieces).forEach((vector, i) => genes.set(i, vector));
      });
      return builder.view('float', 'tile', builder.scratch, room);
    },
    of: (member) => rowIn(past, member),
    amend(gene) {
      const [before, after] = [past, next].map((copy) => rowIn(copy, builder.member));
      builder.for(0, length, (d) => after.set(d, gene(d, before.get(d))));
    },
    publish(gene) {
      const firstAt = builder.define(add(mul(builder.tile, LANES * rowBytes), next));
      const rows = EACH.map((lane) => builder.view('float', 'tile', firstAt, lane * rowBytes));
      const write = (group: Expression, count: number): void => {
        const genes = EACH.slice(0, count).map((i) =>
          builder.define(gene(builder.define(add(mul(group, LANES), i)))),
        );
        const filled = EACH.map((i) => genes[i % count]);
        transpose(builder, filled).forEach((piece, lane) => rows[lane].set(group, piece));
      };
      builder.for(0, Math.floor(length / LANES), (group) => write(group, LANES));
      if (length % LANES > 0) write(int(groups - 1), length % LANES);
    },
  };
}

/** A point within the bounds for each member. */
export function publishedPoints(builder: KernelBuilder, name: string): PublishedRows {
  const rows = publishedRows(builder, name, builder.dimensions);
  builder.state.get(name)!.holdsPoints = true;
  return rows;
}
