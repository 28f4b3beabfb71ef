/** A model on rows of data, as a least-squares problem in double precision. */
import { Builder, input, op } from '../compiler/build.js';
import type { Interpreter } from '../compiler/interpret.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { clamp } from '../problem/space.js';
import { type LeastSquares, RIDGE } from './marquardt.js';
import type { Model } from './model.js';
import type { Rows } from './rows.js';
import { emit } from './tape.js';
import { Triangle } from './triangle.js';

/** Rows are worked out this many at a time, so that they are still in cache when they are factored. */
const BLOCK = 64;

interface Pass {
  run: Interpreter;
  /** A block of weighted slopes for each parameter, then one of weighted residuals. */
  outputs: Float64Array;
}

/** Its inputs are the parameters, the number of rows, and a block of each of the rows' columns. */
function passOf({ tape, parameters, predictors, linear }: Model, slopes: number): Pass {
  const builder = new Builder();
  const size = parameters.length;
  const row = builder.declare('int');
  const cell = (column: number): ReturnType<typeof input> => input(op('add', row, size + 1 + column * BLOCK));
  const formula = emit(builder, tape, {
    leaf: ({ kind, value }) => (kind === 'column' ? cell(value) : input(value)),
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
    inputs: size + 1 + (predictors.length + 2) * BLOCK,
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
  private readonly passes: Record<'residuals' | 'basis' | 'jacobian', Pass>;
  private readonly inputs: Float64Array;
  private readonly basis: Triangle;
  /** For each linear parameter, the value nearest to zero that its bounds allow. */
  private readonly origin: Float64Array;
  private readonly ridge: Float64Array;
  private loadedRows: Rows | undefined;
  private loadedAt = 0;

  constructor(model: Model) {
    ({ linear: this.linear, lower: this.lower, upper: this.upper } = model);
    this.size = model.parameters.length;
    this.passes = {
      residuals: passOf(model, 0),
      basis: passOf(model, this.linear),
      jacobian: passOf(model, this.size),
    };
    this.inputs = new Float64Array(this.size + 1 + (model.predictors.length + 2) * BLOCK);
    this.basis = new Triangle(this.linear);
    this.origin = this.lower.slice(0, this.linear).map((lower, j) => clamp(0, lower, this.upper[j]));
    this.ridge = this.origin.slice();
  }

  loss(point: Float64Array): number {
    const { residuals } = this.passes;
    let sum = 0;
    for (let at = 0; at < this.rows.count; at += BLOCK) {
      const length = this.evaluate(residuals, point, at);
      for (let i = 0; i < length; i++) sum += residuals.outputs[i] ** 2;
    }
    return sum;
  }

  factor(point: Float64Array, into: Triangle, pass = this.passes.jacobian): void {
    for (let at = 0; at < this.rows.count; at += BLOCK)
      into.absorb(pass.outputs, this.evaluate(pass, point, at), BLOCK);
  }

  project(point: Float64Array): number {
    const { basis, origin, ridge, linear } = this;
    for (let j = 0; j < linear; j++) point[j] = origin[j];
    basis.entries.fill(0);
    this.factor(point, basis, this.passes.basis);
    for (let j = 0; j < linear; j++) ridge[j] = RIDGE * basis.length(j);
    basis.step(origin, point, ridge, this, false);
    return basis.lossAfter(origin, point);
  }

  /** The weighted residual of each row. */
  residuals(point: Float64Array): Float64Array {
    const { residuals } = this.passes;
    const all = new Float64Array(this.rows.count);
    for (let at = 0; at < all.length; at += BLOCK)
      all.set(residuals.outputs.subarray(0, this.evaluate(residuals, point, at)), at);
    return all;
  }

  /** Runs a pass on the block of rows that starts `at`, and returns its length. */
  private evaluate({ run, outputs }: Pass, point: Float64Array, at: number): number {
    const { inputs, rows, size } = this;
    const length = Math.min(BLOCK, rows.count - at);
    if (rows !== this.loadedRows || at !== this.loadedAt) {
      for (let k = 0; k < rows.columns.length; k++) {
        const column = rows.columns[k];
        for (let i = 0, to = size + 1 + k * BLOCK; i < length; i++)
          inputs[to + i] = column[rows.start + at + i];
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
