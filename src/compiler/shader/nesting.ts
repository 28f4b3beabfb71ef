/** Shader compilers limit how deep blocks nest, and a long chain of `else if` or of early returns goes deeper. */
import { SwarmoptError } from '../../errors.js';
import { bool, Builder, op } from '../build.js';
import type { Expression, Program, Statement } from '../ir.js';

const DEEPEST_IF = 12;
/** Tint allows 127 levels, and takes two or three for each block. */
const DEEPEST_BLOCK = 40;

/** Below a certain depth, turns each `if` into a flag that guards the statements of its branches. */
export function limitNesting(program: Program): Program {
  const builder = new Builder(program);

  function copy(statements: Statement[], depth: number): void {
    if (depth > DEEPEST_BLOCK) {
      throw new SwarmoptError(
        'not-compilable',
        `The objective's loops nest more than ${DEEPEST_BLOCK} blocks deep, which is too deep for a shader. ` +
          `Nest fewer of them, or use backend 'wasm' or 'cpu'.`,
      );
    }
    const inner = (block: Statement[]): Statement[] => builder.block(() => copy(block, depth + 1));
    for (const node of statements) {
      if (node.kind !== 'if') builder.body.push('body' in node ? { ...node, body: inner(node.body) } : node);
      else if (depth >= DEEPEST_IF) flatten([node], bool(true), depth);
      else builder.body.push({ ...node, whenTrue: inner(node.whenTrue), whenFalse: inner(node.whenFalse) });
    }
  }

  function flatten(statements: Statement[], guard: Expression, depth: number): void {
    for (const node of statements) {
      if (node.kind === 'if') {
        const taken = builder.define(op('and', guard, node.test), 'taken');
        flatten(node.whenTrue, taken, depth);
        if (node.whenFalse.length === 0) continue;
        flatten(node.whenFalse, builder.define(op('and', guard, op('not', taken)), 'passed'), depth);
      } else {
        builder.if(guard, () => copy([node], depth + 1));
      }
    }
  }

  copy(program.body, 0);
  return { ...program, variables: builder.variables, body: builder.body };
}
