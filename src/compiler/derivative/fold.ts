/** Carries constants forward, which spares a backward sweep its additions to 0 and its products with 1. */
import { op } from '../build.js';
import type { Expression, Statement } from '../ir.js';
import { valueOf } from '../values.js';
import { rewriteExpression } from '../walk.js';
import { placesWritten } from './flow.js';

const valueIn = (node: Expression | undefined): number | undefined =>
  node?.kind === 'constant' ? node.value : undefined;

function simplified(node: Expression): Expression {
  if (node.kind !== 'operation' || node.type !== 'float') return node;
  const { operation, args } = node;
  if (operation !== 'add' && operation !== 'mul') return node;
  const [a, b] = args.map(valueIn);
  if (a !== undefined && b !== undefined)
    return { kind: 'constant', type: 'float', value: valueOf(operation, 'float')(a, b) };
  const [constant, other] = a === undefined ? [b, args[0]] : [a, args[1]];
  if (constant === (operation === 'add' ? 0 : 1)) return other;
  return operation === 'mul' && constant === -1 ? op('neg', other) : node;
}

/** Only the statements for which `isFree` holds are simplified, since 0 + −0 is not −0. */
export function foldConstants(
  block: Statement[],
  isFree: (node: Statement) => boolean,
  known = new Map<number, Expression>(),
): Statement[] {
  const fold = (root: Expression): Expression =>
    rewriteExpression(root, (node) =>
      node.kind === 'variable' ? (known.get(node.id) ?? node) : simplified(node),
    );
  return block.map((node): Statement => {
    if (node.kind === 'assign' || node.kind === 'store') {
      const value = isFree(node) ? fold(node.value) : node.value;
      if (node.kind === 'assign') known.delete(node.id);
      if (node.kind === 'assign' && isFree(node) && value.kind === 'constant') known.set(node.id, value);
      return { ...node, value };
    }
    const inner = (body: Statement[]): Statement[] => foldConstants(body, isFree, new Map(known));
    const forget = (): void => placesWritten([node]).forEach((place) => known.delete(place));
    if (node.kind !== 'if') return (forget(), { ...node, body: inner(node.body) });
    const [whenTrue, whenFalse] = [inner(node.whenTrue), inner(node.whenFalse)];
    return (forget(), { ...node, whenTrue, whenFalse });
  });
}
