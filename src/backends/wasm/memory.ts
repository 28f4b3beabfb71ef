/**
 * Memories, lent to engines. Each one reserves gigabytes of address space until it is collected, so one that
 * comes back waits a moment for the next run, and is let go only if none wants it.
 */
import { PAGE_BYTES } from '../../compiler/wasm/binary.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import { crew } from './crew.js';

const MOST_SPARES = 8;
const SPARE_MS = 1000;
/** Small memories are all of this size, so that any can stand in for another. */
const LEAST_BYTES = 16 * PAGE_BYTES;

const spares = new Map<WebAssembly.Memory, ReturnType<typeof setTimeout>>();

const isShared = ({ buffer }: WebAssembly.Memory): boolean => !(buffer instanceof ArrayBuffer);

/** Its first `bytes` bytes are zero. */
export function borrowMemory(bytes: number, shared: boolean): WebAssembly.Memory {
  const wanted = Math.max(bytes, LEAST_BYTES);
  for (const memory of spares.keys()) {
    const size = memory.buffer.byteLength;
    if (isShared(memory) !== shared || size < wanted || size > 2 * wanted) continue;
    withdraw(memory);
    new Uint8Array(memory.buffer).fill(0, 0, bytes);
    return memory;
  }
  const pages = Math.ceil(wanted / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
  } catch (cause) {
    const message = `WebAssembly could not get ${count(bytes)} bytes of memory (${messageOf(cause)}). Use a smaller population, or dispose of runs that are over.`;
    throw new SwarmoptError('limit-exceeded', message, { cause });
  }
}

export function returnMemory(memory: WebAssembly.Memory): void {
  const timer = setTimeout(() => letGo(memory), SPARE_MS);
  // In Node a timer would keep the process alive.
  (timer as { unref?(): void }).unref?.();
  spares.set(memory, timer);
  if (spares.size > MOST_SPARES) letGo(spares.keys().next().value!);
}

function withdraw(memory: WebAssembly.Memory): void {
  clearTimeout(spares.get(memory));
  spares.delete(memory);
}

function letGo(memory: WebAssembly.Memory): void {
  withdraw(memory);
  crew.forget(memory);
}
