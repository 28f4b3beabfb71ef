/** Lowering `try` and `catch`. */
import type { BlockStatement, TryStatement } from 'acorn';
import { bool } from '../build.js';
import type { Expression } from '../ir.js';
import { branch } from '../lower/branch.js';
import { Context, areUnwritten } from '../lower/context.js';
import { not } from '../lower/numbers.js';
import { innerScope } from '../lower/scopes.js';
import { RUNNING, UNSET, type Cell, type Scope } from '../lower/symbolic.js';
import { namesIn } from '../outer/syntax.js';

/**
 * Compiled code does not stop at a throw, so what the block assigns after one is not what JavaScript would
 * have. The handler gets the variables as they were at the first throw.
 */
export function runTry(
  context: Context,
  scope: Scope,
  jump: Cell,
  { block, handler, finalizer }: TryStatement,
  run: (scope: Scope, block: BlockStatement) => void,
): void {
  if (finalizer) context.refuseFinally('`finally` is not supported. Put its statements after the `try`.');
  const outer = context.onThrow;
  const saved = new Map<Cell, Cell>();
  const hasThrown = context.cell(bool(false));
  // A first pass finds the variables and arrays that the block changes.
  let mayThrow = false;
  const marks = context.marks.size;
  context.onThrow = () => void (mayThrow = true);
  const trial = context.probe(() => run(scope, block));
  if (
    mayThrow &&
    (!areUnwritten(trial.buffers) ||
      [...context.marks.values()].slice(marks).some(({ kind }) => kind === 'write'))
  )
    context.refuse('the `try` changes an older array, and may throw part way. Test for the failure instead.');
  for (const cell of mayThrow ? trial.writes.keys() : []) saved.set(cell, context.cell(UNSET));
  context.onThrow = () => {
    branch(context, not(context, hasThrown.value as Expression), () =>
      saved.forEach((copy, cell) => context.write(copy, cell.value)),
    );
    context.write(hasThrown, bool(true));
  };
  run(scope, block);
  context.onThrow = outer;
  branch(context, hasThrown.value as Expression, () => {
    for (const [cell, copy] of saved) context.write(cell, cell === jump ? RUNNING : copy.value);
    const inner = innerScope(scope);
    for (const name of namesIn(handler!.param ?? null))
      inner.bindings.set(name, {
        ...context.cell(UNSET),
        onRead: () =>
          context.refuseFinally('what was thrown cannot be read. Leave the name out of the `catch`.'),
      });
    run(inner, handler!.body);
  });
}
