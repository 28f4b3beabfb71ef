/** Compares compiled code with the JavaScript function that it was compiled from. */
import { expect } from 'vitest';
import { compile } from '../../src/compiler/compile.js';
import { interpret } from '../../src/compiler/interpret.js';
import { inspection } from '../../src/compiler/outer/inspection.js';
import { blocksOf, childrenOf, expressionsOf } from '../../src/compiler/walk.js';
import { inspect } from '../../src/node/inspector.js';
import { uniform } from '../../src/random.js';

export const statementsIn = (block) =>
  block.flatMap((each) => [each, ...blocksOf(each).flatMap(statementsIn)]);
const nodesIn = (node) => [node, ...childrenOf(node).flatMap(nodesIn)];
export const allNodes = ({ body, outputs }) =>
  [...statementsIn(body).flatMap(expressionsOf), ...outputs].flatMap(nodesIn);

/** The interpreter does not mind types, so they are checked here. */
export function expectWellTyped(program) {
  const mismatches = allNodes(program).filter((node) => {
    if (node.kind === 'select')
      return node.test.type !== 'bool' || node.whenTrue.type !== node.whenFalse.type;
    if (node.kind === 'operation') return node.args.some(({ type }) => type !== node.args[0].type);
    return 'index' in node && node.index.type !== 'int';
  });
  const stores = statementsIn(program.body).filter(
    (each) =>
      'value' in each && each.value.type !== (program.variables[each.id] ?? program.arrays[each.array]).type,
  );
  expect([...mismatches, ...stores]).toEqual([]);
}

/** What a script returns. It is text, so that the test runner's own rewriting never touches it. */
export const script = (text) => new Function(text)();

/** Compiles as Node does, or with `isHidden` as a browser does. */
export async function compiled(fn, { isHidden = false, ...signature } = {}) {
  inspection.inspect = isHidden ? undefined : inspect;
  return compile([fn].flat(), { inputs: 6, data: [undefined], ...signature });
}

export async function expectAgreement(fn, options = {}) {
  const program = await compiled(fn, options);
  expectWellTyped(program);
  const [run, output] = [interpret(program), new Float64Array(1)];
  let draw = 0;
  for (let k = 0; k < 16; k++) {
    const point = Array.from({ length: program.inputs }, () => 4 * uniform(11, draw++) - 2);
    const wanted = Number(fn([...point], options.data?.[0]));
    const isClose =
      run(point, output) &&
      (Object.is(output[0], wanted) || Math.abs(output[0] - wanted) <= 1e-9 * (1 + Math.abs(wanted)));
    if (!isClose) expect.fail(`${fn} gives ${output[0]}, not ${wanted}, at ${point}`);
  }
  return program;
}
