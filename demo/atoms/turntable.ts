/** Turns and magnifies points about the origin. */
import type { Steerable } from '../ui/gestures.js';
import type { Place } from '../ui/sketch.js';

export type Vector = [number, number, number];

const PIXELS_A_RADIAN = 140;

export class Turntable implements Steerable {
  zoom = 1;
  /** The screen's right, its down and the way toward the eye, in the points' coordinates. */
  private axes: Vector[] = [];

  constructor() {
    this.reset();
  }

  reset(): void {
    this.zoom = 1;
    this.axes = [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ];
  }

  /** The near side follows the pointer. */
  drag(by: Place): void {
    const { axes } = this;
    by.forEach((pixels, axis) => {
      const [cos, sin] = [Math.cos(pixels / PIXELS_A_RADIAN), Math.sin(pixels / PIXELS_A_RADIAN)];
      const [along, toward] = [axes[axis], axes[2]];
      axes[axis] = along.map((entry, d) => cos * entry + sin * toward[d]) as Vector;
      axes[2] = toward.map((entry, d) => cos * entry - sin * along[d]) as Vector;
    });
  }

  magnify(factor: number): void {
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.4), 3);
  }

  turned([x, y, z]: Vector): Vector {
    return this.axes.map((axis) => axis[0] * x + axis[1] * y + axis[2] * z) as Vector;
  }
}
