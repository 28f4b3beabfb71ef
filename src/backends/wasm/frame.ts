/**
 * What a kernel is written on. Members go four to a tile, one in each lane, and a run's last tile is filled up
 * with members that move like the others but never score.
 */
import type { Operand, Variable } from '../../compiler/build.js';
import type { Expression } from '../../compiler/ir.js';
import { NUMBER_BYTES } from '../../compiler/wasm/addresses.js';
import { LANES, VECTOR_BYTES } from '../../compiler/wasm/simd.js';
import { EVERYONE } from '../../random.js';
import type { CompiledStage } from '../backend.js';
import { singleSpace, SPACE_ROWS } from '../single-space.js';
import { add, and, eq, float, int, le, lt, mul, or, select, toFloat } from './arithmetic.js';
import { type Column, Storage, type View } from './storage.js';
import { Stream, subkey, uniform } from './stream.js';

export interface Score {
  value: Expression;
  violation: Expression;
}

/** One number of each member of the tile. */
export interface Field {
  get: Expression;
  set(value: Expression): void;
}

export interface ScoreField extends Score {
  set(score: Score): void;
}

/** Where an array of the reference's state lies: `length` numbers, found by their place in the memory. */
export interface StateArray {
  /** Floats, unless set. */
  isUnsigned?: boolean;
  length: number;
  place(run: number, index: number, iteration: number): number;
}

export class Frame extends Storage {
  readonly dimensions: number;
  readonly population: number;
  readonly runs: number;
  /** The tiles of one run, and the members that they have room for. */
  readonly tiles: number;
  readonly seats: number;
  readonly isConstrained: boolean;
  readonly state = new Map<string, StateArray>();
  readonly space: Record<(typeof SPACE_ROWS)[number], Column>;

  // The round: the same for all members of a run.
  readonly iteration = this.declare('int');
  readonly slack = this.declare('float');
  /** The share of the horizon that has passed, at most 1. */
  readonly progress = this.declare('float');
  readonly run = this.declare('int');
  readonly roundKey = this.declare('int');
  /** How many first points were given. */
  readonly given = this.declare('int');
  readonly leaderAt = this.declare('int');
  readonly leaders: number;
  readonly leader: View;
  readonly leaderScore = { value: this.declare('float'), violation: this.declare('float') };

  // The tile.
  readonly tile = this.declare('int');
  readonly member = this.declare('int');
  readonly key = this.declare('int');
  readonly stream = new Stream(this, this.key);
  /** Its byte offsets in arrays of genes, and in arrays of one number a member. */
  readonly genesAt = this.declare('int');
  readonly fieldAt = this.declare('int');
  readonly positionsAddress: number;
  readonly positions: View;
  readonly scores: ScoreField;

  constructor(readonly stage: CompiledStage) {
    super(stage.program);
    const { space, population } = stage.setup;
    this.dimensions = space.dimensions;
    this.population = population;
    this.runs = stage.searches.length;
    this.tiles = Math.ceil(population / LANES);
    this.seats = this.tiles * LANES;
    this.isConstrained = stage.program.outputs.length > 1;
    const single = singleSpace(space);
    this.space = Object.fromEntries(
      SPACE_ROWS.map((row) => [row, this.column(single[row])]),
    ) as Frame['space'];
    this.leaders = this.allocate(this.runs * this.dimensions * NUMBER_BYTES);
    this.leader = this.view('float', 'plain', this.leaders, this.leaderAt);
    this.positionsAddress = this.bytes;
    this.positions = this.genes('positions');
    this.scores = this.scoreField('values', 'violations');
  }

  // State, under the reference's names.

  /** A row of genes for each member, which only that member reads. */
  genes(name: string): View {
    const { dimensions, population, tiles } = this;
    const address = this.allocateForMembers(this.runs * tiles * dimensions * VECTOR_BYTES);
    const place = (run: number, index: number): number => {
      const [member, d] = [Math.floor(index / dimensions), index % dimensions];
      return address / NUMBER_BYTES + ((run * tiles + (member >> 2)) * dimensions + d) * LANES + (member & 3);
    };
    this.state.set(name, { length: population * dimensions, place });
    return this.view('float', 'tile', address, this.genesAt);
  }

  field(name: string): Field {
    const address = this.allocateForMembers(this.runs * this.tiles * VECTOR_BYTES);
    const place = (run: number, member: number): number => address / NUMBER_BYTES + run * this.seats + member;
    this.state.set(name, { length: this.population, place });
    const view = this.view('float', 'tile', address, this.fieldAt);
    return { get: view.get(0), set: (value) => view.set(0, value) };
  }

  scoreField(valuesName: string, violationsName: string): ScoreField {
    const [values, violations] = [this.field(valuesName), this.field(violationsName)];
    return {
      value: values.get,
      violation: violations.get,
      set: ({ value, violation }) => (values.set(value), violations.set(violation)),
    };
  }

  /** `length` numbers for each run. */
  runNumbers(type: 'float' | 'int', length: number, name?: string): View {
    const address = this.allocate(this.runs * length * NUMBER_BYTES);
    const place = (run: number, index: number): number => address / NUMBER_BYTES + run * length + index;
    if (name) this.state.set(name, { length, place, isUnsigned: type === 'int' });
    return this.view(type, 'plain', address, mul(this.run, length * NUMBER_BYTES));
  }

  // Pieces of code.

  eachGene(write: (d: Variable) => void): void {
    this.for(0, this.dimensions, write);
  }

  copy(from: View, into: View): void {
    this.eachGene((d) => into.set(d, from.get(d)));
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
    if (this.stage.rules.tolerance === 0) return { note() {}, longest: float(Infinity) };
    const longest = this.define(float(0));
    const common = this.space.scale(int(0));
    const isEven = common.kind === 'constant';
    return {
      note: (distance, d) =>
        this.assign(longest, this.atLeast(isEven ? distance : mul(distance, this.space.scale(d)), longest)),
      longest: isEven ? mul(longest, common) : longest,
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
    if (this.stage.setup.space.kinds[0] === 'permutation') {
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
