/**
 * What a kernel is written with. Members go four to a tile, one in each lane, and a run's last tile is filled up
 * with members that move like the others but never score. All the state of a tile lies together, beginning with
 * its points and the objective's outputs.
 */
import type { Operand, Variable } from '../../compiler/build.js';
import type { Expression } from '../../compiler/ir.js';
import { LANES } from '../../compiler/wasm/simd.js';
import { clamp, type Space } from '../../problem/space.js';
import { EVERYONE } from '../../random.js';
import type { Precision } from '../backend.js';
import { singleSpace, SPACE_ROWS } from '../single-space.js';
import {
  add,
  and,
  div,
  eq,
  float,
  int,
  le,
  lt,
  max,
  min,
  mul,
  or,
  rem,
  select,
  sub,
  toFloat,
} from './arithmetic.js';
import {
  type Column,
  type Field,
  isEven,
  type NumberType,
  Storage,
  type View,
  wholeLines,
} from './storage.js';
import type { StageOutline } from './outline.js';
import { Stream, subkey, uniform } from './stream.js';

export type { Field, View } from './storage.js';

export interface Score {
  value: Expression;
  violation: Expression;
}

export interface ScoreField extends Score {
  set(score: Score): void;
}

/** Some numbers of each member. `get` and `set` reach those of the tile that is moving. */
export interface Rows extends View {
  /** The row of any member of the run. Only for `before` and `finish`, when none is moving. */
  of(member: Expression): View;
}

/** Where an array of the reference's state lies: a row for each member, or one for the run. */
export interface StateArray {
  type: NumberType | 'unsigned';
  isPerMember: boolean;
  holdsPoints?: boolean;
  rowLength: number;
  /** In numbers, from one of a row to the next. */
  stride: number;
  /** After iteration `iteration`. */
  rowAddress(run: number, member: number, iteration: number): number;
}

type SpaceRow = (typeof SPACE_ROWS)[number];

function doubleSpace({ lower, upper, origin, width }: Space): Record<SpaceRow, Float64Array> {
  const finite = (value: number): number => clamp(value, -Number.MAX_VALUE, Number.MAX_VALUE);
  const scale = width.map((span) => (span > 0 ? finite(1 / span) : 0));
  return { lower: lower.map(finite), upper: upper.map(finite), origin, width: width.map(finite), scale };
}

export class KernelBuilder extends Storage {
  readonly setup: StageOutline['setup'];
  readonly precision: Precision;
  /** The gap between 1 and the next float. */
  readonly epsilon: number;
  readonly dimensions: number;
  readonly population: Expression;
  readonly runs: number;
  /** The tiles of one run. */
  readonly tiles: number;
  readonly isConstrained: boolean;
  readonly state = new Map<string, StateArray>();
  /** The search space in this precision, and the kernel's view of it. */
  readonly bounds: Record<SpaceRow, ArrayLike<number>>;
  readonly space: Record<SpaceRow, Column>;

  // The same for all members of a run.
  readonly iteration = this.declare('int');
  readonly slack = this.declare('float');
  /** The share of the horizon that has passed, at most 1. */
  readonly progress = this.declare('float');
  readonly run = this.declare('int');
  readonly roundKey = this.declare('int');
  /** How many first points were given. */
  readonly given = this.declare('int');
  readonly leader: View & { array: StateArray };
  readonly leaderScore = { value: this.declare('float'), violation: this.declare('float') };
  /** The part of all sweeps, laid end to end, that this call makes; and the length of those met so far. */
  readonly sweeping = { from: this.declare('int'), to: this.declare('int'), passed: this.declare('int') };

  // The tile that is moving.
  readonly lane = this.declare('int');
  readonly tile = this.declare('int');
  readonly tileAt = this.declare('int');
  readonly member = this.declare('int');
  readonly key = this.declare('int');
  readonly stream = new Stream(this, this.key);
  readonly positions: Rows;
  readonly scores: ScoreField & { of(member: Expression): Score };
  /** The program's outputs after the value and the violation, from the latest evaluation. */
  readonly vectors: Rows;

  private tileBytes = 0;
  private tilesAddress = 0;
  private readonly tileLayout: Record<'first' | 'bytes' | 'count', Expression>;

  constructor(readonly outline: StageOutline) {
    super(outline.precision === 'double' ? 'f64' : 'f32');
    const { objective, setup, precision } = outline;
    const { space, population, vectorLength = 0 } = setup;
    // The objective's own module finds its shared data here, at FIXED_BYTES.
    this.reserve(objective.sharedLength * this.sizeOf('float'));
    this.setup = setup;
    this.precision = precision;
    this.epsilon = precision === 'double' ? 2 ** -52 : 2 ** -23;
    this.dimensions = space.dimensions;
    this.population = this.parameter(population, 'int');
    this.runs = outline.runs;
    this.tiles = Math.ceil(population / LANES);
    this.isConstrained = objective.isConstrained;
    this.bounds = precision === 'double' ? doubleSpace(space) : singleSpace(space);
    const columns = SPACE_ROWS.map((row) => [row, this.column(this.bounds[row])]);
    this.space = Object.fromEntries(columns) as KernelBuilder['space'];
    const leader = this.runNumbers('float', this.dimensions);
    this.leader = { ...leader, array: { ...leader.array, holdsPoints: true } };
    this.tileLayout = {
      first: this.parameter(() => this.tilesAddress, 'int'),
      bytes: this.parameter(() => this.tileBytes, 'int'),
      count: this.parameter(this.tiles, 'int'),
    };
    this.positions = this.points('positions');
    this.scores = this.scoreField('values', 'violations');
    this.vectors = this.rows('vectors', vectorLength);
    if (!outline.hasVectors) this.state.delete('vectors');
  }

  /** Once all state is declared. */
  allocateTiles(): void {
    this.tileBytes = wholeLines(this.tileBytes);
    this.tilesAddress = this.reserveForMembers(this.runs * this.tiles * this.tileBytes);
  }

  /** Makes this the tile whose members are in the lanes. */
  enterTile(tile: Expression): void {
    this.assign(this.tile, tile);
    this.assign(this.tileAt, this.tileAddress(tile));
    this.assign(this.member, add(mul(tile, LANES), this.lane));
  }

  private tileAddress(tile: Expression): Expression {
    const { first, bytes, count } = this.tileLayout;
    return add(first, mul(add(mul(this.run, count), tile), bytes));
  }

  // State, under the reference's names.

  rows(name: string, length: number, type: NumberType = 'float'): Rows {
    const [offset, size] = [this.tileBytes, this.sizeOf(type)];
    this.tileBytes += length * LANES * size;
    const rowAddress = (run: number, member: number): number =>
      this.tilesAddress + (run * this.tiles + (member >> 2)) * this.tileBytes + offset + (member & 3) * size;
    this.state.set(name, { type, isPerMember: true, rowLength: length, stride: LANES, rowAddress });
    const of = (member: Expression): View => {
      const at = this.define(add(this.tileAddress(div(member, LANES)), mul(rem(member, LANES), size)));
      const { get, set } = this.view(type, 'plain', at, offset);
      const place = (index: Operand): Operand =>
        typeof index === 'number' ? index * LANES : mul(index, LANES);
      return { get: (index) => get(place(index)), set: (index, value) => set(place(index), value) };
    };
    return { ...this.view(type, 'tile', this.tileAt, offset), of };
  }

  /** A point within the bounds for each member. */
  points(name: string): Rows {
    const rows = this.rows(name, this.dimensions);
    this.state.get(name)!.holdsPoints = true;
    return rows;
  }

  field(name: string, type: NumberType = 'float'): Field & { of(member: Expression): Expression } {
    const { get, set, of } = this.rows(name, 1, type);
    return { get: get(0), set: (value) => set(0, value), of: (member) => of(member).get(0) };
  }

  scoreField(valuesName: string, violationsName: string): KernelBuilder['scores'] {
    const [values, violations] = [this.field(valuesName), this.field(violationsName)];
    return {
      value: values.get,
      violation: violations.get,
      set: ({ value, violation }) => (values.set(value), violations.set(violation)),
      of: (member) => ({ value: values.of(member), violation: violations.of(member) }),
    };
  }

  /** `length` numbers for each run. Those without a name are not saved. */
  runNumbers(type: StateArray['type'], length: number, name?: string): View & { array: StateArray } {
    const held = type === 'float' ? type : 'int';
    const bytes = length * this.sizeOf(held);
    const { address, at } = this.allocate(this.runs * bytes);
    const rowAddress = (run: number): number => address + run * bytes;
    const array = { type, isPerMember: false, rowLength: length, stride: 1, rowAddress };
    if (name) this.state.set(name, array);
    return { ...this.view(held, 'plain', add(at, mul(this.run, this.parameter(bytes, 'int')))), array };
  }

  runField(name: string, type: NumberType = 'float'): Field {
    const { get, set } = this.runNumbers(type, 1, name);
    return { get: get(0), set: (value) => set(0, value) };
  }

  /** As `runNumbers`, with `each` numbers for each member. */
  memberNumbers(type: StateArray['type'], each: number, name?: string): View & { array: StateArray } {
    const length = each * this.setup.population;
    this.memberBytes += this.runs * length * this.sizeOf(type === 'float' ? type : 'int');
    return this.runNumbers(type, length, name);
  }

  // Pieces of code.

  eachGene(write: (d: Variable) => void): void {
    this.for(0, this.dimensions, write);
  }

  copy(from: View, into: View): void {
    this.eachGene((d) => into.set(d, from.get(d)));
  }

  /**
   * For `before`: a loop that may be cut anywhere, to give way to the page. `before` is then run again and each
   * sweep goes on where it was, so what one sweep leaves for the next must be in memory.
   */
  sweep(count: Operand, write: (index: Variable) => void): void {
    const { from, to, passed } = this.sweeping;
    const total = this.define(typeof count === 'number' ? int(count) : count);
    this.for(max(sub(from, passed), 0), this.define(min(sub(to, passed), total)), write);
    this.assign(passed, add(passed, total));
  }

  /**
   * A draw for each gene, from draw `first` on. They are made in a loop of their own: a processor overlaps the
   * rounds of two short loops better than those of one long one.
   */
  geneDraws(first: Operand): Column {
    const [draws, nextBits] = [this.scratchTile('int', this.dimensions), this.stream.from(first)];
    this.eachGene((d) => draws.set(d, nextBits()));
    return (d) => this.define(draws.get(d));
  }

  /** The draws that the whole population shares. */
  everyone(): Stream {
    return new Stream(this, subkey(this, this.roundKey, int(EVERYONE)));
  }

  /** One instruction, which gives `limit` for NaN. */
  atLeast(value: Expression, limit: Operand): Expression {
    const [held, least] = [this.hold(value), this.hold(limit)];
    return select(lt(least, held), held, least);
  }

  atMost(value: Expression, limit: Operand): Expression {
    const [held, most] = [this.hold(value), this.hold(limit)];
    return select(lt(held, most), held, most);
  }

  clamp(value: Expression, lower: Operand, upper: Operand): Expression {
    return this.define(this.atMost(this.atLeast(value, lower), upper));
  }

  withinBounds(gene: Expression, d: Expression): Expression {
    return this.clamp(gene, this.space.lower(d), this.space.upper(d));
  }

  /** A violation, or 0 where the slack forgives it. */
  excess(violation: Expression): Expression {
    const held = this.hold(violation);
    return this.define(select(lt(this.slack, held), held, 0));
  }

  beats(mine: Score, theirs: Score): Expression {
    const isLower = lt(mine.value, theirs.value);
    if (!this.isConstrained) return this.define(isLower);
    const [own, other] = [this.excess(mine.violation), this.excess(theirs.violation)];
    return this.define(or(lt(own, other), and(eq(own, other), isLower)));
  }

  /** Keeps the longest of a member's moves, as a share of the box. It costs nothing with no tolerance to meet. */
  motion(): { note(distance: Expression, d: Expression): void; longest: Expression } {
    if (!this.outline.hasTolerance) return { note() {}, longest: float(Infinity) };
    const longest = this.define(float(0));
    const isCommon = isEven(this.bounds.scale);
    return {
      note: (distance, d) =>
        this.assign(longest, this.atLeast(isCommon ? distance : mul(distance, this.space.scale(d)), longest)),
      longest: isCommon ? mul(longest, this.space.scale(int(0))) : longest,
    };
  }

  /** Runs `write` for the members whose first points were not given. */
  unlessGiven(write: () => void): void {
    this.if(le(this.given, this.member), write);
  }

  /** The given starts, then random points. */
  scatter(): void {
    this.unlessGiven(() => this.randomPoint());
  }

  randomPoint(): void {
    const { positions, stream, space } = this;
    if (this.setup.space.kinds[0] === 'permutation') {
      return this.eachGene((d) => {
        const other = stream.below(d, add(d, 1));
        positions.set(d, positions.get(other));
        positions.set(other, toFloat(d));
      });
    }
    const nextBits = stream.from(0);
    this.eachGene((d) => {
      const gene = add(space.origin(d), mul(uniform(nextBits()), space.width(d)));
      positions.set(d, this.withinBounds(gene, d));
    });
  }
}

export function chooseScore(test: Expression, ifTrue: Score, ifFalse: Score): Score {
  return {
    value: select(test, ifTrue.value, ifFalse.value),
    violation: select(test, ifTrue.violation, ifFalse.violation),
  };
}
