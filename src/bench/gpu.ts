/** The sweep's own device: it has the adapter's largest buffers, and can time the passes that run on it. */

/** The most that a query set holds. */
const QUERIES = 4096;

export class Gpu {
  isLost = false;
  /** While timing: where passes write their timestamps, and how many have been written. */
  private timing: { querySet: GPUQuerySet; used: number } | undefined;

  private constructor(readonly device: GPUDevice) {
    void device.lost.then(() => (this.isLost = true));
    if (this.hasTimestamps) this.stampPasses();
  }

  static async open(adapter: GPUAdapter): Promise<Gpu> {
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    const device = await adapter.requestDevice({
      requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
      requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
    });
    return new Gpu(device);
  }

  get hasTimestamps(): boolean {
    return this.device.features.has('timestamp-query');
  }

  /** The seconds that the device spends in the compute passes of `work`; null if it can't tell. */
  async time(work: () => Promise<unknown>): Promise<number | null> {
    if (!this.hasTimestamps) return null;
    const querySet = this.device.createQuerySet({ type: 'timestamp', count: QUERIES });
    const timing = (this.timing = { querySet, used: 0 });
    try {
      await work();
      if (timing.used === 0 || timing.used > QUERIES) return null;
      const stamps = await this.resolve(querySet, timing.used);
      let nanoseconds = 0;
      for (let i = 0; i < stamps.length; i += 2) {
        // A device may reset its counter.
        if (stamps[i + 1] < stamps[i]) return null;
        nanoseconds += Number(stamps[i + 1] - stamps[i]);
      }
      return nanoseconds > 0 ? nanoseconds / 1e9 : null;
    } finally {
      this.timing = undefined;
      querySet.destroy();
    }
  }

  async read(source: GPUBuffer, offset: number, size: number): Promise<ArrayBuffer> {
    const { device } = this;
    const staging = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    try {
      const encoder = device.createCommandEncoder();
      encoder.copyBufferToBuffer(source, offset, staging, 0, size);
      device.queue.submit([encoder.finish()]);
      await staging.mapAsync(GPUMapMode.READ);
      return staging.getMappedRange().slice(0);
    } finally {
      staging.destroy();
    }
  }

  private async resolve(querySet: GPUQuerySet, count: number): Promise<BigUint64Array> {
    const { device } = this;
    const size = count * BigUint64Array.BYTES_PER_ELEMENT;
    const buffer = device.createBuffer({
      size,
      usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC,
    });
    try {
      const encoder = device.createCommandEncoder();
      encoder.resolveQuerySet(querySet, 0, count, buffer, 0);
      device.queue.submit([encoder.finish()]);
      return new BigUint64Array(await this.read(buffer, 0, size));
    } finally {
      buffer.destroy();
    }
  }

  /** The library encodes its own passes, so the timestamps are added as it begins each. */
  private stampPasses(): void {
    const createEncoder = this.device.createCommandEncoder.bind(this.device);
    this.device.createCommandEncoder = (descriptor = {}) => {
      const encoder = createEncoder(descriptor);
      const { timing } = this;
      if (!timing) return encoder;
      const beginPass = encoder.beginComputePass.bind(encoder);
      encoder.beginComputePass = (pass = {}) => {
        const first = timing.used;
        timing.used += 2;
        if (timing.used > QUERIES) return beginPass(pass);
        const { querySet } = timing;
        const timestampWrites = {
          querySet,
          beginningOfPassWriteIndex: first,
          endOfPassWriteIndex: first + 1,
        };
        return beginPass({ ...pass, timestampWrites });
      };
      return encoder;
    };
  }
}
