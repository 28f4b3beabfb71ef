/**
 * Compares any f32 evaluator with JavaScript. What f32 may lose at a point is found by running the program in
 * f64 with noise of a few f32 ULP on every inexact result; a point where that noise changes the answer
 * altogether, or where a number leaves the range of f32, is ill-conditioned and is not compared.
 */
import { bool, Builder, input, op, select } from '../../src/compiler/build.js';
import { interpret } from '../../src/compiler/interpret.js';
import { lowerStatements } from '../../src/compiler/single/lower.js';
import { mapChildren } from '../../src/compiler/walk.js';

const NOISE = 4 * 2 ** -23;
const TRIALS = 24;
const ALWAYS_EXACT = new Set(['neg', 'abs', 'min', 'max', 'floor', 'ceil', 'trunc', 'round', 'sign']);
const ROUNDED_ONCE = new Set([undefined, 'add', 'sub', 'mul', 'rem', 'toFloat', 'fround']);

/** Two more inputs, a seed and a bias; one more output, 1 if a number was out of range. */
function withNoise(program) {
  const builder = new Builder(program);
  const state = builder.define(op('toInt', input(program.inputs)));
  const bias = input(program.inputs + 1);
  const outOfRange = builder.define(bool(false));
  const flag = (test) => builder.assign(outOfRange, op('or', outOfRange, test));
  const exceeds = (value, limit) => op('and', op('isFinite', value), op('lt', limit, op('abs', value)));

  function expression(original) {
    const node = mapChildren(original, expression);
    if (node.type !== 'float' || !['operation', 'constant', 'data'].includes(node.kind)) return node;
    const { operation, args } = node as { operation?; args? };
    if (ALWAYS_EXACT.has(operation)) return node;
    if (['sin', 'cos', 'tan'].includes(operation)) flag(exceeds(args[0], 2e4));
    if (operation === 'rem') flag(exceeds(op('div', args[0], args[1]), 2 ** 30));
    const value = builder.define(node);
    flag(exceeds(value, 1e37));
    flag(op('and', op('ne', value, 0), op('lt', op('abs', value), 1e-36)));
    builder.assign(state, op('add', op('mul', state, 1_664_525), 1_013_904_223));
    const random = op('mul', op('toFloat', state), 2 ** -31);
    const factor = op('add', 1, op('mul', select(op('eq', bias, 0), random, bias), NOISE));
    const isExact = ROUNDED_ONCE.has(operation)
      ? op('eq', op('fround', value), value)
      : op('and', op('eq', op('floor', value), value), op('lt', op('abs', value), 2 ** 21));
    return builder.define(select(isExact, value, op('mul', value, factor)));
  }

  const write = (node) =>
    builder.body.push({
      ...node,
      value: expression(node.value),
      ...(node.index && { index: expression(node.index) }),
    });
  lowerStatements(program.body, { builder, expression, write });
  const outputs = [...program.outputs.map(expression), select(outOfRange, 1, 0)];
  return { ...program, variables: builder.variables, body: builder.body, outputs };
}

/**
 * `actual[i]` holds the f32 outputs at `points[i]`, or null on a fault, and `expected[i]` JavaScript's. Points
 * must be exact in f32. All values that are not finite count as the same.
 */
export function compareInSingle(program, points: number[][], actual, expected: number[][]) {
  const noisy = interpret(withNoise(program));
  const mismatches: string[] = [];
  let compared = 0;
  points.forEach((point, i) => {
    const trials = Array.from({ length: TRIALS }, (_, trial) => {
      const outputs = new Float64Array(program.outputs.length + 1);
      const finished = noisy([...point, Math.imul(trial, 0x9e3779b9), [1, -1][trial] ?? 0], outputs);
      return finished && !outputs.at(-1) ? outputs : undefined;
    });
    if (trials.includes(undefined)) return;
    expected[i].forEach((exact, k) => {
      const values = trials.map((outputs) => outputs[k]);
      if (values.some((value) => Number.isFinite(value) !== Number.isFinite(values[0]))) return;
      // Measured among the trials alone, so that a wrong program can't widen its own tolerance.
      const spread = Number.isFinite(values[0]) ? Math.max(...values) - Math.min(...values) : 0;
      if (spread > 1e-3 * Math.max(Math.abs(values[0]), 1)) return;
      compared++;
      const found = actual[i]?.[k];
      const agrees = Number.isFinite(exact)
        ? Math.abs(found - exact) <= 2 * spread + NOISE * Math.abs(exact)
        : found !== undefined && !Number.isFinite(found);
      if (!agrees) mismatches.push(`output ${k} at [${point}] is ${found}, not ${exact} ± ${2 * spread}`);
    });
  });
  return { mismatches, compared, total: points.length * program.outputs.length };
}
