/** A coarse picture of a landscape that needs no shader, to show while the painter's are compiled. */
import type { Sketch } from '../ui/sketch.js';
import type { Camera } from './camera.js';
import { RAMP, type Terrain, type Unit } from './terrain.js';

/** Tiles along each side, and the operations that all their corners may take. */
const MOST_TILES = 48;
const MOST_COST = 5e6;

function colourOf(level: number): string {
  const place = Math.min(Math.max(level, 0), 1) * (RAMP.length - 1);
  const below = Math.min(Math.floor(place), RAMP.length - 2);
  return `color-mix(in srgb, ${RAMP[below]}, ${RAMP[below + 1]} ${Math.round(100 * (place - below))}%)`;
}

export function drawPreview(sketch: Sketch, terrain: Terrain, camera: Camera): void {
  const project = camera.projector();
  const tiles = Math.min(MOST_TILES, Math.ceil(Math.sqrt(MOST_COST / terrain.landscape.compiled.cost)));
  const steps = Array.from({ length: tiles + 1 }, (_, i) => (2 * i) / tiles - 1);
  const rows = (terrain.isCurve ? [0] : steps).map((v) =>
    steps.map((u) => {
      const unit: Unit = [u, v];
      const level = terrain.levelOf(terrain.valueAt(unit));
      return { level, place: project(unit, level), depth: camera.depthOf(unit) };
    }),
  );
  if (terrain.isCurve)
    return sketch.line(
      rows[0].map(({ place }) => place),
      { stroke: RAMP[0], width: 2 },
    );
  const quads = rows
    .slice(1)
    .flatMap((row, j) => row.slice(1).map((corner, i) => [corner, row[i], rows[j][i], rows[j][i + 1]]));
  for (const corners of quads.sort((a, b) => b[0].depth - a[0].depth)) {
    const colour = colourOf(corners.reduce((sum, { level }) => sum + level / 4, 0));
    sketch.polygon(
      corners.map(({ place }) => place),
      { fill: colour, stroke: colour },
    );
  }
}
