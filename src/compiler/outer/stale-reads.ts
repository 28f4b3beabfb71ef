/**
 * Finds which slots of outer state a program may read before it has written them. It runs the program with
 * the point unknown: loops of known length go round, and both sides of an unknown test are taken.
 */
import type { Expression, Statement } from '../ir.js';
import { valueOf } from '../values.js';
import { blocksOf } from '../walk.js';

/** Past this many statements, loops are taken as a whole, which proves less. */
const MOST_STEPS = 3_000_000;

/** What becomes of the slots of one store, in one source. */
export class Usage {
  readonly mayBeWritten: Uint8Array;
  readonly mayBeStale: Uint8Array;
  /** Written on every path so far. */
  readonly isWritten: Uint8Array;
  written = 0;
  isRead = false;

  constructor(readonly size: number) {
    [this.mayBeWritten, this.mayBeStale, this.isWritten] = [0, 1, 2].map(() => new Uint8Array(size));
  }
}

/** One inlined call. It declares the variables from `first` up to `end`. */
export interface InlinedCall {
  first: number;
  end: number;
}

/** What a statement stands for. That of an access assigns the slot, which lies in `range`. */
export type Mark =
  | { kind: 'read' | 'write'; usage: Usage; range: readonly [number, number] }
  | { kind: 'return' | 'returned'; call: InlinedCall }
  | { kind: 'throw' };

interface Summary {
  assigned: number[];
  usages: Set<Usage>;
  hasExit: boolean;
  hasLoop: boolean;
}

type Loop = Extract<Statement, { kind: 'for' | 'while' }>;
type Slot = readonly [Usage, number];

class Trace {
  private readonly values: (number | undefined)[] = [];
  /** The slots that are surely written, in order, so that a branch can be undone. */
  private readonly trail: Slot[] = [];
  /** For each call that some path has returned from: how much of the trail that path shares. */
  private readonly returns = new Map<InlinedCall, number>();
  private readonly summaries = new Map<Statement, Summary>();
  /** False from a return or a throw until the end of its call. */
  private isReached = true;
  private steps = 0;
  /** While a loop is tried as a whole: whether a slot has turned out to depend on the round. */
  private trial?: { hasFailed: boolean };

  constructor(
    private readonly marks: Map<Statement, Mark>,
    private readonly data: Float64Array,
  ) {}

  run(block: Statement[]): void {
    for (const statement of block) {
      this.steps++;
      const mark = this.marks.get(statement);
      if (mark?.kind === 'returned') this.rejoin(mark.call);
      else if (!this.isReached || this.trial?.hasFailed || statement.kind === 'store') continue;
      else if (statement.kind !== 'assign') this.enter(statement);
      else if (mark) this.follow(mark, this.evaluate(statement.value));
      else this.values[statement.id] = this.evaluate(statement.value);
    }
  }

  private evaluate(node: Expression): number | undefined {
    if (node.kind === 'constant') return node.value;
    if (node.kind === 'variable') return this.values[node.id];
    if (node.kind === 'data')
      return node.scope === 'shared' ? this.data[this.evaluate(node.index) ?? -1] : undefined;
    if (node.kind === 'select') {
      const test = this.evaluate(node.test);
      return test === undefined ? undefined : this.evaluate(test ? node.whenTrue : node.whenFalse);
    }
    if (node.kind !== 'operation') return undefined;
    const a = this.evaluate(node.args[0]);
    const b = node.args.length > 1 ? this.evaluate(node.args[1]) : 0;
    if (a !== undefined && b !== undefined) return valueOf(node.operation, node.type)(a, b);
    const deciding = node.operation === 'and' ? 0 : node.operation === 'or' ? 1 : NaN;
    return (a ?? b) === deciding ? deciding : undefined;
  }

  private follow(mark: Mark, slot: number | undefined): void {
    if (!('usage' in mark)) {
      if ('call' in mark && !this.returns.has(mark.call)) this.returns.set(mark.call, this.trail.length);
      this.isReached = false;
      return;
    }
    const { kind, usage, range } = mark;
    if (kind === 'read') usage.isRead = true;
    if (usage.written === usage.size) return;
    if (slot === undefined && this.trial) return void (this.trial.hasFailed = true);
    const [first, last] = [Math.max(slot ?? range[0], 0), Math.min(slot ?? range[1], usage.size - 1)];
    for (let k = first; k <= last; k++) {
      if (kind === 'write') usage.mayBeWritten[k] = 1;
      else if (!usage.isWritten[k]) usage.mayBeStale[k] = 1;
    }
    this.steps += (last - first) >> 4;
    if (kind === 'write' && slot !== undefined) this.note([usage, slot]);
  }

  private note(written: Slot): void {
    const [usage, slot] = written;
    if (usage.isWritten[slot] !== 0) return;
    usage.isWritten[slot] = 1;
    usage.written++;
    this.trail.push(written);
  }

  private undo(kept: number): Slot[] {
    for (const [call, shared] of this.returns) this.returns.set(call, Math.min(shared, kept));
    const undone = this.trail.splice(kept);
    for (const [usage, slot] of undone) [usage.isWritten[slot], usage.written] = [0, usage.written - 1];
    return undone;
  }

  private rejoin(call: InlinedCall): void {
    const shared = this.returns.get(call);
    if (shared === undefined) return;
    this.undo(shared);
    this.returns.delete(call);
    this.values.fill(undefined, call.first, call.end);
    this.isReached = true;
  }

  private forget(statement: Statement): void {
    for (const id of this.summaryOf(statement).assigned) this.values[id] = undefined;
  }

  private enter(statement: Exclude<Statement, { kind: 'assign' | 'store' }>): void {
    const test = statement.kind === 'if' ? this.evaluate(statement.test) : undefined;
    if (test !== undefined) return this.run(blocksOf(statement)[1 - test]);
    const { assigned, usages, hasExit } = this.summaryOf(statement);
    const isSettled = [...usages].every(({ written, size, isRead }) => written === size && isRead);
    if (isSettled && !hasExit) return this.forget(statement);
    if (statement.kind !== 'if') return this.loop(statement);

    const start = this.trail.length;
    this.run(statement.whenTrue);
    const [goesOn, written, values] = [
      this.isReached,
      this.undo(start),
      assigned.map((id) => this.values[id]),
    ];
    this.isReached = true;
    this.run(statement.whenFalse);
    if (!goesOn) return;
    assigned.forEach((id, k) => {
      if (!Object.is(this.values[id], values[k])) this.values[id] = this.isReached ? undefined : values[k];
    });
    const kept = this.isReached ? written.filter(([usage, slot]) => usage.isWritten[slot]) : written;
    this.undo(start);
    for (const slot of kept) this.note(slot);
    this.isReached = true;
  }

  private loop(loop: Loop): void {
    const [from, to] = loop.kind === 'for' ? [this.evaluate(loop.from), this.evaluate(loop.to)] : [];
    if (loop.kind !== 'for' || from === undefined || to === undefined) return this.anyRound(loop);
    /** The length of the trail when the loop might first have stopped. */
    let sure: number | undefined;
    for (let round = from; round < to && this.isReached && !this.trial?.hasFailed; round++) {
      const test = loop.test ? this.evaluate(loop.test) : 1;
      if (test === 0) break;
      if (test === undefined) sure ??= this.trail.length;
      if (round === from + 1 && this.areRoundsAlike(loop)) break;
      if (this.steps > MOST_STEPS) {
        this.anyRound(loop);
        break;
      }
      this.values[loop.counter] = round;
      this.run(loop.body);
    }
    if (sure === undefined) return;
    this.undo(sure);
    this.forget(loop);
    this.isReached = true;
  }

  /** Covers any number of rounds, none included. */
  private anyRound(loop: Loop): void {
    const start = this.trail.length;
    this.forget(loop);
    this.run(loop.body);
    this.undo(start);
    this.forget(loop);
    this.isReached = true;
  }

  /** Covers the rounds that are left in one, if all use the same slots, as the steps of a simulation do. */
  private areRoundsAlike(loop: Loop): boolean {
    const { assigned, hasLoop, hasExit } = this.summaryOf(loop);
    if (!hasLoop || hasExit) return false;
    const [outer, saved, trial] = [this.trial, assigned.map((id) => this.values[id]), { hasFailed: false }];
    this.trial = trial;
    this.anyRound(loop);
    this.trial = outer;
    if (trial.hasFailed) assigned.forEach((id, k) => (this.values[id] = saved[k]));
    return !trial.hasFailed;
  }

  private summaryOf(statement: Statement): Summary {
    const known = this.summaries.get(statement);
    if (known) return known;
    const summary: Summary = { assigned: [], usages: new Set(), hasExit: false, hasLoop: false };
    const open = new Set<InlinedCall | undefined>();
    const pending = [statement];
    const ended: InlinedCall[] = [];
    for (const each of pending) {
      const mark = this.marks.get(each);
      if (each.kind === 'assign' || each.kind === 'for')
        summary.assigned.push(each.kind === 'for' ? each.counter : each.id);
      if (mark && 'usage' in mark) summary.usages.add(mark.usage);
      else if (mark?.kind === 'returned') ended.push(mark.call);
      else if (mark?.kind === 'return') open.add(mark.call);
      summary.hasLoop ||= each !== statement && 'body' in each;
      for (const block of blocksOf(each)) for (const inner of block) pending.push(inner);
    }
    for (const call of ended) open.delete(call);
    summary.hasExit = open.size > 0;
    this.summaries.set(statement, summary);
    return summary;
  }
}

/** Fills in the usages that the marks name. */
export function traceUsage(body: Statement[], marks: Map<Statement, Mark>, sharedData: Float64Array): void {
  new Trace(marks, sharedData).run(body);
}
