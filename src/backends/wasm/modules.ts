/** Compiled modules, kept so that a later stage or call pays neither for compiling nor for warming up. */
import type { Expression, Program, Statement } from '../../compiler/ir.js';
import { blocksOf, expressionsOf } from '../../compiler/walk.js';
import type { FloatType } from '../../compiler/wasm/binary.js';
import { emitKernel } from '../../compiler/wasm/simd.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import { objectiveSource, type Source } from './objective.js';

const MOST_KEPT = 64;
/** The length of a key stands for the size of its module. */
const MOST_KEY_LENGTH = 2 ** 23;

/** The least recently used comes first. */
const kept = new Map<string, Promise<WebAssembly.Module>>();
let keyLength = 0;
/** Spares the stages of one run even the making of a key. */
const ofObjectives = new WeakMap<Program, Record<string, Promise<WebAssembly.Module>>>();

function expressionKey(node: Expression | undefined): string {
  if (!node) return '';
  switch (node.kind) {
    case 'constant':
      return `${node.type[0]}${Object.is(node.value, -0) ? '-0' : node.value} `;
    case 'variable':
      return `${node.type[0]}#${node.id} `;
    case 'operation':
      return `${node.operation}(${listKey(node.args)})`;
    case 'select':
      return `?${expressionKey(node.test)}${expressionKey(node.whenTrue)}${expressionKey(node.whenFalse)}`;
    case 'element':
      return `${node.type[0]}@${node.array}[${expressionKey(node.index)}`;
    default:
      return `${node.kind === 'data' ? node.scope : node.kind}[${expressionKey(node.index)}`;
  }
}

function listKey(nodes: readonly (Expression | undefined)[]): string {
  let key = '';
  for (const node of nodes) key += expressionKey(node);
  return key;
}

function blockKey(block: Statement[]): string {
  let key = '{';
  for (const node of block) {
    if (node.kind === 'assign') {
      key += `${node.id}=${expressionKey(node.value)};`;
      continue;
    }
    const target = node.kind === 'store' ? node.array : node.kind === 'for' ? node.counter : '';
    key += `${node.kind}${target}:${listKey(expressionsOf(node))}`;
    for (const inner of blocksOf(node)) key += blockKey(inner);
  }
  return `${key}}`;
}

/** Spells out all that the module's bytes depend on. */
function keyOf({ program, layout }: Source): string {
  const { floatType, shared, leastBase, parameters, lane, scratch, input, sharedData, runData } = layout;
  let key = `${floatType} ${shared} ${leastBase} ${listKey([...parameters, lane, scratch])}`;
  program.arrays.forEach(({ type, length }) => (key += `${type[0]}${length},`));
  for (const [name, region] of [...layout.arrays!, ...Object.entries({ input, sharedData, runData })])
    if (region) key += `${name}${region.layout[0]}${region.offset ?? 0}+${expressionKey(region.base)}`;
  return key + blockKey(program.body);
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
  const key = keyOf({ program, layout });
  const module = kept.get(key) ?? WebAssembly.compile(emitKernel(program, layout)).catch(refuse);
  if (!kept.delete(key)) keyLength += key.length;
  kept.set(key, module);
  for (const oldest of kept.keys()) {
    if (oldest === key || (kept.size <= MOST_KEPT && keyLength <= MOST_KEY_LENGTH)) break;
    kept.delete(oldest);
    keyLength -= oldest.length;
  }
  return module;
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
