/**
 * A kernel's memory. Whatever differs between stages of one problem, such as the population, the settings and so
 * most addresses, is read from memory, so that those stages come to the same code and share its module.
 */
import { Builder, type Operand, type Variable } from '../../compiler/build.js';
import type { Expression, Statement, Type } from '../../compiler/ir.js';
import { toSingle } from '../../compiler/single/simplify.js';
import type { FloatType } from '../../compiler/wasm/binary.js';
import { LANES, type Region, sizeOf } from '../../compiler/wasm/simd.js';
import { float, int } from './arithmetic.js';

export type NumberType = 'float' | 'int';

export interface View {
  get(index: Operand): Expression;
  set(index: Operand, value: Expression): void;
}

/** One number in memory, or one for each member of the tile. */
export interface Field {
  get: Expression;
  set(value: Expression): void;
}

export type Column = (index: Expression) => Expression;

/** A stretch of memory: its address as the engine knows it, and as the kernel does. */
export interface Block {
  address: number;
  at: Expression;
}

/** Numbers that the engine copies in before the start. */
export interface Table {
  address: number;
  type: NumberType;
  values(): ArrayLike<number>;
}

/** Below this address lie the parameters and the small tables, whose addresses are constants in the code. */
export const FIXED_BYTES = 32_768;
/** Of those, tables leave this much to parameters. */
const PARAMETER_BYTES = 8192;
/** Room for a number of any type. */
export const SLOT_BYTES = 8;
const LINE_BYTES = 64;

export const wholeLines = (bytes: number): number => Math.ceil(bytes / LINE_BYTES) * LINE_BYTES;

export class Storage extends Builder {
  readonly regions = new Map<number, Region>();
  readonly tables: Table[] = [];
  /** Reads the parameters. It runs before the body. */
  readonly prologue: Statement[] = [];
  /** The address of the calling thread's own room. */
  readonly scratch: Variable = this.declare('int');
  bytes = FIXED_BYTES;
  /** The part of `bytes` that grows with the population. */
  memberBytes = 0;
  scratchBytes = 0;
  private parameterBytes = 0;
  private tableBytes = PARAMETER_BYTES;

  constructor(readonly floatType: FloatType) {
    super();
  }

  sizeOf(type: Type): number {
    return sizeOf(type, this.floatType);
  }

  /** A number that is read from memory. One that is not yet known may be given as a function. */
  parameter(value: number | (() => number), type: NumberType = 'float'): Expression {
    const exact = typeof value === 'number' ? (): number => value : value;
    if (this.parameterBytes === PARAMETER_BYTES) throw new Error('A kernel has too many parameters.');
    const address = (this.parameterBytes += SLOT_BYTES) - SLOT_BYTES;
    const isSingle = type === 'float' && this.floatType === 'f32';
    this.tables.push({ address, type, values: () => [isSingle ? toSingle(exact()) : exact()] });
    const variable = this.declare(type);
    this.prologue.push({
      kind: 'assign',
      id: variable.id,
      value: this.view(type, 'plain', int(0), address).get(0),
    });
    return variable;
  }

  /** Gives the address. */
  reserve(bytes: number): number {
    return (this.bytes += wholeLines(bytes)) - wholeLines(bytes);
  }

  allocate(bytes: number): Block {
    const address = this.reserve(bytes);
    return { address, at: this.parameter(address, 'int') };
  }

  reserveForMembers(bytes: number): number {
    this.memberBytes += bytes;
    return this.reserve(bytes);
  }

  /** Gives an offset from `scratch`. */
  allocateScratch(bytes: number): number {
    return (this.scratchBytes += wholeLines(bytes)) - wholeLines(bytes);
  }

  view(type: Type, layout: Region['layout'], base: Expression, offset = 0): View {
    const array = this.declareArray(type, 0);
    this.regions.set(array, { layout, base, offset });
    return {
      get: (index) => this.element(array, index),
      set: (index, value) => this.store(array, index, value),
    };
  }

  fieldAt(type: Type, layout: Region['layout'], base: Expression, offset: number): Field {
    const view = this.view(type, layout, base, offset);
    return { get: view.get(0), set: (value) => view.set(0, value) };
  }

  /** `length` numbers for each member, which last until its new score has been accepted. */
  scratchTile(type: Type, length: number): View {
    return this.view(type, 'tile', this.scratch, this.allocateScratch(length * LANES * this.sizeOf(type)));
  }

  /** `length` numbers that the lanes share, or of which each lane takes one in every four. */
  scratchNumbers(type: NumberType, length: number): View & { inFours: View } {
    const offset = this.allocateScratch(length * this.sizeOf(type));
    return {
      ...this.view(type, 'plain', this.scratch, offset),
      inFours: this.view(type, 'tile', this.scratch, offset),
    };
  }

  /** Looks up a number for each gene, or not at all if they are all the same. */
  column(values: ArrayLike<number>, type: NumberType = 'float'): Column {
    if (isEven(values)) {
      const common = this.parameter(values[0], type);
      return () => common;
    }
    return this.table(values, type).get;
  }

  table(values: ArrayLike<number>, type: NumberType = 'float'): View {
    const bytes = wholeLines(values.length * this.sizeOf(type));
    if (this.tableBytes + bytes > FIXED_BYTES) {
      const { address, at } = this.allocate(bytes);
      this.tables.push({ address, type, values: () => values });
      return this.view(type, 'plain', at);
    }
    const address = (this.tableBytes += bytes) - bytes;
    this.tables.push({ address, type, values: () => values });
    return this.view(type, 'plain', int(0), address);
  }

  /** `value`, in a form that costs nothing to repeat. */
  hold(value: Operand): Expression {
    if (typeof value === 'number') return float(value);
    return value.kind === 'constant' || value.kind === 'variable' ? value : this.define(value);
  }
}

export function isEven(values: ArrayLike<number>): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] !== values[0]) return false;
  return true;
}
