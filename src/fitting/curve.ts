/** A model on rows of data, as a least-squares problem in double precision. */
import { Builder, input, op } from '../compiler/build.js';
import type { Interpreter } from '../compiler/interpret.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { clamp } from '../problem/space.js';
import { type LeastSquares, RIDGE } from './marquardt.js';
import type { Model } from './model.js';
import { middleRow, type Rows } from './rows.js';
import { emit } from './tape.js';
import { Triangle } from './triangle.js';

/** Rows are worked out this many at a time, so that they are still in cache when they are factored. */
const BLOCK = 64;
/** A curve this long is read only near its minimum, where nearly every trial point is kept and its slopes wanted. */
export const LONG_ROWS = 2 ** 16;
/** The model is as good as linear over a step that changes each parameter, and the residuals, by less than this share. */
const TINY_STEP = 1e-4;

/** The model, compiled to work out a block of rows. */
interface BlockProgram {
  run: Interpreter;
  /** A block of weighted slopes for each parameter, then one of weighted residuals. */
  outputs: Float64Array;
}

/** Its inputs are the parameters, the number of rows, the middle row, and a block of each of the rows' columns. */
function compileBlock({ tape, parameters, predictors, linear }: Model, slopes: number): BlockProgram {
  const builder = new Builder();
  const size = parameters.length;
  const firstCell = size + 1 + predictors.length;
  const row = builder.declare('int');
  const cell = (column: number): ReturnType<typeof input> =>
    input(op('add', row, firstCell + column * BLOCK));
  const formula = emit(builder, tape, {
    leaf: ({ kind, value }) =>
      kind === 'column' ? cell(value) : input(kind === 'middle' ? size + 1 + value : value),
    slopes,
    isLinear: slopes <= linear,
  });
  const length = (slopes + 1) * BLOCK;
  const results = builder.declareArray('float', length);
  builder.for(0, op('toInt', input(size)), (counter) => {
    builder.assign(row, counter);
    builder.body.push(...formula.perRow);
    const weight = builder.define(cell(predictors.length + 1));
    [...formula.slopes, op('sub', cell(predictors.length), formula.value)].forEach((entry, k) =>
      builder.store(results, op('add', row, k * BLOCK), op('mul', entry, weight)),
    );
  });
  const run = runFast({
    inputs: firstCell + (predictors.length + 2) * BLOCK,
    variables: builder.variables,
    arrays: builder.arrays,
    sharedData: new Float64Array(),
    runData: [],
    body: builder.body,
    outputs: Array.from({ length }, (_, i) => builder.element(results, i)),
  });
  return { run, outputs: new Float64Array(length) };
}

export class Curve implements LeastSquares {
  readonly size: number;
  readonly linear: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The rows that are being fitted. */
  rows!: Rows;
  /** By the number of slopes that each takes. */
  private readonly programs: BlockProgram[] = [];
  private readonly inputs: Float64Array;
  private readonly basis: Triangle;
  /** For each linear parameter, the value nearest to zero that its bounds allow. */
  private readonly origin: Float64Array;
  private readonly ridge: Float64Array;
  private loadedRows: Rows | undefined;
  private loadedAt = 0;
  private lastLong: { rows: Rows; point: Float64Array; triangle: Triangle } | undefined;

  constructor(private readonly model: Model) {
    ({ linear: this.linear, lower: this.lower, upper: this.upper } = model);
    this.size = model.parameters.length;
    this.inputs = new Float64Array(
      this.size + 1 + model.predictors.length + (model.predictors.length + 2) * BLOCK,
    );
    this.basis = new Triangle(this.linear);
    this.origin = this.lower.slice(0, this.linear).map((lower, j) => clamp(0, lower, this.upper[j]));
    this.ridge = this.origin.slice();
  }

  loss(point: Float64Array): number {
    if (this.rows.count >= LONG_ROWS) {
      const loss = this.factorLong(point).lossAfter(point, point);
      // A slope may overflow where the value does not.
      if (loss < Infinity) return loss;
    }
    const program = this.programFor(0);
    let sum = 0;
    for (let at = 0; at < this.rows.count; at += BLOCK) {
      const length = this.evaluate(program, point, at);
      for (let i = 0; i < length; i++) sum += program.outputs[i] ** 2;
    }
    return sum;
  }

  factor(point: Float64Array, into: Triangle): void {
    if (this.rows.count >= LONG_ROWS) into.entries.set(this.factorLong(point).entries);
    else this.absorbRows(point, into);
  }

  project(point: Float64Array): number {
    const { basis, origin, ridge, linear } = this;
    for (let j = 0; j < linear; j++) point[j] = origin[j];
    basis.entries.fill(0);
    this.absorbRows(point, basis);
    for (let j = 0; j < linear; j++) ridge[j] = RIDGE * basis.length(j);
    basis.step(origin, point, ridge, this, false);
    return basis.lossAfter(origin, point);
  }

  /** After `project`: the squares of these linear parameters' terms over those of their sum, which is large if they cancel. */
  cancellation(point: Float64Array, amplitudes: number[]): number {
    const apart = amplitudes.reduce((sum, j) => sum + (this.basis.length(j) * point[j]) ** 2, 0);
    return apart / this.basis.squaresOfSum(amplitudes, point) || 1;
  }

  /** The weighted residual of each row. */
  residuals(point: Float64Array): Float64Array {
    const program = this.programFor(0);
    const all = new Float64Array(this.rows.count);
    for (let at = 0; at < all.length; at += BLOCK)
      all.set(program.outputs.subarray(0, this.evaluate(program, point, at)), at);
    return all;
  }

  /** One reading of the rows serves a point's loss, the last small step from it, and the standard errors. */
  private factorLong(point: Float64Array): Triangle {
    const { rows, lastLong: last } = this;
    const triangle = new Triangle(this.size);
    if (last?.rows === rows && this.isTinyStep(last.point, point, last.triangle)) {
      triangle.entries.set(last.triangle.entries);
      triangle.shift(last.point, point);
    } else {
      this.absorbRows(point, triangle);
      this.lastLong = { rows, point: point.slice(), triangle };
    }
    return triangle;
  }

  private isTinyStep(from: Float64Array, to: Float64Array, triangle: Triangle): boolean {
    const residual = triangle.length(this.size);
    return from.every((value, j) => {
      const change = Math.abs(to[j] - value);
      return (
        change === 0 ||
        (change * triangle.length(j) <= TINY_STEP * residual &&
          (j < this.linear || change <= TINY_STEP * Math.abs(value)))
      );
    });
  }

  private absorbRows(point: Float64Array, into: Triangle): void {
    const program = this.programFor(into.size);
    for (let at = 0; at < this.rows.count; at += BLOCK)
      into.absorb(program.outputs, this.evaluate(program, point, at), BLOCK);
  }

  private programFor(slopes: number): BlockProgram {
    return (this.programs[slopes] ??= compileBlock(this.model, slopes));
  }

  /** Works out the block of rows that starts `at`, and returns its length. */
  private evaluate({ run, outputs }: BlockProgram, point: Float64Array, at: number): number {
    const { inputs, rows, size } = this;
    const length = Math.min(BLOCK, rows.count - at);
    if (rows !== this.loadedRows) inputs.set(middleRow(rows), size + 1);
    if (rows !== this.loadedRows || at !== this.loadedAt) {
      const [firstCell, from] = [size + 1 + this.model.predictors.length, rows.start + at];
      for (let k = 0; k < rows.columns.length; k++) {
        const column = rows.columns[k];
        for (let i = 0, to = firstCell + k * BLOCK; i < length; i++) inputs[to + i] = column[from + i];
      }
      this.loadedRows = rows;
      this.loadedAt = at;
    }
    for (let j = 0; j < size; j++) inputs[j] = point[j];
    inputs[size] = length;
    run(inputs, outputs);
    return length;
  }
}
