/** A whole problem as one IR program of its genes, so that no back end needs to know variables or constraints. */
import { Builder, data, float, input, int, op, select } from '../compiler/build.js';
import { compile, type Source } from '../compiler/compile.js';
import { estimateCost } from '../compiler/cost.js';
import type { Expression, Program } from '../compiler/ir.js';
import { rewriteProgram } from '../compiler/walk.js';
import type { Penalty } from './constraints.js';
import { numericChoices } from './domain.js';
import { type Problem, signatureOf } from './problem.js';
import { type ConstraintScale, unitScale } from './scales.js';
import { clamp, WIDEST } from './space.js';
import { squaredTermsOf } from './squares.js';
import { isPlain, type Variable } from './variable.js';

/** Half of what a shader's local arrays may hold, which leaves room for a gradient's. */
const MOST_LOCAL_NUMBERS = 1024;

/** Adds statements and tables to the end of a program. */
class Extension extends Builder {
  private readonly tables: ArrayLike<number>[];
  private size: number;

  constructor(private readonly program: Program) {
    super(program);
    this.body = [...program.body];
    this.tables = [program.sharedData];
    this.size = program.sharedData.length;
  }

  /** Looks up `values` by index, or not at all if they are all the same. */
  table(values: ArrayLike<number>): (index: Expression) => Expression {
    if (Array.prototype.every.call(values, (value) => value === values[0])) return () => float(values[0]);
    const start = this.size;
    this.tables.push(values);
    this.size += values.length;
    return (index) =>
      index.kind === 'constant' ? float(values[index.value]) : data('shared', op('add', index, int(start)));
  }

  finish(outputs: Expression[]): Program {
    const sharedData = new Float64Array(this.size);
    this.tables.reduce((start, table) => (sharedData.set(table, start), start + table.length), 0);
    return {
      ...this.program,
      variables: this.variables,
      arrays: this.arrays,
      body: this.body,
      sharedData,
      outputs,
    };
  }
}

/**
 * Outputs sign · objective, then each constraint's residual, from a point's values; with several objectives,
 * then each of those with its sign. Without `withObjective` the first output is 0.
 */
export async function compileProblem(problem: Problem, withObjective = true): Promise<Program> {
  const lefts = problem.constraints.map(({ left }) => left);
  const sources = lefts.filter((left): left is Source => !(left instanceof Float64Array));
  const { objectives } = problem;
  const terms = squaredTermsOf(problem.objective);
  const leading = objectives?.sources ?? terms ?? [withObjective ? problem.objective : '0'];
  const signature = { ...signatureOf(problem), returnsList: objectives?.sources.length === 1 };
  const compiled = await compile([...leading, ...sources], signature);
  const extension = new Extension(compiled);
  const rest = [...compiled.outputs];
  const values = rest.splice(0, rest.length - sources.length);
  const residuals = problem.constraints.map(({ left, sign, offset }) => {
    const side = left instanceof Float64Array ? linearForm(extension, left) : rest.shift()!;
    return signed(offset === 0 ? side : op('sub', side, offset), sign);
  });
  if (!objectives) {
    const value = terms ? sumOfSquares(extension, values) : values[0];
    return extension.finish([signed(value, problem.sign), ...residuals]);
  }
  const vector = values.map((value, k) => extension.define(signed(value, objectives.signs[k] ?? 1)));
  const areFinite = vector.map((value) => op('isFinite', value)).reduce((all, one) => op('and', all, one));
  return extension.finish([select(areFinite, vector[0], NaN), ...residuals, ...vector]);
}

function signed(value: Expression, sign: number): Expression {
  return sign < 0 ? op('neg', value) : value;
}

function sumOfSquares(extension: Extension, terms: Expression[]): Expression {
  const sum = extension.define(float(0), 'squares');
  for (const term of terms) {
    const residual = extension.define(term, 'residual');
    extension.assign(sum, op('add', sum, op('mul', residual, residual)));
  }
  return sum;
}

/** A row that is mostly zeros lists its variables, and so costs only what it uses. */
function linearForm(extension: Extension, coefficients: Float64Array): Expression {
  const used = [...coefficients.keys()].filter((d) => coefficients[d] !== 0);
  const isSparse = used.length > 0 && 2 * used.length < coefficients.length;
  const terms = isSparse ? used.map((d) => coefficients[d]) : coefficients;
  const [coefficient, variable] = [extension.table(terms), isSparse ? extension.table(used) : undefined];
  const sum = extension.define(float(0), 'linear');
  extension.for(0, terms.length, (k) => {
    const value = input(variable ? op('toInt', variable(k)) : k);
    extension.assign(sum, op('add', sum, op('mul', coefficient(k), value)));
  });
  return sum;
}

/**
 * Makes a program of values take genes, as `valueOf` does. Without `clamped` a logarithmic variable may
 * pass its bound by a rounding error, but has its true derivative there.
 */
export function takingGenes(program: Program, { variables }: Problem, clamped = true): Program {
  if (variables.every(isPlain)) return program;
  const extension = new Extension(program);
  const column = (read: (variable: Variable) => number): ((index: Expression) => Expression) =>
    extension.table(variables.map(read));
  const [min, max] = [column(({ min }) => min), column(({ max }) => max)];
  const [step, anchor] = [column(({ step }) => step || 1), column(({ anchor }) => anchor)];
  const tables = new Map<readonly unknown[], number>();
  const choiceValues: number[] = [];
  for (const variable of variables) {
    const choices = numericChoices(variable);
    if (!choices || tables.has(choices)) continue;
    tables.set(choices, choiceValues.length);
    for (const choice of choices) choiceValues.push(choice);
  }
  const firstChoice = column(({ choices }) => (choices && tables.get(choices)) ?? 0);
  const choice = extension.table(choiceValues);

  /** One form or the other by variable, decided now where the index or the variables allow. */
  const either = (holds: (variable: Variable) => unknown) => {
    const flag = column((variable) => Number(Boolean(holds(variable))));
    return (index: Expression, yes: Expression, no: Expression): Expression => {
      const test = flag(index);
      return test.kind === 'constant' ? (test.value ? yes : no) : select(op('ne', test, 0), yes, no);
    };
  };
  const ifLog = either(({ log }) => log);
  const ifStepped = either(({ step }) => step > 0);
  const ifClamped = either(({ step, log }) => step > 0 || (log && clamped));
  const ifChoice = either(numericChoices);

  function decode(index: Expression): Expression {
    const gene = input(index);
    const power = op('exp', gene);
    const steps = ifLog(index, op('div', op('sub', power, anchor(index)), step(index)), gene);
    const stepped = op('add', anchor(index), op('mul', op('floor', op('add', steps, 0.5)), step(index)));
    const free = ifStepped(index, stepped, ifLog(index, power, gene));
    const value = ifClamped(index, op('min', op('max', free, min(index)), max(index)), free);
    if (choiceValues.length === 0) return value;
    const place = op('toInt', op('add', firstChoice(index), ifChoice(index, value, float(0))));
    return ifChoice(index, choice(place), value);
  }
  const inline = rewriteProgram(extension.finish(program.outputs), (node) =>
    node.kind === 'input' ? decode(node.index) : node,
  );
  const numbers = program.arrays.reduce((sum, { length }) => sum + length, program.inputs);
  const decodingAll =
    estimateCost({ ...inline, body: [], outputs: [decode(op('toInt', input(0)))] }) * program.inputs;
  if (numbers > MOST_LOCAL_NUMBERS || estimateCost(inline) < estimateCost(program) + 2 * decodingAll)
    return inline;

  // Each gene is read many times, so each is decoded once beforehand.
  const values = extension.declareArray('float', program.inputs, 'values');
  const decoding = extension.block(() =>
    extension.for(0, program.inputs, (d) => extension.store(values, d, decode(d))),
  );
  const reading = rewriteProgram(extension.finish(program.outputs), (node) =>
    node.kind === 'input' ? extension.element(values, node.index) : node,
  );
  return { ...reading, body: [...decoding, ...reading.body] };
}

/**
 * Turns the outputs of `compileProblem` into a score: the value, and the violation if there can be one.
 * A hand-written objective's value is read as one more input, after the genes. feasibility.ts is the twin,
 * and has the last word: here an equality is judged by the usual size of its terms, not that at the point.
 */
export function scoring(
  program: Program,
  problem: Problem,
  scales: readonly ConstraintScale[] = problem.constraints.map(() => unitScale(problem)),
): Program {
  const extension = new Extension(program);
  const [compiled, ...residuals] = program.outputs;
  const vector = residuals.splice(problem.constraints.length);
  const value = problem.wgsl === undefined ? compiled : signed(input(program.inputs), problem.sign);
  if (residuals.length === 0)
    return extension.finish(vector.length > 0 ? [value, float(0), ...vector] : [value]);
  const excesses = residuals.map((residual, j) =>
    extension.define(
      problem.constraints[j].equality ? op('sub', op('abs', residual), scales[j].tolerance.usual) : residual,
      'excess',
    ),
  );
  const fold = (operation: 'add' | 'max', terms: Expression[]): Expression => {
    const total = extension.define(terms[0], 'violation');
    for (const term of terms.slice(1)) extension.assign(total, op(operation, total, term));
    return total;
  };
  const violations = excesses.map((excess) => op('max', excess, 0));
  if (!problem.penalty) {
    const scaled = scales.map(({ weight }, j) =>
      weight === 1 ? violations[j] : op('mul', violations[j], clamp(weight, 1 / WIDEST, WIDEST)),
    );
    return extension.finish([value, fold('add', scaled), ...vector]);
  }

  const { weight, bonus, jump, weights }: Penalty = problem.penalty;
  const largest = fold('max', violations);
  const weighted = (weights ?? []).map((factor, j) => op('mul', violations[j], factor));
  const price = fold('add', [op('add', op('mul', largest, weight), jump), ...weighted]);
  const inequalities = excesses.filter((_, j) => !problem.constraints[j].equality);
  const reward = inequalities.length > 0 ? op('mul', fold('max', inequalities), bonus) : float(0);
  return extension.finish([op('add', value, select(op('le', largest, 0), reward, price))]);
}
