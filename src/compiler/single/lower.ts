/** What is common to the passes that replace an expression by statements and a simpler expression. */
import { bool, Builder } from '../build.js';
import type { Expression, Program, Statement } from '../ir.js';

export type Write = Extract<Statement, { kind: 'assign' | 'store' }>;

export interface Lowering {
  builder: Builder;
  /** May add statements to the builder, to be run before the result is read. */
  expression(node: Expression): Expression;
  /** Adds the statement's new form to the builder. */
  write(statement: Write): void;
}

/** `value` in a form that costs nothing to repeat. */
export function once(builder: Builder, value: Expression, name?: string): Expression {
  return value.kind === 'constant' || value.kind === 'variable' ? value : builder.define(value, name);
}

export function lowerStatements(statements: Statement[], lowering: Lowering): void {
  const { builder, expression } = lowering;
  const block = (inner: Statement[]): Statement[] => builder.block(() => lowerStatements(inner, lowering));

  /** A test that needs statements moves into the body, to be worked out afresh in each round. */
  function loop(original: Expression, inner: Statement[]): { test: Expression; body: Statement[] } {
    let test = original;
    const preparation = builder.block(() => (test = expression(original)));
    if (preparation.length === 0) return { test, body: block(inner) };
    const going = builder.define(bool(true), 'going');
    const rest = builder.block(() => {
      builder.assign(going, test);
      builder.if(going, () => lowerStatements(inner, lowering));
    });
    return { test: going, body: [...preparation, ...rest] };
  }

  function lower(node: Exclude<Statement, Write>): Statement {
    if (node.kind === 'while') return { ...node, ...loop(node.test, node.body) };
    if (node.kind === 'if') {
      return {
        ...node,
        test: expression(node.test),
        whenTrue: block(node.whenTrue),
        whenFalse: block(node.whenFalse),
      };
    }
    const range = { from: expression(node.from), to: expression(node.to) };
    return { ...node, ...range, ...(node.test ? loop(node.test, node.body) : { body: block(node.body) }) };
  }

  for (const statement of statements) {
    if (statement.kind === 'assign' || statement.kind === 'store') lowering.write(statement);
    else builder.body.push(lower(statement));
  }
}

/** The program with `expression` applied throughout. `builder` goes on from the program's locals, and is empty. */
export function lowerExpressions(
  program: Program,
  builder: Builder,
  expression: Lowering['expression'],
): Program {
  function write(node: Write): void {
    const value = expression(node.value);
    builder.body.push(
      node.kind === 'store' ? { ...node, index: expression(node.index), value } : { ...node, value },
    );
  }

  lowerStatements(program.body, { builder, expression, write });
  const outputs = program.outputs.map(expression);
  const fault = program.fault && expression(program.fault);
  const { variables, arrays, body } = builder;
  return { ...program, variables, arrays, body, outputs, fault };
}
