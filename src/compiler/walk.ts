/** Visiting and rewriting the IR. */
import type { Expression, Program, Statement } from './ir.js';

type Rewrite = (expression: Expression) => Expression;

export function childrenOf(expression: Expression): Expression[] {
  if (expression.kind === 'operation') return expression.args;
  if (expression.kind === 'select') return [expression.test, expression.whenTrue, expression.whenFalse];
  return 'index' in expression ? [expression.index] : [];
}

export function mapChildren(node: Expression, map: Rewrite): Expression {
  if (node.kind === 'operation') return { ...node, args: node.args.map((arg) => map(arg)) };
  if (node.kind === 'select') {
    return { ...node, test: map(node.test), whenTrue: map(node.whenTrue), whenFalse: map(node.whenFalse) };
  }
  return 'index' in node ? { ...node, index: map(node.index) } : node;
}

/** Applies `rewrite` to every node, children first. */
export function rewriteExpression(expression: Expression, rewrite: Rewrite): Expression {
  return rewrite(mapChildren(expression, (child) => rewriteExpression(child, rewrite)));
}

/** The expressions that a statement holds itself, outside its blocks. */
export function expressionsOf(statement: Statement): Expression[] {
  if (statement.kind === 'assign') return [statement.value];
  if (statement.kind === 'store') return [statement.index, statement.value];
  if (statement.kind !== 'for') return [statement.test];
  return [statement.from, statement.to, ...(statement.test ? [statement.test] : [])];
}

export function blocksOf(statement: Statement): Statement[][] {
  if (statement.kind === 'if') return [statement.whenTrue, statement.whenFalse];
  return 'body' in statement ? [statement.body] : [];
}

export function rewriteStatements(statements: Statement[], rewrite: Rewrite): Statement[] {
  const expression: Rewrite = (node) => rewriteExpression(node, rewrite);
  const block = (inner: Statement[]): Statement[] => inner.map(statement);
  function statement(node: Statement): Statement {
    switch (node.kind) {
      case 'assign':
        return { ...node, value: expression(node.value) };
      case 'store':
        return { ...node, index: expression(node.index), value: expression(node.value) };
      case 'if':
        return {
          ...node,
          test: expression(node.test),
          whenTrue: block(node.whenTrue),
          whenFalse: block(node.whenFalse),
        };
      case 'for': {
        const test = node.test && expression(node.test);
        return {
          ...node,
          from: expression(node.from),
          to: expression(node.to),
          test,
          body: block(node.body),
        };
      }
      case 'while':
        return { ...node, test: expression(node.test), body: block(node.body) };
    }
  }
  return block(statements);
}

export function rewriteProgram(program: Program, rewrite: Rewrite): Program {
  return {
    ...program,
    body: rewriteStatements(program.body, rewrite),
    outputs: program.outputs.map((output) => rewriteExpression(output, rewrite)),
    fault: program.fault && rewriteExpression(program.fault, rewrite),
  };
}
