/** The memory traffic of a kernel that only copies: the yardstick for that of a swarm. */
import code from './copy.wgsl?raw';
import type { Gpu } from './gpu.js';
import type { Settings } from './settings.js';

/** As in copy.wgsl: a row of workgroups moves 1 MiB. */
const ROW_GROUPS = 512;
const FILL_FACTOR = 2654435761;
/** Long enough to hide the wait for the device, which is 100 ms in Firefox, where the sweep can afford it. */
const SAMPLE_STRETCH = 3;
const MOST_COPIES = 4096;

/** Bytes read and written a second, in each sample. */
export async function measureCopy(gpu: Gpu, mebibytes: number, speed: Settings['speed']): Promise<number[]> {
  const { device } = gpu;
  const size = mebibytes * 2 ** 20;
  const module = device.createShaderModule({ code });
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC;
  const buffers = [0, 1].map(() => device.createBuffer({ size, usage }));

  async function kernel(entryPoint: string, bound: GPUBuffer[]): Promise<(times: number) => Promise<number>> {
    const pipeline = await device.createComputePipelineAsync({
      layout: 'auto',
      compute: { module, entryPoint },
    });
    const entries = bound.map((buffer, binding) => ({ binding, resource: { buffer } }));
    const bindings = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    return async (times) => {
      const began = performance.now();
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindings);
      for (let i = 0; i < times; i++) pass.dispatchWorkgroups(ROW_GROUPS, mebibytes);
      pass.end();
      device.queue.submit([encoder.finish()]);
      await device.queue.onSubmittedWorkDone();
      return Math.max(performance.now() - began, 0.001) / 1000;
    };
  }

  try {
    const [fill, copy] = await Promise.all([kernel('fill', [buffers[0]]), kernel('copy', buffers)]);
    await fill(1);
    const least = SAMPLE_STRETCH * Math.max(speed.sampleSeconds, Math.min(await copy(1), await copy(1)) / 2);
    let times = 1;
    while (times < MOST_COPIES && (await copy(times)) < least) times *= 2;
    const samples: number[] = [];
    while (samples.length < speed.samples) samples.push((2 * size * times) / (await copy(times)));
    const [last] = new Int32Array(await gpu.read(buffers[1], size - 4, 4));
    if (last !== Math.imul(size / 4, FILL_FACTOR))
      throw new Error('The copy kernel did not copy its buffer.');
    return samples;
  } finally {
    for (const buffer of buffers) buffer.destroy();
  }
}
