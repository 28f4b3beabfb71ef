/** Runs hand-kernel.wgsl. */
import { readFileSync } from 'node:fs';
import { type Contender, SWARM } from './measure.js';

export function handKernel(device: GPUDevice, iterations = 8): Contender {
  const { population, dimensions } = SWARM;
  const points = new Float32Array(population * dimensions).map(() => 10.24 * Math.random() - 5.12);
  const contents = [
    points,
    points.map(() => 0),
    points,
    new Float32Array(population).fill(1e30),
    new Uint32Array(36).fill(~0, 33),
  ];
  const buffers = contents.map((content) => {
    const buffer = device.createBuffer({
      size: content.byteLength,
      usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
    });
    device.queue.writeBuffer(buffer, 0, content);
    return buffer;
  });
  const bindings = device.createBindGroupLayout({
    entries: buffers.map((_, binding) => ({
      binding,
      visibility: GPUShaderStage.COMPUTE,
      buffer: { type: 'storage' },
    })),
  });
  const group = device.createBindGroup({
    layout: bindings,
    entries: buffers.map((buffer, binding) => ({ binding, resource: { buffer } })),
  });
  const module = device.createShaderModule({
    code: readFileSync(new URL('hand-kernel.wgsl', import.meta.url), 'utf8'),
  });
  const layout = device.createPipelineLayout({ bindGroupLayouts: [bindings] });
  const [advance, lead] = ['advance', 'lead'].map((entryPoint) =>
    device.createComputePipeline({ layout, compute: { module, entryPoint } }),
  );

  return async () => {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setBindGroup(0, group);
    for (let i = 0; i < iterations; i++) {
      pass.setPipeline(advance);
      pass.dispatchWorkgroups(population / 64);
      pass.setPipeline(lead);
      pass.dispatchWorkgroups(1);
    }
    pass.end();
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
    return iterations * population * dimensions;
  };
}
