/** Draws a cluster as balls and sticks. */
import { INK, type Place, type Sketch } from '../ui/sketch.js';
import type { Turntable, Vector } from './turntable.js';

/** Lengths are in units of σ, at which a pair's energy is 0. Neighbours rest 1.12 apart. */
const LONGEST_BOND = 1.3;
const BALL_RADIUS = 0.25;
const STICK_WIDTH = 0.06;
/** An atom with so many neighbours is wholly enclosed. */
const FULL_SHELL = 12;
/** In radii of the cluster. */
const EYE_DISTANCE = 5;

const distance = (a: Vector, b: Vector): number => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

function centred(x: readonly number[]): Vector[] {
  const atoms = Array.from({ length: x.length / 3 }, (_, i) => x.slice(3 * i, 3 * i + 3));
  const centre = [0, 1, 2].map((d) => atoms.reduce((sum, atom) => sum + atom[d] / atoms.length, 0));
  return atoms.map((atom) => atom.map((coordinate, d) => coordinate - centre[d]) as Vector);
}

/** `x` holds three coordinates for each atom. */
export function drawModel(
  sketch: Sketch,
  room: Sketch['room'],
  x: readonly number[],
  turntable: Turntable,
): void {
  const atoms = centred(x).map((atom) => turntable.turned(atom));
  const radius = Math.max(...atoms.map((atom) => Math.hypot(...atom))) + BALL_RADIUS;
  const pixels = (turntable.zoom * Math.min(room.width, room.height)) / (2.1 * radius);
  const scaleAt = (z: number): number => pixels / (1 - z / (EYE_DISTANCE * radius));
  const placeOf = ([right, down, z]: Vector): Place => [
    room.left + room.width / 2 + right * scaleAt(z),
    room.top + room.height / 2 + down * scaleAt(z),
  ];

  // From back to front. A stick begins at its further ball's surface, and the nearer ball covers its end.
  for (const atom of atoms.sort((a, b) => a[2] - b[2])) {
    const neighbours = atoms.filter((other) => other !== atom && distance(atom, other) < LONGEST_BOND);
    const [scale, shade] = [scaleAt(atom[2]), 0.3 * (1 - atom[2] / radius)];
    const sticks = neighbours
      .filter((other) => other[2] <= atom[2])
      .map((other) => {
        const share = BALL_RADIUS / Math.max(distance(atom, other), BALL_RADIUS);
        return [placeOf(other.map((from, d) => from + share * (atom[d] - from)) as Vector), placeOf(atom)];
      });
    sketch.lines(sticks, { stroke: INK.muted, width: STICK_WIDTH * scale, alpha: 0.85 - shade });
    sketch.ball(
      placeOf(atom),
      BALL_RADIUS * scale,
      neighbours.length >= FULL_SHELL ? INK.warm : INK.cool,
      shade,
    );
  }
}
