/** Counts what is asked of a WebGPU device. */

/** Calls `listen` before each call of a method, until the returned function is called. */
export function spy<Target extends object>(
  target: Target,
  name: keyof Target,
  listen: (...args: never[]) => void,
): () => void {
  const original = target[name] as (...args: never[]) => unknown;
  target[name] = function (this: unknown, ...args: never[]) {
    listen(...args);
    return original.apply(this, args);
  } as never;
  return () => (target[name] = original as never);
}

/** A dispatch that is split among submissions, as a slow adapter's are, counts once: its parts share a uniform. */
export async function dispatchesAnIteration(optimizer: { step(): Promise<unknown> }): Promise<number> {
  const uniforms = new Set<number>();
  const stop = spy(
    GPUComputePassEncoder.prototype,
    'setBindGroup',
    (_index: number, _group: GPUBindGroup, [offset]: number[]) => uniforms.add(offset),
  );
  await optimizer.step().finally(stop);
  return uniforms.size;
}
