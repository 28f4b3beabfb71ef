/** Finds a loop that reads the point once through, so that a kernel can make each coordinate as it is needed. */
import type { Expression, Program, Statement } from '../ir.js';
import { rewriteProgram, rewriteStatements } from '../walk.js';

/** A top-level loop that always counts through all coordinates, where nothing reads any but the counter's. */
export function findSweep(program: Program): Statement | undefined {
  const is = (node: Expression, value: number): boolean => node.kind === 'constant' && node.value === value;
  let reads = 0;
  rewriteProgram(program, (node) => (node.kind === 'input' && reads++, node));
  return program.body.find((loop) => {
    if (loop.kind !== 'for' || loop.test || !is(loop.from, 0) || !is(loop.to, program.inputs)) return false;
    let swept = 0;
    rewriteStatements(loop.body, (node) => {
      if (node.kind === 'input' && node.index.kind === 'variable' && node.index.id === loop.counter) swept++;
      return node;
    });
    return swept === reads;
  });
}
