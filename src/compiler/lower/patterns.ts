/** Assigning to names, properties and destructuring patterns. */
import type { AnyNode, AssignmentProperty, MemberExpression, ObjectPattern, Pattern, Property } from 'acorn';
import { int } from '../build.js';
import { PRIVATE } from '../outer/properties.js';
import { branch, distribute, isOption } from './branch.js';
import type { Context } from './context.js';
import { derive, filled, readItem, slice, withList } from './list-access.js';
import { getMember, setMember } from './members.js';
import { textOf } from './operators.js';
import { writeName } from './scopes.js';
import { structOf } from './structs.js';
import { UNDEFINED, UNSET, isSame, plain, type List, type Scope, type Value } from './symbolic.js';

export function memberKeyOf(context: Context, scope: Scope, key: AnyNode, isComputed: boolean): Value {
  if (key.type === 'PrivateIdentifier') return plain(`${PRIVATE}#${key.name}`);
  return !isComputed && key.type === 'Identifier' ? plain(key.name) : context.evaluate(scope, key);
}

export function keyOf(
  context: Context,
  scope: Scope,
  node: MemberExpression | Property | AssignmentProperty,
): Value {
  return memberKeyOf(
    context,
    scope,
    node.type === 'MemberExpression' ? node.property : node.key,
    node.computed,
  );
}

/** `value`, or what `otherwise` gives where it is one of the options that `isLacking` picks. */
export function orElse(
  context: Context,
  value: Value,
  isLacking: (option: Value) => boolean,
  otherwise: () => Value,
): Value {
  const settled = context.settle(value);
  const present = (): Value => distribute(context, settled, (option) => (isLacking(option) ? UNSET : option));
  return branch(context, isOption(context, settled, isLacking), otherwise, present);
}

export function assign(
  context: Context,
  scope: Scope,
  pattern: Pattern,
  value: Value,
  isDeclaration: boolean,
): void {
  if (context.memory.skipped.has(pattern)) value = UNSET;
  if (value === UNSET && context.memory.skipped.has(pattern) && !isDeclaration) return;
  const outer = context.node;
  context.node = pattern;
  const assignPart = (target: Pattern, part: Value): void =>
    assign(context, scope, target, part, isDeclaration);
  if (pattern.type === 'Identifier') writeName(context, scope, pattern, value, isDeclaration);
  else if (pattern.type === 'MemberExpression') {
    setMember(context, context.evaluate(scope, pattern.object), keyOf(context, scope, pattern), value);
  } else if (pattern.type === 'AssignmentPattern') {
    const isUndefined = (option: Value): boolean => isSame(option, UNDEFINED);
    assignPart(
      pattern.left,
      orElse(context, value, isUndefined, () => context.evaluate(scope, pattern.right)),
    );
  } else if (pattern.type === 'ArrayPattern') {
    pattern.elements.forEach((element, k) => {
      if (element?.type === 'RestElement')
        assignPart(
          element.argument,
          withList(context, value, (list) => restOf(context, list, k)),
        );
      else if (element)
        assignPart(
          element,
          withList(context, value, (list) => readItem(context, list, int(k))),
        );
    });
  } else if (pattern.type === 'ObjectPattern') assignProperties(context, scope, pattern, value, assignPart);
  context.node = outer;
}

function restOf(context: Context, list: List, start: number): List {
  const rest = slice(context, list, [int(start)]);
  return derive(context, rest, (k) => filled(context, rest.at(k)), undefined, 'rest');
}

function assignProperties(
  context: Context,
  scope: Scope,
  { properties }: ObjectPattern,
  value: Value,
  assignPart: (target: Pattern, part: Value) => void,
): void {
  const taken: Value[] = [];
  for (const property of properties) {
    if (property.type === 'Property') {
      taken.push(keyOf(context, scope, property));
      assignPart(property.value, getMember(context, value, taken.at(-1)!));
      continue;
    }
    const names = taken.map(
      (key) =>
        textOf(key) ??
        (key.kind === 'constant'
          ? String(key.value)
          : context.refuse('a rest property needs keys that are known beforehand.')),
    );
    const rest = distribute(context, value, (object) =>
      structOf(
        context,
        context.extensions.entriesOf(context, object).filter(([key]) => !names.includes(key)),
      ),
    );
    assignPart(property.argument, rest);
  }
}
