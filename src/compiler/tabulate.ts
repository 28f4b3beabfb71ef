/**
 * Work in loops that does not depend on the point, such as `10 ** (6 * i / n)` or the logarithm of a datum, is
 * done once here, and the program looks the results up in its shared data.
 */
import { Builder, data, int, op } from './build.js';
import { estimateCost } from './cost.js';
import type { Expression, Program, Statement } from './ir.js';
import { optimise } from './optimise.js';
import { blocksOf, childrenOf, expressionsOf, mapChildren } from './walk.js';
import { runFast } from './wasm/scalar.js';

/** Fewer operations than this are as quick as looking up their result. */
const LEAST_COST = 16;
/** The limits on the table, and on the work of filling it, which can't be interrupted. */
const [MOST_NUMBERS, MOST_OPERATIONS] = [2 ** 18, 1e8];

/** A variable by its id, or a local array by a negative number. */
type Place = number;

function placeOf(node: Expression | Statement): Place | undefined {
  if (node.kind === 'variable' || node.kind === 'assign') return node.id;
  if (node.kind === 'for') return node.counter;
  return node.kind === 'element' || node.kind === 'store' ? ~node.array : undefined;
}

/** Gives the test of whether an expression may differ between points or between runs. */
function variationIn({ body }: Program): (node: Expression) => boolean {
  const varying = new Set<Place | undefined>();
  const varies = (node: Expression): boolean =>
    node.kind === 'input' ||
    (node.kind === 'data' && node.scope === 'run') ||
    varying.has(placeOf(node)) ||
    childrenOf(node).some(varies);

  function spread(block: Statement[], isUnderVaryingTest: boolean): void {
    for (const statement of block) {
      const isVarying = isUnderVaryingTest || expressionsOf(statement).some(varies);
      const place = placeOf(statement);
      if (isVarying && place !== undefined) varying.add(place);
      for (const inner of blocksOf(statement)) spread(inner, isVarying);
    }
  }

  for (let found = -1; found < varying.size; spread(body, false)) found = varying.size;
  return varies;
}

/** The loops round a statement: how many, how many rounds they make in all, and which of those is under way. */
interface Nest {
  depth: number;
  rounds: number;
  round: Expression;
}

/** Gives the program itself if there is nothing to gain. */
export function tabulate(program: Program): Program {
  const varies = variationIn(program);
  /** The program again, with each value that is to be looked up stored in `table` as it goes. */
  const filler = new Builder(program);
  const table = filler.declareArray('float', 0);
  let length = 0;
  /** The depth of the loops in which each place is set, and one more if that is costly. */
  const weights = new Map<Place | undefined, number>();

  const readsHeavier = (node: Expression, depth: number): boolean =>
    (weights.get(placeOf(node)) ?? 0) > depth || childrenOf(node).some((child) => readsHeavier(child, depth));
  const isCostly = (node: Expression, depth: number): boolean =>
    readsHeavier(node, depth) ||
    (depth > 0 &&
      node.kind === 'operation' &&
      estimateCost({ ...program, body: [], outputs: [node] }) >= LEAST_COST);

  function lookUp(node: Expression, nest: Nest): Expression {
    if (node.type !== 'float' || varies(node)) return mapChildren(node, (child) => lookUp(child, nest));
    if (length + nest.rounds > MOST_NUMBERS || !isCostly(node, nest.depth)) return node;
    filler.store(table, op('add', nest.round, length), node);
    length += nest.rounds;
    return data('shared', op('add', nest.round, program.sharedData.length + length - nest.rounds));
  }

  function weigh(statement: Statement, depth: number): void {
    if (statement.kind === 'assign' || statement.kind === 'store') {
      const [place, { value }] = [placeOf(statement), statement];
      if (!varies(value))
        weights.set(place, Math.max(weights.get(place) ?? 0, depth + Number(isCostly(value, depth))));
    } else
      for (const inner of blocksOf(statement).flat()) weigh(inner, depth + Number(statement.kind !== 'if'));
  }

  /** Gives the new statement, and adds the old one to the filler. */
  function rewrite(statement: Statement, nest: Nest): Statement {
    if (
      statement.kind === 'for' &&
      !statement.test &&
      statement.from.kind === 'constant' &&
      statement.to.kind === 'constant'
    ) {
      const [first, rounds] = [statement.from.value, Math.max(statement.to.value - statement.from.value, 1)];
      const own = op('sub', { kind: 'variable', type: 'int', id: statement.counter }, first);
      const round = nest.depth === 0 ? own : op('add', op('mul', nest.round, rounds), own);
      const inner = { depth: nest.depth + 1, rounds: nest.rounds * rounds, round };
      let body: Statement[] = [];
      filler.body.push({
        ...statement,
        body: filler.block(() => (body = statement.body.map((each) => rewrite(each, inner)))),
      });
      return { ...statement, body };
    }
    let changed = statement;
    if (statement.kind === 'if' && varies(statement.test))
      changed = { ...statement, test: lookUp(statement.test, nest) };
    else if ((statement.kind === 'assign' || statement.kind === 'store') && varies(targetOf(statement)))
      changed = { ...statement, value: lookUp(statement.value, nest) };
    weigh(statement, nest.depth);
    filler.body.push(statement);
    return changed;
  }

  const outermost = { depth: 0, rounds: 1, round: int(0) };
  const body = program.body.map((statement) => rewrite(statement, outermost));
  const outputs = program.outputs.map((output) => lookUp(output, outermost));
  if (length === 0) return program;

  filler.arrays[table] = { type: 'float', length };
  const entries = Array.from({ length }, (_, i) => filler.element(table, i));
  const { variables, arrays } = filler;
  const sharedData = new Float64Array(program.sharedData.length + length);
  sharedData.set(program.sharedData);
  // With only the table to give, all that depends on the point is dead code.
  const filling = optimise({
    ...program,
    variables,
    arrays,
    body: filler.body,
    outputs: entries,
    fault: undefined,
  });
  if (estimateCost(filling) > MOST_OPERATIONS) return program;
  runFast(filling)(new Float64Array(program.inputs), sharedData.subarray(program.sharedData.length));
  return optimise({ ...program, body, outputs, sharedData });
}

function targetOf(statement: Extract<Statement, { kind: 'assign' | 'store' }>): Expression {
  const { type } = statement.value;
  return statement.kind === 'assign'
    ? { kind: 'variable', type, id: statement.id }
    : { kind: 'element', type, array: statement.array, index: statement.index };
}
