/** Lowers whole sources to a program, starting again whenever a site learns something. */
import type { Node } from 'acorn';
import { SwarmoptError } from '../../errors.js';
import { op } from '../build.js';
import type { OuterState, Program, Signature } from '../ir.js';
import { Column } from './column.js';
import { Context, type Services } from './context.js';
import { readColumn } from './data.js';
import { evaluate } from './expressions.js';
import { listOf } from './lists.js';
import { CAUSES, FINAL, Restart, type Extensions, type Memory, type Outcome } from './memory.js';
import type { Parser } from './parse.js';
import { errorAt } from './refusal.js';
import { itemOutputs, lowerPiece, outputOf, type Inputs, type Piece } from './sources.js';
import { call } from './statements.js';
import type { Unit } from './symbolic.js';

/** Lowering steps for all attempts together: a few seconds' work, and more for a long text. */
const STEPS = 1_500_000;
const STEPS_PER_CHARACTER = 30;
const SERVICES: Services = { evaluate, call, listOf, readColumn };

export function lowerProgram(
  pieces: Piece[],
  signature: Signature,
  parser: () => Parser | undefined,
  extensions?: Extensions,
): Program {
  const characters = pieces.reduce((sum, { text }) => sum + text.length, 0);
  const stepsLeft = STEPS + STEPS_PER_CHARACTER * characters;
  const memory: Memory = {
    sites: new Map(),
    functions: new Map(),
    tables: new Map(),
    columns: new Map(),
    codes: new Map(),
    extensions,
    outer: extensions?.outerMemory(signature, parser),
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
  const lower = (triesAll: boolean): Outcome =>
    lowerAnyWay(memory, triesAll, (context) => attempt(context, pieces, roots, inputs));
  const outcome = lower(true);
  if (!(outcome instanceof SwarmoptError || Array.isArray(outcome))) return outcome;
  if (outcome instanceof SwarmoptError && !isOfFunction(outcome)) throw outcome;
  const context = new Context(memory, SERVICES);
  throw context.extensions.allObstacles(context, outcome, roots, () => lower(false));
}

const isOfFunction = (error: Error): boolean => CAUSES.has(error) && !CAUSES.get(error)!.unit.isFormula;

/** Gives the refusal of the first way, if none of them succeeds. */
function lowerAnyWay(memory: Memory, triesAll: boolean, lower: (context: Context) => Outcome): Outcome {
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
    if (
      !triesAll ||
      FINAL.has(outcome) ||
      !isOfFunction(outcome) ||
      (outcome.code !== 'not-compilable' && !hasPools) ||
      memory.stepsLeft < 0
    )
      break;
  }
  return first!;
}

function lowerUntilSettled(memory: Memory, lower: (context: Context) => Outcome): Outcome {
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

function tooLarge({ text }: Unit): SwarmoptError {
  const message =
    'The objective is too large or too deeply nested to compile. Use loops and shorter expressions.';
  return errorAt('limit-exceeded', message, text, 0, text.length);
}

function attempt(context: Context, pieces: Piece[], roots: Node[], inputs: Inputs): Outcome {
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
  const refusals = context.memory.outer
    ? context.extensions.checkStores(context, copies, data.sharedData)
    : [];
  if (refusals.length > 0) return refusals as SwarmoptError[];
  const program: Program = { inputs: signature.inputs, variables, arrays, ...data, body, outputs };
  if (context.canFault) program.fault = op('lt', context.fuel, 0);
  // Text is compiled once on every back end, so it keeps the `data` that it was given.
  const isWatched = context.outerVariables.size > 0 || pieces.some((piece) => 'original' in piece);
  const outer = isWatched && outerStateOf(context);
  return outer ? { ...program, outer } : program;
}

function outerStateOf({ memory, checks, outerVariables }: Context): OuterState | undefined {
  const hasScratch = (memory.outer?.stores.all.length ?? 0) > 0;
  if (checks.size + outerVariables.size === 0 && !hasScratch) return undefined;
  return {
    hasScratch,
    hasChanged: anyOf([...checks, ...(memory.outer ? [memory.outer.names.watch([...outerVariables])] : [])]),
  };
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
