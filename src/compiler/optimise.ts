/** Tidies a lowered program: drops what no output needs, and puts values that are used once where they are used. */
import type { Expression, Program, Statement } from './ir.js';
import {
  blocksOf,
  childrenOf,
  expressionsOf,
  mapChildren,
  rewriteExpression,
  rewriteStatements,
} from './walk.js';

const LARGEST_INLINED_TREE = 48;

function visit(node: Expression, see: (node: Expression) => void): void {
  see(node);
  for (const child of childrenOf(node)) visit(child, see);
}

function eachStatement(
  block: Statement[],
  see: (statement: Statement, parent?: Statement) => void,
  parent?: Statement,
): void {
  for (const statement of block) {
    see(statement, parent);
    for (const inner of blocksOf(statement)) eachStatement(inner, see, statement);
  }
}

function mapBlocks(statement: Statement, map: (block: Statement[]) => Statement[]): Statement {
  if (statement.kind === 'if')
    return { ...statement, whenTrue: map(statement.whenTrue), whenFalse: map(statement.whenFalse) };
  return 'body' in statement ? { ...statement, body: map(statement.body) } : statement;
}

const resultsOf = ({ outputs, fault }: Program): Expression[] => (fault ? [...outputs, fault] : outputs);

function withoutDeadCode(program: Program): Program {
  // Variables are keyed by their ids, and arrays by negative numbers.
  const writers = new Map<number, Statement[]>();
  const parents = new Map<Statement, Statement | undefined>();
  eachStatement(program.body, (statement, parent) => {
    parents.set(statement, parent);
    if (statement.kind !== 'assign' && statement.kind !== 'store') return;
    const key = statement.kind === 'assign' ? statement.id : ~statement.array;
    (writers.get(key) ?? writers.set(key, []).get(key)!).push(statement);
  });
  const live = new Set<Statement>();
  const need = (node: Expression): void => {
    if (node.kind !== 'variable' && node.kind !== 'element') return;
    const key = node.kind === 'variable' ? node.id : ~node.array;
    for (const writer of writers.get(key) ?? []) live.add(writer);
    writers.delete(key);
  };
  for (const result of resultsOf(program)) visit(result, need);
  for (const statement of live) {
    for (const expression of expressionsOf(statement)) visit(expression, need);
    if (parents.get(statement)) live.add(parents.get(statement)!);
  }
  const keep = (block: Statement[]): Statement[] =>
    block.filter((each) => live.has(each)).map((each) => mapBlocks(each, keep));
  return { ...program, body: keep(program.body) };
}

function sizeOf(node: Expression): number {
  return childrenOf(node).reduce((sum, child) => sum + sizeOf(child), 1);
}

/** Moves `t = …` into the next statement, when that is the only one to read `t` and reads it once. */
function withoutTemporaries(program: Program): Program {
  const reads = new Int32Array(program.variables.length);
  const countRead = (node: Expression): void => void (node.kind === 'variable' && reads[node.id]++);
  eachStatement(program.body, (statement) =>
    expressionsOf(statement).forEach((each) => visit(each, countRead)),
  );
  for (const result of resultsOf(program)) visit(result, countRead);
  const writes = new Int32Array(reads.length);
  eachStatement(program.body, (statement) => void (statement.kind === 'assign' && writes[statement.id]++));

  const absorb = (before: Statement[], reader: Expression): Expression => {
    for (;;) {
      const last = before.at(-1);
      if (last?.kind !== 'assign' || reads[last.id] !== 1 || writes[last.id] !== 1) return reader;
      const put = (node: Expression): Expression =>
        node.kind === 'variable' && node.id === last.id ? last.value : mapChildren(node, put);
      let isRead = false;
      visit(reader, (node) => void (isRead ||= node.kind === 'variable' && node.id === last.id));
      if (!isRead || sizeOf(reader) + sizeOf(last.value) > LARGEST_INLINED_TREE) return reader;
      reader = put(reader);
      before.pop();
    }
  };
  const tidy = (block: Statement[]): Statement[] => {
    const kept: Statement[] = [];
    for (const original of block) {
      const statement = mapBlocks(original, tidy);
      if (statement.kind === 'assign' || statement.kind === 'store')
        kept.push({ ...statement, value: absorb(kept, statement.value) });
      else
        kept.push(statement.kind === 'if' ? { ...statement, test: absorb(kept, statement.test) } : statement);
    }
    return kept;
  };
  const body = tidy(program.body);
  return { ...program, body, outputs: program.outputs.map((output) => absorb(body, output)) };
}

/** Gives a first value to each variable that is read outside the block that sets it. */
function withFirstValues(program: Program): Program {
  const unsure = new Set<number>();
  const assigned = new Set<number>();
  const check = (node: Expression): void =>
    void (node.kind === 'variable' && !assigned.has(node.id) && unsure.add(node.id));
  /** The variables that the block is the first to assign. */
  const scan = (block: Statement[]): number[] => {
    const added: number[] = [];
    const add = (id: number): void => void (assigned.has(id) || (assigned.add(id), added.push(id)));
    for (const statement of block) {
      for (const expression of expressionsOf(statement)) visit(expression, check);
      if (statement.kind === 'assign') add(statement.id);
      if (statement.kind === 'for') add(statement.counter);
      const [first, second] = blocksOf(statement).map(
        (inner) => new Set(scan(inner).filter((id) => assigned.delete(id))),
      );
      if (second) for (const id of first) if (second.has(id)) add(id);
    }
    return added;
  };
  scan(program.body);
  for (const result of resultsOf(program)) visit(result, check);
  const zero = (id: number): Statement => ({
    kind: 'assign',
    id,
    value: { kind: 'constant', type: program.variables[id].type, value: 0 },
  });
  return { ...program, body: [...[...unsure].map(zero), ...program.body] };
}

/** Numbers the locals that are left from 0, and gives every statement nodes of its own. */
function renumbered(program: Program): Program {
  const [ids, arrayIds] = [new Map<number, number>(), new Map<number, number>()];
  const numberIn = (known: Map<number, number>, id: number): number =>
    known.get(id) ?? known.set(id, known.size).get(id)!;
  const rename = (node: Expression): Expression => {
    if (node.kind === 'variable') return { ...node, id: numberIn(ids, node.id) };
    return node.kind === 'element' ? { ...node, array: numberIn(arrayIds, node.array) } : node;
  };
  const body = rewriteStatements(program.body, rename);
  eachStatement(body, (statement) => {
    if (statement.kind === 'assign') statement.id = numberIn(ids, statement.id);
    if (statement.kind === 'for') statement.counter = numberIn(ids, statement.counter);
    if (statement.kind === 'store') statement.array = numberIn(arrayIds, statement.array);
  });
  const outputs = program.outputs.map((output) => rewriteExpression(output, rename));
  const fault = program.fault && { fault: rewriteExpression(program.fault, rename) };
  const variables = [...ids.keys()].map((id) => program.variables[id]);
  return {
    ...program,
    body,
    outputs,
    ...fault,
    variables,
    arrays: [...arrayIds.keys()].map((id) => program.arrays[id]),
  };
}

/** Drops `fault` when nothing is left that spends fuel. */
function withoutIdleFault(program: Program): Program {
  const { fault, ...rest } = program;
  const [fuel] = fault ? childrenOf(fault) : [];
  let writes = 0;
  eachStatement(
    program.body,
    (statement) =>
      void (statement.kind === 'assign' && fuel?.kind === 'variable' && statement.id === fuel.id && writes++),
  );
  return writes > 1 ? program : rest;
}

export function optimise(program: Program): Program {
  return renumbered(withFirstValues(withoutTemporaries(withoutDeadCode(withoutIdleFault(program)))));
}
