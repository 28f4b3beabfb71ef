/** Names: where they are declared, and what they mean. */
import type { AnyNode, Identifier, Node, Pattern } from 'acorn';
import { suggestion } from '../../wording.js';
import type { Context } from './context.js';
import { globalValue } from './globals.js';
import { UNSET, type Binding, type Scope, type Value } from './model.js';
import { errorAt } from './refusal.js';

export const innerScope = (parent: Scope): Scope => ({ bindings: new Map(), parent, unit: parent.unit });

/** Declares a name whose value comes later. */
export function reserve(context: Context, scope: Scope, name: string, isConstant = false): void {
  scope.bindings.set(name, { ...context.cell(UNSET), isConstant, isPending: true });
}

export function findBinding(scope: Scope, name: string, node: Node): Binding | undefined {
  for (let at: Scope | undefined = scope; at; at = at.parent) {
    const binding = at.bindings.get(name);
    if (binding) return binding;
  }
  return scope.unit.resolve?.(name, node);
}

export function refuseFree(context: Context, scope: Scope, name: string): never {
  const { unit } = scope;
  if (unit.isFormula) {
    const known = unit.knownNames!();
    const message = `The formula uses the unknown name "${name}".${suggestion(name, known) || ' Give it bounds, or a value in `data`.'}`;
    throw errorAt('syntax', message, unit.text, context.node.start, context.node.end);
  }
  if (name === 'console')
    context.refuse('compiled code cannot print. Remove the call, or watch the run with onProgress.');
  if (name in globalThis && /^[A-Z]/.test(name))
    context.refuse(`${name} is not available to compiled code. Use numbers, arrays and plain objects.`);
  const hint = unit.knownNames ? suggestion(name, unit.knownNames()) : '';
  return context.refuse(
    `"${name}" is defined outside the function. Pass it through \`data\`: give the option data: { ${name} }, and read data.${name} in (x, data) => ….${hint}`,
  );
}

export function readName(context: Context, scope: Scope, node: Identifier): Value {
  const binding = findBinding(scope, node.name, node);
  if (binding?.isPending)
    context.refuse(`"${node.name}" is used before it is declared. Move the declaration up.`);
  if (binding) return context.read(binding);
  return globalValue(context, node.name) ?? refuseFree(context, scope, node.name);
}

export function writeName(
  context: Context,
  scope: Scope,
  node: Identifier,
  value: Value,
  isDeclaration: boolean,
): void {
  const binding = findBinding(scope, node.name, node);
  if (!binding)
    context.refuse(
      `it assigns to "${node.name}", which is outside the function. Declare it inside, with let.`,
    );
  if (isDeclaration) binding.isPending = false;
  else if (binding.isConstant || binding.isPending)
    context.refuse(`"${node.name}" cannot be assigned here. Declare it first, with let.`);
  context.write(binding, value, node.name);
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

/** The nodes in `root`, itself included, but not those in inner functions. */
export function nodesIn(root: Node): AnyNode[] {
  const nodes = [root as AnyNode];
  for (const node of nodes) {
    if (node.type.includes('Function')) continue;
    for (const child of Object.values(node).flat()) if (typeof child?.type === 'string') nodes.push(child);
  }
  return nodes;
}

const hoisted = new WeakMap<Node, string[]>();

/** The names that `var` declares in a function's body. */
export function hoistedNames(body: Node): string[] {
  const declared = (node: AnyNode): string[] =>
    node.type === 'VariableDeclaration' && node.kind === 'var'
      ? node.declarations.flatMap(({ id }) => namesIn(id))
      : [];
  return hoisted.get(body) ?? hoisted.set(body, nodesIn(body).flatMap(declared)).get(body)!;
}
