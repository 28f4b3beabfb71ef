/** Lowering expressions. */
import type * as Syntax from 'acorn';
import { bool, int } from '../build.js';
import { pathOf } from '../outer/syntax.js';
import { branch, distribute } from './branch.js';
import type { Context } from './context.js';
import { globalValue } from './globals.js';
import { filled, withList } from './list-access.js';
import { argumentsOf, arrayLiteral, gather, objectLiteral } from './literals.js';
import { getMember, setMember } from './members.js';
import { bits, negate, not, number } from './numbers.js';
import { binary, concatenate, toNumber, truthOf, typeOf, withText } from './operators.js';
import { assign, keyOf, orElse } from './patterns.js';
import { findBinding, innerScope, readName, refuseFree } from './scopes.js';
import { propertyOf } from './structs.js';
import { UNDEFINED, UNSET, isNullish, isScalar, plain, type Scope, type Value } from './symbolic.js';

const DEEPEST_EXPRESSION = 600;
/** The value of an optional chain that has stopped early. */
const STOPPED = plain(Symbol('stopped'));

export function evaluate(context: Context, scope: Scope, node: Syntax.AnyNode): Value {
  const { node: outer, unknowns, memory } = context;
  const { count, atNode } = unknowns;
  context.node = node;
  unknowns.atNode = count;
  context.spend();
  if (++context.nesting > DEEPEST_EXPRESSION) {
    context.refuse(
      `expressions and calls nest more than ${DEEPEST_EXPRESSION} deep. Name some of the parts.`,
      'limit-exceeded',
    );
  }
  let value = memory.skipped.has(node) ? UNSET : evaluateNode(context, scope, node);
  // What is worked out from a place that is passed over is unknown too.
  if (memory.skipped.size > 0 && (value === UNSET || (unknowns.count > count && isScalar(value)))) {
    unknowns.count++;
    value = UNSET;
  }
  unknowns.atNode = atNode;
  context.nesting--;
  context.node = outer;
  return value;
}

function evaluateNode(context: Context, scope: Scope, node: Syntax.AnyNode): Value {
  const valueOf = (part: Syntax.AnyNode): Value => evaluate(context, scope, part);
  switch (node.type) {
    case 'Literal':
      if (typeof node.value === 'number') return number(node.value);
      if (typeof node.value === 'boolean') return bool(node.value);
      if (node.bigint) return context.refuseFinally('a BigInt is not supported. Use a number.');
      if (node.regex)
        return context.extensions.fold(
          context,
          'RegExp',
          [plain(node.regex.pattern), plain(node.regex.flags)],
          RegExp,
        );
      return plain(node.value as string | null);
    case 'TemplateLiteral':
      return node.expressions.reduce<Value>(
        (text, part, k) =>
          concatenate(
            context,
            concatenate(context, text, valueOf(part)),
            plain(node.quasis[k + 1].value.cooked),
          ),
        plain(node.quasis[0].value.cooked),
      );
    case 'Identifier':
      return readName(context, scope, node);
    case 'ThisExpression':
    case 'Super': {
      const name = node.type === 'Super' ? 'super' : 'this';
      return findBinding(scope, name, node)?.value ?? refuseFree(context, scope, name);
    }
    case 'ClassExpression':
      return context.extensions.declareClass(context, scope, node);
    case 'ArrayExpression':
      return arrayLiteral(context, scope, node);
    case 'ObjectExpression':
      return objectLiteral(context, scope, node);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression': {
      const closure: Value = {
        kind: 'closure',
        born: context.now(),
        node,
        scope: node.id ? innerScope(scope) : scope,
      };
      if (node.id) closure.scope.bindings.set(node.id.name, { ...context.cell(closure), isConstant: true });
      return closure;
    }
    case 'UnaryExpression':
      return unary(context, scope, node);
    case 'BinaryExpression':
    case 'LogicalExpression':
      return chainOfOperators(context, scope, node);
    case 'ConditionalExpression':
      return branch(
        context,
        truthOf(context, valueOf(node.test)),
        () => valueOf(node.consequent),
        () => valueOf(node.alternate),
      );
    case 'SequenceExpression':
      return node.expressions.map(valueOf).at(-1)!;
    case 'AssignmentExpression':
      return assignment(context, scope, node);
    case 'UpdateExpression': {
      if (startsWithCall(node.argument) && context.extensions.isCoverageCounter(context, scope, node))
        return UNDEFINED;
      const { read, write } = placeOf(context, scope, node.argument as Syntax.Pattern);
      const before = context.atom(toNumber(context, read()));
      const after = write(binary(context, node.operator[0], before, int(1)));
      return node.prefix ? after : before;
    }
    case 'MemberExpression':
      return member(context, scope, node).value;
    case 'CallExpression':
      return call(context, scope, node);
    case 'ChainExpression':
      return orElse(
        context,
        valueOf(node.expression),
        (option) => option === STOPPED,
        () => UNDEFINED,
      );
    case 'NewExpression':
      return context.extensions.construct(
        context,
        valueOf(node.callee),
        argumentsOf(context, scope, node.arguments),
      );
    default:
      return context.refuseFinally(
        'this kind of expression is not supported. Keep to numbers, arrays, plain objects and functions.',
      );
  }
}

const startsWithCall = (node: Syntax.AnyNode): boolean =>
  node.type === 'MemberExpression' ? startsWithCall(node.object) : node.type === 'CallExpression';

function unary(context: Context, scope: Scope, { operator, argument }: Syntax.UnaryExpression): Value {
  if (operator === 'delete') {
    if (argument.type !== 'MemberExpression') return context.refuseFinally('only a property can be deleted.');
    return context.extensions.deleteMember(
      context,
      evaluate(context, scope, argument.object),
      keyOf(context, scope, argument),
    );
  }
  if (
    operator === 'typeof' &&
    argument.type === 'Identifier' &&
    findBinding(scope, argument.name, argument)?.isMissing
  )
    return plain('undefined');
  const value = evaluate(context, scope, argument);
  if (operator === 'void') return UNDEFINED;
  if (operator === 'typeof') return typeOf(context, value);
  if (operator === '!') return not(context, truthOf(context, value));
  const operand = toNumber(context, value);
  return operator === '-'
    ? negate(context, operand)
    : operator === '~'
      ? bits(context, 'bitXor', operand, int(-1))
      : operand;
}

/** A long sum leans left, so its spine is walked without recursion. */
function chainOfOperators(context: Context, scope: Scope, root: Syntax.AnyNode): Value {
  const spine: (Syntax.BinaryExpression | Syntax.LogicalExpression)[] = [];
  let first = root;
  for (; first.type === 'BinaryExpression' || first.type === 'LogicalExpression'; first = first.left)
    spine.push(first);
  return spine.reduceRight(
    (left, node) => {
      context.node = node;
      const right = (): Value => evaluate(context, scope, node.right);
      if (node.type === 'LogicalExpression') return logical(context, node.operator, left, right);
      if (node.operator === 'instanceof') return context.extensions.isInstance(context, left, right());
      return node.operator === 'in'
        ? context.extensions.hasMember(context, right(), left)
        : binary(context, node.operator, left, right());
    },
    evaluate(context, scope, first),
  );
}

function logical(context: Context, operator: string, left: Value, right: () => Value): Value {
  if (operator === '??') return orElse(context, left, isNullish, right);
  const isOr = operator === '||';
  const isBool = isScalar(left) && left.type === 'bool';
  const value = isBool ? left : context.settle(left);
  const kept = (): Value =>
    isBool
      ? bool(isOr)
      : distribute(context, value, (option) =>
          isScalar(option) || (truthOf(context, option) as { value: number }).value === Number(isOr)
            ? option
            : UNSET,
        );
  return branch(context, truthOf(context, value), isOr ? kept : right, isOr ? right : kept);
}

/** Something that can be read and then written, with its object and key evaluated once. */
function placeOf(
  context: Context,
  scope: Scope,
  target: Syntax.Pattern,
): { read(): Value; write(value: Value): Value } {
  const writing =
    (store: (value: Value) => void) =>
    (value: Value): Value => {
      const settled = context.settle(value, target.type === 'Identifier' ? target.name : undefined);
      store(settled);
      return settled;
    };
  if (target.type !== 'MemberExpression') {
    return {
      read: () => evaluate(context, scope, target),
      write: writing((value) => assign(context, scope, target, value, false)),
    };
  }
  const object = objectOf(context, scope, target);
  const key = context.settle(keyOf(context, scope, target));
  return {
    read: () => getMember(context, object, key),
    write: writing((value) => setMember(context, object, key, value)),
  };
}

function assignment(
  context: Context,
  scope: Scope,
  { operator, left, right }: Syntax.AssignmentExpression,
): Value {
  const { read, write } = placeOf(context, scope, left);
  const valueOf = (): Value => evaluate(context, scope, right);
  const how = operator.slice(0, -1);
  if (['&&', '||', '??'].includes(how)) return logical(context, how, read(), () => write(valueOf()));
  return write(how ? binary(context, how, read(), valueOf()) : valueOf());
}

function objectOf(context: Context, scope: Scope, node: Syntax.MemberExpression): Value {
  const object = evaluate(context, scope, node.object);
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

function member(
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

function call(context: Context, scope: Scope, node: Syntax.CallExpression): Value {
  const { callee, arguments: args } = node;
  const isFree =
    callee.type === 'Identifier' &&
    args.length === 2 &&
    args[1].type === 'Literal' &&
    !scope.unit.isFormula &&
    !findBinding(scope, callee.name, callee);
  if (isFree && context.extensions.isNamingName(context, scope, callee.name))
    return evaluate(context, scope, args[0]);
  if (callee.type === 'Super')
    return context.call(findBinding(scope, 'super()', callee)!.value, argumentsOf(context, scope, args));
  const filledArray = filledArrayOf(context, scope, node);
  if (filledArray) return filledArray;
  const { object, value } =
    callee.type === 'MemberExpression'
      ? member(context, scope, callee)
      : { object: undefined, value: evaluate(context, scope, callee) };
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
          ? evaluate(context, scope, first.argument)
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
  const array = evaluate(context, scope, object);
  const item = context.settle(argumentsOf(context, scope, args)[0] ?? UNDEFINED);
  return context.call(globalValue(context, 'Array.from')!, [
    array,
    { kind: 'builtin', name: 'fill', call: () => item },
  ]);
}
