/** Recognising the `for` and `while` loops that count, whose number of rounds is known when they begin. */
import type { AnyNode, Identifier } from 'acorn';
import { int } from '../build.js';
import type { Expression } from '../ir.js';
import { nodesIn } from '../outer/syntax.js';
import type { Context } from './context.js';
import type { BufferLog } from './memory.js';
import { arithmetic, math, narrowed, number } from './numbers.js';
import { driftOf } from './ranges.js';
import { findBinding } from './scopes.js';
import { INT_RANGE, isInt, isNumber, isWithin, type Binding, type Cell, type Scope } from './symbolic.js';

/** A loop that could run more often than this, with those around it, goes on fuel. */
const MOST_ROUNDS = 2 ** 28;
const MOST_SIMULATED_ROUNDS = 1e6;
const MIRRORED: Record<string, string> = {
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
  '!=': '!=',
  '!==': '!==',
};

export interface Count {
  span: { from: Expression; to: Expression };
  variable: Binding;
  /** The variable's value in a round; nothing for a float, which is left to add up by itself. */
  valueAt(counter: Expression): Expression | undefined;
  /** Whether a round that began with `before` has moved the variable by one step. */
  hasStepped(before: Expression): boolean;
  /** The cells and buffers on which the bound and the step depend. */
  inputs: Set<Cell>;
  buffers: BufferLog[];
  /** The rest of the test, after `&&`. */
  conditions: AnyNode[];
}

/** The first `i++`, `i -= step` or `i = i + step` in the nodes. */
function findStep(roots: AnyNode[], name: string): { sign: number; size?: AnyNode } | undefined {
  const isCounter = (node: AnyNode): boolean => node.type === 'Identifier' && node.name === name;
  const signOf = (operator: string): number => (operator[0] === '+' ? 1 : -1);
  for (const node of roots.flatMap((root) => nodesIn(root))) {
    if (node.type === 'UpdateExpression' && isCounter(node.argument)) return { sign: signOf(node.operator) };
    if (node.type !== 'AssignmentExpression' || !isCounter(node.left)) continue;
    const { operator, right } = node;
    if (operator === '+=' || operator === '-=') return { sign: signOf(operator), size: right };
    const isSum = operator === '=' && right.type === 'BinaryExpression' && /^[+-]$/.test(right.operator);
    return isSum && isCounter(right.left) ? { sign: signOf(right.operator), size: right.right } : undefined;
  }
  return undefined;
}

/** A guess from the loop's text, which the caller must check against what each round does. */
export function findCount(
  context: Context,
  scope: Scope,
  test: AnyNode,
  movers: AnyNode[],
): Count | undefined {
  const conditions: AnyNode[] = [];
  let first = test;
  for (; first.type === 'LogicalExpression' && first.operator === '&&'; first = first.left)
    conditions.unshift(first.right);
  if (first.type !== 'BinaryExpression' || !(first.operator in MIRRORED)) return undefined;
  const { left, right, operator } = first;
  const countIn = (side: AnyNode, how: string, limit: AnyNode): ReturnType<typeof countOf> => {
    if (side.type === 'Identifier') return countOf(context, scope, side, how, limit, movers);
    if (side.type !== 'BinaryExpression' || !/^[+-]$/.test(side.operator)) return undefined;
    const shifted = (name: AnyNode, term: AnyNode): ReturnType<typeof countOf> =>
      name.type === 'Identifier'
        ? countOf(context, scope, name, how, limit, movers, { term, isAdded: side.operator === '+' })
        : undefined;
    return (
      shifted(side.left, side.right) ?? (side.operator === '+' ? shifted(side.right, side.left) : undefined)
    );
  };
  const count = countIn(left, operator, right) ?? countIn(right, MIRRORED[operator], left);
  return count ? { ...count, conditions } : undefined;
}

function countOf(
  context: Context,
  scope: Scope,
  name: Identifier,
  operator: string,
  limit: AnyNode,
  movers: AnyNode[],
  /** For a test such as `i + k < n`. */
  shift?: { term: AnyNode; isAdded: boolean },
): Omit<Count, 'conditions'> | undefined {
  const variable = findBinding(scope, name.name, name);
  const move = findStep(movers, name.name);
  if (!variable || !move) return undefined;
  // A step that is declared inside the loop is not in scope here.
  const names = move.size ? nodesIn(move.size) : [];
  const inner = new Set(
    movers
      .flatMap((root) => nodesIn(root))
      .flatMap((node) => (node.type === 'VariableDeclarator' ? nodesIn(node.id) : []))
      .map((node) => (node as Identifier).name),
  );
  if (names.some((node) => node.type === 'Identifier' && inner.has(node.name))) return undefined;
  const trial = context.probe(() => [
    context.evaluate(scope, limit),
    move.size ? context.evaluate(scope, move.size) : int(1),
    shift ? context.evaluate(scope, shift.term) : int(0),
  ]);
  const [start, [end, size, term]] = [context.read(variable), trial.result];
  if (!trial.isPure || trial.reads.has(variable) || !isNumber(start) || !isNumber(end)) return undefined;
  if (!isInt(term) || (shift && !(isInt(start) && isInt(end) && isInt(size)))) return undefined;
  if (size.kind !== 'constant' || size.type === 'bool' || !(Math.abs(size.value) > 0)) return undefined;
  const step = move.sign * size.value;
  const isExact = operator[0] === '!';
  if (!isExact && operator[0] !== (step > 0 ? '<' : '>')) return undefined;
  for (const statement of trial.block) context.out.body.push(statement);

  const bound = shift ? arithmetic(context, shift.isAdded ? 'sub' : 'add', end, term) : end;
  const isWhole = isInt(start) && isInt(size);
  const span = isWhole
    ? wholeSpan(context, start, operator, bound, step)
    : simulatedSpan(start, operator, bound, step);
  if (!span || !isInt(span.to)) return undefined;
  const most = context.rangeOf(span.to)[1] - context.rangeOf(span.from)[0];
  if (most * context.loop.rounds > MOST_ROUNDS) return undefined;
  const reach = isWhole ? valueRange(context, start, operator, bound, step) : INT_RANGE;
  if (!isWithin(reach, INT_RANGE)) return undefined;
  return {
    span,
    variable,
    inputs: new Set(trial.reads.keys()),
    buffers: [...trial.buffers.keys()],
    valueAt(counter) {
      if (shift?.isAdded && step === 1 && counter.kind === 'variable')
        context.sums.set(counter, { term, highest: context.rangeOf(end)[1] - Number(operator !== '<=') });
      if (!isWhole || step === 1) return isWhole ? counter : undefined;
      const moved = arithmetic(context, 'mul', counter, int(Math.abs(step)));
      const value = arithmetic(context, step > 0 ? 'add' : 'sub', start, moved);
      return context.atom(isInt(value) ? narrowed(context, value, reach) : value);
    },
    hasStepped(before) {
      const after = variable.value;
      if (!isNumber(after)) return false;
      if (before.kind === 'constant' && after.kind === 'constant') return after.value === before.value + step;
      return driftOf(context, after, before)?.every((drift) => drift === step) ?? false;
    },
  };
}

/** The first whole number, going the way of `step`, at which the loop stops. */
function stopOf(context: Context, operator: string, bound: Expression, step: number): Expression {
  const isInclusive = operator === '<=' || operator === '>=';
  const rounded = math(context, step > 0 === isInclusive ? 'floor' : 'ceil', bound);
  const whole = rounded.kind === 'constant' ? number(rounded.value + 0) : rounded;
  return arithmetic(context, 'add', whole, int(isInclusive ? Math.sign(step) : 0));
}

function valueRange(
  context: Context,
  start: Expression,
  operator: string,
  bound: Expression,
  step: number,
): [number, number] {
  const [first, stop] = [context.rangeOf(start), context.rangeOf(stopOf(context, operator, bound, step))];
  return step > 0 ? [first[0], stop[1] - 1] : [stop[0] + 1, first[1]];
}

function wholeSpan(
  context: Context,
  start: Expression,
  operator: string,
  bound: Expression,
  step: number,
): Count['span'] | undefined {
  const stop = stopOf(context, operator, bound, step);
  if (!isInt(stop)) return undefined;
  const distance =
    step > 0 ? arithmetic(context, 'sub', stop, start) : arithmetic(context, 'sub', start, stop);
  if (!isInt(distance)) return undefined;
  // `!=` stops only a count that cannot miss its bound.
  if (operator[0] === '!' && !(isInt(bound) && Math.abs(step) === 1 && context.rangeOf(distance)[0] >= 0))
    return undefined;
  if (step === 1) return { from: start, to: context.atom(stop) };
  const padded = arithmetic(context, 'add', math(context, 'max', distance, int(0)), int(Math.abs(step) - 1));
  return {
    from: int(0),
    to: context.atom(math(context, 'floor', arithmetic(context, 'div', padded, int(Math.abs(step))))),
  };
}

/** Counts a float's rounds now, in f64, so that f32 cannot take one more or one fewer. */
function simulatedSpan(
  start: Expression,
  operator: string,
  bound: Expression,
  step: number,
): Count['span'] | undefined {
  if (start.kind !== 'constant' || bound.kind !== 'constant' || operator[0] === '!') return undefined;
  const goesOn = (value: number): boolean =>
    (step > 0 ? value < bound.value : value > bound.value) ||
    (operator.length === 2 && value === bound.value);
  if ((bound.value - start.value) / step > MOST_SIMULATED_ROUNDS) return undefined;
  let rounds = 0;
  for (let value = start.value; goesOn(value); value += step)
    if (++rounds > MOST_SIMULATED_ROUNDS) return undefined;
  return { from: int(0), to: int(rounds) };
}
