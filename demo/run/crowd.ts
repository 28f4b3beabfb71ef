/** Fits the first population to the device: a guess from its class, cut for as long as frames come slowly. */
import type { Machine } from './machine.js';

const FEWEST = 8192;
const LEAST_FRAME_RATE = 24;

export class Crowd {
  size: number;
  private slowReadings = 0;

  constructor({ device, software }: Machine) {
    const isHandheld = matchMedia('(pointer: coarse)').matches;
    if (software) this.size = FEWEST;
    else if (!device) this.size = 2 ** 16;
    else this.size = isHandheld ? 2 ** 17 : 2 ** 20;
  }

  /** Takes a frame rate reached at `size`, and says whether that has been cut. One slow reading may be chance. */
  adapt(frameRate: number): boolean {
    this.slowReadings = frameRate < LEAST_FRAME_RATE ? this.slowReadings + 1 : 0;
    if (this.slowReadings < 3 || this.size === FEWEST) return false;
    this.slowReadings = 0;
    this.size = Math.max(FEWEST, this.size / 4);
    return true;
  }
}
