/** Lowering statements and calls. A jump sets its function's jump cell, and what follows is guarded by that. */
import type * as Syntax from 'acorn';
import { int } from '../build.js';
import { branch, distribute, land, mayRun, whileRunning } from './branch.js';
import type { Context } from './context.js';
import { listOf } from './lists.js';
import { conditionalLoop, iteratingLoop, type Flow } from './loops.js';
import { RUNNING, UNDEFINED, UNSET, describe, plain } from './model.js';
import type { Cell, Closure, Plain, Scope, Value } from './model.js';
import { compare } from './numbers.js';
import { areEqual, toNumber, truthOf } from './operators.js';
import { assign } from './patterns.js';
import { hoistedNames, innerScope, namesIn, reserve } from './scopes.js';

const DEEPEST_CALL = 48;
/** Inlining a call takes about as long as this many other steps. */
const STEPS_PER_CALL = 20;
/** How many early exits in a row take what follows as their `else`, before flags keep the code flat. */
const MOST_NESTED_EXITS = 8;
const RETURNED = plain(Symbol('returned'));

/** Where jumps go from a place in a function. */
interface Frame {
  jump: Cell;
  result: Cell;
  /** By "break", "continue" or either followed by a label. */
  targets: ReadonlyMap<string, Plain>;
}

export function call(context: Context, callee: Value, args: Value[], receiver?: Value): Value {
  const settled = callee.kind === 'union' ? args.map((arg) => context.settle(arg)) : args;
  return distribute(context, callee, (target) => {
    if (target.kind === 'closure') return inline(context, target, settled, receiver);
    if (target.kind === 'builtin' && target.call) return target.call(settled);
    if (target === UNSET) return UNSET;
    const reason = `it calls ${describe(target)}, which is not a function.${context.unit.isFormula ? ' To multiply, write *.' : ''}`;
    return callee.kind === 'union' ? context.fail(reason) : context.refuse(reason);
  });
}

function inline(context: Context, { node, scope: home }: Closure, args: Value[], receiver?: Value): Value {
  if (++context.callDepth > DEEPEST_CALL) {
    context.refuse(
      `calls nest more than ${DEEPEST_CALL} deep, or a function calls itself to a depth that depends on the point. Write it as a loop.`,
    );
  }
  context.spend(STEPS_PER_CALL);
  const outer = { node: context.node, unit: context.unit };
  Object.assign(context, { node, unit: home.unit });
  if (node.async || node.generator)
    context.refuse(
      `${node.async ? 'an async function' : 'a generator'} cannot be compiled. Use a plain function.`,
    );
  const scope = innerScope(home);
  if (node.type !== 'ArrowFunctionExpression') {
    if (receiver) scope.bindings.set('this', context.cell(receiver));
    if (home.unit.text.includes('arguments'))
      scope.bindings.set('arguments', context.cell(listOf(context, context.site('arguments'), args)));
  }
  for (const name of node.params.flatMap(namesIn)) reserve(context, scope, name);
  node.params.forEach((pattern, k) => {
    if (pattern.type !== 'RestElement') assign(context, scope, pattern, args[k] ?? UNDEFINED, true);
    else assign(context, scope, pattern.argument, listOf(context, context.site('rest'), args.slice(k)), true);
  });
  const { body } = node;
  const result =
    body.type === 'BlockStatement' ? runFunctionBody(context, scope, body) : context.evaluate(scope, body);
  Object.assign(context, outer);
  context.callDepth--;
  return result;
}

function runFunctionBody(context: Context, parameters: Scope, body: Syntax.BlockStatement): Value {
  const scope = innerScope(parameters);
  for (const name of hoistedNames(body)) {
    scope.bindings.set(name, {
      ...context.cell(parameters.bindings.get(name)?.value ?? UNDEFINED),
      isConstant: false,
    });
  }
  const frame: Frame = { jump: context.cell(RUNNING), result: context.cell(UNSET), targets: new Map() };
  declare(context, scope, body.body);
  runAll(context, scope, frame, body.body);
  whileRunning(context, frame.jump, () => context.write(frame.result, UNDEFINED));
  return frame.result.value;
}

/** Brings a block's functions, and the names of its `let` and `const`, into scope. */
function declare(context: Context, scope: Scope, statements: Syntax.AnyNode[]): Scope {
  for (const node of statements) {
    if (node.type === 'FunctionDeclaration' && node.id) {
      scope.bindings.set(node.id.name, context.cell({ kind: 'closure', born: context.now(), node, scope }));
    } else if (node.type === 'VariableDeclaration' && node.kind !== 'var') {
      for (const name of node.declarations.flatMap(({ id }) => namesIn(id)))
        reserve(context, scope, name, node.kind === 'const');
    }
  }
  return scope;
}

function endsInJump(node: Syntax.Statement | undefined): boolean {
  if (node?.type === 'BlockStatement') return endsInJump(node.body.at(-1));
  return /^(Return|Break|Continue)Statement$/.test(node?.type ?? '');
}

function runAll(
  context: Context,
  scope: Scope,
  frame: Frame,
  statements: Syntax.Statement[],
  from = 0,
  exits = 0,
): void {
  let k = from;
  const runSome = (): void => {
    while (k < statements.length && frame.jump.value === RUNNING) {
      const node = statements[k++];
      if (node.type !== 'IfStatement' || exits >= MOST_NESTED_EXITS || !endsInJump(node.consequent)) {
        run(context, scope, frame, node);
        continue;
      }
      // What follows `if (…) continue` is its else: it needs no flag, and may rely on the test.
      const rest = k;
      k = statements.length;
      runIf(context, scope, frame, node, () => runAll(context, scope, frame, statements, rest, exits + 1));
    }
  };
  while (k < statements.length && mayRun(frame.jump)) whileRunning(context, frame.jump, runSome);
}

function runIf(
  context: Context,
  scope: Scope,
  frame: Frame,
  node: Syntax.IfStatement,
  afterElse?: () => void,
): void {
  branch(
    context,
    truthOf(context, context.evaluate(scope, node.test)),
    () => run(context, scope, frame, node.consequent),
    () => {
      if (node.alternate) run(context, scope, frame, node.alternate);
      afterElse?.();
    },
  );
}

function run(
  context: Context,
  scope: Scope,
  frame: Frame,
  node: Syntax.Statement,
  labels: string[] = [],
): void {
  const outer = context.node;
  context.node = node;
  context.spend();
  switch (node.type) {
    case 'ExpressionStatement':
      context.evaluate(scope, node.expression);
      break;
    case 'VariableDeclaration':
      for (const { id, init } of node.declarations) {
        if (init || node.kind !== 'var')
          assign(context, scope, id, init ? context.evaluate(scope, init) : UNDEFINED, true);
      }
      break;
    case 'BlockStatement':
      runAll(context, declare(context, innerScope(scope), node.body), frame, node.body);
      break;
    case 'IfStatement':
      runIf(context, scope, frame, node);
      break;
    case 'ReturnStatement':
      context.write(frame.result, node.argument ? context.evaluate(scope, node.argument) : UNDEFINED);
      context.write(frame.jump, RETURNED);
      break;
    case 'BreakStatement':
    case 'ContinueStatement': {
      const word = node.type === 'BreakStatement' ? 'break' : 'continue';
      context.write(frame.jump, frame.targets.get(node.label ? `${word} ${node.label.name}` : word)!);
      break;
    }
    case 'LabeledStatement': {
      const [label, exit] = [node.label.name, newTarget()];
      run(context, scope, withTargets(frame, [[`break ${label}`, exit]]), node.body, [...labels, label]);
      land(context, frame.jump, exit);
      break;
    }
    case 'SwitchStatement':
      runSwitch(context, scope, frame, node);
      break;
    case 'ForStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForOfStatement':
    case 'ForInStatement':
      runLoop(context, scope, frame, node, labels);
      break;
    case 'EmptyStatement':
    case 'DebuggerStatement':
    case 'FunctionDeclaration':
      break;
    case 'ThrowStatement':
      context.refuse('compiled code cannot throw. Return NaN or Infinity for a point that is not valid.');
      break;
    default:
      context.refuse('this kind of statement is not supported. Use conditions, loops and plain functions.');
  }
  context.node = outer;
}

const newTarget = (): Plain => plain(Symbol('target'));
const withTargets = (frame: Frame, added: [string, Plain][]): Frame => ({
  ...frame,
  targets: new Map([...frame.targets, ...added]),
});

function runLoop(
  context: Context,
  outer: Scope,
  frame: Frame,
  node:
    | Syntax.ForStatement
    | Syntax.WhileStatement
    | Syntax.DoWhileStatement
    | Syntax.ForOfStatement
    | Syntax.ForInStatement,
  labels: string[],
): void {
  const [exit, next] = [newTarget(), newTarget()];
  const continues = ['continue', ...labels.map((label) => `continue ${label}`)];
  const inner = withTargets(frame, [
    ['break', exit],
    ...continues.map((word): [string, Plain] => [word, next]),
  ]);
  const flow: Flow = {
    jump: frame.jump,
    exit,
    next,
    runBody: (round) => run(context, round, inner, node.body),
  };
  const scope = innerScope(outer);
  if (node.type === 'ForStatement' && node.init) {
    if (node.init.type === 'VariableDeclaration')
      run(context, declare(context, scope, [node.init]), frame, node.init);
    else context.evaluate(scope, node.init);
  }
  if (node.type === 'ForOfStatement' || node.type === 'ForInStatement')
    iteratingLoop(context, scope, node, flow);
  else conditionalLoop(context, scope, node, flow);
  land(context, frame.jump, exit);
}

/** Finds the case to start at, and then runs each case from that one on, until a jump. */
function runSwitch(
  context: Context,
  outer: Scope,
  frame: Frame,
  { discriminant, cases }: Syntax.SwitchStatement,
): void {
  const subject = context.settle(context.evaluate(outer, discriminant));
  const scope = declare(
    context,
    innerScope(outer),
    cases.flatMap(({ consequent }) => consequent),
  );
  const fallback = cases.findIndex(({ test }) => !test);
  const start = context.cell(int(fallback < 0 ? cases.length : fallback));
  const search = context.cell(RUNNING);
  const exit = newTarget();
  cases.forEach(({ test }, k) => {
    if (!test) return;
    whileRunning(context, search, () =>
      branch(context, areEqual(context, subject, context.evaluate(scope, test)), () => {
        context.write(start, int(k));
        context.write(search, exit);
      }),
    );
  });
  const inner = withTargets(frame, [['break', exit]]);
  cases.forEach(({ consequent }, k) =>
    whileRunning(context, frame.jump, () =>
      branch(context, compare(context, 'le', toNumber(context, start.value), int(k)), () =>
        runAll(context, scope, inner, consequent),
      ),
    ),
  );
  land(context, frame.jump, exit);
}
