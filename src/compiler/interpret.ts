/** Runs a program in f64 as a tree of closures. No text is ever evaluated, so it works under any CSP. */
import type { Expression, Program, Statement } from './ir.js';
import { valueOf } from './values.js';

/** Fills `outputs` and returns true, or returns false on a fault. */
export type Interpreter = (point: ArrayLike<number>, outputs: Float64Array, run?: number) => boolean;

export function interpret(program: Program): Interpreter {
  const variables = new Float64Array(program.variables.length);
  const arrays = program.arrays.map(({ length }) => new Float64Array(length));
  const { sharedData } = program;
  let point: ArrayLike<number> = [];
  let runData: Float64Array;

  function expression(node: Expression): () => number {
    switch (node.kind) {
      case 'constant': {
        const { value } = node;
        return () => value;
      }
      case 'variable': {
        const { id } = node;
        return () => variables[id];
      }
      case 'element': {
        const [array, index] = [arrays[node.array], expression(node.index)];
        return () => array[index()];
      }
      case 'input': {
        const index = expression(node.index);
        return () => point[index()];
      }
      case 'data': {
        const index = expression(node.index);
        return node.scope === 'run' ? () => runData[index()] : () => sharedData[index()];
      }
      case 'select': {
        const [test, whenTrue, whenFalse] = [node.test, node.whenTrue, node.whenFalse].map(expression);
        return () => (test() ? whenTrue() : whenFalse());
      }
      case 'operation': {
        const [a, b] = node.args.map(expression);
        // The commonest operations get closures of their own, which saves a megamorphic call.
        if (node.type === 'float') {
          if (node.operation === 'add') return () => a() + b();
          if (node.operation === 'sub') return () => a() - b();
          if (node.operation === 'mul') return () => a() * b();
          if (node.operation === 'div') return () => a() / b();
        }
        const apply = valueOf(node.operation, node.type);
        return b ? () => apply(a(), b()) : () => apply(a(), 0);
      }
    }
  }

  function statement(node: Statement): () => void {
    switch (node.kind) {
      case 'assign': {
        const [id, value] = [node.id, expression(node.value)];
        return () => void (variables[id] = value());
      }
      case 'store': {
        const [array, index, value] = [arrays[node.array], expression(node.index), expression(node.value)];
        return () => void (array[index()] = value());
      }
      case 'if': {
        const [test, whenTrue, whenFalse] = [
          expression(node.test),
          block(node.whenTrue),
          block(node.whenFalse),
        ];
        return () => (test() ? whenTrue() : whenFalse());
      }
      case 'for': {
        const [counter, from, to, body] = [
          node.counter,
          expression(node.from),
          expression(node.to),
          block(node.body),
        ];
        const test = node.test && expression(node.test);
        return () => {
          for (let i = from(), end = to(); i < end; i++) {
            variables[counter] = i;
            if (test && !test()) return;
            body();
          }
        };
      }
      case 'while': {
        const [test, body] = [expression(node.test), block(node.body)];
        return () => {
          while (test()) body();
        };
      }
    }
  }

  function block(nodes: Statement[]): () => void {
    const steps = nodes.map(statement);
    if (steps.length === 1) return steps[0];
    return () => {
      for (let i = 0; i < steps.length; i++) steps[i]();
    };
  }

  const body = block(program.body);
  const results = program.outputs.map(expression);
  const fault = program.fault && expression(program.fault);
  return (at, outputs, run = 0) => {
    point = at;
    runData = program.runData[run];
    body();
    for (let i = 0; i < results.length; i++) outputs[i] = results[i]();
    return !fault?.();
  };
}
