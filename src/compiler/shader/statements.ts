/** Prints the body of one function. */
import { op } from '../build.js';
import type { Expression, Local, Statement } from '../ir.js';
import { fold } from '../single/simplify.js';
import { blocksOf, childrenOf, expressionsOf, rewriteExpression } from '../walk.js';
import type { Dialect } from './dialect.js';
import { expressionPrinter, type Names } from './expressions.js';

export interface Body {
  variables: Local[];
  /** The first so many variables are the function's parameters. */
  parameters?: number;
  statements: Statement[];
  /** Read after the statements. */
  results: Expression[];
  sweep?: Statement;
}

export const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** Finds the variables that can't be declared where they are first assigned, and those that change. */
function findScopes({
  statements,
  results,
  parameters = 0,
}: Body): Record<'hoisted' | 'changed', Set<number>> {
  const [hoisted, changed] = [new Set<number>(), new Set<number>()];
  const visible = new Set(Array.from({ length: parameters }, (_, id) => id));

  function read(node: Expression): void {
    if (node.kind === 'variable' && !visible.has(node.id)) hoisted.add(node.id);
    childrenOf(node).forEach(read);
  }

  function visit(block: Statement[], last: Expression[] = []): void {
    const declared: number[] = [];
    for (const statement of block) {
      const counter = statement.kind === 'for' && !visible.has(statement.counter) ? statement.counter : -1;
      visible.add(counter);
      expressionsOf(statement).forEach(read);
      for (const inner of blocksOf(statement)) visit(inner);
      visible.delete(counter);
      if (statement.kind !== 'assign') continue;
      if (visible.has(statement.id)) changed.add(statement.id);
      else declared.push(statement.id);
      visible.add(statement.id);
    }
    last.forEach(read);
    for (const id of declared) visible.delete(id);
  }

  visit(statements, results);
  return { hoisted, changed };
}

export function printBody(
  dialect: Dialect,
  names: Names,
  body: Body,
): { lines: string[]; results: string[] } {
  const print = expressionPrinter(dialect, names);
  const { hoisted, changed } = findScopes(body);
  const visible = new Set(hoisted);
  const declare = (id: number, value?: string, fixed?: boolean): string =>
    dialect.declare(names.variable(id), body.variables[id].type, { value, fixed });

  function assignment(id: number, value: Expression, declared: number[]): string {
    if (visible.has(id)) return `${names.variable(id)} = ${print(value)};`;
    visible.add(id);
    declared.push(id);
    // naga works out expressions of a `let` that is constant, and refuses those that overflow.
    const fixed = !changed.has(id) && rewriteExpression(value, fold).kind !== 'constant';
    return `${declare(id, print(value), fixed)};`;
  }

  function statement(node: Statement, declared: number[]): string[] {
    switch (node.kind) {
      case 'assign':
        return [assignment(node.id, node.value, declared)];
      case 'store':
        return [`${names.array(node.array)}[${print(node.index)}] = ${print(node.value)};`];
      case 'if': {
        const otherwise = node.whenFalse.length ? ['} else {', ...indent(block(node.whenFalse))] : [];
        return [`if (${print(node.test)}) {`, ...indent(block(node.whenTrue)), ...otherwise, '}'];
      }
      case 'for': {
        const counter = names.variable(node.counter);
        const start = declare(node.counter, print(node.from));
        const inRange = print(op('lt', { kind: 'variable', type: 'int', id: node.counter }, node.to));
        const test = node.test ? `(${inRange}) && (${print(node.test)})` : inRange;
        const inner = block(node.body);
        const swept = node === body.sweep ? dialect.sweep?.(counter, inner) : undefined;
        return swept ?? [`for (${start}; ${test}; ${counter}++) {`, ...indent(inner), '}'];
      }
      case 'while':
        return [`while (${print(node.test)}) {`, ...indent(block(node.body)), '}'];
    }
  }

  function block(nodes: Statement[]): string[] {
    const declared: number[] = [];
    const lines = nodes.flatMap((node) => statement(node, declared));
    for (const id of declared) visible.delete(id);
    return lines;
  }

  const lines = [...[...hoisted].map((id) => `${declare(id)};`), ...block(body.statements)];
  return { lines, results: body.results.map(print) };
}
