/** The first f32 pass: folds constants in f64, and turns operations into calls of the cheapest routine. */
import { float, op } from '../build.js';
import type { Expression, Operation, Program } from '../ir.js';
import { valueOf } from '../values.js';
import { rewriteProgram } from '../walk.js';
import { clz32, divide, halfPower, hypot, rem, round, sign, sqrt, toInt, wholePower } from './arithmetic.js';
import { acosh, asinh, atanh, cosh, exp, expm1, log, log10, log1p, log2, sinh, tanh } from './exponential.js';
import { cbrt, pow } from './power.js';
import { call, isCall, LARGEST, mul, SMALLEST } from './routine.js';
import { acos, asin, atan, atan2, cos, cosOfTurns, sin, sinOfTurns, tan } from './trigonometry.js';

// prettier-ignore
const ROUTINES = new Map([
  divide, sqrt, hypot, rem, round, sign, toInt, clz32, exp, expm1, log, log1p, log2, log10, pow, cbrt,
  sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, asinh, acosh, atanh,
].map((routine) => [routine.name, routine]));

/** Repeated squaring loses about half an ULP for each unit of the exponent. */
const HIGHEST_MULTIPLIED_POWER = 12;

/** An operation or a choice whose result is known, as that result. */
export function fold(node: Expression): Expression {
  if (node.kind === 'select' && node.test.kind === 'constant') {
    return node.test.value ? node.whenTrue : node.whenFalse;
  }
  if (node.kind !== 'operation' || isCall(node)) return node;
  const values = node.args.flatMap((arg) => (arg.kind === 'constant' ? [arg.value] : []));
  if (values.length === node.args.length) {
    return {
      kind: 'constant',
      type: node.type,
      value: valueOf(node.operation, node.type)(values[0], values[1]),
    };
  }
  if (values.length === 0 || (node.operation !== 'and' && node.operation !== 'or')) return node;
  const decides = Boolean(values[0]) === (node.operation === 'or');
  return node.args.find((arg) => (arg.kind === 'constant') === decides)!;
}

/** The nearest f32, except that a finite number stays finite, and one that is not zero stays so. */
export function toSingle(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  return Math.sign(value) * Math.fround(Math.min(Math.max(Math.abs(value), SMALLEST), LARGEST));
}

export function roundConstant(node: Expression): Expression {
  return node.kind === 'constant' && node.type === 'float' ? float(toSingle(node.value)) : node;
}

/** A product as its constant factor and what remains. */
function factorOut(node: Expression): [number, Expression | undefined] {
  if (node.kind === 'constant') return [node.value, undefined];
  if (node.kind !== 'operation') return [1, node];
  if (node.operation === 'neg') {
    const [factor, rest] = factorOut(node.args[0]);
    return [-factor, rest];
  }
  if (node.operation !== 'mul' && node.operation !== 'div') return [1, node];
  const [[a, left], [b, right]] = node.args.map(factorOut);
  if (node.operation === 'mul') return [a * b, left && right ? mul(left, right) : (left ?? right)];
  return [a / b, right ? call(divide, left ?? 1, right) : left];
}

/**
 * The angle in turns, if it has a constant factor. That factor costs one rounding whether it is c or c/2π,
 * and none in 2πx; only a power of two is better left in radians.
 */
function inTurns(angle: Expression): Expression | undefined {
  const [factor, rest] = factorOut(angle);
  const scale = Math.log2(Math.abs(factor));
  if (!rest || Number.isInteger(scale) || !(Math.abs(scale) < 60)) return undefined;
  const turns = factor / (2 * Math.PI);
  return Math.fround(turns) === 1 ? rest : mul(rest, turns);
}

function constantPower(base: Expression, exponent: number): Expression | undefined {
  if (exponent === 0) return float(1);
  if (exponent === 1) return base;
  if (exponent === 0.5) return call(halfPower, base);
  if (!Number.isInteger(exponent) || Math.abs(exponent) > HIGHEST_MULTIPLIED_POWER) return undefined;
  return exponent > 0 ? call(wholePower(exponent), base) : call(divide, 1, constantPower(base, -exponent)!);
}

function shortcut(operation: Operation, [a, b]: Expression[]): Expression | undefined {
  if (operation === 'fround') return a;
  if (operation === 'sin' || operation === 'cos') {
    const turns = inTurns(a);
    return turns && call(operation === 'sin' ? sinOfTurns : cosOfTurns, turns);
  }
  if (b?.kind !== 'constant') return undefined;
  if (operation === 'pow') return constantPower(a, b.value);
  const scale = Math.round(Math.log2(Math.abs(b.value)));
  const isExact = operation === 'div' && Math.abs(scale) < 126 && 2 ** scale === Math.abs(b.value);
  return isExact ? op('mul', a, 1 / b.value) : undefined;
}

function chooseRoutine(original: Expression): Expression {
  const node = fold(original);
  if (node.kind !== 'operation' || isCall(node)) return node;
  const routine = ROUTINES.get(node.operation);
  const { type } = node.args[0];
  const short = type === 'float' ? shortcut(node.operation, node.args) : undefined;
  return short ?? (routine && type === (routine.takes ?? 'float') ? call(routine, ...node.args) : node);
}

/** Leaves primitives, calls, and constants that an f32 holds. */
export function simplify(program: Program): Program {
  return rewriteProgram(rewriteProgram(program, chooseRoutine), roundConstant);
}
