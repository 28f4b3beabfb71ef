/** Lowers whole sources to a program, starting again whenever a site learns something. */
import type { Function as FunctionNode, Node } from 'acorn';
import { SwarmoptError } from '../../errors.js';
import { op } from '../build.js';
import type { OuterState, Program, Signature } from '../ir.js';
import { OuterNames, type LentKeys } from '../outer/names.js';
import { isNative } from '../outer/properties.js';
import { Stores } from '../outer/stores.js';
import { lentKeysOf } from '../outer/syntax.js';
import { bufferOf, copyItems } from './buffers.js';
import { Column } from './column.js';
import { CAUSES, Context, FINAL, Restart, UNLENT, type Memory, type Services } from './context.js';
import { readColumn } from './data.js';
import { evaluate } from './expressions.js';
import { listOf } from './lists.js';
import { Obstacles } from './obstacles.js';
import { parseFunction, type Parser } from './parse.js';
import { errorAt, excerpt } from './refusal.js';
import { checkStores } from './scratch.js';
import { itemOutputs, lowerPiece, outputOf, type Inputs, type Piece } from './sources.js';
import { call } from './statements.js';
import type { Unit } from './symbolic.js';

/** Lowering steps for all attempts together: a few seconds' work, and more for a long text. */
const STEPS = 800_000;
const STEPS_PER_CHARACTER = 30;
/** After a refusal, the search for others goes on for this many steps and places. */
const SURVEY = { steps: 150_000, places: 40 };

const SERVICES: Services = { evaluate, call, listOf, readColumn, bufferOf, copyItems };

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
    recursive: new Set(),
    way: 'compact',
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
  for (let refusals = 0; refusals < SURVEY.places; refusals++) {
    const outcome = lowerAnyWay(memory, refusals === 0, (context) => attempt(context, pieces, roots, inputs, obstacles));
    if (!(outcome instanceof SwarmoptError)) {
      if (obstacles.count === 0) return outcome;
      break;
    }
    const cause = CAUSES.get(outcome);
    if (outcome.code !== 'not-compilable' || !cause) {
      if (obstacles.count === 0) throw outcome;
      break;
    }
    if (UNLENT.has(outcome)) obstacles.addMissingNames(new Context(memory, SERVICES), cause.unit);
    if (!UNLENT.has(outcome) || !memory.skipped.has(cause.node)) obstacles.add(outcome);
    if (cause.unit.isFormula || roots.includes(cause.node)) break;
    if (refusals === 0) memory.stepsLeft = SURVEY.steps;
    memory.skipped.add(cause.node);
  }
  throw obstacles.error(() => memory.names.lentEntries());
}

/** Gives the refusal of the first way, if none of them succeeds. */
function lowerAnyWay(memory: Memory, triesAll: boolean, lower: (context: Context) => Program): Program | SwarmoptError {
  let first: SwarmoptError | undefined;
  let hasPools = false;
  for (const way of ['compact', 'specific', 'without pools'] as const) {
    if (way === 'without pools' && !hasPools) break;
    Object.assign(memory, { way, sites: new Map(), tables: new Map() });
    const outcome = lowerUntilSettled(memory, (context) => {
      try {
        return lower(context);
      } finally {
        hasPools ||= context.hasPools;
      }
    });
    if (!(outcome instanceof SwarmoptError)) return outcome;
    first ??= outcome;
    const isOfFormula = CAUSES.get(outcome)?.unit.isFormula ?? true;
    if (!triesAll || FINAL.has(outcome) || isOfFormula || (outcome.code !== 'not-compilable' && !hasPools) || memory.stepsLeft < 0) break;
  }
  return first!;
}

function lowerUntilSettled(memory: Memory, lower: (context: Context) => Program): Program | SwarmoptError {
  for (;;) {
    const context = new Context(memory, SERVICES);
    try {
      return lower(context);
    } catch (error) {
      if (error instanceof RangeError) return tooLarge(context.unit);
      if (error instanceof SwarmoptError && !(context.isOutdated && memory.stepsLeft > 0)) return error;
      if (!(error instanceof Restart || error instanceof SwarmoptError)) throw error;
    }
  }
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

