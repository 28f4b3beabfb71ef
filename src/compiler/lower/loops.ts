/** Lowering loop statements. */
import type * as Syntax from 'acorn';
import { bool, int } from '../build.js';
import type { Expression } from '../ir.js';
import { namesIn } from '../outer/syntax.js';
import { branch, distribute, land, whileRunning } from './branch.js';
import { areUnwritten, type Context } from './context.js';
import { findCount } from './counting.js';
import { filled, ifPresent, withList } from './list-access.js';
import { isShortTuple, lengthOf } from './lists.js';
import { truthOf } from './operators.js';
import { assign } from './patterns.js';
import { repeat } from './repeat.js';
import { innerScope, reserve } from './scopes.js';
import { UNSET, isNumber, isSame } from './symbolic.js';
import type { Cell, List, Plain, Scope, Value } from './symbolic.js';

/** What a loop needs from the statements around it. */
export interface Flow {
  jump: Cell;
  /** The jump that leaves the loop, and the one that goes on to its next round. */
  exit: Plain;
  next: Plain;
  runBody(scope: Scope): void;
}

/** `scope` holds what a `for` has declared. */
export function conditionalLoop(
  context: Context,
  scope: Scope,
  node: Syntax.ForStatement | Syntax.WhileStatement | Syntax.DoWhileStatement,
  { jump, exit, next, runBody }: Flow,
): void {
  const update = node.type === 'ForStatement' ? node.update : undefined;
  const isTestLast = node.type === 'DoWhileStatement';
  const guess = context.site('count');
  const count =
    node.test && !isTestLast && !guess.eager
      ? findCount(context, scope, node.test, update ? [update, node.body] : [node.body])
      : undefined;
  const tests = count?.conditions ?? (node.test ? [node.test] : []);
  const ifPasses = (then: () => void): void => {
    const test = tests.reduce<Expression>(
      (sofar, part) =>
        truthOf(
          context,
          branch(
            context,
            sofar,
            () => truthOf(context, context.evaluate(scope, part)),
            () => bool(false),
          ),
        ),
      bool(true),
    );
    branch(context, test, then, () => context.write(jump, exit));
  };
  const pass = (): void => {
    const before = count?.variable.value;
    // Each round has its own copy of the variables that `let` declared, which closures may keep.
    const own = node.type === 'ForStatement' ? [...scope.bindings] : [];
    const round = innerScope(scope);
    for (const [name, binding] of own)
      round.bindings.set(name, { ...binding, born: context.now(), value: context.read(binding) });
    runBody(round);
    for (const [name, binding] of own) {
      const { value } = round.bindings.get(name)!;
      if (value !== binding.value) context.write(binding, value);
    }
    land(context, jump, next);
    whileRunning(context, jump, () => {
      if (update) context.evaluate(scope, update);
      if (isTestLast) ifPasses(() => {});
      if (count && !(isNumber(before!) && count.hasStepped(before)))
        context.learn(guess, { eager: !context.isOutdated });
    });
  };
  repeat(context, {
    site: context.site('loop'),
    span: count?.span,
    jump,
    round(counter) {
      const value = count?.valueAt(counter);
      if (value) context.write(count!.variable, value);
      const inputs = [...(count?.inputs ?? [])].map((cell) => [cell, cell.value] as const);
      const buffers = new Map(count?.buffers.map((buffer) => [buffer, buffer.writes]));
      if (isTestLast) pass();
      else ifPasses(pass);
      if (inputs.some(([cell, old]) => !isSame(cell.value, old)) || !areUnwritten(buffers))
        context.learn(guess, { eager: !context.isOutdated });
    },
  });
}

export function iteratingLoop(
  context: Context,
  scope: Scope,
  node: Syntax.ForOfStatement | Syntax.ForInStatement,
  { jump, next, runBody }: Flow,
): void {
  const { left } = node;
  const runWith = (item: Value): void => {
    const round = innerScope(scope);
    const isDeclared = left.type === 'VariableDeclaration';
    const pattern = isDeclared ? left.declarations[0].id : left;
    if (isDeclared && left.kind !== 'var')
      for (const name of namesIn(pattern)) reserve(context, round, name, left.kind === 'const');
    assign(context, round, pattern, item, isDeclared);
    runBody(round);
    land(context, jump, next);
  };
  const visit = (list: List): void => {
    const length = list.length.value;
    repeat(context, {
      site: context.site('loop'),
      span: { from: int(0), to: lengthOf(context, list) },
      jump,
      prefersUnrolling:
        isShortTuple(context, list) || (node.type === 'ForInStatement' && list.form === 'tuple'),
      round(index) {
        if (node.type === 'ForInStatement') ifPresent(context, list.at(index), runWith);
        else runWith(filled(context, list.at(index)));
        if (!isSame(list.length.value, length))
          context.refuse('the array changes length inside the loop. Use a while loop with an index.');
      },
    });
  };
  if (node.type === 'ForOfStatement' && node.await)
    context.refuse('compiled code cannot wait. Use a plain loop.');
  const source = context.evaluate(scope, node.right);
  if (source === UNSET && context.memory.skipped.size > 0) runWith(UNSET);
  else if (node.type === 'ForOfStatement') withList(context, source, visit);
  else distribute(context, source, (object) => visit(context.extensions.keyListOf(context, object, true)));
}
