/** Tries out, once for each device, what overflow gives, since the specification leaves that open. */
import source from '../../../shaders/overflow.wgsl?raw';
import { SwarmoptError } from '../../errors.js';
import { describeDevice } from './device.js';
import { Memory } from './memory.js';

const OPERANDS = Float32Array.of(3e38, -3e38, 2, Infinity);
/** What IEEE 754 gives for each line of the shader. */
const EXPECTED = [Infinity, -Infinity, Infinity, -Infinity, Infinity, 0, 1, 2];

const checked = new WeakMap<GPUDevice, Promise<void>>();

/** Throws 'unsupported' for a device on which overflow does not give infinity, as compiled objectives assume. */
export function checkOverflow(device: GPUDevice): Promise<void> {
  if (!checked.has(device)) checked.set(device, runTrial(device));
  return checked.get(device)!;
}

async function runTrial(device: GPUDevice): Promise<void> {
  const memory = new Memory(device);
  try {
    await memory.allocate({}, new Map([['trial', 4 * (OPERANDS.length + EXPECTED.length)]]));
    memory.write('trial', 0, OPERANDS);
    const module = device.createShaderModule({ code: source });
    const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
    const entries = [{ binding: 0, resource: { buffer: memory.buffers.get('trial')! } }];
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(1);
    pass.end();
    const spans = [{ name: 'trial', start: OPERANDS.length, length: EXPECTED.length }];
    const [results] = await memory.read(spans, encoder);
    if (EXPECTED.some((expected, i) => results[i] !== expected)) {
      const { name } = describeDevice(device);
      const message = `On ${name}, a number that overflows does not act as Infinity, so a bad point could win. Use backend 'wasm' or 'cpu'.`;
      throw new SwarmoptError('unsupported', message);
    }
  } finally {
    memory.dispose();
  }
}
