/**
 * Emits a kernel as WebAssembly SIMD. A kernel is an IR program written for one member; four lanes run it in
 * step, as in ISPC. What is the same in all lanes (parameters, counters, indices, data) is found here and stays
 * scalar. The kernel's `outputs` are ignored: results leave through memory.
 *
 * Memory. Ints and bools take four bytes, and floats four or eight. With s for that size, lane l's index i is at
 * base + (4i + l)·s in a `tile` region, and at base + i·s in a `plain` one. The length of a bound array is
 * ignored, and a base needs no alignment (but is faster with it).
 * - Uniform index and base: one vector access of a tile, or one scalar access of a plain region.
 * - Varying index or base: a gather or a scatter, lane by lane, the last active lane winning a clash. Idle lanes
 *   read the region's offset alone and write nothing.
 * - Regions may overlap. To reach across lanes, store to a tile and read the same bytes as a plain array. To
 *   copy or combine rows four numbers at a time, see the row as a tile; `transpose` turns four such pieces of
 *   four rows into four indices of a tile, and back.
 * - A bool in a tile is 0 or −1; in a plain region, 0 or 1.
 * - Local arrays take `localBytes` at `scratch`, which each thread must have to itself.
 *
 * Cost.
 * - `select(lt(a, b), a, b)` and its mirror, on variables or constants, are one instruction, as are `min` and
 *   `max` with a constant. Otherwise `min` takes three and `max` five, to keep NaN.
 * - Int `div` and `rem` are unsigned, so `rem(bits, count)` is the random stream's `below`. They take about 20
 *   instructions unless the divisor is a constant power of two. Shifts by a varying count go lane by lane.
 * - A varying `if` or loop runs under a mask and is skipped when no lane is active.
 * - Nothing is shared between equal expressions: `define` what is used twice.
 * - V8 starts a function in its baseline compiler and moves to optimised code only between calls, so make many
 *   short calls and not one long one.
 */
import { bool, type Builder, op, type Variable } from '../build.js';
import { nearest } from '../double/bits.js';
import { expandDoubleRoutines } from '../double/index.js';
import type { Expression, Operation, Program, Statement, Type } from '../ir.js';
import { expandRoutines } from '../single/index.js';
import { childrenOf } from '../walk.js';
import { type Addressed, assignAddresses, LANES, type Regions, sizeOf, splitAddress } from './addresses.js';
// prettier-ignore
import {
  branch, type Code, constants, type FloatType, getGlobal, getLocal, ModuleWriter, offsetBy, repeatWhile, setLocal,
  teeLocal,
} from './binary.js';
import { allocateLocals } from './locals.js';
import { f32, f32x4, f64, f64x2, i32, i32x4, laneAccess, v128 } from './opcodes.js';
import { scalarOperation, scalarType } from './scalar-operations.js';
import { Uniformity } from './uniformity.js';
// prettier-ignore
import {
  EACH_LANE, hasTwoParts, type Lanes, notPrimitive, type Vector, vectorOperation, vectorSelect, widen,
} from './vector-operations.js';

export { LANES, localBytes, type Region, sizeOf } from './addresses.js';
export { transpose } from './vector-operations.js';

export interface KernelLayout extends Regions {
  floatType: FloatType;
  /** The variables that take the function's arguments, in order. */
  parameters: readonly Variable[];
  /** An int variable that starts as 0, 1, 2, 3. */
  lane?: Variable;
  /** Whether the memory that it will be bound to is shared. */
  shared?: boolean;
}

export type BoundKernel = (...parameters: number[]) => void;

/** Gives the module's bytes. It expands `sin`, `exp` and the like itself. */
export function emitKernel(kernel: Program, layout: KernelLayout): Uint8Array<ArrayBuffer> {
  const program = layout.floatType === 'f32' ? expandRoutines(kernel, nearest) : expandDoubleRoutines(kernel);
  return new Emitter(program, assignAddresses(program, layout, layout.floatType), layout).encode();
}

/** Each thread binds the module for itself. */
export function bindKernel(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  callee?: BoundKernel,
): BoundKernel {
  return new WebAssembly.Instance(module, { env: { memory, callee: callee! } }).exports.run as BoundKernel;
}

const CALL = 'call' as Operation;

/** Writes a call of the kernel that `bindKernel` is given as `callee`. The arguments are uniform ints. */
export function callKernel(builder: Builder, ...args: Expression[]): void {
  builder.define(op(CALL, ...args));
}

const V128_BYTES = 16;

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

function wordsOf({ type, value }: Extract<Expression, { kind: 'constant' }>, floatType: FloatType): number[] {
  if (type !== 'float') return EACH_LANE.map(() => (type === 'bool' ? -value : value));
  const floats = floatType === 'f32' ? new Float32Array(4) : new Float64Array(2);
  return [...new Int32Array(floats.fill(value).buffer)];
}

class Emitter implements Lanes {
  readonly writer: ModuleWriter;
  readonly floatType: FloatType;
  private readonly body: Statement[];
  private readonly uniformity: Uniformity;
  private readonly local: (id: number) => number;
  private readonly pool = new Map<string, number>();
  private readonly constants: Record<string, Code> = {};
  private readonly prologue: Code[] = [];
  /** The locals of `twice`, which each statement uses afresh. */
  private readonly kept = {
    i32: { locals: [] as number[], used: 0 },
    v128: { locals: [] as number[], used: 0 },
  };
  /** Reads the lanes that are active; undefined while all are. At least one always is, where memory is touched. */
  private mask: Code | undefined;

  constructor(
    { variables }: Program,
    addressed: Addressed,
    private readonly layout: KernelLayout,
  ) {
    const floatType = (this.floatType = layout.floatType);
    this.writer = new ModuleWriter(
      layout.parameters.map(({ type }) => scalarType(type, floatType)),
      [],
    );
    this.body = addressed.body;
    this.uniformity = new Uniformity(addressed, layout.lane?.id);
    const given = layout.lane ? [...layout.parameters, layout.lane] : layout.parameters;
    this.local = allocateLocals(this.writer, this.body, given, (id) => {
      const { type } = variables[id];
      return this.uniformity.varying.has(id) ? this.parts(type, () => 'v128') : [scalarType(type, floatType)];
    });
  }

  encode(): Uint8Array<ArrayBuffer> {
    const { parameters, lane, shared } = this.layout;
    const start = parameters.map((parameter, i) =>
      this.set(
        parameter.id,
        this.varies(parameter) ? this.splat(parameter.type, getLocal(i)) : [getLocal(i)],
      ),
    );
    if (lane) start.push(this.set(lane.id, [this.pooled(EACH_LANE)]));
    const code = this.block(this.body);
    return this.writer.encode([this.prologue, start, code], shared);
  }

  readonly varies = (node: Expression): boolean => this.uniformity.varies(node);

  readonly scalar = (node: Expression): Code => {
    const { floatType } = this;
    switch (node.kind) {
      case 'constant':
        return constants[node.type === 'float' ? floatType : 'i32'](node.value);
      case 'variable':
        return getLocal(this.local(node.id));
      case 'select': {
        const [test, whenTrue, whenFalse] = childrenOf(node).map(this.scalar);
        return branch(scalarType(node.type, floatType), test, whenTrue, whenFalse);
      }
      case 'operation':
        return (
          scalarOperation(this.writer, floatType, node, node.args.map(this.scalar)) ?? notPrimitive(node)
        );
      default: {
        const [address, offset] = splitAddress(node.index);
        return [this.scalar(address), this.opcodes(node.type).load, offsetBy(offset)];
      }
    }
  };

  readonly vector = (node: Expression): Vector => {
    if (node.kind === 'constant') {
      const code = (this.constants[`${node.type}${Object.is(node.value, -0) ? '-0' : node.value}`] ??=
        this.pooled(wordsOf(node, this.floatType)));
      return this.parts(node.type, () => code);
    }
    if (node.kind === 'element') return this.load(node);
    if (!this.varies(node)) return this.splat(node.type, this.scalar(node));
    if (node.kind === 'operation') return vectorOperation(this, node);
    if (node.kind === 'select') return vectorSelect(this, node);
    return this.parts(node.type, (part) => getLocal(this.local((node as Variable).id) + part));
  };

  twice(type: 'i32' | 'v128', code: Code): [Code, Code] {
    const kept = this.kept[type];
    const local = (kept.locals[kept.used++] ??= this.writer.local(type));
    return [teeLocal(local, code), getLocal(local)];
  }

  private parts<Part>(type: Type, make: (part: number) => Part): Part[] {
    return hasTwoParts(this, type) ? [make(0), make(1)] : [make(0)];
  }

  /** `code` for each part of a vector of `type`. */
  private repeated(type: Type, codeType: 'i32' | 'v128', code: Code): Code[] {
    return hasTwoParts(this, type) ? this.twice(codeType, code) : [code];
  }

  private opcodes(type: Type): typeof i32 | typeof f32 {
    return type !== 'float' ? i32 : this.floatType === 'f32' ? f32 : f64;
  }

  private splat(type: Type, value: Code): Vector {
    if (type !== 'float')
      return [[type === 'bool' ? [constants.i32(0), value, i32.sub] : value, i32x4.splat]];
    return this.repeated(type, 'v128', [value, this.floatType === 'f32' ? f32x4.splat : f64x2.splat]);
  }

  /** V8 rebuilds a `v128.const` from immediates wherever it is used, but can't do so with a mutable global. */
  pooled(words: number[]): Code {
    if (words.every((bits) => bits === 0)) return constants.v128(words);
    let local = this.pool.get(String(words));
    if (local === undefined) {
      this.pool.set(String(words), (local = this.writer.local('v128')));
      this.prologue.push(setLocal(local, getGlobal(this.writer.global('v128', constants.v128(words)))));
    }
    return getLocal(local);
  }

  private laneAddresses(array: number, size: number, address: Expression): Code {
    if (!this.uniformity.tiles.has(array)) return this.vector(address);
    return [this.vector(address), this.pooled(EACH_LANE.map((lane) => lane * size)), i32x4.add];
  }

  private load({ type, array, index: address }: Extract<Expression, { kind: 'element' }>): Vector {
    const [index, bytes] = splitAddress(address);
    const offset = offsetBy(bytes);
    const size = sizeOf(type, this.floatType);
    const access = laneAccess[size];
    const isTile = this.uniformity.tiles.has(array);
    const toMask = type === 'bool' && !isTile ? i32x4.neg : [];
    if (!this.varies(index)) {
      if (!isTile) return this.repeated(type, 'v128', [this.scalar(index), access.loadSplat, offset, toMask]);
      return this.repeated(type, 'i32', this.scalar(index)).map((at, part) => [
        at,
        v128.load,
        offsetBy(bytes + part * V128_BYTES),
      ]);
    }
    const addresses = [this.laneAddresses(array, size, index), this.mask ? [this.mask, v128.and] : []];
    const slots = EACH_LANE.slice(0, V128_BYTES / size);
    return this.repeated(type, 'v128', addresses).map((all, part) =>
      this.writer.hold('v128', [all], (at) => [
        slots.toReversed().map((slot) => [at, i32x4.lane, part * slots.length + slot]),
        slots.map((slot) => (slot === 0 ? [access.loadFirst, offset] : [access.load, offset, slot])),
        toMask,
      ]),
    );
  }

  private store({ array, index: address, value }: Extract<Statement, { kind: 'store' }>): Code {
    const [index, bytes] = splitAddress(address);
    const { writer, mask } = this;
    const { type } = value;
    const isTile = this.uniformity.tiles.has(array);
    if (!this.varies(index) && !isTile && !this.varies(value))
      return [this.scalar(index), this.scalar(value), this.opcodes(type).store, offsetBy(bytes)];
    if (!this.varies(index) && isTile) {
      const masks = mask && widen(this, mask, type);
      return writer.hold('i32', [this.scalar(index)], (at) =>
        writer.hold('v128', this.vector(value), (...held) =>
          held.map((stored, part) => {
            const offset = offsetBy(bytes + part * V128_BYTES);
            return [
              at,
              stored,
              masks ? [at, v128.load, offset, masks[part], v128.blend] : [],
              v128.store,
              offset,
            ];
          }),
        ),
      );
    }
    const size = sizeOf(type, this.floatType);
    const parts = this.vector(value).map((part) => [part, type === 'bool' && !isTile ? i32x4.neg : []]);
    const slots = LANES / parts.length;
    return writer.hold('v128', [this.laneAddresses(array, size, index), ...parts], (at, ...held) =>
      EACH_LANE.map((lane) => {
        const stored = held[Math.floor(lane / slots)];
        const code = [at, i32x4.lane, lane, stored, laneAccess[size].store, offsetBy(bytes), lane % slots];
        return mask ? branch('none', [mask, i32x4.lane, lane], code) : code;
      }),
    );
  }

  /** Works out all the parts before it changes any. */
  private set(id: number, parts: Code[]): Code {
    return [parts, parts.map((_, part) => setLocal(this.local(id) + part, [])).reverse()];
  }

  private assign(statement: Statement, id: number, value: Expression): Code {
    if (value.kind === 'operation' && value.operation === CALL)
      return this.writer.call('callee', 'i32', value.args.map(this.scalar), []);
    if (!this.uniformity.varying.has(id)) return this.set(id, [this.scalar(value)]);
    const parts = this.vector(value);
    if (!this.uniformity.masked.has(statement)) return this.set(id, parts);
    const masks = widen(this, this.mask!, value.type);
    return this.set(
      id,
      parts.map((code, part) => [code, getLocal(this.local(id) + part), masks[part], v128.blend]),
    );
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
      this.kept.i32.used = this.kept.v128.used = 0;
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
    return writer.hold('v128', this.vector(test), (holds) => [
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
