/**
 * Draws a landscape and its swarm, in three passes:
 * - ground: the objective at every pixel, kept until the camera or the slice changes;
 * - glow: each member adds light along its way, to a picture that fades;
 * - compose: the glow over the ground.
 *
 * Positions are copied into a texture on the device, which keeps the iteration before for smooth motion, and
 * which a vertex shader may read in compatibility mode and in WebGL2.
 */
import type { CompiledObjective } from 'swarmopt';
import type { Members } from '../run/session.js';
import { MOST_DIMENSIONS } from '../setup/formulas.js';
import type { Camera } from './camera.js';
import { RAMP, type Terrain } from './terrain.js';

export interface Painter {
  readonly isReady: boolean;
  setObjective(compiled: CompiledObjective): Promise<void>;
  /** The positions held so far become the previous ones. After a jump these are both. */
  setMembers(members: Members, isJump: boolean): void;
  paint(drawing: Drawing): void;
  dispose(): void;
}

/** Vertices for each member: a point, a line, or the two triangles of a soft streak. */
export type Corners = 1 | 2 | 6;

/** What a painter draws in one frame. */
export interface Drawing {
  /** The shaders' `Scene`. */
  uniforms: Float32Array<ArrayBuffer>;
  /** 0 keeps the ground as it is. */
  groundVertices: number;
  members: number;
  corners: Corners;
  /** The share of the glow that stays. */
  fade: number;
}

export const POSITIONS_WIDTH = 4096;
export const UNIFORM_FLOATS = 16 + 4 * 6 + 4 * RAMP.length + MOST_DIMENSIONS;

export interface Shot {
  terrain: Terrain;
  camera: Camera;
  size: [number, number];
  pixelRatio: number;
  /** Along each side of a surface. */
  surfaceCells: number;
  hasNewGround: boolean;
  members: Members | undefined;
  /** The phases between which the members have moved since the last frame. */
  motion: [number, number];
  fade: number;
}

/** The light of a whole swarm, for each pixel of the screen. */
const EXPOSURE = 0.55;

const RAMP_FLOATS = RAMP.flatMap((colour) =>
  [1, 3, 5, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16) / 255),
);

export function drawingOf(shot: Shot): Drawing {
  const { terrain, camera, size, pixelRatio, members, motion, fade } = shot;
  const { count = 0, stride = 0, second = 0 } = members ?? {};
  const corners = count <= 4096 ? 6 : count <= 2 ** 19 ? 2 : 1;
  const cells = camera.relief > 0 ? shot.surfaceCells : 1;
  const radius = pixelRatio * Math.max(2, 7 - 0.42 * Math.log2(count + 1));
  const light = corners === 6 ? 14 : (EXPOSURE * size[0] * size[1]) / Math.max(count, 30_000);
  const { low, span, bend } = terrain.scale;
  const uniforms = new Float32Array(UNIFORM_FLOATS);
  uniforms.set(
    [
      camera.matrix(),
      terrain.box,
      camera.region(),
      [low, 1 / span, bend, 1 / Math.log1p(bend)],
      [...size, pixelRatio, camera.relief],
      [...motion, light * (1 - fade), radius],
      [stride, second, corners, cells],
      RAMP_FLOATS,
      terrain.through,
    ].flat(),
  );
  return {
    uniforms,
    groundVertices: shot.hasNewGround ? 6 * cells * cells : 0,
    members: count,
    corners,
    fade,
  };
}

/** The floats that hold the members' first two coordinates, which are all that is drawn. */
export function lengthOf({ source, count, stride }: Members): number {
  return Math.min(
    count * Math.max(stride, 2),
    source instanceof Float32Array ? source.length : source.size / 4,
  );
}

/** `length` floats as whole rows of a texture and a part of one: the first float, the first row, and the size. */
export function blocksOf(length: number): { offset: number; row: number; width: number; height: number }[] {
  const rows = Math.floor(length / POSITIONS_WIDTH);
  return [
    { offset: 0, row: 0, width: POSITIONS_WIDTH, height: rows },
    { offset: rows * POSITIONS_WIDTH, row: rows, width: length % POSITIONS_WIDTH, height: 1 },
  ].filter(({ width, height }) => width * height > 0);
}
