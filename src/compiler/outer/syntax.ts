/** Questions about names that a syntax tree answers by itself. */
import type { AnyNode, Function as FunctionNode, Node, Pattern } from 'acorn';
import type { LentKeys } from './names.js';

export function childNodes(node: Node): AnyNode[] {
  const children: AnyNode[] = [];
  for (const value of Object.values(node)) {
    if (typeof value?.type === 'string') children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (item) children.push(item);
  }
  return children;
}

/** The nodes in `root`, itself included, but not those in inner functions. */
export function nodesIn(root: Node, entersFunctions = false): AnyNode[] {
  const nodes = [root as AnyNode];
  for (const node of nodes)
    if (entersFunctions || !node.type.includes('Function'))
      for (const child of childNodes(node)) nodes.push(child);
  return nodes;
}

export function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === 'Property' ? property.value : property),
      );
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    default:
      return [];
  }
}

const hoisted = new WeakMap<Node, string[]>();

/** The names that `var` declares in a function's body. */
export function hoistedNames(body: Node): string[] {
  const declared = (node: AnyNode): string[] =>
    node.type === 'VariableDeclaration' && node.kind === 'var' ? declaredBy(node) : [];
  return hoisted.get(body) ?? hoisted.set(body, nodesIn(body).flatMap(declared)).get(body)!;
}

function declaredBy(node: AnyNode): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => namesIn(id));
  return (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') && node.id
    ? [node.id.name]
    : [];
}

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

/** `a` for the name `a`, `this` for `this`, and `a.b` for that property of a name. */
export function pathOf(node: AnyNode): string | undefined {
  if (node.type === 'ThisExpression') return 'this';
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'MemberExpression' || node.computed || node.object.type !== 'Identifier')
    return undefined;
  return node.property.type === 'Identifier' ? `${node.object.name}.${node.property.name}` : undefined;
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
