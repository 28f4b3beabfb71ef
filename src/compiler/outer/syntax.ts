/** Questions about names that a syntax tree answers by itself. */
import type { AnyNode, Node, Pattern } from 'acorn';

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

export function declaredBy(node: AnyNode): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => namesIn(id));
  return (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') && node.id
    ? [node.id.name]
    : [];
}

/** `a` for the name `a`, `this` for `this`, and `a.b` for that property of a name. */
export function pathOf(node: AnyNode): string | undefined {
  if (node.type === 'ThisExpression') return 'this';
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'MemberExpression' || node.computed || node.object.type !== 'Identifier')
    return undefined;
  return node.property.type === 'Identifier' ? `${node.object.name}.${node.property.name}` : undefined;
}
