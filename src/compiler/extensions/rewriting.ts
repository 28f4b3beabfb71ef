/**
 * What build and test tools put into a function's source. Where outer names can be read, a tool's helper is
 * judged by its value. Elsewhere it is known by the pattern that the tool leaves in the whole function.
 */
import type { AnyNode, CallExpression, Identifier, UpdateExpression } from 'acorn';
import { Context } from '../lower/context.js';
import { findBinding } from '../lower/scopes.js';
import { HOLE, type Scope } from '../lower/symbolic.js';
import { freeNames, type FreeName } from '../outer/free-names.js';
import { nodesIn, pathOf } from '../outer/syntax.js';

const isFree = (scope: Scope, node: AnyNode): node is Identifier =>
  node.type === 'Identifier' && !findBinding(scope, node.name, node);

/** For `f().s[0]++` or `f().b[0][1]++`: the call, and the letter. */
function counterOf(update: AnyNode): { call: CallExpression; letter: string } | undefined {
  if (update.type !== 'UpdateExpression') return undefined;
  let node: AnyNode = update.argument;
  while (node.type === 'MemberExpression' && node.computed && node.property.type === 'Literal')
    node = node.object;
  if (node === update.argument || node.type !== 'MemberExpression' || node.property.type !== 'Identifier')
    return undefined;
  const { object: call, property } = node;
  const isCounter =
    call.type === 'CallExpression' && call.arguments.length === 0 && /^[sfb]$/.test(property.name);
  return isCounter ? { call, letter: property.name } : undefined;
}

/** The uses of a free name in the text that `scope` is in. */
function usesOf(context: Context, { unit }: Scope, name: string): { root: AnyNode; uses: FreeName[] } {
  const root = context.memory.functions.get(unit.text)!.node as AnyNode;
  return { root, uses: freeNames(root).filter((use) => use.name === name) };
}

export function isCoverageCounter(context: Context, scope: Scope, node: UpdateExpression): boolean {
  const { call } = counterOf(node) ?? {};
  if (call?.callee.type !== 'Identifier') return false;
  if (isFree(scope, call.callee)) return isCoverageName(context, scope, call.callee.name);
  const { result, isPure } = context.probe(() => context.evaluate(scope, call));
  return (
    isPure &&
    result.kind === 'struct' &&
    ['statementMap', 'fnMap', 'branchMap'].every((key) => result.get(key) !== HOLE)
  );
}

/** Istanbul uses its name for counters alone, and counts each function as it begins. */
function isCoverageName(context: Context, scope: Scope, name: string): boolean {
  const { root, uses } = usesOf(context, scope, name);
  const counters = nodesIn(root, true)
    .flatMap((node) => counterOf(node) ?? [])
    .filter(({ call }) => pathOf(call.callee) === name);
  return counters.length === uses.length && counters.some(({ letter }) => letter === 'f');
}

const isFunctionNode = (node: AnyNode | null | undefined): boolean =>
  /^((Arrow)?Function|Class)Expression$/.test(node?.type ?? '');

/**
 * Whether a free name is the helper by which esbuild's `keepNames` restores names. That is only ever given a
 * function, where it is defined, and a string; and every function gets one.
 */
export function isNamingName(context: Context, scope: Scope, name: string): boolean {
  const { root, uses } = usesOf(context, scope, name);
  const nodes = nodesIn(root, true).slice(1);
  const declared = nodes.flatMap((node) =>
    /^(Function|Class)Declaration$/.test(node.type) ? [(node as { id: Identifier }).id.name] : [],
  );
  const named = uses.map(({ node, parent }) => {
    if (parent.type !== 'CallExpression' || parent.callee !== node || parent.arguments.length !== 2)
      return undefined;
    const [target, label] = parent.arguments;
    const isLabel = label.type === 'Literal' && typeof label.value === 'string';
    return isLabel && (isFunctionNode(target) || [...declared, 'this'].includes(pathOf(target)!))
      ? target
      : undefined;
  });
  const isUnnamed = (node: AnyNode): boolean =>
    node.type === 'VariableDeclarator' && node.init?.type === 'ArrowFunctionExpression';
  return named.every(Boolean) && !nodes.some(isUnnamed);
}

/** Whether a free name is a tool's own, which the user need not lend. */
export const isToolName = (context: Context, scope: Scope, name: string): boolean =>
  isCoverageName(context, scope, name) || isNamingName(context, scope, name);

/** A free name as its author wrote it: vitest and webpack turn an import into a property. This is for messages only. */
export function writtenName({ name, parent }: FreeName): string {
  const isImport = /^__vi(te_ssr)?_import_\d+__$|__WEBPACK_IMPORTED_MODULE_/.test(name);
  return (isImport && pathOf(parent)?.split('.')[1]) || name;
}
