/** Puts a run's members in order, as `ranking` in src/problem/score.ts does. */
import type { Operand } from '../../compiler/build.js';
import type { Expression } from '../../compiler/ir.js';
import { NUMBER_BYTES } from '../../compiler/wasm/addresses.js';
import { add, bool, int, lt, min, mul, op, sub } from './arithmetic.js';
import type { Frame, Score } from './frame.js';
import type { View } from './storage.js';

/** Up to this many places, keeping a short list beats sorting everyone. */
const MOST_LISTED = 16;
/** Below this many members, 256 buckets would cost more than twice the passes. */
const LEAST_FOR_BYTES = 256;

export interface Ranking {
  /** For a kernel's `before`. */
  sort(): void;
  memberAt(rank: Operand): Expression;
}

/** Only the first `places` ranks may be asked for. */
export function ranking(frame: Frame, scoreOf: (member: Expression) => Score, places: number): Ranking {
  if (places <= MOST_LISTED) {
    const list = frame.runNumbers('int', places + 1);
    return { sort: () => shortlist(frame, scoreOf, list, places), memberAt: list.get };
  }
  const runBytes = 2 * frame.population * NUMBER_BYTES;
  const address = frame.allocateForMembers(frame.runs * runBytes);
  const order = frame.view('int', 'plain', address, mul(frame.run, runBytes));
  return { sort: () => radixSort(frame, scoreOf, order), memberAt: order.get };
}

/** An insertion sort in which whoever is pushed past the last place drops out. */
function shortlist(frame: Frame, scoreOf: (member: Expression) => Score, list: View, places: number): void {
  frame.for(0, frame.population, (member) => {
    const place = frame.define(min(member, places));
    const rises = frame.define(lt(0, place));
    frame.while(rises, () => {
      const other = frame.define(list.get(sub(place, 1)));
      frame.if(
        frame.beats(scoreOf(member), scoreOf(other)),
        () => {
          list.set(place, other);
          frame.assign(place, sub(place, 1));
          frame.assign(rises, lt(0, place));
        },
        () => frame.assign(rises, bool(false)),
      );
    });
    list.set(place, member);
  });
}

/** By value and then by violation, the lowest digit first. The order moves between the halves of `order`. */
function radixSort(frame: Frame, scoreOf: (member: Expression) => Score, order: View): void {
  const { population } = frame;
  const digitBits = population < LEAST_FOR_BYTES ? 4 : 8;
  const buckets = 2 ** digitBits;
  const counts = frame.view('int', 'plain', frame.allocateScratch(buckets * NUMBER_BYTES), frame.scratch);

  function sortBy(keyOf: (member: Expression) => Expression): void {
    frame.for(0, 32 / digitBits, (pass) => {
      const digitOf = (member: Expression): Expression => {
        // Adding 0 turns −0 into 0, and the flips make the bits of floats count upward.
        const bits = frame.define(op('floatBits', add(keyOf(member), 0)));
        const rising = op('bitXor', bits, op('bitOr', op('shiftRight', bits, 31), 1 << 31));
        return frame.define(op('bitAnd', op('shiftRightZero', rising, mul(pass, digitBits)), buckets - 1));
      };
      const from = frame.define(mul(op('bitAnd', pass, 1), population));
      frame.for(0, buckets, (digit) => counts.set(digit, int(0)));
      frame.for(0, population, (member) => {
        const digit = digitOf(member);
        counts.set(digit, add(counts.get(digit), 1));
      });
      const total = frame.define(sub(population, from));
      frame.for(0, buckets, (digit) => {
        const count = frame.define(counts.get(digit));
        counts.set(digit, total);
        frame.assign(total, add(total, count));
      });
      frame.for(0, population, (i) => {
        const member = frame.define(order.get(add(from, i)));
        const digit = digitOf(member);
        const place = frame.define(counts.get(digit));
        order.set(place, member);
        counts.set(digit, add(place, 1));
      });
    });
  }

  frame.for(0, population, (member) => order.set(member, member));
  sortBy((member) => scoreOf(member).value);
  if (frame.isConstrained) sortBy((member) => frame.excess(scoreOf(member).violation));
}
