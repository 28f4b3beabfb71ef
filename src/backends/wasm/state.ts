/** Copies a search's state between a kernel's memory and the arrays of the method's reference. */
import { LANES } from '../../compiler/wasm/simd.js';
import { SwarmoptError } from '../../errors.js';
import type { PopulationState } from '../../methods/method.js';
import { clamp } from '../../problem/space.js';
import type { KernelBuilder, StateArray } from './builder.js';

/** A whole memory, seen as each type of number. */
export interface Numbers {
  float: Float32Array | Float64Array;
  int: Int32Array;
  unsigned: Uint32Array;
}

/** One run's state as its iteration `iteration` left it. */
export class RunState {
  constructor(
    private readonly builder: KernelBuilder,
    private readonly numbers: Numbers,
    private readonly run: number,
    private readonly iteration: number,
  ) {}

  read(): PopulationState {
    const state: Record<string, Float64Array> = {};
    for (const [name, array] of this.builder.state)
      state[name] = this.readArray(name, new Float64Array(this.rowsOf(array) * array.rowLength));
    return state as PopulationState;
  }

  readArray(name: string, into: Float64Array): Float64Array {
    const array = this.builder.state.get(name)!;
    for (let row = 0, rows = this.rowsOf(array); row < rows; row++)
      this.readRow(array, row, into, row * array.rowLength);
    return into;
  }

  readRow(
    { type, rowAddress, rowLength, stride }: StateArray,
    row: number,
    into: Float64Array,
    first = 0,
  ): void {
    const numbers = this.numbers[type];
    const at = (rowAddress(this.run, row, this.iteration) / numbers.BYTES_PER_ELEMENT) | 0;
    for (let i = 0; i < rowLength; i++) into[first + i] = numbers[at + i * stride];
  }

  write(state: Record<string, Float64Array | undefined>): void {
    for (const [name, array] of this.builder.state) {
      const [rows, values = new Float64Array()] = [this.rowsOf(array), state[name]];
      if (values.length !== rows * array.rowLength) {
        const message = `The saved state's "${name}" has ${values.length} numbers, and this search needs ${rows * array.rowLength}.`;
        throw new SwarmoptError('saved-run', message);
      }
      // The members that fill up the last tile move too, so they need a state that makes sense.
      const filled = array.isPerMember ? Math.ceil(rows / LANES) * LANES : 1;
      for (let row = 0; row < filled; row++)
        this.writeRow(array, row, values, Math.min(row, rows - 1) * array.rowLength);
    }
  }

  /** A point from another precision may round to just outside the bounds, so points are kept within them. */
  writeRow(array: StateArray, row: number, values: Float64Array, first = 0): void {
    const { lower, upper } = this.builder.bounds;
    const numbers = this.numbers[array.type];
    const at = array.rowAddress(this.run, row, this.iteration) / numbers.BYTES_PER_ELEMENT;
    for (let i = 0; i < array.rowLength; i++) {
      const value = values[first + i];
      numbers[at + i * array.stride] = array.holdsPoints ? clamp(value, lower[i], upper[i]) : value;
    }
  }

  private rowsOf({ isPerMember }: StateArray): number {
    return isPerMember ? this.builder.setup.population : 1;
  }
}
