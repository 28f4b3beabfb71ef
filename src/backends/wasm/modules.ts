/** The modules of kernels and of objectives. */
import type { Program } from '../../compiler/ir.js';
import type { FloatType } from '../../compiler/wasm/binary.js';
import { codeKey, expressionKey, listKey, ModuleCache } from '../../compiler/wasm/cache.js';
import { emitKernel } from '../../compiler/wasm/simd.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import { objectiveSource, type Source } from './objective.js';

const modules = new ModuleCache<Promise<WebAssembly.Module>>();
/** Spares the stages of one run even the making of a key. */
const ofObjectives = new WeakMap<Program, Record<string, Promise<WebAssembly.Module>>>();

/** Spells out all that the module's bytes depend on. */
function keyOf({ program, layout }: Source): string {
  const { floatType, shared, leastBase, parameters, lane, scratch, input, sharedData, runData } = layout;
  let key = `${floatType} ${shared} ${leastBase} ${listKey([...parameters, lane, scratch])}`;
  for (const [name, region] of [...layout.arrays!, ...Object.entries({ input, sharedData, runData })])
    if (region) key += `${name}${region.layout[0]}${region.offset ?? 0}+${expressionKey(region.base)}`;
  return key + codeKey(program);
}

/** Engines limit the size of a function, each in its own way. */
function refuse(cause: unknown): never {
  const message = `WebAssembly could not compile this objective (${messageOf(cause)}). Write its repeated terms as a loop, or use backend: 'cpu'.`;
  throw new SwarmoptError('limit-exceeded', message, { cause });
}

export function moduleFor(
  { program, layout: unshared }: Source,
  shared: boolean,
): Promise<WebAssembly.Module> {
  const layout = { ...unshared, shared };
  return modules.get(keyOf({ program, layout }), () =>
    WebAssembly.compile(emitKernel(program, layout)).catch(refuse),
  );
}

export function objectiveModule(
  program: Program,
  floatType: FloatType,
  shared: boolean,
): Promise<WebAssembly.Module> {
  const known = ofObjectives.get(program) ?? {};
  ofObjectives.set(program, known);
  return (known[`${floatType} ${shared}`] ??= moduleFor(objectiveSource(program, floatType), shared));
}
