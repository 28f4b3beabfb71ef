/** The names that a function uses without declaring them, and those that `scope` lends. */
import type { AnyNode, Function as FunctionNode, Node } from 'acorn';
import type { LentKeys } from './names.js';
import { childNodes, declaredBy, hoistedNames, namesIn, pathOf } from './syntax.js';

/** The names that are in scope within a node because of it. */
function scopeOf(node: AnyNode): string[] {
  const own =
    'id' in node && node.id?.type === 'Identifier' && node.type !== 'VariableDeclarator'
      ? [node.id.name]
      : [];
  if (node.type === 'ClassBody') return ['this'];
  if (node.type === 'CatchClause') return namesIn(node.param ?? null);
  if (node.type === 'SwitchStatement') return node.cases.flatMap(childNodes).flatMap(declaredBy);
  if (!('params' in node)) return [...own, ...childNodes(node).flatMap(declaredBy)];
  const implicit = node.type === 'ArrowFunctionExpression' ? [] : ['this', 'arguments'];
  return [...own, ...implicit, ...node.params.flatMap(namesIn), ...hoistedNames(node.body)];
}

export interface FreeName {
  name: string;
  node: AnyNode;
  parent: AnyNode;
}

/** Each use of a name, or of `this`, that `root` does not declare, in the order of the text. */
export function freeNames(root: Node): FreeName[] {
  const free: FreeName[] = [];
  const pending = [{ node: root as AnyNode, declared: new Set<string>() }];
  for (const { node: parent, declared: around } of pending) {
    const added = scopeOf(parent);
    const declared = added.length > 0 ? new Set([...around, ...added]) : around;
    const { computed, key, property, label, meta, shorthand } = parent as unknown as Record<string, unknown>;
    for (const node of childNodes(parent)) {
      const isLabel =
        meta || node === label || (!computed && !shorthand && (node === key || node === property));
      if (isLabel) continue;
      const name = node.type === 'MemberExpression' ? undefined : pathOf(node);
      if (name === undefined) pending.push({ node, declared });
      else if (!declared.has(name)) free.push({ name, node, parent });
    }
  }
  return free.sort((a, b) => a.node.start - b.node.start);
}

/** Reads `() => ({ a, b: e, self: this })`. Gives nothing if the function returns no object literal. */
export function lentKeysOf({ body }: FunctionNode): LentKeys | undefined {
  const last = body.type === 'BlockStatement' ? body.body.at(-1) : body;
  let result = last?.type === 'ReturnStatement' ? last.argument : last;
  // A coverage tool puts its counters first.
  if (result?.type === 'SequenceExpression') result = result.expressions.at(-1);
  if (result?.type !== 'ObjectExpression') return undefined;
  const keys: LentKeys = new Map();
  for (const property of result.properties) {
    if (property.type !== 'Property' || property.computed) continue;
    const { key, value } = property;
    const path = pathOf(value);
    if (path) keys.set(path, key.type === 'Literal' ? String(key.value) : pathOf(key)!);
  }
  return keys;
}
