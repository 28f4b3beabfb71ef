/** Array and object literals, and lists of arguments. */
import type { AnyNode, ArrayExpression, ObjectExpression, Property } from 'acorn';
import { int } from '../build.js';
import { pathOf } from '../outer/syntax.js';
import { distribute } from './branch.js';
import { Column } from './column.js';
import type { Context } from './context.js';
import { readColumn } from './data.js';
import { filled, joinLists, withList } from './list-access.js';
import { listOf } from './lists.js';
import { withText } from './operators.js';
import { keyOf } from './patterns.js';
import { defineAccessor, emptyObject, isLookUp } from './structs.js';
import { HOLE, isPrimitive, type List, type Scope, type Value } from './symbolic.js';

/** An array of more numbers or records than this, all written out, goes among the data. */
const SHORTEST_TABLE = 4;

function tableOf(node: AnyNode | null): unknown {
  if (node?.type === 'Literal') return typeof node.value === 'number' ? node.value : undefined;
  if (node?.type === 'UnaryExpression' && node.operator === '-' && node.argument.type === 'Literal') {
    return typeof node.argument.value === 'number' ? -node.argument.value : undefined;
  }
  if (node?.type === 'ObjectExpression') {
    const entries = node.properties.map((property) => {
      const key = property.type === 'Property' && !property.computed ? pathOf(property.key) : undefined;
      const { value } = property as Property;
      const isWord = key && value.type === 'Literal' && /^(string|boolean)$/.test(typeof value.value);
      return [key, !key || key === '__proto__' ? undefined : isWord ? value.value : tableOf(value)];
    });
    return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries);
  }
  const items = node?.type === 'ArrayExpression' ? node.elements.map(tableOf) : [undefined];
  return items.includes(undefined) ? undefined : items;
}

export function arrayLiteral(context: Context, scope: Scope, node: ArrayExpression): Value {
  const [{ tables }, site] = [context.memory, context.site('table')];
  if (!tables.has(node)) {
    const table = tableOf(node) as unknown[] | undefined;
    tables.set(
      node,
      table && table.flat(2).length > SHORTEST_TABLE ? new Column([[table]], site) : undefined,
    );
  }
  const table = tables.get(node);
  return table && !site.eager ? readColumn(context, table, int(0)) : gather(context, scope, node.elements);
}

/** The array of these elements, some of which may be spread. */
export function gather(context: Context, scope: Scope, elements: ArrayExpression['elements']): Value {
  if (!elements.some((element) => element?.type === 'SpreadElement')) {
    const items = elements.map((element) =>
      element ? context.settle(context.evaluate(scope, element)) : HOLE,
    );
    return listOf(context, context.site('literal'), items);
  }
  const parts = elements.map((element, k) => {
    if (element?.type !== 'SpreadElement')
      return listOf(context, context.site('part'), [element ? context.evaluate(scope, element) : HOLE]);
    const spread = context.evaluate(scope, element.argument);
    if (k === elements.length - 1) return spread;
    // A later element could change the array, so take it as it is now.
    const { node } = context;
    context.node = element;
    const kept = withList(context, spread, (list) =>
      list.form === 'view' ? list : joinLists(context, [list]),
    );
    context.node = node;
    return kept;
  });
  const joinFrom = (lists: List[]): Value => {
    while (parts[lists.length]?.kind === 'list') lists.push(parts[lists.length] as List);
    if (lists.length === parts.length) return joinLists(context, lists, (item) => filled(context, item));
    return withList(context, parts[lists.length], (list) => joinFrom([...lists, list]));
  };
  return joinFrom([]);
}

export function argumentsOf(context: Context, scope: Scope, elements: AnyNode[]): Value[] {
  return elements.flatMap((element) =>
    element.type === 'SpreadElement'
      ? context.extensions.itemsOf(context, context.evaluate(scope, element.argument))
      : [context.evaluate(scope, element)],
  );
}

export function objectLiteral(context: Context, scope: Scope, node: ObjectExpression): Value {
  const struct = emptyObject(context);
  for (const property of node.properties) {
    if (property.type === 'SpreadElement') {
      distribute(context, context.evaluate(scope, property.argument), (source) => {
        if (!isPrimitive(source))
          for (const [key, value] of context.extensions.entriesOf(context, source)) struct.set!(key, value);
      });
      continue;
    }
    const key = keyOf(context, scope, property);
    const value = context.evaluate(scope, property.value);
    if (isLookUp(context, struct, key)) context.extensions.checkKey(context, struct, key);
    if (struct.entries && property.kind === 'init')
      context.extensions.storeUnder(context, struct, key, value);
    else
      withText(context, key, (name) =>
        name === '__proto__'
          ? context.refuse('__proto__ is not supported. Use a class.')
          : property.kind === 'init'
            ? struct.set!(name, value)
            : defineAccessor(context, struct, name, property.kind, value),
      );
  }
  return struct;
}
