/**
 * Memories, lent to engines. Each one reserves gigabytes of address space until it is collected, so one that
 * comes back waits a moment for the next run, and is let go only if none wants it.
 */
import { PAGE_BYTES } from '../../compiler/wasm/binary.js';
import { threadPool } from './threads.js';

/** Addresses are signed ints. */
export const MOST_BYTES = 2 ** 31 - PAGE_BYTES;
const MOST_SPARES = 8;
const SPARE_MS = 1000;
/** Small memories are all of this size, so that any can stand in for another. Untouched pages cost nothing. */
const LEAST_BYTES = 256 * PAGE_BYTES;

const spares = new Map<WebAssembly.Memory, ReturnType<typeof setTimeout>>();

const isShared = ({ buffer }: WebAssembly.Memory): boolean => !(buffer instanceof ArrayBuffer);

function create(bytes: number, shared: boolean): WebAssembly.Memory | undefined {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
  } catch {
    return undefined;
  }
}

function takeSpare(bytes: number, mostBytes: number, shared: boolean): WebAssembly.Memory | undefined {
  for (const memory of spares.keys()) {
    const size = memory.buffer.byteLength;
    if (isShared(memory) !== shared || size < bytes || size > mostBytes) continue;
    withdraw(memory);
    new Uint8Array(memory.buffer).fill(0, 0, bytes);
    return memory;
  }
  return undefined;
}

/** Its first `bytes` bytes are zero. Gives nothing if the system refuses. */
export function borrowMemory(bytes: number, shared: boolean): WebAssembly.Memory | undefined {
  const usual = Math.max(bytes, LEAST_BYTES);
  const memory =
    takeSpare(bytes, 2 * usual, shared) ?? create(usual, shared) ?? takeSpare(bytes, Infinity, shared);
  if (memory) return memory;
  // The engine collects what is let go before it refuses again.
  for (const spare of spares.keys()) letGo(spare);
  return create(bytes, shared);
}

/** About the most bytes that can be had, once `refused` could not. */
export function largestMemory(refused: number, shared: boolean): number {
  // Each refusal takes several collections, and where address space is short, size makes no difference.
  if (!create(PAGE_BYTES, shared)) return 0;
  let bytes = refused;
  do bytes = Math.floor(bytes / 2);
  while (bytes > PAGE_BYTES && !create(bytes, shared));
  return bytes;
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
  threadPool.forget(memory);
}
