/** Lowering statements and calls. A jump sets its function's jump cell, and what follows is guarded by that. */
import type * as Syntax from 'acorn';
import { int } from '../build.js';
import type { InlinedCall } from '../outer/stale-reads.js';
import { hoistedNames, namesIn } from '../outer/syntax.js';
import { branch, distribute, land, mayRun, whileRunning } from './branch.js';
import type { Context } from './context.js';
import { listOf } from './lists.js';
import { conditionalLoop, iteratingLoop, type Flow } from './loops.js';
import { Restart } from './memory.js';
import { compare } from './numbers.js';
import { areEqual, toNumber, truthOf } from './operators.js';
import { assign } from './patterns.js';
import { innerScope, reserve } from './scopes.js';
import { RUNNING, UNDEFINED, UNSET, describe, plain } from './symbolic.js';
import type { Cell, Closure, Plain, Scope, Value } from './symbolic.js';

const DEEPEST_CALL = 48;
/** Inlining a call takes about as long as this many other steps. */
const STEPS_PER_CALL = 20;
/** How many early exits in a row take what follows as their `else`, before flags keep the code flat. */
const MOST_NESTED_EXITS = 8;
const RETURNED = plain(Symbol('returned'));

/** Where jumps go from a place in a function. */
interface Jumps {
  jump: Cell;
  result: Cell;
  call: InlinedCall;
  /** By "break", "continue" or either followed by a label. */
  targets: ReadonlyMap<string, Plain>;
}

export function call(context: Context, callee: Value, args: Value[], receiver?: Value): Value {
  const settled = callee.kind === 'union' ? args.map((arg) => context.settle(arg)) : args;
  return distribute(context, callee, (target) => {
    if (target.kind === 'closure') return inline(context, target, settled, receiver);
    if (target.kind === 'builtin' && target.call) return target.call(settled, receiver);
    if (target === UNSET) {
      // The callbacks of a call that is passed over may hold obstacles of their own.
      if (context.memory.skipped.size > 0)
        for (const arg of args)
          if (arg.kind === 'closure')
            inline(
              context,
              arg,
              arg.node.params.map(() => UNSET),
              UNSET,
            );
      return UNSET;
    }
    const reason = `it calls ${describe(target)}, which is not a function.${context.unit.isFormula ? ' To multiply, write *.' : ''}`;
    return callee.kind === 'union' ? context.fail(reason) : context.refuse(reason);
  });
}

function inline(context: Context, { node, scope: home }: Closure, args: Value[], receiver?: Value): Value {
  if (++context.callDepth > DEEPEST_CALL) {
    if (!context.memory.recursive.has(node)) {
      context.memory.recursive.add(node);
      throw new Restart();
    }
    context.refuse(
      `calls nest more than ${DEEPEST_CALL} deep, or a function calls itself to a depth that depends on the point. Write it as a loop.`,
    );
  }
  context.spend(STEPS_PER_CALL);
  const outer = {
    node: context.node,
    unit: context.unit,
    callPath: context.callPath,
    floatFacts: context.floatFacts,
  };
  if (context.memory.recursive.has(node)) context.floatFacts ??= new Map();
  if (context.memory.way !== 'compact') context.callPath += ` ${context.node.start}-${context.node.end}`;
  Object.assign(context, { node, unit: home.unit });
  if (node.async || node.generator)
    context.refuseFinally(
      `${node.async ? 'an async function' : 'a generator'} cannot be compiled. Use a plain function.`,
    );
  const scope = innerScope(home);
  if (node.type !== 'ArrowFunctionExpression') {
    scope.bindings.set('this', context.cell(receiver ?? UNDEFINED));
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
  const call: InlinedCall = { first: context.out.variables.length, end: 0 };
  const jumps: Jumps = { call, jump: context.cell(RUNNING), result: context.cell(UNSET), targets: new Map() };
  declare(context, scope, body.body);
  runAll(context, scope, jumps, body.body);
  whileRunning(context, jumps.jump, () => context.write(jumps.result, UNDEFINED));
  call.end = context.out.variables.length;
  context.mark({ kind: 'returned', call });
  return jumps.result.value;
}

/** Brings a block's functions, and the names of its `let` and `const`, into scope. */
function declare(context: Context, scope: Scope, statements: Syntax.AnyNode[]): Scope {
  for (const node of statements) {
    if (node.type === 'FunctionDeclaration' && node.id) {
      scope.bindings.set(node.id.name, context.cell({ kind: 'closure', born: context.now(), node, scope }));
    } else if (node.type === 'ClassDeclaration' && node.id) reserve(context, scope, node.id.name);
    else if (node.type === 'VariableDeclaration' && node.kind !== 'var') {
      for (const name of node.declarations.flatMap(({ id }) => namesIn(id)))
        reserve(context, scope, name, node.kind === 'const');
    }
  }
  return scope;
}

function endsInJump(node: Syntax.Statement | undefined): boolean {
  if (node?.type === 'BlockStatement') return endsInJump(node.body.at(-1));
  return /^(Return|Break|Continue|Throw)Statement$/.test(node?.type ?? '');
}

function runAll(
  context: Context,
  scope: Scope,
  jumps: Jumps,
  statements: Syntax.Statement[],
  from = 0,
  exits = 0,
): void {
  let k = from;
  const runSome = (): void => {
    while (k < statements.length && jumps.jump.value === RUNNING) {
      const node = statements[k++];
      if (node.type !== 'IfStatement' || exits >= MOST_NESTED_EXITS || !endsInJump(node.consequent)) {
        run(context, scope, jumps, node);
        continue;
      }
      // What follows `if (…) continue` is its else: it needs no flag, and may rely on the test.
      const rest = k;
      k = statements.length;
      runIf(context, scope, jumps, node, () => runAll(context, scope, jumps, statements, rest, exits + 1));
    }
  };
  while (k < statements.length && mayRun(jumps.jump)) whileRunning(context, jumps.jump, runSome);
}

function runIf(
  context: Context,
  scope: Scope,
  jumps: Jumps,
  node: Syntax.IfStatement,
  afterElse?: () => void,
): void {
  branch(
    context,
    truthOf(context, context.evaluate(scope, node.test)),
    () => run(context, scope, jumps, node.consequent),
    () => {
      if (node.alternate) run(context, scope, jumps, node.alternate);
      afterElse?.();
    },
  );
}

function run(
  context: Context,
  scope: Scope,
  jumps: Jumps,
  node: Syntax.Statement,
  labels: string[] = [],
): void {
  if (context.memory.skipped.has(node)) return;
  const outer = context.node;
  context.node = node;
  context.unknowns.atNode = context.unknowns.count;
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
      runAll(context, declare(context, innerScope(scope), node.body), jumps, node.body);
      break;
    case 'IfStatement':
      runIf(context, scope, jumps, node);
      break;
    case 'ReturnStatement':
      context.write(jumps.result, node.argument ? context.evaluate(scope, node.argument) : UNDEFINED);
      context.write(jumps.jump, RETURNED);
      context.mark({ kind: 'return', call: jumps.call });
      break;
    case 'BreakStatement':
    case 'ContinueStatement': {
      const word = node.type === 'BreakStatement' ? 'break' : 'continue';
      context.write(jumps.jump, jumps.targets.get(node.label ? `${word} ${node.label.name}` : word)!);
      break;
    }
    case 'LabeledStatement': {
      const [label, exit] = [node.label.name, newTarget()];
      run(context, scope, withTargets(jumps, [[`break ${label}`, exit]]), node.body, [...labels, label]);
      land(context, jumps.jump, exit);
      break;
    }
    case 'SwitchStatement':
      runSwitch(context, scope, jumps, node);
      break;
    case 'ForStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForOfStatement':
    case 'ForInStatement':
      runLoop(context, scope, jumps, node, labels);
      break;
    case 'ClassDeclaration':
      assign(context, scope, node.id, context.extensions.declareClass(context, scope, node), true);
      break;
    case 'TryStatement':
      context.extensions.runTry(context, scope, jumps.jump, node, (inner, block) =>
        run(context, inner, jumps, block),
      );
      break;
    case 'EmptyStatement':
    case 'DebuggerStatement':
    case 'FunctionDeclaration':
      break;
    case 'ThrowStatement':
      // What is thrown is left out: the user's own function is called to make it.
      context.throws++;
      context.fail('it throws at every point.');
      context.write(jumps.jump, RETURNED);
      break;
    default:
      context.refuseFinally(
        'this kind of statement is not supported. Use conditions, loops and plain functions.',
      );
  }
  context.node = outer;
}

const newTarget = (): Plain => plain(Symbol('target'));
const withTargets = (jumps: Jumps, added: [string, Plain][]): Jumps => ({
  ...jumps,
  targets: new Map([...jumps.targets, ...added]),
});

function runLoop(
  context: Context,
  outer: Scope,
  jumps: Jumps,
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
  const inner = withTargets(jumps, [
    ['break', exit],
    ...continues.map((word): [string, Plain] => [word, next]),
  ]);
  const flow: Flow = {
    jump: jumps.jump,
    exit,
    next,
    runBody: (round) => run(context, round, inner, node.body),
  };
  const scope = innerScope(outer);
  if (node.type === 'ForStatement' && node.init) {
    if (node.init.type === 'VariableDeclaration')
      run(context, declare(context, scope, [node.init]), jumps, node.init);
    else context.evaluate(scope, node.init);
  }
  if (node.type === 'ForOfStatement' || node.type === 'ForInStatement')
    iteratingLoop(context, scope, node, flow);
  else conditionalLoop(context, scope, node, flow);
  land(context, jumps.jump, exit);
}

/** Finds the case to start at, and then runs each case from that one on, until a jump. */
function runSwitch(
  context: Context,
  outer: Scope,
  jumps: Jumps,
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
  const inner = withTargets(jumps, [['break', exit]]);
  cases.forEach(({ consequent }, k) =>
    whileRunning(context, jumps.jump, () =>
      branch(context, compare(context, 'le', toNumber(context, start.value), int(k)), () =>
        runAll(context, scope, inner, consequent),
      ),
    ),
  );
  land(context, jumps.jump, exit);
}
