import { afterAll } from 'vitest';
import { findAdapter } from '../../src/node/dawn.js';

const opened = [];
afterAll(() => opened.splice(0).forEach((device) => device.destroy()));

/** A device with default limits, or with those of `descriptor`. With no adapter it throws: tests never skip. */
export async function openDevice(descriptor?: GPUDeviceDescriptor): Promise<GPUDevice> {
  const device = await (await findAdapter()).requestDevice(descriptor);
  opened.push(device);
  return device;
}
