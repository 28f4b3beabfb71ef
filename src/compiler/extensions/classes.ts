/** Classes, `new` and `instanceof`. */
import type * as Syntax from 'acorn';
import { bool } from '../build.js';
import { distribute } from '../lower/branch.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import { withText } from '../lower/operators.js';
import { memberKeyOf } from '../lower/patterns.js';
import { defineAccessor, structOf } from '../lower/structs.js';
import { UNDEFINED, UNSET, describe, isFunction, isPrimitive } from '../lower/symbolic.js';
import type { Builtin, Closure, Scope, Single, Struct, Value } from '../lower/symbolic.js';
import { precompute } from './precompute.js';

/** The properties of a function or a class. */
export function membersOf(context: Context, fn: Closure | Builtin): Struct | undefined {
  if (fn.kind === 'closure' && !fn.members) {
    // Made late, but as old as the function, so that branches and loops track them.
    const prototype = structOf(context, [['constructor', fn]], undefined, fn.born);
    fn.members = structOf(context, [['prototype', prototype]], undefined, fn.born);
  }
  return fn.members;
}

function prototypeOf(context: Context, fn: Value): Struct {
  const prototype = isFunction(fn) ? membersOf(context, fn)?.get('prototype') : undefined;
  if (prototype?.kind === 'struct') return prototype;
  return context.refuse(
    `${fn.kind === 'builtin' ? fn.name : describe(fn)} cannot be used as a class here. Use plain objects and classes of your own.`,
  );
}

function initialise(context: Context, fn: Value, self: Value, args: Value[]): Value {
  return fn.kind === 'builtin' && fn.initialise ? fn.initialise(self, args) : context.call(fn, args, self);
}

export function construct(context: Context, callee: Value, args: Value[]): Value {
  return distribute(context, callee, (fn) => {
    if (fn === UNSET) return UNSET;
    if (fn.kind === 'builtin' && fn.construct) return fn.construct(args);
    const self = structOf(context, [], prototypeOf(context, fn));
    return distribute(context, initialise(context, fn, self, args), (result) =>
      isPrimitive(result) ? self : result,
    );
  });
}

export function isInstance(context: Context, value: Value, fn: Value): Value {
  return distribute(context, value, (option) => {
    if (option === UNSET || fn === UNSET) return UNSET;
    if (isPrimitive(option)) return bool(false);
    if (fn.kind === 'builtin' && !fn.members) {
      const own =
        option.kind === 'list'
          ? (option.typed ?? 'Array')
          : option.kind === 'struct'
            ? option.collection?.kind
            : 'Function';
      if (fn.name === 'Object' || fn.construct) return bool(fn.name === 'Object' || fn.name === own);
    }
    const wanted = prototypeOf(context, fn);
    for (let at: Single | undefined = option; at?.kind === 'struct'; at = at.prototype) {
      if (at === wanted && at !== option) return bool(true);
      if (!(at.row?.table instanceof Column)) continue;
      const inherits = (object: object, prototype: object): boolean =>
        Object.prototype.isPrototypeOf.call(prototype, object);
      return wanted.row
        ? (precompute(context, 'inherits', [at, wanted], inherits) ??
            context.refuse('the class differs between runs.'))
        : bool(false);
    }
    return bool(false);
  });
}

function scopeWith(parent: Scope, names: Record<string, Value | undefined>): Scope {
  const bindings = Object.entries(names).flatMap(([name, value]) =>
    value ? [[name, { value, born: 0, isConstant: true }] as const] : [],
  );
  return { bindings: new Map(bindings), parent, unit: parent.unit };
}

/** Gives `target` a field or a method of the class. */
function define(
  context: Context,
  scope: Scope,
  target: Struct,
  element: Syntax.MethodDefinition | Syntax.PropertyDefinition,
): void {
  const outer = { node: context.node, unit: context.unit };
  Object.assign(context, { node: element, unit: scope.unit });
  const key = memberKeyOf(context, scope, element.key, element.computed);
  const value = element.value ? context.evaluate(scope, element.value) : UNDEFINED;
  const kind = element.type === 'MethodDefinition' ? element.kind : 'field';
  withText(context, key, (name) =>
    kind === 'get' || kind === 'set'
      ? defineAccessor(context, target, name, kind, value)
      : target.set!(name, value),
  );
  Object.assign(context, outer);
}

/** The class whose static members, with its prototype among them, are `members`. */
export function classOf(
  context: Context,
  scope: Scope,
  node: Syntax.Class,
  members: Struct,
  parent: Value | undefined,
): Builtin {
  const elements = node.body.body.filter((element) => element.type !== 'StaticBlock' && !element.static) as (
    | Syntax.MethodDefinition
    | Syntax.PropertyDefinition
  )[];
  const constructor = elements.find(
    (element) => element.type === 'MethodDefinition' && element.kind === 'constructor',
  );
  const fields = elements.filter((element) => element.type === 'PropertyDefinition');
  const privateMethods = elements.filter(
    ({ type, key }) => type === 'MethodDefinition' && key.type === 'PrivateIdentifier',
  );
  const inherited = parent && prototypeOf(context, parent);
  const initialiseOwn = (self: Value, args: Value[]): Value => {
    if (self.kind !== 'struct') return context.refuse('a class must be called with `new`.');
    const inner = scopeWith(scope, { this: self, super: inherited });
    const begin = (given: Value[]): Value => {
      if (parent) initialise(context, parent, self, given);
      // An outer class's private methods are on no object that can be read, so each instance gets its own.
      for (const element of members.row ? [...privateMethods, ...fields] : fields)
        define(context, inner, self, element);
      return self;
    };
    if (!parent || !constructor) begin(args);
    if (!constructor) return self;
    const home = scopeWith(inner, { 'super()': { kind: 'builtin', name: 'super', call: begin } });
    return context.call(
      { kind: 'closure', born: 0, node: constructor.value as Syntax.Function, scope: home },
      args,
      self,
    );
  };
  return {
    kind: 'builtin',
    name: node.id?.name ?? 'the class',
    born: context.now(),
    members,
    initialise: initialiseOwn,
  };
}

/** A class that is declared in the function being compiled. */
export function declareClass(context: Context, outer: Scope, node: Syntax.Class): Builtin {
  const parent = node.superClass ? context.evaluate(outer, node.superClass) : undefined;
  const prototype = structOf(context, [], parent && prototypeOf(context, parent));
  const members = structOf(
    context,
    [['prototype', prototype]],
    parent && membersOf(context, parent as Closure),
  );
  const scope = scopeWith(outer, {});
  const made = classOf(context, scope, node, members, parent);
  if (node.id) scope.bindings.set(node.id.name, { value: made, born: 0, isConstant: true });
  prototype.set!('constructor', made);
  const [ofInstances, ofClass] = [
    scopeWith(scope, { super: prototype.prototype }),
    scopeWith(scope, { this: made, super: members.prototype }),
  ];
  for (const element of node.body.body) {
    if (element.type !== 'MethodDefinition' || element.kind === 'constructor') continue;
    define(context, element.static ? ofClass : ofInstances, element.static ? members : prototype, element);
  }
  for (const element of node.body.body) {
    if (element.type === 'PropertyDefinition' && element.static) define(context, ofClass, members, element);
    if (element.type !== 'StaticBlock') continue;
    const block = {
      ...element,
      type: 'ArrowFunctionExpression',
      params: [],
      body: { ...element, type: 'BlockStatement' },
    };
    context.call({ kind: 'closure', born: 0, node: block as unknown as Syntax.Function, scope: ofClass }, []);
  }
  return made;
}
