/** Lowering chains of properties and calls, such as `a.b?.c(d)`. */
import type * as Syntax from 'acorn';
import { pathOf } from '../outer/syntax.js';
import { distribute } from './branch.js';
import { Context } from './context.js';
import { globalValue } from './globals.js';
import { filled, withList } from './list-access.js';
import { argumentsOf, gather } from './literals.js';
import { getMember } from './members.js';
import { withText } from './operators.js';
import { keyOf } from './patterns.js';
import { findBinding } from './scopes.js';
import { propertyOf } from './structs.js';
import { UNDEFINED, UNSET, isNullish, plain, type Scope, type Value } from './symbolic.js';

/** The value of an optional chain that has stopped early. */
export const STOPPED = plain(Symbol('stopped'));

export function objectOf(context: Context, scope: Scope, node: Syntax.MemberExpression): Value {
  const object = context.evaluate(scope, node.object);
  // A variable that is still empty may be filled by an earlier round of a loop, which is yet to be seen.
  const isVariable =
    node.object.type === 'Identifier' &&
    findBinding(scope, node.object.name, node.object)?.isConstant === false;
  const mayFill = isVariable && !node.optional && isNullish(object) && context.loop.since > 0;
  return mayFill ? context.fail('it uses a property of nothing.') : object;
}

/** Goes on with a link of a chain, unless the chain has stopped or stops here. */
function link(context: Context, value: Value, isOptional: boolean, next: (value: Value) => Value): Value {
  const stops = (option: Value): boolean => option === STOPPED || (isOptional && isNullish(option));
  if (value.kind !== 'union' || !value.options.some(stops)) return stops(value) ? STOPPED : next(value);
  return distribute(context, value, (option) => (stops(option) ? STOPPED : next(option)));
}

export function memberOf(
  context: Context,
  scope: Scope,
  node: Syntax.MemberExpression,
): { object: Value; value: Value } {
  // A bundler may turn an import into a property, which is then what `scope` lends.
  const path = scope.unit.original && pathOf(node);
  const lent =
    path && !findBinding(scope, path.split('.')[0], node) ? findBinding(scope, path, node) : undefined;
  if (lent) return { object: UNDEFINED, value: lent.value };
  const object = objectOf(context, scope, node);
  if (node.object.type === 'Super' && object.kind === 'struct') {
    const self = findBinding(scope, 'this', node)!.value;
    return {
      object: self,
      value: withText(context, keyOf(context, scope, node), (key) =>
        filled(context, propertyOf(context, object, key, self)),
      ),
    };
  }
  return {
    object,
    value: link(context, object, node.optional, (target) =>
      getMember(context, target, keyOf(context, scope, node)),
    ),
  };
}

export function callOf(context: Context, scope: Scope, node: Syntax.CallExpression): Value {
  const { callee, arguments: args } = node;
  const isFree =
    callee.type === 'Identifier' &&
    args.length === 2 &&
    args[1].type === 'Literal' &&
    !scope.unit.isFormula &&
    !findBinding(scope, callee.name, callee);
  if (isFree && context.extensions.isNamingName(context, scope, callee.name))
    return context.evaluate(scope, args[0]);
  if (callee.type === 'Super')
    return context.call(findBinding(scope, 'super()', callee)!.value, argumentsOf(context, scope, args));
  const filledArray = filledArrayOf(context, scope, node);
  if (filledArray) return filledArray;
  const { object, value } =
    callee.type === 'MemberExpression'
      ? memberOf(context, scope, callee)
      : { object: undefined, value: context.evaluate(scope, callee) };
  if (
    object?.kind === 'union' &&
    value.kind === 'union' &&
    callee.type === 'MemberExpression' &&
    !callee.computed &&
    !node.optional
  ) {
    // Each method must meet its own object, and no other that the receiver might be.
    const given = argumentsOf(context, scope, args).map((arg) => context.settle(arg));
    return link(context, object, callee.optional, (target) =>
      distribute(context, target, (option) =>
        isNullish(option)
          ? UNSET
          : context.call(getMember(context, option, keyOf(context, scope, callee)), given, option),
      ),
    );
  }
  return link(context, value, node.optional, (target) => {
    if (
      target.kind === 'builtin' &&
      target.callWithList &&
      args.some(({ type }) => type === 'SpreadElement')
    ) {
      const [first] = args;
      const list =
        args.length === 1 && first.type === 'SpreadElement'
          ? context.evaluate(scope, first.argument)
          : gather(context, scope, args);
      return withList(context, list, target.callWithList);
    }
    return context.call(target, argumentsOf(context, scope, args), object);
  });
}

/** `new Array(n).fill(v)` is made in one step, so that its items are never holes. */
function filledArrayOf(
  context: Context,
  scope: Scope,
  { callee, arguments: args }: Syntax.CallExpression,
): Value | undefined {
  if (callee.type !== 'MemberExpression' || callee.computed || args.length > 1) return undefined;
  const { object, property } = callee;
  const isFresh =
    (object.type === 'NewExpression' || object.type === 'CallExpression') &&
    object.callee.type === 'Identifier' &&
    object.callee.name === 'Array';
  if (!isFresh || (property as Syntax.Identifier).name !== 'fill' || findBinding(scope, 'Array', object))
    return undefined;
  const array = context.evaluate(scope, object);
  const item = context.settle(argumentsOf(context, scope, args)[0] ?? UNDEFINED);
  return context.call(globalValue(context, 'Array.from')!, [
    array,
    { kind: 'builtin', name: 'fill', call: () => item },
  ]);
}
