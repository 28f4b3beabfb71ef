/** Names: where they are declared, and what they mean. */
import type { Identifier, Node } from 'acorn';
import { suggestion } from '../../wording.js';
import type { Context } from './context.js';
import { globalValue, isStandardGlobal } from './globals.js';
import { UNLENT } from './memory.js';
import { errorAt } from './refusal.js';
import { refuseEffect } from './refusing.js';
import { UNSET, type Binding, type Scope, type Value } from './symbolic.js';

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
  if (isStandardGlobal(name))
    refuseEffect(
      context,
      `${name} is not available to compiled code. Use numbers, arrays and plain objects.`,
    );
  return context.refuseFinally(`"${name}" is defined outside the function.`, UNLENT);
}

export function readName(context: Context, scope: Scope, node: Identifier): Value {
  const binding = findBinding(scope, node.name, node);
  if (binding?.isPending)
    context.refuse(`"${node.name}" is used before it is declared. Move the declaration up.`);
  if (binding) return binding.isFixed ? binding.value : context.read(binding);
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
  if (!binding) return refuseFree(context, scope, node.name);
  binding.onAssign?.();
  if (isDeclaration) binding.isPending = false;
  else if (binding.isConstant || binding.isPending)
    context.refuse(`"${node.name}" cannot be assigned here. Declare it first, with let.`);
  context.write(binding, value, node.name);
}
