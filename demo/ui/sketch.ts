/** A 2-D canvas that fills its parent, drawn on in CSS pixels. */
import { element } from './dom.js';

export type Place = [number, number];

/** The theme's colours. */
export const INK = {
  warm: '#ffb547',
  cool: '#3fe0d0',
  violet: '#a78bfa',
  bright: '#ffffff',
  muted: '#98a3c4',
  dark: '#070912',
  faint: '#252d4a',
};

export interface Ink {
  stroke?: string;
  fill?: string | CanvasGradient;
  width?: number;
  alpha?: number;
  glow?: number;
  dash?: number[];
}

export class Sketch {
  readonly canvas = element('canvas', 'sketch');
  width = 0;
  height = 0;
  /** The part that no readout covers: the canvas's scroll padding, which the style sheet sets. */
  room = { left: 0, top: 0, width: 1, height: 1 };
  private readonly context: CanvasRenderingContext2D;
  private readonly observer: ResizeObserver;

  /** `onCpu` suits many shapes on a software adapter, which draws them far more slowly than the CPU itself. */
  constructor(onResize: () => void, onCpu = false) {
    this.context = this.canvas.getContext('2d', { willReadFrequently: onCpu })!;
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      ({ width: this.width, height: this.height } = contentRect);
      const style = getComputedStyle(this.canvas);
      const [top, right, bottom, left] = ['top', 'right', 'bottom', 'left'].map(
        (side) => Number.parseFloat(style.getPropertyValue(`scroll-padding-${side}`)) || 0,
      );
      this.room = {
        left,
        top,
        width: Math.max(this.width - left - right, 1),
        height: Math.max(this.height - top - bottom, 1),
      };
      onResize();
    });
    this.observer.observe(this.canvas);
  }

  clear(): void {
    const { canvas, context } = this;
    const [width, height] = [this.width, this.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) [canvas.width, canvas.height] = [width, height];
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    context.lineJoin = context.lineCap = 'round';
  }

  line(places: readonly Place[], ink: Ink): void {
    this.lines([places], ink);
  }

  lines(runs: readonly (readonly Place[])[], ink: Ink): void {
    this.paint(ink, (path) => {
      for (const run of runs) run.forEach(([x, y], i) => (i === 0 ? path.moveTo(x, y) : path.lineTo(x, y)));
    });
  }

  segment(from: Place, to: Place, ink: Ink): void {
    this.line([from, to], ink);
  }

  /** What `draw` draws is cut to the rectangle. */
  within({ left, top, width, height }: Sketch['room'], draw: () => void): void {
    const { context } = this;
    context.save();
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
    draw();
    context.restore();
  }

  polygon(places: readonly Place[], ink: Ink): void {
    this.line([...places, ...places.slice(0, 1)], ink);
  }

  dot([x, y]: Place, radius: number, ink: Ink): void {
    this.paint(ink, (path) => path.arc(x, y, radius, 0, 2 * Math.PI));
  }

  /** Many dots of one kind, which is far quicker than one at a time. */
  dots(places: readonly Place[], radius: number, ink: Ink): void {
    this.paint(ink, (path) => {
      for (const [x, y] of places) {
        path.moveTo(x + radius, y);
        path.arc(x, y, radius, 0, 2 * Math.PI);
      }
    });
  }

  /** A sphere lit from the upper left. `shade` darkens it, from 0 to 1. */
  ball([x, y]: Place, radius: number, colour: string, shade: number): void {
    const light = this.context.createRadialGradient(x - radius / 3, y - radius / 3, 0, x, y, 1.25 * radius);
    light.addColorStop(0, INK.bright);
    light.addColorStop(0.3, colour);
    light.addColorStop(1, INK.dark);
    this.dot([x, y], radius, { fill: light });
    this.dot([x, y], radius, { fill: INK.dark, alpha: shade });
  }

  label(text: string, [x, y]: Place, colour: string, textAlign: CanvasTextAlign = 'center'): void {
    const style = {
      font: '11px Inter, system-ui, sans-serif',
      textAlign,
      textBaseline: 'middle',
      fillStyle: colour,
    };
    Object.assign(this.context, style).fillText(text, x, y);
  }

  /** Darkens a rectangle by a square grid of opacities, whose first and last are at `from` and `to`. */
  veil(opacities: readonly number[], side: number, from: Place, to: Place): void {
    const { context } = this;
    const image = new ImageData(side, side);
    opacities.forEach((opacity, i) => image.data.set([7, 9, 18, 255 * opacity], 4 * i));
    const grid = new OffscreenCanvas(side, side);
    grid.getContext('2d')!.putImageData(image, 0, 0);
    context.save();
    context.transform(to[0] - from[0], 0, 0, to[1] - from[1], ...from);
    context.drawImage(grid, 0.5, 0.5, side - 1, side - 1, 0, 0, 1, 1);
    context.restore();
  }

  dispose(): void {
    this.observer.disconnect();
  }

  private paint(
    { stroke, fill, width = 1, alpha = 1, glow, dash = [] }: Ink,
    trace: (path: CanvasPath) => void,
  ): void {
    const { context } = this;
    context.beginPath();
    trace(context);
    context.setLineDash(dash);
    // A wide, faint stroke: a blurred shadow costs many times as much.
    if (glow)
      Object.assign(context, { strokeStyle: fill ?? stroke, lineWidth: glow, globalAlpha: 0.16 }).stroke();
    context.globalAlpha = alpha;
    if (fill) Object.assign(context, { fillStyle: fill }).fill();
    if (stroke) Object.assign(context, { strokeStyle: stroke, lineWidth: width }).stroke();
    context.globalAlpha = 1;
  }
}
