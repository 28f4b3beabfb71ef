/** Stable sorts of lists of the pool's points, made of sweeps. Each takes time in proportion to the pool. */
import type { Operand } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { add, eq, int, mul, op, select } from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';

/** Below this many members, 256 buckets would cost more than twice the passes. */
const LEAST_FOR_BYTES = 128;

/** Lists go by number. One more than those asked for is the sorts' own. */
export class Lists {
  private readonly size: Expression;
  private readonly points: View;
  private readonly words: View;
  private readonly counts: View;

  constructor(
    private readonly builder: KernelBuilder,
    readonly spare: number,
  ) {
    this.size = mul(builder.population, 2);
    this.points = builder.memberNumbers('int', 2 * (spare + 1));
    this.words = builder.memberNumbers('int', 2);
    this.counts = builder.runNumbers('int', Math.max(2 * builder.setup.population + 1, 256));
  }

  at(list: Operand, place: Expression): Expression {
    return this.points.get(add(mul(this.size, list), place));
  }

  fill(list: Operand, pointAt: (place: Expression) => Expression): void {
    this.builder.sweep(this.size, (place) =>
      this.points.set(add(mul(this.size, list), place), pointAt(place)),
    );
  }

  /** A counting sort of one list into another, by whole numbers below `buckets`. */
  distribute(
    from: Operand,
    to: Operand,
    buckets: Expression,
    bucketOf: (point: Expression) => Expression,
  ): void {
    const { builder, counts, points, size } = this;
    const [source, target] = [from, to].map((list) => builder.define(mul(size, list)));
    builder.sweep(buckets, (bucket) => counts.set(bucket, int(0)));
    builder.sweep(size, (point) => {
      const bucket = builder.define(bucketOf(point));
      counts.set(bucket, add(counts.get(bucket), 1));
    });
    builder.sweep(1, () => {
      const total = builder.define(target);
      builder.for(0, buckets, (bucket) => {
        const count = builder.define(counts.get(bucket));
        counts.set(bucket, total);
        builder.assign(total, add(total, count));
      });
    });
    builder.sweep(size, (i) => {
      const point = builder.define(points.get(add(source, i)));
      const bucket = builder.define(bucketOf(point));
      const place = builder.define(counts.get(bucket));
      points.set(place, point);
      counts.set(bucket, add(place, 1));
    });
  }

  /** A radix sort by a float, the lowest digit first. */
  sort(list: Expression, keyOf: (point: Expression) => Expression): void {
    const { builder, words, size } = this;
    const bits = builder.setup.population < LEAST_FOR_BYTES ? 4 : 8;
    const [digitBits, buckets, mask, passes] = [bits, 2 ** bits, 2 ** bits - 1, 32 / bits].map((n) =>
      builder.parameter(n, 'int'),
    );
    const last = builder.sizeOf('float') / builder.sizeOf('int') - 1;
    const room = builder.allocateScratch(builder.sizeOf('float'));
    const [asFloat, asWords] = (['float', 'int'] as const).map((type) =>
      builder.view(type, 'plain', builder.scratch, room),
    );
    builder.for(0, last + 1, (word) => {
      // A float's bits are flipped so that they count upward. Adding 0 turns −0 into 0.
      builder.sweep(size, (point) => {
        asFloat.set(0, add(keyOf(point), 0));
        const flips = op(
          'bitOr',
          op('shiftRight', asWords.get(last), 31),
          select(eq(word, last), int(1 << 31), 0),
        );
        words.set(point, op('bitXor', asWords.get(word), flips));
      });
      builder.for(0, passes, (pass) => {
        const [isEven, shift] = [eq(op('bitAnd', pass, 1), 0), builder.define(mul(pass, digitBits))];
        this.distribute(
          select(isEven, list, this.spare),
          select(isEven, this.spare, list),
          buckets,
          (point) => op('bitAnd', op('shiftRightZero', words.get(point), shift), mask),
        );
      });
    });
  }
}
