/**
 * Compares any f32 evaluator with JavaScript. What f32 may lose at a point is found by running the program in
 * f64 with noise of a few f32 ULP on every inexact result; a point where that noise changes the answer
 * altogether, or where a number leaves the range of f32, is ill-conditioned and is not compared.
 */
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { bool, Builder, input, op, select } from '../../src/compiler/build.js';
import { compile } from '../../src/compiler/compile.js';
import { interpret } from '../../src/compiler/interpret.js';
import { lowerStatements } from '../../src/compiler/single/lower.js';
import { mapChildren } from '../../src/compiler/walk.js';
import { samplePoint, valueAt } from './programs.js';

const NOISE = 4 * 2 ** -23;
const TRIALS = 24;
/** The first trials err all one way, all the other, and too little for f64 to notice; the rest at random. */
const BIASES = [1, -1, 1e-20];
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
      const finished = noisy([...point, Math.imul(trial, 0x9e3779b9), BIASES[trial] ?? 0], outputs);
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

const POINTS = 24;

/** Seeded, and exact in f32. A third are in quarters, which meet the special cases. */
function pointsFor(signature, seed) {
  const draws = fc.sample(fc.noBias(fc.nat(9972)), { numRuns: POINTS * signature.inputs, seed });
  return Array.from({ length: POINTS }, (_, i) =>
    samplePoint(signature, () => draws.pop() / 9973).map((value) =>
      i % 3 ? Math.fround(value) : Math.round(4 * value) / 4 + 0,
    ),
  );
}

/**
 * Compiles objectives, `{ source, fn, signature }`, and compares `await evaluate(program, points)` with their own
 * values. Up to `together` neighbours with equal signatures share one program, since a shader is slow to build.
 * `share` is the part of all values that was well-conditioned enough to compare.
 */
export async function compareObjectives(objectives, evaluate, together = 1) {
  const mismatches: string[] = [];
  let compared = 0;
  for (let start = 0; start < objectives.length;) {
    const { signature } = objectives[start];
    const batch = objectives.slice(start, start + together);
    const other = batch.findIndex((objective) => !isDeepStrictEqual(objective.signature, signature));
    if (other > 0) batch.length = other;
    const points = pointsFor(signature, start);
    const results = await evaluate(
      await compile(
        batch.map(({ source }) => source),
        signature,
      ),
      points,
    );
    for (const [k, objective] of batch.entries()) {
      const outcome = compareInSingle(
        await compile([objective.source], signature),
        points,
        results.map((outputs) => outputs && [outputs[k]]),
        points.map((point) => [valueAt(objective, point)]),
      );
      mismatches.push(...outcome.mismatches.slice(0, 1).map((text) => `${objective.source}: ${text}`));
      compared += outcome.compared;
    }
    start += batch.length;
  }
  return { mismatches, share: compared / (POINTS * objectives.length) };
}
