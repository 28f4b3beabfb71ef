/** Lowers one source: what it sees of the point and of `data`, and what it may return. */
import type { Expression as ExpressionNode, Function as FunctionNode, Node } from 'acorn';
import { float, input, int } from '../build.js';
import type { Expression, Signature } from '../ir.js';
import { isNative } from '../outer/properties.js';
import { distribute, forEachValue } from './branch.js';
import { Column } from './column.js';
import { Context } from './context.js';
import { readColumn } from './data.js';
import { MATH_ARITIES, globalValue } from './globals.js';
import { filled } from './list-access.js';
import { generate, lengthOf } from './lists.js';
import { toFloat, wholeOf } from './numbers.js';
import { toNumber } from './operators.js';
import { parseBody, parseFunction, type Parsed } from './parse.js';
import { structOf } from './structs.js';
import {
  HOLE,
  UNDEFINED,
  UNSET,
  describe,
  isNullish,
  isObject,
  isSame,
  isScalar,
  optionsOf,
} from './symbolic.js';
import type { Binding, Closure, Scope, Unit, Value } from './symbolic.js';

export type Piece =
  | { kind: 'formula'; text: string; node: ExpressionNode }
  | { kind: 'function' | 'body'; text: string; original?: Function };

/** The names that formulas have besides those of Math's functions. */
export const FORMULA_GLOBALS = new Map([
  ...[...MATH_ARITIES.keys()].map((name) => [name, `Math.${name}`] as const),
  ...Object.entries({ ln: 'Math.log', pi: 'Math.PI', PI: 'Math.PI', e: 'Math.E', E: 'Math.E' }),
  // As a bare key it would be a syntax error in a bundle that is not served as UTF-8.
  ['π', 'Math.PI'],
]);

export interface Inputs {
  signature: Signature;
  data: Column;
  choices: (Column | undefined)[];
  places: Map<string, number>;
}

export function parsedOf(context: Context, text: string): Parsed {
  const { functions, parser } = context.memory;
  const loaded =
    parser() ?? context.refuse('a JavaScript helper cannot be used here. Write it into the formula.');
  return functions.get(text) ?? functions.set(text, parseFunction(loaded, text)).get(text)!;
}

/** A function whose outer names can only be the keys of `scope`, if it has any. */
function closureOfText(context: Context, text: string, original?: Function): Closure {
  const { node, unit } = parsedOf(context, text);
  if (node.type === 'ClassExpression') return context.refuse('it is a class. Write a plain function.');
  const scope: Scope = {
    bindings: new Map(),
    unit: { ...unit, original, resolve: (name) => lent(context, name) },
  };
  const closure: Closure = { kind: 'closure', born: 0, node, scope };
  if (node.id) scope.bindings.set(node.id.name, { value: closure, born: 0, isConstant: true });
  return closure;
}

const lent = (context: Context, name: string): Binding | undefined =>
  context.memory.outer && context.extensions.lentBinding(context, name);

export function lowerPiece(context: Context, piece: Piece, root: Node, inputs: Inputs): Value {
  const { text } = piece;
  Object.assign(context, { node: root, unit: { text, offset: 0 } });
  if (context.memory.outer) context.extensions.copyStores(context);
  const point = pointOf(context, inputs);
  const data = readColumn(context, inputs.data, int(0));
  let result: Value;
  if (piece.kind === 'function') {
    const fn =
      piece.original && (context.memory.outer || isNative(text))
        ? context.extensions.outerValue(context, piece.original)
        : closureOfText(context, text, piece.original);
    result = context.call(fn, [point, data]);
  } else {
    const names = namesInScope(context, piece, inputs, point, data);
    if (piece.kind === 'formula') {
      context.unit = { text, offset: 0, isFormula: true, ...names };
      result = context.evaluate({ bindings: new Map(), unit: context.unit }, piece.node);
    } else {
      const { functions, parser } = context.memory;
      const { node, unit } =
        functions.get(text) ?? functions.set(text, parseBody(parser()!, text)).get(text)!;
      result = context.call(
        {
          kind: 'closure',
          born: 0,
          node: node as FunctionNode,
          scope: { bindings: new Map(), unit: { ...unit, ...names } },
        },
        [],
      );
    }
  }
  return result;
}

/** For a source that returns an array. A bare NaN stands for NaN in every item. */
export function itemOutputs(context: Context, result: Value): Expression[] {
  const options = optionsOf(result).filter((option) => option !== UNSET && !isSame(option, float(NaN)));
  if (options.length === 0 && context.memory.skipped.size > 0) return [];
  const lengths = options.map((option) => (option.kind === 'list' ? lengthOf(context, option) : option));
  const [length = UNDEFINED] = lengths;
  if (
    !options.every(({ kind }) => kind === 'list') ||
    length.kind !== 'constant' ||
    !lengths.every((each) => isSame(each, length))
  )
    return context.refuse('it must return an array of numbers, of the same length at every point.');
  return Array.from({ length: length.value }, (_, k) =>
    context.atom(
      outputOf(
        context,
        distribute(context, result, (option) =>
          option.kind === 'list' ? filled(context, option.at(int(k))) : option,
        ),
      ),
    ),
  );
}

export function outputOf(context: Context, result: Value): Expression {
  const options = optionsOf(result);
  // Stale outer state has no value either, and is refused later for what it is.
  const isEndless =
    (context.canFault || (result === UNSET && context.copiesOfStores.size > 0)) &&
    options.every((option) => option === UNSET || isNullish(option));
  const wrong = options.find((option) => !isScalar(option) && !(isNullish(option) && options.some(isScalar)));
  if (wrong && !isEndless && !(context.memory.skipped.size > 0 && !isObject(wrong))) {
    context.refuse(
      `it returns ${describe(wrong)}. Return a number${isNullish(wrong) ? ': is a `return` missing, or a name misspelt?' : '.'}`,
    );
  }
  return toFloat(context, toNumber(context, result));
}

function coordinate(context: Context, inputs: Inputs, index: Expression): Value {
  const { signature, choices } = inputs;
  if (index.kind !== 'constant' && choices.some(Boolean)) {
    return forEachValue(context, index, context.rangeOf(index), (k) => coordinate(context, inputs, int(k)));
  }
  const value = context.bounded(input(index));
  const column = index.kind === 'constant' ? choices[index.value] : undefined;
  if (column) return readColumn(context, column, wholeOf(context, value, [0, column.size - 1]));
  const range = signature.wholeRange;
  return range?.every((end) => Math.abs(end) < 2 ** 31) ? wholeOf(context, value, range) : value;
}

function pointOf(context: Context, inputs: Inputs): Value {
  const { names, inputs: length } = inputs.signature;
  if (names)
    return structOf(
      context,
      names.map((name, k) => [name, coordinate(context, inputs, int(k))]),
    );
  const item = (index: Expression): Value => coordinate(context, inputs, index);
  return generate(context, { length: int(length), item, role: 'point' });
}

/** The variables, then the keys of `data`, then Math's names, for a formula or a function body. */
function namesInScope(
  context: Context,
  { kind, text }: Piece,
  inputs: Inputs,
  point: Value,
  data: Value,
): Pick<Unit, 'resolve' | 'knownNames'> {
  const { names, inputs: length } = inputs.signature;
  const bindings = new Map<string, Binding>();
  const usesXAsArray = kind === 'body' && /\bx\s*[.[]|(\bof|\.\.\.|[\]}]\s*=)\s*x\b/.test(text);
  const variable = (name: string): Value | undefined => {
    const place = names
      ? inputs.places.get(name)
      : /^x[1-9]\d*$/.test(name)
        ? Number(name.slice(1)) - 1
        : undefined;
    if (place !== undefined && place < length) return coordinate(context, inputs, int(place));
    if (name !== 'x' || names) return undefined;
    return length === 1 && !usesXAsArray ? coordinate(context, inputs, int(0)) : point;
  };
  const datum = (name: string): Value | undefined => {
    const value = data.kind === 'struct' && !(name in Object.prototype) ? data.get(name) : HOLE;
    return value === HOLE ? undefined : filled(context, value);
  };
  const fixed = (value: Value | undefined): Binding | undefined =>
    value && { value, born: 0, isConstant: true };
  return {
    resolve(name, node) {
      const follower = kind === 'formula' ? /^\s*(.?)/.exec(text.slice(node.end, node.end + 40))![1] : '';
      if (name === 'x' && !names && /[.[]/.test(follower)) return fixed(point);
      const global = FORMULA_GLOBALS.has(name) ? globalValue(context, FORMULA_GLOBALS.get(name)!) : undefined;
      const value = bindings.get(name)?.value ?? variable(name) ?? datum(name);
      // A variable called `max` does not hide max(a, b).
      if (!value || (follower === '(' && isScalar(value) && global)) {
        const given =
          global ?? (name === 'data' ? data : name === 'x' && kind === 'body' ? point : undefined);
        return (value ? undefined : lent(context, name)) ?? fixed(given);
      }
      // A value may need code, which is written where the name is read; only a body's variables can be assigned.
      const isPlain = value.kind === 'input' || value.kind === 'list';
      if (kind === 'formula' || !(isPlain || bindings.has(name))) return fixed(value);
      return bindings.get(name) ?? bindings.set(name, { value, born: 0 }).get(name);
    },
    knownNames() {
      const variables = names ?? Array.from({ length: Math.min(length, 1000) }, (_, k) => `x${k + 1}`);
      return [...variables, ...(data.kind === 'struct' ? data.keys() : []), ...FORMULA_GLOBALS.keys()];
    },
  };
}
