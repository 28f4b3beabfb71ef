/** Keeps compiled modules by what they were made from, so that a later call pays neither for compiling nor for warming up. */
import type { Expression, Program, Statement } from '../ir.js';
import { blocksOf, expressionsOf } from '../walk.js';

const MOST_KEPT = 64;
/** The length of a key stands for the size of its module. */
const MOST_KEY_LENGTH = 2 ** 23;

export class ModuleCache<Module> {
  /** The least recently used comes first. */
  private readonly kept = new Map<string, Module>();
  private keyLength = 0;

  get(key: string, make: () => Module): Module {
    const { kept } = this;
    const module = kept.get(key) ?? make();
    if (!kept.delete(key)) this.keyLength += key.length;
    kept.set(key, module);
    for (const oldest of kept.keys()) {
      if (oldest === key || (kept.size <= MOST_KEPT && this.keyLength <= MOST_KEY_LENGTH)) break;
      kept.delete(oldest);
      this.keyLength -= oldest.length;
    }
    return module;
  }
}

/** Spells out a program's code, but nothing of its data. */
export function codeKey({ arrays, body, outputs, fault }: Program): string {
  const locals = arrays.map(({ type, length }) => type[0] + length);
  return `${locals}${blockKey(body)}${listKey(outputs)};${expressionKey(fault)}`;
}

export function expressionKey(node: Expression | undefined): string {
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

export function listKey(nodes: readonly (Expression | undefined)[]): string {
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
