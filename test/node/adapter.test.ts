import { afterEach, expect, test, vi } from 'vitest';

vi.mock('webgpu', () => {
  throw new Error('dlopen: Symbol not found');
});
vi.mock('node:os', async (original) => ({
  ...(await original()),
  platform: () => 'darwin',
  release: () => '23.6.0',
}));
afterEach(() => vi.unstubAllGlobals());

// First, since Node's entry point replaces the browser's way of finding an adapter.
test.each([
  ['Chromium on Windows', { platform: 'Windows' }, {}],
  ['Chromium on macOS', { platform: 'macOS' }, { powerPreference: 'high-performance' }],
  ['Firefox', undefined, { powerPreference: 'high-performance' }],
])('%s is asked for the faster GPU only if it heeds that', async (_, userAgentData, options) => {
  const { platform } = await import('../../src/platform.js');
  vi.stubGlobal('navigator', { userAgentData, gpu: { requestAdapter: async (asked) => ({ asked }) } });
  expect(await platform.findAdapter()).toEqual({ asked: options });
});

test('a webgpu package that does not load gives a reason, and a run on wasm', async () => {
  const { listBackends, minimize } = await import('swarmopt');
  expect((await listBackends()).find(({ name }) => name === 'webgpu')).toMatchObject({
    available: false,
    reason: expect.stringMatching(/"webgpu" did not load, and needs macOS 15/),
  });
  const options = {
    bounds: [-1, 1],
    dimensions: 8,
    method: 'pso',
    population: 4096,
    maxIterations: 40,
    polish: false,
  };
  expect(await minimize((x) => x[0] ** 2, options)).toMatchObject({ backend: 'wasm', warnings: [] });
});
