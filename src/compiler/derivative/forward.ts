/** Forward mode: every number carries a second part, as in dual numbers and the complex step. */
import { Builder, float, input, op, select } from '../build.js';
import type { Expression, Operation, Program, Statement } from '../ir.js';
import { placeWritten, prune } from './flow.js';
import { activePlaces, Shadows, type Step, trace, write } from './graph.js';
import { chain, partialsOf, settle, total } from './rules.js';

/** The second part of an operation's result, given its arguments' (undefined where they have none). */
export type Arithmetic = (
  builder: Builder,
  operation: Operation,
  args: Expression[],
  result: Expression,
  seconds: (Expression | undefined)[],
) => Expression;

/** f(a + bε) = f(a) + f′(a)·bε. */
export const dualNumbers: Arithmetic = (builder, operation, args, result, seconds) => {
  const partials = partialsOf(operation, args, result);
  return total(seconds.flatMap((second, i) => (second ? [chain(builder, partials[i], second)] : [])));
};

/** A program whose inputs are the point and then its second parts, and whose outputs are second parts. */
export function forwardProgram(
  program: Program,
  arithmetic: Arithmetic = dualNumbers,
  direction = (index: Expression): Expression => input(op('add', index, program.inputs)),
): Program {
  const builder = new Builder(program);
  const active = activePlaces(program);
  const shadows = new Shadows(builder, active);

  function secondPart({ node, value }: Step, seconds: (Expression | undefined)[]): Expression {
    switch (node.kind) {
      case 'input':
        return direction(node.index);
      case 'select':
        return select(node.test, seconds[1] ?? 0, seconds[2] ?? 0);
      case 'operation':
        return arithmetic(builder, node.operation, node.args, value, seconds);
      default:
        return shadows.of(node);
    }
  }

  function bothParts(root: Expression): [Expression, Expression] {
    const steps = trace(builder, root, active);
    const seconds = new Map<Step, Expression>();
    for (const step of steps) {
      if (!step.active) continue;
      const given = step.args.map((arg) => seconds.get(arg));
      seconds.set(step, settle(builder, secondPart(step, given)));
    }
    const last = steps[steps.length - 1];
    return [last.value, seconds.get(last) ?? float(0)];
  }

  const block = (nodes: Statement[]): Statement[] => builder.block(() => nodes.forEach(statement));

  function statement(node: Statement): void {
    if (node.kind === 'if') {
      builder.body.push({ ...node, whenTrue: block(node.whenTrue), whenFalse: block(node.whenFalse) });
    } else if ('body' in node) {
      builder.body.push({ ...node, body: block(node.body) });
    } else if (active.has(placeWritten(node)!)) {
      const target: Expression =
        node.kind === 'store'
          ? builder.element(node.array, node.index)
          : { kind: 'variable', type: 'float', id: node.id };
      const [value, second] = bothParts(node.value);
      write(builder, shadows.of(target), second);
      write(builder, target, value);
    } else {
      builder.body.push(node);
    }
  }

  program.body.forEach(statement);
  // Outputs that are the elements of an array stay so, which spares a copy of each.
  const outputs = program.outputs.map((output) =>
    output.kind === 'element' && active.has(~output.array) ? shadows.of(output) : bothParts(output)[1],
  );
  const body = prune(builder.body, program.fault ? [...outputs, program.fault] : outputs);
  return {
    ...program,
    inputs: 2 * program.inputs,
    variables: builder.variables,
    arrays: builder.arrays,
    body,
    outputs,
  };
}
