/** Compiled kernels, kept so that a repeated run pays neither for compiling nor for warming up. */
import type { Program } from '../../compiler/ir.js';
import { rewriteStatements } from '../../compiler/walk.js';
import { emitKernel, type KernelLayout } from '../../compiler/wasm/simd.js';
import { messageOf, SwarmoptError } from '../../errors.js';

const MOST_KEPT = 32;
const kept = new Map<string, Promise<WebAssembly.Module>>();

/** JSON writes NaN and both infinities alike, and −0 as 0. A replacer would take many times as long as this. */
function keyOf({ body, arrays }: Program, layout: KernelLayout): string {
  let blurred = '';
  rewriteStatements(body, (node) => {
    if (node.kind === 'constant' && (node.value === 0 || !Number.isFinite(node.value)))
      blurred += Object.is(node.value, -0) ? '-0,' : `${node.value},`;
    return node;
  });
  return blurred + JSON.stringify([body, arrays, layout, [...layout.arrays!]]);
}

/** Engines limit the size of a function, each in its own way. */
function refuse(cause: unknown): never {
  const message = `WebAssembly could not compile this objective (${messageOf(cause)}). Write its repeated terms as a loop, or use backend: 'cpu'.`;
  throw new SwarmoptError('limit-exceeded', message, { cause });
}

export function moduleFor(program: Program, layout: KernelLayout): Promise<WebAssembly.Module> {
  const key = keyOf(program, layout);
  const module = kept.get(key) ?? WebAssembly.compile(emitKernel(program, layout).bytes).catch(refuse);
  kept.delete(key);
  kept.set(key, module);
  if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value!);
  return module;
}
