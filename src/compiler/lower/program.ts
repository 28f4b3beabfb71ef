/** Lowers whole sources to a program, starting again whenever a site learns something. */
import type { Expression as ExpressionNode, Function as FunctionNode, Node } from 'acorn';
import { SwarmoptError } from '../../errors.js';
import { float, input, int, op } from '../build.js';
import type { Expression, OuterState, Program, Signature } from '../ir.js';
import { OuterNames, type LentKeys } from '../outer/names.js';
import { isNative } from '../outer/properties.js';
import { Stores } from '../outer/stores.js';
import { lentKeysOf } from '../outer/syntax.js';
import { distribute, forEachValue } from './branch.js';
import { bufferOf, copyItems, lengthOf } from './buffers.js';
import { Column } from './column.js';
import { CAUSES, Context, FINAL, Restart, UNLENT, type Memory, type Services } from './context.js';
import { readColumn } from './data.js';
import { evaluate } from './expressions.js';
import { closureOfText, lentBinding, outerValue } from './functions.js';
import { MATH_ARITIES, globalValue } from './globals.js';
import { filled } from './list-access.js';
import { generate, listOf } from './lists.js';
import { toFloat, wholeOf } from './numbers.js';
import { Obstacles } from './obstacles.js';
import { toNumber } from './operators.js';
import { parseBody, parseFunction, type Parser } from './parse.js';
import { errorAt, excerpt } from './refusal.js';
import { checkStores, copyStores } from './scratch.js';
import { call } from './statements.js';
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
import type { Binding, Unit, Value } from './symbolic.js';

/** Lowering steps for all attempts together: a few seconds' work, and more for a long text. */
const STEPS = 1_500_000;
const STEPS_PER_CHARACTER = 30;
/** After a refusal, the search for others goes on for this many steps and places. */
const SURVEY = { steps: 150_000, places: 40 };

const SERVICES: Services = { evaluate, call, listOf, readColumn, bufferOf, copyItems };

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

interface Inputs {
  signature: Signature;
  data: Column;
  choices: (Column | undefined)[];
  places: Map<string, number>;
}

export function lowerProgram(
  pieces: Piece[],
  signature: Signature,
  parser: () => Parser | undefined,
): Program {
  const characters = pieces.reduce((sum, { text }) => sum + text.length, 0);
  const stepsLeft = STEPS + STEPS_PER_CHARACTER * characters;
  const memory: Memory = {
    sites: new Map(),
    functions: new Map(),
    tables: new Map(),
    columns: new Map(),
    codes: new Map(),
    names: new OuterNames(signature.scope, (source) => keysOfScope(parser()!, source)),
    stores: new Stores(),
    calledGetters: new Set(),
    skipped: new Set(),
    separatesCalls: false,
    avoidsPools: false,
    parser,
    stepsLeft,
  };
  const inputs: Inputs = {
    signature,
    data: new Column(
      signature.data.length > 0 ? signature.data.map((entry) => [entry]) : [[undefined]],
      'data',
    ),
    choices: Array.from(signature.choices ?? [], (values) => values && new Column([values], 'data')),
    places: new Map(signature.names?.map((name, k) => [name, k])),
  };
  const roots = pieces.map(({ text }): Node => ({ type: 'Program', start: 0, end: text.length }));
  const obstacles = new Obstacles();
  /** The refusal that the other ways of keeping objects were tried for. It is the one to report. */
  let pooled: SwarmoptError | undefined;
  for (let refusals = 0; refusals < SURVEY.places;) {
    const context = new Context(memory, SERVICES);
    try {
      const program = attempt(context, pieces, roots, inputs, obstacles);
      if (obstacles.count === 0) return program;
      break;
    } catch (thrown) {
      if (
        thrown instanceof Restart ||
        (context.isOutdated && thrown instanceof SwarmoptError && memory.stepsLeft > 0)
      )
        continue;
      const hasTriedAll = memory.avoidsPools && thrown instanceof SwarmoptError && !FINAL.has(thrown);
      const error: unknown = hasTriedAll
        ? pooled
        : thrown instanceof RangeError
          ? tooLarge(context.unit)
          : thrown;
      const cause = CAUSES.get(error as Error);
      if (!(error instanceof SwarmoptError) || (!cause && obstacles.count === 0)) throw error;
      if (context.hasPools && !FINAL.has(error) && obstacles.count === 0 && !memory.avoidsPools) {
        Object.assign(memory, {
          sites: new Map(),
          tables: new Map(),
          separatesCalls: !memory.separatesCalls,
          avoidsPools: memory.separatesCalls,
          stepsLeft,
        });
        pooled ??= error;
        continue;
      }
      if (error.code !== 'not-compilable' && obstacles.count > 0) break;
      if (UNLENT.has(error)) obstacles.addMissingNames(new Context(memory, SERVICES), cause!.unit);
      if (!UNLENT.has(error) || !memory.skipped.has(cause!.node)) obstacles.add(error);
      if (error.code !== 'not-compilable' || cause!.unit.isFormula || roots.includes(cause!.node)) break;
      if (refusals++ === 0) memory.stepsLeft = SURVEY.steps;
      memory.skipped.add(cause!.node);
      // What was learnt on the way to a refusal, such as to unroll, would only slow the search.
      Object.assign(memory, { sites: new Map(), tables: new Map(), avoidsPools: false });
    }
  }
  throw obstacles.error(() => memory.names.lentEntries());
}

function keysOfScope(parser: Parser, source: string): LentKeys {
  const keys = isNative(source) ? undefined : lentKeysOf(parseFunction(parser, source).node as FunctionNode);
  if (keys) return keys;
  throw new SwarmoptError(
    'invalid-option',
    `scope must name what it lends in an object literal, as in () => ({ a, b }), not ${excerpt(source, 0, source.length)}.`,
  );
}

function tooLarge({ text }: Unit): SwarmoptError {
  const message =
    'The objective is too large or too deeply nested to compile. Use loops and shorter expressions.';
  return errorAt('limit-exceeded', message, text, 0, text.length);
}

function attempt(
  context: Context,
  pieces: Piece[],
  roots: Node[],
  inputs: Inputs,
  obstacles: Obstacles,
): Program {
  const { signature } = inputs;
  const copies: Context['copiesOfStores'][] = [];
  const outputs = pieces.flatMap((piece, k) => {
    const result = lowerPiece(context, piece, roots[k], inputs);
    const output =
      k === 0 && signature.returnsList ? itemOutputs(context, result) : outputOf(context, result);
    copies.push(context.copiesOfStores);
    return output;
  });
  if (context.isOutdated) throw new Restart();
  const { variables, arrays, body } = context.out;
  const data = context.layout.pack(signature.data.length);
  for (const refusal of checkStores(context, copies, data.sharedData))
    obstacles.add(refusal as SwarmoptError);
  const program: Program = { inputs: signature.inputs, variables, arrays, ...data, body, outputs };
  if (context.canFault) program.fault = op('lt', context.fuel, 0);
  // Text is compiled once on every back end, so it keeps the `data` that it was given.
  const isWatched = context.outerVariables.size > 0 || pieces.some((piece) => 'original' in piece);
  const outer = isWatched && outerStateOf(context);
  return outer ? { ...program, outer } : program;
}

function outerStateOf({ memory, checks, outerVariables }: Context): OuterState | undefined {
  const hasScratch = memory.stores.all.length > 0;
  if (checks.size + outerVariables.size === 0 && !hasScratch) return undefined;
  return { hasScratch, hasChanged: anyOf([...checks, memory.names.watch([...outerVariables])]) };
}

/** A getter that has begun to throw has changed too. */
function anyOf(checks: (() => boolean)[]): () => boolean {
  return () => {
    try {
      return checks.some((check) => check());
    } catch {
      return true;
    }
  };
}

function lowerPiece(context: Context, piece: Piece, root: Node, inputs: Inputs): Value {
  const { text } = piece;
  Object.assign(context, { node: root, unit: { text, offset: 0 } });
  copyStores(context);
  const point = pointOf(context, inputs);
  const data = readColumn(context, inputs.data, int(0));
  let result: Value;
  if (piece.kind === 'function') {
    const fn = piece.original ? outerValue(context, piece.original) : closureOfText(context, text);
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
function itemOutputs(context: Context, result: Value): Expression[] {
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

function outputOf(context: Context, result: Value): Expression {
  const options = optionsOf(result);
  const isEndless = context.canFault && options.every((option) => option === UNSET || isNullish(option));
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
        return (value ? undefined : lentBinding(context, name)) ?? fixed(given);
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
