/** Puts a run's members in order, as `ranking` in src/problem/score.ts does. */
import type { Operand } from '../../compiler/build.js';
import type { Expression } from '../../compiler/ir.js';
import { add, bool, eq, int, lt, min, mul, op, select, sub } from './arithmetic.js';
import type { KernelBuilder, Score, View } from './builder.js';

/** Up to this many places, keeping a list beats sorting everyone, and twice as many if that is everyone. */
const MOST_LISTED = 24;
/** Below this many members, 256 buckets would cost more than twice the passes. */
const LEAST_FOR_BYTES = 256;

export interface Ranking {
  /** For a kernel's `before`. It is made of sweeps. */
  sort(): void;
  memberAt(rank: Operand): Expression;
}

type ScoreOf = (member: Expression) => Score;

/** Only the first `places` ranks may be asked for. */
export function ranking(builder: KernelBuilder, scoreOf: ScoreOf, places: number): Ranking {
  const isShort = places <= MOST_LISTED || builder.setup.population <= 2 * MOST_LISTED;
  const listed = builder.parameter(isShort ? places : 0, 'int');
  const order = builder.memberNumbers('int', 2);
  return {
    sort: () =>
      builder.if(
        eq(listed, 0),
        () => radixSort(builder, scoreOf, order),
        () =>
          builder.sweep(builder.population, (member) => enterInList(builder, scoreOf, order, listed, member)),
      ),
    memberAt: order.get,
  };
}

/** One step of an insertion sort, of members 0, 1, 2…, in which whoever is pushed past the last place drops out. */
export function enterInList(
  builder: KernelBuilder,
  scoreOf: ScoreOf,
  list: View,
  places: Expression,
  member: Expression,
): void {
  const place = builder.define(min(member, places));
  const rises = builder.define(lt(0, place));
  builder.while(rises, () => {
    const other = builder.define(list.get(sub(place, 1)));
    builder.if(
      builder.beats(scoreOf(member), scoreOf(other)),
      () => {
        list.set(place, other);
        builder.assign(place, sub(place, 1));
        builder.assign(rises, lt(0, place));
      },
      () => builder.assign(rises, bool(false)),
    );
  });
  list.set(place, member);
}

/** By value and then by violation, the lowest digit first. The order moves between the halves of `order`. */
function radixSort(builder: KernelBuilder, scoreOf: ScoreOf, order: View): void {
  const { population, scratch } = builder;
  const bits = builder.setup.population < LEAST_FOR_BYTES ? 4 : 8;
  const [digitBits, buckets, passes] = [bits, 2 ** bits, 32 / bits].map((n) => builder.parameter(n, 'int'));
  const [digits, counts] = [builder.memberNumbers('int', 1), builder.runNumbers('int', 2 ** bits)];
  const words = builder.sizeOf('float') / builder.sizeOf('int');
  const room = builder.allocateScratch(builder.sizeOf('float'));
  const [asFloat, asWords] = (['float', 'int'] as const).map((type) =>
    builder.view(type, 'plain', scratch, room),
  );

  /** One word of a float's bits, flipped so that they count upward. Adding 0 turns −0 into 0. */
  function risingWord(key: Expression, word: Expression): Expression {
    asFloat.set(0, add(key, 0));
    const flips = op(
      'bitOr',
      op('shiftRight', asWords.get(words - 1), 31),
      select(eq(word, words - 1), int(1 << 31), 0),
    );
    return op('bitXor', asWords.get(word), flips);
  }

  function sortByDigit(digitOf: (member: Expression) => Expression, from: Expression): void {
    builder.sweep(buckets, (digit) => counts.set(digit, int(0)));
    builder.sweep(population, (member) => {
      const digit = builder.define(digitOf(member));
      digits.set(member, digit);
      counts.set(digit, add(counts.get(digit), 1));
    });
    builder.sweep(1, () => {
      const total = builder.define(sub(population, from));
      builder.for(0, buckets, (digit) => {
        const count = builder.define(counts.get(digit));
        counts.set(digit, total);
        builder.assign(total, add(total, count));
      });
    });
    builder.sweep(population, (i) => {
      const member = builder.define(order.get(add(from, i)));
      const digit = builder.define(digits.get(member));
      const place = builder.define(counts.get(digit));
      order.set(place, member);
      counts.set(digit, add(place, 1));
    });
  }

  function keyOf(member: Expression, key: Expression): Expression {
    const { value, violation } = scoreOf(member);
    return builder.isConstrained ? select(eq(key, 0), value, builder.excess(violation)) : value;
  }

  builder.sweep(population, (member) => order.set(member, member));
  builder.for(0, builder.isConstrained ? 2 : 1, (key) =>
    builder.for(0, words, (word) =>
      builder.for(0, passes, (pass) => {
        const digitOf = (member: Expression): Expression =>
          op(
            'bitAnd',
            op('shiftRightZero', risingWord(keyOf(member, key), word), mul(pass, digitBits)),
            sub(buckets, 1),
          );
        sortByDigit(digitOf, builder.define(mul(op('bitAnd', pass, 1), population)));
      }),
    ),
  );
}
