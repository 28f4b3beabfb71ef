/**
 * Emits a kernel as WebAssembly SIMD. A kernel is an IR program written for one member; four lanes run it in
 * step, in f32 and i32, as in ISPC. What is the same in all lanes (parameters, counters, indices, data) is
 * found here and stays scalar.
 *
 * Writing one: begin with `new Builder(objective)`, so that the objective's `body` can be pushed as it is and
 * its `outputs` and `fault` read after it. The kernel's own `outputs` are ignored: results leave through memory.
 *
 *     const builder = new Builder(objective);
 *     const [tiles, positions, values, scratch] = [0, 1, 2, 3].map(() => builder.declare('int'));
 *     const [tileAt, valueArray] = [builder.declare('int'), builder.declareArray('float', 0)];
 *     builder.for(0, tiles, (tile) => {
 *       builder.assign(tileAt, op('add', positions, op('mul', tile, objective.inputs * VECTOR_BYTES)));
 *       builder.body.push(...objective.body);
 *       builder.store(valueArray, tile, objective.outputs[0]);
 *     });
 *     const { variables, arrays, body } = builder;
 *     const { bytes, scratchBytes } = emitKernel({ ...objective, variables, arrays, body }, {
 *       parameters: [tiles, positions, values, scratch],
 *       input: { layout: 'tile', base: tileAt },
 *       arrays: new Map([[valueArray, { layout: 'tile', base: values }]]),
 *       scratch,
 *     });
 *     const run = bindKernel(new WebAssembly.Module(bytes), memory);
 *
 * Memory. Every number takes four bytes, so the caller copies `sharedData` and `runData` in as f32. In a `tile`
 * region, lane l's index i is at base + 16i + 4l; in a `plain` one, at base + 4i. The length of a bound array is
 * ignored, and a base needs no alignment (but is faster with it). A base is an expression of variables and
 * constants.
 * - Uniform index and base: one vector access of a tile, or one scalar access of a plain region.
 * - Varying index or base: a gather or a scatter, lane by lane, the last active lane winning a clash. Idle lanes
 *   read the region's offset alone and write nothing.
 * - Regions may overlap. To reach across lanes, as for a tile's best, store to a tile and read the same bytes
 *   as a plain array. To copy or combine rows four numbers at a time, see the row as a tile;
 *   `transpose` turns four such pieces of four rows into four indices of a tile, and back.
 * - A bool in a tile is 0 or −1; in a plain region, 0 or 1.
 * - Local arrays take `scratchBytes` at `scratch`, which each thread must have to itself.
 *
 * Cost.
 * - `select(lt(a, b), a, b)` and its mirror, on variables or constants, are one instruction, as are `min` and
 *   `max` with a constant. Otherwise `min` takes three and `max` five, to keep NaN.
 * - Int `div` and `rem` are unsigned here, so `rem(bits, count)` is the random stream's `below`; the divisor is
 *   still positive. They go lane by lane unless it is a constant power of two, as do shifts by a varying count.
 * - `toInt` wraps as `| 0` does, and is quickest within ±2²². There the nearest int is quicker still:
 *   `floatBits(x + 1.5·2²³) − 0x4b400000`.
 * - A varying `if` or loop runs under a mask and is skipped when no lane is active.
 * - Nothing is shared between equal expressions: `define` what is used twice.
 * - V8 starts a function in its baseline compiler and moves to optimised code only between calls, so make many
 *   short calls and not one long one.
 */
import { bool, op, type Variable } from '../build.js';
import type { Expression, Program, Statement, Type } from '../ir.js';
import { expandRoutines } from '../single/index.js';
import { childrenOf } from '../walk.js';
import { type Addressed, assignAddresses, NUMBER_BYTES, type Regions, splitAddress } from './addresses.js';
import {
  branch,
  type Code,
  constants,
  getGlobal,
  getLocal,
  ModuleWriter,
  offsetBy,
  repeatWhile,
  setLocal,
} from './binary.js';
import { allocateLocals } from './locals.js';
import { f32, f32x4, i32, i32x4, v128 } from './opcodes.js';
import { scalarOperation, scalarType } from './scalar-operations.js';
import { Uniformity } from './uniformity.js';
import { EACH_LANE, type Lanes, notPrimitive, vectorOperation, vectorSelect } from './vector-operations.js';

export { LANES, type Region, VECTOR_BYTES } from './addresses.js';
export { transpose } from './vector-operations.js';

export interface KernelLayout extends Regions {
  /** The variables that take the function's arguments, in order. */
  parameters: readonly Variable[];
  /** An int variable that starts as 0, 1, 2, 3. */
  lane?: Variable;
  /** Whether the memory that it will be bound to is shared. */
  shared?: boolean;
}

export interface Kernel {
  bytes: Uint8Array<ArrayBuffer>;
  scratchBytes: number;
}

/** Expands `sin`, `exp` and the like itself. */
export function emitKernel(kernel: Program, layout: KernelLayout): Kernel {
  const program = expandRoutines(kernel);
  const addressed = assignAddresses(program, layout);
  return { bytes: new Emitter(program, addressed, layout).encode(), scratchBytes: addressed.scratchBytes };
}

/** Each thread binds the module for itself. */
export function bindKernel(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
): (...parameters: number[]) => void {
  return new WebAssembly.Instance(module, { env: { memory } }).exports.run as (
    ...parameters: number[]
  ) => void;
}

/** Up to this many nodes, running a branch for no lane costs less than a mispredicted jump past it. */
const CHEAP_BRANCH = 12;

function nodeCount(node: Expression): number {
  return node.kind === 'element'
    ? Infinity
    : childrenOf(node).reduce((sum, child) => sum + nodeCount(child), 1);
}

const isCheap = (block: Statement[]): boolean =>
  block.reduce((sum, node) => sum + (node.kind === 'assign' ? nodeCount(node.value) : Infinity), 0) <=
  CHEAP_BRANCH;

function splat(type: Type, value: Code): Code {
  if (type === 'float') return [value, f32x4.splat];
  return [type === 'bool' ? [constants.i32(0), value, i32.sub] : value, i32x4.splat];
}

function bitsOf({ type, value }: Extract<Expression, { kind: 'constant' }>): number {
  if (type === 'float') return new Int32Array(Float32Array.of(value).buffer)[0];
  return type === 'bool' ? -value : value;
}

class Emitter implements Lanes {
  readonly writer: ModuleWriter;
  private readonly body: Statement[];
  private readonly layout: KernelLayout;
  private readonly uniformity: Uniformity;
  private readonly local: (id: number) => number;
  private readonly pool = new Map<string, number>();
  private readonly prologue: Code[] = [];
  /** Reads the lanes that are active; undefined while all are. At least one always is, where memory is touched. */
  private mask: Code | undefined;

  constructor({ variables }: Program, addressed: Addressed, layout: KernelLayout) {
    this.writer = new ModuleWriter(
      layout.parameters.map(({ type }) => scalarType(type, 'f32')),
      [],
    );
    this.body = addressed.body;
    this.layout = layout;
    this.uniformity = new Uniformity(addressed, layout.lane?.id);
    const given = layout.lane ? [...layout.parameters, layout.lane] : layout.parameters;
    this.local = allocateLocals(this.writer, this.body, given, (id) =>
      this.uniformity.varying.has(id) ? 'v128' : scalarType(variables[id].type, 'f32'),
    );
  }

  encode(): Uint8Array<ArrayBuffer> {
    const { parameters, lane, shared } = this.layout;
    const start = parameters.map((parameter, i) =>
      setLocal(
        this.local(parameter.id),
        this.varies(parameter) ? splat(parameter.type, getLocal(i)) : getLocal(i),
      ),
    );
    if (lane) start.push(setLocal(this.local(lane.id), this.pooled(EACH_LANE)));
    const code = this.block(this.body);
    return this.writer.encode([this.prologue, start, code], shared);
  }

  readonly varies = (node: Expression): boolean => this.uniformity.varies(node);

  readonly scalar = (node: Expression): Code => {
    switch (node.kind) {
      case 'constant':
        return node.type === 'float' ? constants.f32(node.value) : constants.i32(node.value);
      case 'variable':
        return getLocal(this.local(node.id));
      case 'select':
        return branch(
          scalarType(node.type, 'f32'),
          this.scalar(node.test),
          this.scalar(node.whenTrue),
          this.scalar(node.whenFalse),
        );
      case 'operation':
        return scalarOperation(this.writer, 'f32', node, node.args.map(this.scalar)) ?? notPrimitive(node);
      default: {
        const [address, offset] = splitAddress(node.index);
        return [this.scalar(address), node.type === 'float' ? f32.load : i32.load, offsetBy(offset)];
      }
    }
  };

  readonly vector = (node: Expression): Code => {
    if (node.kind === 'constant') return this.pooled(EACH_LANE.map(() => bitsOf(node)));
    if (node.kind === 'element') return this.load(node);
    if (!this.varies(node)) return splat(node.type, this.scalar(node));
    if (node.kind === 'operation') return vectorOperation(this, node);
    return node.kind === 'select' ? vectorSelect(this, node) : this.scalar(node);
  };

  /** V8 rebuilds a `v128.const` from immediates wherever it is used, but can't do so with a mutable global. */
  private pooled(lanes: number[]): Code {
    if (lanes.every((bits) => bits === 0)) return constants.v128(lanes);
    let local = this.pool.get(String(lanes));
    if (local === undefined) {
      this.pool.set(String(lanes), (local = this.writer.local('v128')));
      this.prologue.push(setLocal(local, getGlobal(this.writer.global('v128', constants.v128(lanes)))));
    }
    return getLocal(local);
  }

  private laneAddresses(array: number, address: Expression): Code {
    if (!this.uniformity.tiles.has(array)) return this.vector(address);
    return [this.vector(address), this.pooled(EACH_LANE.map((lane) => lane * NUMBER_BYTES)), i32x4.add];
  }

  private load({ type, array, index: address }: Extract<Expression, { kind: 'element' }>): Code {
    const [index, bytes] = splitAddress(address);
    const offset = offsetBy(bytes);
    const isTile = this.uniformity.tiles.has(array);
    const widen = type === 'bool' && !isTile ? i32x4.neg : [];
    if (!this.varies(index)) return [this.scalar(index), isTile ? v128.load : v128.loadSplat, offset, widen];
    const addresses = [this.laneAddresses(array, index), this.mask ? [this.mask, v128.and] : []];
    return this.writer.hold('v128', [addresses], (at) => [
      EACH_LANE.toReversed().map((lane) => [at, i32x4.lane, lane]),
      EACH_LANE.map((lane) => (lane === 0 ? [v128.loadFirstLane, offset] : [v128.loadLane, offset, lane])),
      widen,
    ]);
  }

  private store({ array, index: address, value }: Extract<Statement, { kind: 'store' }>): Code {
    const [index, bytes] = splitAddress(address);
    const offset = offsetBy(bytes);
    const { writer, mask } = this;
    const isTile = this.uniformity.tiles.has(array);
    if (isTile && !this.varies(index)) {
      return writer.hold('i32', [this.scalar(index)], (at) => [
        [at, this.vector(value), mask ? [at, v128.load, offset, mask, v128.blend] : []],
        [v128.store, offset],
      ]);
    }
    if (!this.varies(index) && !this.varies(value)) {
      return [this.scalar(index), this.scalar(value), value.type === 'float' ? f32.store : i32.store, offset];
    }
    const values = [this.vector(value), value.type === 'bool' && !isTile ? i32x4.neg : []];
    return writer.hold('v128', [this.laneAddresses(array, index), values], (at, stored) =>
      EACH_LANE.map((lane) => {
        const storeLane = [at, i32x4.lane, lane, stored, v128.storeLane, offset, lane];
        return mask ? branch('none', [mask, i32x4.lane, lane], storeLane) : storeLane;
      }),
    );
  }

  private assign(statement: Statement, id: number, value: Expression): Code {
    const local = this.local(id);
    if (!this.uniformity.varying.has(id)) return setLocal(local, this.scalar(value));
    const spare = this.uniformity.masked.has(statement) ? [getLocal(local), this.mask!, v128.blend] : [];
    return setLocal(local, [this.vector(value), spare]);
  }

  private under(mask: Code, write: () => Code): Code {
    const outer = this.mask;
    this.mask = mask;
    const code = write();
    this.mask = outer;
    return code;
  }

  private block(nodes: Statement[]): Code {
    return nodes.map((node) => {
      if (node.kind === 'assign') return this.assign(node, node.id, node.value);
      if (node.kind === 'store') return this.store(node);
      if (node.kind === 'if') return this.branch(node);
      if (node.kind === 'while') return this.loop(node, [node.test], () => this.block(node.body));
      const counter: Expression = { kind: 'variable', type: 'int', id: node.counter };
      const tests = [op('lt', counter, node.to), ...(node.test ? [node.test] : [])];
      const round = (): Code => [
        this.block(node.body),
        this.assign(node, node.counter, op('add', counter, 1)),
      ];
      return [this.assign(node, node.counter, node.from), this.loop(node, tests, round)];
    });
  }

  private branch({ test, whenTrue, whenFalse }: Extract<Statement, { kind: 'if' }>): Code {
    if (!this.varies(test))
      return branch('none', this.scalar(test), this.block(whenTrue), this.block(whenFalse));
    const { writer, mask } = this;
    const side = (block: Statement[], lanes: Code): Code =>
      writer.hold('v128', [lanes], (active) => {
        const code = this.under(active, () => this.block(block));
        return isCheap(block) ? code : branch('none', [active, v128.anyTrue], code);
      });
    return writer.hold('v128', [this.vector(test)], (holds) => [
      side(whenTrue, mask ? [mask, holds, v128.and] : holds),
      whenFalse.length === 0 ? [] : side(whenFalse, mask ? [mask, holds, v128.andNot] : [holds, v128.not]),
    ]);
  }

  /** Repeats `round` for the lanes that have passed every one of `tests` so far. */
  private loop(node: Statement, tests: Expression[], round: () => Code): Code {
    const active = this.uniformity.diverges(node) ? this.writer.local('v128') : undefined;
    const narrow = (test: Expression): Code =>
      active === undefined || !this.varies(test)
        ? this.scalar(test)
        : [setLocal(active, [getLocal(active), this.vector(test), v128.and]), getLocal(active), v128.anyTrue];
    const rounds = (): Code => repeatWhile(tests.map(narrow), round());
    if (active === undefined) return rounds();
    return [setLocal(active, this.mask ?? this.vector(bool(true))), this.under(getLocal(active), rounds)];
  }
}
