/** Assembled kernels, kept because assembling takes as long as a small run does. */
import { assemble, type Assembly } from './assemble.js';
import type { Kernel } from './kernel.js';
import { moduleFor } from './modules.js';
import type { StageOutline } from './outline.js';

export interface KeptAssembly {
  assembly: Assembly;
  /** Compiles it when first called. */
  module(): Promise<WebAssembly.Module>;
}

const MOST_KEPT = 16;
/** An outline with more values than this holds large tables, and its run is long enough not to mind. */
const MOST_VALUES = 20_000;

/** The most recently used comes first. */
const kept: (KeptAssembly & { key: unknown[] })[] = [];

/** Lists the names and values in plain data, until there are too many. */
function spell(data: unknown, key: unknown[]): unknown[] {
  if (key.length > MOST_VALUES) return key;
  if (typeof data !== 'object' || data === null) key.push(data);
  else if (Array.isArray(data) || data instanceof Float64Array) {
    key.push(data.length);
    for (let i = 0; i < data.length; i++) spell(data[i], key);
  } else spell(Object.entries(data), key);
  return key;
}

export function assemblyFor(outline: StageOutline, kernel: Kernel<unknown>, shared: boolean): KeptAssembly {
  const key = spell(outline, [kernel, shared]);
  const place = kept.findIndex(
    (other) => other.key.length === key.length && other.key.every((value, i) => Object.is(value, key[i])),
  );
  const entry = place >= 0 ? kept.splice(place, 1)[0] : { key, ...fresh(outline, kernel, shared) };
  if (key.length <= MOST_VALUES) kept.unshift(entry);
  kept.splice(MOST_KEPT);
  return entry;
}

function fresh(outline: StageOutline, kernel: Kernel<unknown>, shared: boolean): KeptAssembly {
  const assembly = assemble(outline, kernel);
  let module: Promise<WebAssembly.Module> | undefined;
  return { assembly, module: () => (module ??= moduleFor(assembly.source, shared)) };
}
