/** Lowering expressions. */
import type * as Syntax from 'acorn';
import { bool, int } from '../build.js';
import { branch, distribute } from './branch.js';
import { STOPPED, callOf, memberOf, objectOf } from './chains.js';
import type { Context } from './context.js';
import { argumentsOf, arrayLiteral, objectLiteral } from './literals.js';
import { getMember, setMember } from './members.js';
import { bits, negate, not, number } from './numbers.js';
import { binary, concatenate, toNumber, truthOf, typeOf } from './operators.js';
import { assign, keyOf, orElse } from './patterns.js';
import { findBinding, innerScope, readName, refuseFree } from './scopes.js';
import { UNDEFINED, UNSET, isNullish, isScalar, plain, type Scope, type Value } from './symbolic.js';

const DEEPEST_EXPRESSION = 600;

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
      return memberOf(context, scope, node).value;
    case 'CallExpression':
      return callOf(context, scope, node);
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
