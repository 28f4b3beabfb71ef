import type { Backend } from '../backend.js';
import { describeDevice, sharedDevice } from './device.js';
import { openEngine } from './engine.js';
import type { Kernel } from './kernel.js';
import { KERNELS } from './kernels/index.js';

export const webgpu: Backend = {
  methods: Object.keys(KERNELS),
  paretoMethods: ['nsga2', 'moead'],
  precisions: ['single'],
  probe: async (device) => describeDevice(device ?? (await sharedDevice())),
  async open(stage) {
    const { name, vector } = stage.method;
    const kernel = (
      vector === 'objectives' ? (await import('./kernels/pareto.js')).KERNELS[name] : await KERNELS[name]()
    ) as Kernel<unknown>;
    return openEngine(stage.device ?? (await sharedDevice()), stage, kernel(stage.setup));
  },
};
