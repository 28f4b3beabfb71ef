/** From a terrain's units and levels to the screen, as a map, a surface or a curve. */
import type { Place, Sketch } from '../ui/sketch.js';
import type { Region, Unit } from './terrain.js';

export type Projection = 'map' | 'surface' | 'curve';

/** A row of a matrix that takes (u, v, height, 1). */
type Row = [number, number, number, number];

/** The height of level 1 on a surface, in units. */
const RELIEF = 0.62;
const DISTANCE = 4.6;
/** The v of a curve's levels 0 and 1, which leaves room below for bounds. The shaders have the same. */
export const CURVE = { floor: -0.35, rise: 1.25 };

const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

export class Camera {
  projection: Projection = 'map';
  private yaw = 0;
  private pitch = 0;
  private zoom = 1;
  private pan: Place = [0, 0];

  constructor(private readonly sketch: Sketch) {}

  get relief(): number {
    return this.projection === 'surface' ? RELIEF : 0;
  }

  reset(projection = this.projection): void {
    [this.projection, this.yaw, this.pitch, this.zoom, this.pan] = [projection, -0.55, 0.8, 1, [0, 0]];
  }

  /** Turns a surface, unless it is to slide; slides anything else. In pixels. */
  drag([right, down]: Place, slides: boolean): void {
    if (this.projection === 'surface' && !slides) {
      this.yaw += right / 160;
      this.pitch = clamp(this.pitch + down / 200, 0.15, Math.PI / 2);
    } else this.pan = [this.pan[0] + right, this.pan[1] + (this.projection === 'curve' ? 0 : down)];
  }

  /** Keeps the pixel `about` in its place. */
  magnify(factor: number, about: Place = this.centre()): void {
    const zoom = clamp(this.zoom * factor, 0.4, this.projection === 'surface' ? 8 : 2000);
    const [growth, centre] = [zoom / this.zoom - 1, this.centre()];
    this.zoom = zoom;
    this.drag([(centre[0] - about[0]) * growth, (centre[1] - about[1]) * growth], true);
  }

  /** To clip space, column by column. */
  matrix(): number[] {
    const { width, height } = this.sketch;
    const [x, y, depth, w] = this.rows();
    return w.flatMap((_, i) => [(2 * x[i]) / width - w[i], w[i] - (2 * y[i]) / height, depth[i], w[i]]);
  }

  /** A function from units and a level to pixels. */
  projector(): (unit: Unit, level: number) => Place {
    const rows = this.rows();
    return ([u, v], level) => {
      const across = this.projection === 'curve' ? CURVE.floor + CURVE.rise * level : v;
      const height = this.relief * Math.min(level, 1);
      const [x, y, , w] = rows.map((row) => row[0] * u + row[1] * across + row[2] * height + row[3]);
      return [x / w, y / w];
    };
  }

  /** Grows with a point's distance from the eye. */
  depthOf([u, v]: Unit): number {
    const [, , depth] = this.rows();
    return depth[0] * u + depth[1] * v;
  }

  /** The units of the point at `height` that lies under a pixel. */
  unitUnder(place: Place, height = 0): Unit {
    const [x, y, , w] = this.rows();
    const [a, b] = [x, y].map((row, axis) => row.map((entry, i) => entry - place[axis] * w[i]));
    const [restA, restB] = [a, b].map((row) => row[2] * height + row[3]);
    const determinant = a[0] * b[1] - a[1] * b[0];
    return [(a[1] * restB - b[1] * restA) / determinant, (b[0] * restA - a[0] * restB) / determinant];
  }

  /** What there is to draw: a surface ends at the bounds, and a map goes on to the screen's edges. */
  region(): Region {
    if (this.projection === 'surface') return [-1, -1, 1, 1];
    return [...this.unitUnder([0, this.sketch.height]), ...this.unitUnder([this.sketch.width, 0])];
  }

  private centre(): Place {
    const { left, top, width, height } = this.sketch.room;
    return [left + width / 2 + this.pan[0], top + height / 2 + this.pan[1]];
  }

  /** Pixels across and down, depth, and the w by which those three are divided. */
  private rows(): Row[] {
    const { width, height } = this.sketch.room;
    const [x, y] = this.centre();
    if (this.projection !== 'surface') {
      const side = Math.min(width, height) * this.zoom;
      const [across, down] = this.projection === 'curve' ? [width * this.zoom, height] : [side, side];
      return [
        [across / 2, 0, 0, x],
        [0, -down / 2, 0, y],
        [0, 0, 0, 0.5],
        [0, 0, 0, 1],
      ];
    }
    const [cos, sin, level, steep] = [
      Math.cos(this.yaw),
      Math.sin(this.yaw),
      Math.cos(this.pitch),
      Math.sin(this.pitch),
    ];
    const middle = 0.42 * RELIEF;
    const right: Row = [cos, -sin, 0, 0];
    const up: Row = [sin * steep, cos * steep, level, -middle * level];
    const away: Row = [sin * level, cos * level, -steep, middle * steep];
    const w = away.map((entry, i) => entry / DISTANCE + Number(i === 3)) as Row;
    const scale = this.zoom * Math.min(width / 2.55, height / 1.72);
    return [
      right.map((entry, i) => scale * entry + x * w[i]) as Row,
      up.map((entry, i) => y * w[i] - scale * entry) as Row,
      away.map((entry, i) => entry / 8 + w[i] / 2) as Row,
      w,
    ];
  }
}
