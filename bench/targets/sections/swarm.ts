/** PSO on `webgpu` and `cpu` against the yardsticks, what it asks of the device, and how it scales. */
import { createOptimizer } from 'swarmopt';
import { dispatchesAnIteration, spy } from '../device-counts.js';
import { handKernel } from '../hand-kernel.js';
import { atMost, disposeAll, race, rastrigin, show, stepping, SWARM } from '../measure.js';
import { plainLoop } from '../plain-loop.js';

export async function run(): Promise<void> {
  const device = await countDeviceWork();
  // The default tolerance is on, since tracking the motion is work that users pay for.
  const gpu = await race(
    { ours: await stepping({ backend: 'webgpu', tolerance: undefined }), hand: handKernel(device) },
    11,
  );
  show('webgpu', gpu.ours, 'ns a coordinate');
  show('hand-written kernel', gpu.hand, 'ns a coordinate');
  atMost('webgpu ÷ hand-written kernel', gpu.ours / gpu.hand, 1.15);
  const cpu = await race({ ours: await stepping({ backend: 'cpu' }), plain: plainLoop() });
  show('cpu', cpu.ours, 'ns a coordinate');
  show('plain loop', cpu.plain, 'ns a coordinate');
  atMost('cpu ÷ plain loop', cpu.ours / cpu.plain, 1.5);

  for (const backend of ['webgpu', 'cpu'] as const) {
    const { population, dimensions } = SWARM;
    const times = await race(
      {
        base: await stepping({ backend }, 4),
        more: await stepping({ backend, population: 10 * population }, 1),
        wider: await stepping({ backend, dimensions: 10 * dimensions }, 1),
      },
      3,
    );
    atMost(`${backend}: time for ten times the population`, (10 * times.more) / times.base, 13);
    atMost(`${backend}: time for ten times the dimensions`, (10 * times.wider) / times.base, 13);
    disposeAll();
  }
}

async function countDeviceWork(): Promise<GPUDevice> {
  const { population, dimensions } = SWARM;
  const first = await createOptimizer(rastrigin, { ...SWARM, backend: 'webgpu', population: 1 });
  const { device } = first.gpu!;
  first.dispose();

  const counts = { bytes: 0, submissions: 0, readbacks: 0, bytesRead: 0 };
  const stops = [
    spy(GPUDevice.prototype, 'createBuffer', ({ size }: GPUBufferDescriptor) => (counts.bytes += size)),
    spy(GPUQueue.prototype, 'submit', () => counts.submissions++),
    spy(GPUBuffer.prototype, 'mapAsync', (_mode: number, _offset: number, size: number) => {
      counts.readbacks++;
      counts.bytesRead += size;
    }),
  ];
  const optimizer = await createOptimizer(rastrigin, { ...SWARM, backend: 'webgpu' });
  await optimizer.step(30);
  const dispatches = await dispatchesAnIteration(optimizer);
  optimizer.dispose();
  for (const stop of stops) stop();

  atMost('dispatches an iteration', dispatches, 3);
  atMost('readbacks a submission', counts.readbacks / counts.submissions, 1);
  show('bytes read back a submission', counts.bytesRead / counts.submissions);
  atMost('bytes a particle beyond 12 a coordinate', counts.bytes / population - 12 * dimensions, 32);
  return device;
}
