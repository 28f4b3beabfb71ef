/**
 * Makes the software adapter behave as a real GPU does: work takes time, a readback comes late, a watchdog
 * ends a long submission, and the device can be lost. Time is that of a made-up clock, which stands in for
 * `performance.now` until the test ends, so no test waits and none depends on the machine.
 */
import { onTestFinished, vi } from 'vitest';
import { openDevice } from './gpu.js';

const WATCHDOG_MS = 2000;
const MOVING_ENTRIES = ['advance', 'advance_spread', 'reside'];

/**
 * A device with default limits. The workgroups that evaluate run `parallel` at a time, and take `groupMs` for
 * each iteration: a number, or a function of the time and of whether it is the start. Any dispatch takes
 * `dispatchMs` besides. The device is lost at submission number `lostAt`.
 */
export async function realDevice({
  groupMs = 0.01,
  parallel = 1,
  dispatchMs = 0.005,
  readbackMs = 0.5,
  lostAt = Infinity,
} = {}) {
  const device = await openDevice();
  const gpu = {
    device,
    now: 0,
    /** The device's time for each submission. */
    submissions: [],
    dispatches: 0,
    pipelines: 0,
    isLost: false,
    lose() {
      gpu.isLost = true;
      device.destroy();
    },
  };
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => gpu.now);
  onTestFinished(() => clock.mockRestore());
  const valueOf = (setting, ...args) => (typeof setting === 'function' ? setting(gpu.now, ...args) : setting);

  const stages = new WeakMap();
  after(device, 'createComputePipelineAsync', (promise, { compute }) => {
    gpu.pipelines++;
    return promise.then((pipeline) => (stages.set(pipeline, compute), pipeline));
  });

  const { queue } = device;
  Object.defineProperty(device, 'queue', { value: queue });
  let uniforms;
  after(
    queue,
    'writeBuffer',
    (_, buffer, __, words) => void (buffer.label === 'dispatches' && (uniforms = words)),
  );

  let encodedMs = 0;
  after(device, 'createCommandEncoder', (encoder) =>
    after(encoder, 'beginComputePass', (pass) => {
      let stage;
      let iterations;
      after(pass, 'setPipeline', (_, pipeline) => void (stage = stages.get(pipeline)));
      // Word 3 of struct Dispatch is the iterations that it makes.
      after(
        pass,
        'setBindGroup',
        (_, __, ___, offsets) => void (iterations = offsets && uniforms[offsets[0] / 4 + 3]),
      );
      return after(pass, 'dispatchWorkgroups', (_, width, height = 1) => {
        gpu.dispatches++;
        encodedMs += dispatchMs;
        if (!MOVING_ENTRIES.includes(stage.entryPoint)) return;
        const each = valueOf(groupMs, stage.constants.STARTING === 1);
        encodedMs += Math.ceil((width * height) / parallel) * iterations * each;
      });
    }),
  );

  let busyUntil = 0;
  after(queue, 'submit', () => {
    gpu.submissions.push(encodedMs);
    busyUntil = Math.max(busyUntil, gpu.now) + encodedMs;
    if (encodedMs > WATCHDOG_MS || gpu.submissions.length === lostAt) gpu.lose();
    encodedMs = 0;
  });

  let earlier = Promise.resolve();
  after(device, 'createBuffer', (buffer) =>
    after(buffer, 'mapAsync', (mapping) => {
      const due = Math.max(busyUntil, gpu.now) + valueOf(readbackMs);
      // The host gets a turn after each readback, before the clock moves on to the next.
      const arrival = Promise.allSettled([earlier, mapping])
        .then(() => new Promise((resolve) => setImmediate(() => setImmediate(resolve))))
        .then(() => void (gpu.now = Math.max(gpu.now, due)));
      earlier = arrival;
      return arrival.then(() => mapping);
    }),
  );
  return gpu;
}

/** Passes what a method returns, and its arguments, to `handle`, which may give something else. Returns `target`. */
export function after(target, name, handle) {
  const original = target[name].bind(target);
  target[name] = (...args) => {
    const result = original(...args);
    return handle(result, ...args) ?? result;
  };
  return target;
}
