import { afterAll } from 'vitest';
import { findAdapter } from '../../src/node/dawn.js';

const opened = [];
afterAll(() => opened.splice(0).forEach((close) => close()));

/** A device with default limits, or with those of `descriptor`. With no adapter it throws: tests never skip. */
export async function openDevice(descriptor?: GPUDeviceDescriptor): Promise<GPUDevice> {
  const { adapter, release } = await findAdapter();
  const device = await adapter.requestDevice(descriptor);
  opened.push(() => (device.destroy(), release()));
  return device;
}
