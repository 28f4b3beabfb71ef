/** A kernel's memory. Every address is settled while the kernel is written, and is a constant in its code. */
import { Builder, type Operand, type Variable } from '../../compiler/build.js';
import type { Expression, Type } from '../../compiler/ir.js';
import { NUMBER_BYTES } from '../../compiler/wasm/addresses.js';
import type { Region } from '../../compiler/wasm/simd.js';
import { float, int } from './arithmetic.js';

export interface View {
  get(index: Operand): Expression;
  set(index: Operand, value: Expression): void;
}

export type Column = (index: Expression) => Expression;

const LINE_BYTES = 64;
/** Arrays that are walked together must not lie a multiple of 4 KiB apart, or loads wait on unrelated stores. */
const STAGGER_BYTES = 17 * LINE_BYTES;

export const wholeLines = (bytes: number): number => Math.ceil(bytes / LINE_BYTES) * LINE_BYTES;

export class Storage extends Builder {
  readonly regions = new Map<number, Region>();
  /** What the engine copies in before the start, by address. */
  readonly tables = new Map<number, Float32Array | Int32Array>();
  /** The address of the calling thread's own room. */
  readonly scratch: Variable = this.declare('int');
  bytes = 0;
  /** The part of `bytes` that grows with the population. */
  memberBytes = 0;
  scratchBytes = 0;

  allocate(bytes: number): number {
    const address = this.bytes;
    this.bytes += wholeLines(bytes) + STAGGER_BYTES;
    return address;
  }

  allocateForMembers(bytes: number): number {
    this.memberBytes += bytes;
    return this.allocate(bytes);
  }

  /** Gives an offset from `scratch`. */
  allocateScratch(bytes: number): number {
    const offset = this.scratchBytes;
    this.scratchBytes += wholeLines(bytes);
    return offset;
  }

  view(type: Type, layout: Region['layout'], offset: number, base: Expression = int(0)): View {
    const array = this.declareArray(type, 0);
    this.regions.set(array, { layout, base, offset });
    return {
      get: (index) => this.element(array, index),
      set: (index, value) => this.store(array, index, value),
    };
  }

  /** Gives the address. */
  table(values: Float32Array | Int32Array): number {
    const address = this.allocate(values.length * NUMBER_BYTES);
    this.tables.set(address, values);
    return address;
  }

  /** Looks up a number for each gene, or not at all if they are all the same. */
  column(values: ArrayLike<number>, type: 'float' | 'int' = 'float'): Column {
    const held = type === 'int' ? Int32Array.from(values) : Float32Array.from(values);
    if (held.every((value) => value === held[0])) return () => (type === 'int' ? int : float)(held[0]);
    return this.view(type, 'plain', this.table(held)).get;
  }

  /** `value`, in a form that costs nothing to repeat. */
  hold(value: Operand): Expression {
    if (typeof value === 'number') return float(value);
    return value.kind === 'constant' || value.kind === 'variable' ? value : this.define(value);
  }
}
