/**
 * The state of one attempt at lowering. IR variables are assigned once (those that a loop carries, once a
 * round), so an expression keeps its meaning wherever it is used; the user's variables are cells that hold
 * such expressions.
 */
import type { AnyNode, Node } from 'acorn';
import { SwarmoptError, type ErrorCode } from '../../errors.js';
import { Builder, int, op, select, type Variable } from '../build.js';
import { FAULTS } from '../fault.js';
import type { Expression, Statement } from '../ir.js';
import type { OuterVariable } from '../outer/names.js';
import type { WrittenPart } from '../outer/properties.js';
import type { Mark } from '../outer/stale-reads.js';
import type { Store } from '../outer/stores.js';
import { childrenOf } from '../walk.js';
import { Layout, type Column } from './column.js';
import { CAUSES, FINAL, NotLoaded, Restart } from './memory.js';
import type { BufferLog, Extensions, LoopRecord, Memory, Region, StoreCopy, Watch } from './memory.js';
import { errorAt, excerpt } from './refusal.js';
import { INT_RANGE, UNSET, isScalar } from './symbolic.js';
import type { Cell, List, Range, Scope, Shape, Site, Struct, Table, Unit, Value } from './symbolic.js';

/** The rounds that all loops with no proven bound may take, together, in one evaluation. */
export const LOOP_FUEL = 100_000;
const DEEPEST_BLOCK = 100;
const LARGEST_TREE = 40;

/** The operations that lower layers need from higher ones. */
export interface Services {
  evaluate(context: Context, scope: Scope, node: AnyNode): Value;
  call(context: Context, callee: Value, args: Value[], receiver?: Value): Value;
  listOf(context: Context, site: Site, items: Value[], typed?: string): List;
  readColumn(context: Context, column: Column, index: Expression): Value;
}

export const areUnwritten = (buffers: Watch['buffers']): boolean =>
  [...buffers].every(([buffer, writes]) => buffer.writes === writes);

export class Context {
  readonly out = new Builder();
  /** Negative after a fault. */
  readonly fuel: Variable = this.out.define(int(LOOP_FUEL), 'fuel');
  canFault = false;
  readonly layout = new Layout();
  /** Built-ins and parts of `data`, made once so that each equals itself. */
  readonly statics = new Map<unknown, Value>();

  readonly ranges = new Map<Expression, Range>();
  /** Narrower ranges that hold in the present branch. */
  facts = new Map<Expression, Range>();
  /** The same for floats, kept only within a function that calls itself. */
  floatFacts?: Map<Expression, Range>;
  /** For a variable: the expressions it may equal, each give or take a range. */
  readonly origins = new Map<Expression, { value: Expression; plus?: Range }[]>();
  /** For the counter of a loop whose test is `i + k < n`: the highest that this sum can be. */
  readonly sums = new Map<Expression, { term: Expression; highest: number }>();
  /** For a bool variable: a test that holds whenever it does. */
  readonly implications = new Map<Expression, Expression>();
  /** For a whole float beyond the ints: its low 32 bits, which f32 could not recover. */
  readonly lowBits = new Map<Expression, Expression>();

  /** The checks of the values that were read from outside, and the variables among those. */
  readonly checks = new Set<() => boolean>();
  readonly outerVariables = new Set<OuterVariable>();
  /** The statements that only record a use of outer state, or a jump past some. */
  readonly marks = new Map<Statement, Mark>();
  /** The present source's copy of each store. */
  copiesOfStores = new Map<Store, StoreCopy>();
  /** How many `throw` statements have been lowered, and how many uses of a store. */
  throws = 0;
  outerAccesses = 0;
  hasPools = false;
  isCopying = false;
  /** The shapes and sites that code of this attempt relies on. Any other can still learn without a restart. */
  readonly usedShapes = new Set<Shape | Site>();
  /** The latest pool that each site has made. */
  readonly pools = new Map<Site, Table>();
  /** How often a value has been met that is unknown since its place is passed over, now and when `node` began. */
  unknowns = { count: 0, atNode: 0 };
  /** Set within a `try` that has a `catch`. */
  onThrow?: () => void;

  node!: Node;
  unit!: Unit;
  callDepth = 0;
  /** Where the calls under way were made, if what is learnt in a function is kept apart for each. */
  callPath = '';
  /** Set once a site has learnt what makes earlier code wrong. The attempt goes on only to learn more. */
  isOutdated = false;
  nesting = 0;
  watches: Watch[] = [];
  /** The innermost loop that is not unrolled. */
  loop: LoopRecord = { since: 0, rounds: 1, isFuelled: false };
  /** How many copies of the present code unrolling is making. */
  copies = 1;

  readonly uses: [object, number][] = [];

  private readonly totals = new Map<object, number>();
  private clock = 0;
  private depth = 0;
  private journal = { since: 0, before: new Map<Cell, Value>() };
  private readonly sizes = new Map<Expression, number>();

  constructor(
    readonly memory: Memory,
    private readonly services: Services,
  ) {}

  get extensions(): Extensions {
    if (!this.memory.extensions) throw new NotLoaded();
    return this.memory.extensions;
  }

  evaluate(scope: Scope, node: AnyNode): Value {
    return this.services.evaluate(this, scope, node);
  }

  call(callee: Value, args: Value[], receiver?: Value): Value {
    return this.services.call(this, callee, args, receiver);
  }

  listOf(site: Site, items: Value[], typed?: string): List {
    return this.services.listOf(this, site, items, typed);
  }

  readRow(table: Table, index: Expression): Value {
    return table.at?.(index) ?? this.services.readColumn(this, table as Column, index);
  }

  /** Notes that the program relies on the column's values. */
  relyOn(column: Column): Column {
    if (column.hasChanged && typeof column.origin === 'string') this.checks.add(column.hasChanged);
    return column;
  }

  /** Leaves a statement for `traceUsage`, which nothing else reads. */
  mark(mark: Mark, slot = int(0)): void {
    if (this.copiesOfStores.size === 0) return;
    this.out.define(slot);
    this.marks.set(this.out.body.at(-1)!, mark);
  }

  now(): number {
    return ++this.clock;
  }

  spend(steps = 1): void {
    if ((this.memory.stepsLeft -= steps) >= 0) return;
    this.refuse(
      'the code grows too large once its calls are inlined. Use loops in place of repeated calls.',
      'limit-exceeded',
    );
  }

  error(reason: string, code: ErrorCode = 'not-compilable'): SwarmoptError {
    const { text, offset } = this.unit;
    const [start, end] = [this.node.start - offset, this.node.end - offset];
    const error = errorAt(code, `Cannot compile ${excerpt(text, start, end)}: ${reason}`, text, start, end);
    const { node, unit, unknowns } = this;
    CAUSES.set(error, { node, unit, isSecondary: unknowns.count > unknowns.atNode });
    return error;
  }

  /** Refuses without trying to unroll the loops around it. */
  refuseFinally(reason: string, kind?: WeakSet<Error>): never {
    const error = this.error(reason);
    FINAL.add(error);
    kind?.add(error);
    throw error;
  }

  refuse(reason: string, code?: ErrorCode): never {
    throw this.error(reason, code);
  }

  site(name: string): Site {
    const role = name + this.callPath;
    const roles = this.memory.sites.get(this.node) ?? new Map<string, Site>();
    this.memory.sites.set(this.node, roles);
    if (!roles.has(role)) roles.set(role, {});
    return roles.get(role)!;
  }

  learn(site: Site, lesson: Site): never {
    Object.assign(site, lesson);
    throw new Restart();
  }

  /** If `lower` is refused, `site` turns eager: a key or a length may be known once the counter is. */
  orElse<Result>(site: Site, lower: () => Result): Result {
    try {
      return lower();
    } catch (error) {
      if (!(error instanceof SwarmoptError) || error.code !== 'not-compilable' || FINAL.has(error))
        throw error;
      return this.learn(site, this.isOutdated ? {} : { eager: true, error });
    }
  }

  /** Counts reads of a view, and gives the total so far. */
  useOf(view: object, reads: number): number {
    this.uses.push([view, reads]);
    return this.tally(view, reads);
  }

  /** Forgets the reads after the first `kept`, as their code has been thrown away. */
  forgetUses(kept: number): void {
    for (const [view, reads] of this.uses.splice(kept)) this.tally(view, -reads);
  }

  private tally(view: object, reads: number): number {
    return this.totals.set(view, (this.totals.get(view) ?? 0) + reads).get(view)!;
  }

  /** Call before changing an object. */
  claim(object: List | Struct, part: WrittenPart): void {
    if (object.lentBy) {
      const error = this.error(
        'it changes an array or object that a loop also holds under another name. Keep one array and change it in place, or always make a new one.',
      );
      this.learn(object.lentBy, { eager: true, error });
    }
    object.onChange?.(part);
  }

  fault(cause: keyof typeof FAULTS = 'limit'): void {
    this.canFault = true;
    this.out.assign(this.fuel, select(op('lt', this.fuel, 0), this.fuel, FAULTS[cause]));
    this.mark({ kind: 'throw' });
  }

  /** Where JavaScript would throw: refused if that is certain, and a fault if it depends on the point. */
  fail(reason: string): Value {
    if (this.onThrow) this.onThrow();
    else if (this.depth === 0) this.refuse(reason);
    else this.fault('thrown');
    return UNSET;
  }

  /** Lowers code whose reads the probes under way need not know of, as their results cannot change. */
  unwatched<Result>(lower: () => Result): Result {
    const { watches } = this;
    this.watches = [];
    const result = lower();
    this.watches = watches;
    return result;
  }

  rangeOf(value: Expression): Range {
    if (value.kind === 'constant') return [value.value, value.value];
    return this.facts.get(value) ?? this.ranges.get(value) ?? INT_RANGE;
  }

  /** A new node, put in a variable if its tree has grown large. */
  bounded(node: Expression): Expression {
    this.spend();
    const size = childrenOf(node).reduce((sum, child) => sum + (this.sizes.get(child) ?? 1), 1);
    if (size > LARGEST_TREE) return this.atom(node);
    this.sizes.set(node, size);
    return node;
  }

  /** The same number in a form that costs nothing to repeat. */
  atom(value: Expression, name?: string): Expression {
    if (value.kind === 'constant' || value.kind === 'variable') return value;
    if (value.kind === 'input' && value.index.kind === 'constant') return value;
    return this.copy(value, name);
  }

  copy(value: Expression, name?: string): Variable {
    const variable = this.out.define(value, name);
    if (value.type === 'int') this.ranges.set(variable, this.rangeOf(value));
    if (this.lowBits.has(value)) this.lowBits.set(variable, this.lowBits.get(value)!);
    this.origins.set(variable, [{ value }]);
    return variable;
  }

  settle(value: Value, name?: string): Value {
    if (isScalar(value)) return this.atom(value, name);
    if (value.kind !== 'union') return value;
    const tag = this.atom(value.tag);
    const options = value.options.map((option) => (isScalar(option) ? this.atom(option, name) : option));
    const isSettled = tag === value.tag && options.every((option, k) => option === value.options[k]);
    return isSettled ? value : { kind: 'union', tag, options };
  }

  cell(value: Value, name?: string): Cell {
    return { value: this.settle(value, name), born: this.now() };
  }

  read(cell: Cell): Value {
    cell.onRead?.();
    if (cell.stored) return cell.stored.read();
    for (const watch of this.watches) if (cell.born < watch.since) watch.reads.set(cell, cell.value);
    return cell.value;
  }

  write(cell: Cell, value: Value, name?: string): void {
    if (cell.stored) return cell.stored.write(value);
    const { since, before } = this.journal;
    if (cell.born < since && !before.has(cell)) before.set(cell, cell.value);
    cell.value = this.settle(value, name);
  }

  touchBuffer(buffer: BufferLog): void {
    for (const { since, buffers } of this.watches)
      if (buffer.born < since && !buffers.has(buffer)) buffers.set(buffer, buffer.writes);
  }

  /** Lowers code that may or may not run, into a block of its own. */
  region<Result>(lower: () => Result): Region<Result> {
    if (++this.depth > DEEPEST_BLOCK) {
      this.refuse(
        `branches and loops nest more than ${DEEPEST_BLOCK} deep. Use a table or a switch.`,
        'limit-exceeded',
      );
    }
    const { journal, facts, floatFacts } = this;
    const before = new Map<Cell, Value>();
    this.journal = { since: this.now(), before };
    let result!: Result;
    const block = this.out.block(() => void (result = lower()));
    const writes = new Map<Cell, Value>();
    for (const [cell, value] of before) {
      if (cell.value !== value) writes.set(cell, cell.value);
      cell.value = value;
    }
    this.spend(before.size);
    [this.journal, this.facts, this.floatFacts] = [journal, facts, floatFacts];
    this.depth--;
    return { block, result, writes };
  }

  /** Lowers code on trial, to see what it gives and what it depends on. Pure code changes nothing older. */
  probe<Result>(lower: () => Result): Region<Result> & Watch & { isPure: boolean } {
    const watch: Watch = { since: this.now(), reads: new Map(), buffers: new Map() };
    this.watches.push(watch);
    const kept = this.uses.length;
    const region = this.region(lower);
    this.forgetUses(kept);
    this.watches.pop();
    return { ...region, ...watch, isPure: region.writes.size === 0 && areUnwritten(watch.buffers) };
  }
}
