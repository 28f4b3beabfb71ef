import type { Backend } from '../backend.js';
import { describeContext, sharedContext } from './context.js';

export const gpujs: Backend = {
  methods: ['pso', 'de', 'sa', 'ga'],
  precisions: ['single'],
  probe: async () => describeContext(sharedContext()),
  // Listing the back ends loads neither the kernels nor gpu.js.
  open: async (stage) => (await import('./engine.js')).openEngine(sharedContext(), stage),
};
