/** The device that runs share. */
import { messageOf, SwarmoptError } from '../../errors.js';
import { platform } from '../../platform.js';
import type { Adapter } from '../backend.js';

let shared: Promise<GPUDevice> | undefined;
/** What `shared` has resolved to. */
let sharedNow: GPUDevice | undefined;

/** Has the largest buffers that its adapter allows. After a loss the next call asks for a new adapter. */
export function sharedDevice(): Promise<GPUDevice> {
  shared ??= (async () => {
    const adapter = await platform.findAdapter();
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    const device = await adapter.requestDevice({
      requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
    });
    void device.lost.then(() => forget(device));
    return (sharedNow = device);
  })().catch((cause: unknown) => {
    shared = undefined;
    throw new SwarmoptError('backend-unavailable', `WebGPU is not available: ${messageOf(cause)}.`, {
      cause,
    });
  });
  return shared;
}

function forget(device: GPUDevice): void {
  if (device === sharedNow) shared = sharedNow = undefined;
}

/** The error for a readback that failed. That can come before `device.lost`, and the next stage may open at once. */
export function reportLoss(device: GPUDevice, cause: unknown): SwarmoptError {
  forget(device);
  const reason = messageOf(cause);
  return new SwarmoptError('device-lost', `The GPU device was lost${reason && ` (${reason})`}.`, { cause });
}

export function describeDevice({ adapterInfo }: GPUDevice): Adapter {
  const {
    vendor = '',
    architecture = '',
    device = '',
    description = '',
    isFallbackAdapter = false,
  } = adapterInfo ?? {};
  const name = description || [vendor, architecture].filter(Boolean).join(' ') || 'unnamed adapter';
  // lavapipe does not call itself a fallback.
  return {
    name,
    software: isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render/i.test(`${name} ${device}`),
  };
}
