/** The arrays in which reverse mode keeps what it needs to run a round of a loop again. */
import { type Builder, bool, int, op, type Variable } from '../build.js';
import type { Expression, Program, Statement, Type } from '../ir.js';
import { blocksOf } from '../walk.js';
import { arrayPlace, type Place } from './flow.js';
import { type LoopFacts, overwrittenAfter } from './loops.js';

/** A loop, whose tapes have a slot for each round, or an array, whose tapes have one for each store. */
export type Owner = Statement | Place;

export interface Tape {
  array: number;
  owner: Owner;
  /** The most slots that it can need; Infinity where there is no proof. */
  slots: number;
}

/** The stores to one array, with what each overwrote, so that they can be taken back. */
interface Log {
  indices: number;
  values: number;
  length: Variable;
  /** The loop that empties it at each round, since the array lives no longer. */
  home: Statement | undefined;
}

export class Tapes {
  readonly all: Tape[] = [];
  readonly logs = new Map<Place, Log>();
  readonly overflowed: Variable;

  /** The tapes of the owners in `limits` are cut to that many slots, and set `overflowed` if they need more. */
  constructor(
    private readonly builder: Builder,
    program: Program,
    private readonly loops: Map<Statement, LoopFacts>,
    private readonly limits: Map<Owner, number>,
  ) {
    this.overflowed = builder.define(bool(false), 'overflowed');
    const overwritten = overwrittenAfter(program.body, loops);
    for (const [loop, { incoming, written }] of loops) {
      for (const place of incoming) {
        const isLost = written.has(place) || overwritten.get(loop)!.has(place);
        if (place < 0 && isLost && !this.logs.has(place)) this.logs.set(place, this.newLog(program, place));
      }
    }
  }

  private newLog(program: Program, place: Place): Log {
    const home = [...this.loops].findLast(([, { scratch }]) => scratch.has(place))?.[0];
    const stores = (block: Statement[]): number =>
      block.reduce((sum, node) => {
        if (node.kind === 'store') return sum + Number(arrayPlace(node.array) === place);
        const inner = Math.max(0, ...blocksOf(node).map(stores));
        return sum + ((inner && inner * (this.loops.get(node)?.mostRounds ?? 1)) || 0);
      }, 0);
    const slots = stores(home ? blocksOf(home)[0] : program.body);
    return {
      indices: this.declare(place, 'int', slots),
      values: this.declare(place, program.arrays[~place].type, slots),
      length: this.builder.define(int(0), 'logged'),
      home,
    };
  }

  declare(owner: Owner, type: Type, slots: number): number {
    const array = this.builder.declareArray(type, Math.max(this.limits.get(owner) ?? slots, 1), 'tape');
    this.all.push({ array, owner, slots });
    return array;
  }

  write(owner: Owner, array: number, slot: Expression, value: Expression): void {
    const { builder, overflowed } = this;
    const limit = this.limits.get(owner);
    if (limit !== undefined) builder.assign(overflowed, op('or', overflowed, op('le', limit, slot)));
    builder.store(array, limit === undefined ? slot : op('min', slot, limit - 1), value);
  }

  /** Writes `reading`, to be skipped once a tape has lost something. */
  ifIntact(reading: () => void): void {
    if (this.limits.size === 0) reading();
    else this.builder.if(op('not', this.overflowed), reading);
  }

  startRound(loop: Statement): void {
    for (const { home, length } of this.logs.values()) if (home === loop) this.builder.assign(length, 0);
  }

  store(array: number, index: Expression, value: Expression): void {
    const { builder } = this;
    const place = arrayPlace(array);
    const log = this.logs.get(place);
    if (log) {
      this.write(place, log.indices, log.length, index);
      this.write(place, log.values, log.length, builder.element(array, index));
      builder.assign(log.length, op('add', log.length, 1));
    }
    builder.store(array, index, value);
  }

  /** Puts an array back as it was when its log had the length `mark`. */
  rollBack(place: Place, mark: Expression): void {
    const { builder } = this;
    const { indices, values, length } = this.logs.get(place)!;
    builder.while(op('lt', mark, length), () => {
      builder.assign(length, op('sub', length, 1));
      builder.store(~place, builder.element(indices, length), builder.element(values, length));
    });
  }
}
