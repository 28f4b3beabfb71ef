/** Draws what a method has to show of itself. */
import type { Workings } from '../run/workings.js';
import { INK, type Place } from '../ui/sketch.js';
import type { Plot } from './marks.js';
import type { Unit } from './terrain.js';

/** Beyond this many, rectangles are too small to see and too slow to draw. */
const MOST_RECTANGLES = 6000;
const SURROGATE_CONTOURS = 10;

export function drawWorkings(plot: Plot, workings: Workings): void {
  const { surrogate } = workings;
  if (surrogate) (plot.terrain.isCurve ? drawBand : drawSurrogate)(plot, surrogate);
  for (const draw of [drawPath, drawSimplexes, drawRectangles, drawSawTooth, drawSamples])
    draw(plot, workings);
}

function drawPath(plot: Plot, { path = [] }: Workings): void {
  const places = path.map((point) => plot.at(point));
  plot.sketch.line(places, { stroke: INK.dark, width: 5, alpha: 0.5 });
  plot.sketch.line(places, { stroke: INK.warm, width: 2 });
  for (const place of places) plot.sketch.dot(place, 3, { fill: INK.bright, stroke: INK.dark });
}

function drawSimplexes(plot: Plot, { simplexes = [] }: Workings): void {
  const { sketch } = plot;
  simplexes.forEach((simplex, i) => {
    const places = simplex.map((vertex) => plot.at(vertex));
    const age = simplexes.length - 1 - i;
    sketch.polygon(places, { fill: INK.warm, alpha: 0.16 + 0.5 * 0.6 ** age });
    sketch.polygon(places, { stroke: age > 0 ? INK.warm : INK.bright, width: age > 0 ? 1 : 2, alpha: 0.9 });
    if (age === 0) for (const place of places) sketch.dot(place, 3.5, { fill: INK.bright, stroke: INK.dark });
  });
}

function drawRectangles(plot: Plot, { rectangles = [], selected }: Workings): void {
  const { sketch } = plot;
  const next = new Set(selected);
  rectangles.slice(0, MOST_RECTANGLES).forEach(({ centre, sides }, i) => {
    const corners = [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
    ].map((signs) => plot.at(centre.slice(0, 2).map((value, d) => value + (signs[d] * sides[d]) / 2)));
    if (next.has(i)) sketch.polygon(corners, { fill: INK.warm, alpha: 0.55 });
    sketch.polygon(corners, { stroke: INK.warm, alpha: next.has(i) ? 1 : 0.55 });
    sketch.dot(plot.at(centre), 1.5, { fill: INK.bright });
  });
}

function drawSawTooth(plot: Plot, { teeth, samples = [], lowerBound = -Infinity }: Workings): void {
  if (!teeth) return;
  const { sketch } = plot;
  const places = samples.flatMap(({ x, value }, i) => [
    plot.at([x].flat(), value),
    ...(Number.isFinite(teeth[i]?.bound) ? [plot.at([teeth[i].x], teeth[i].bound)] : []),
  ]);
  sketch.line(places, { stroke: INK.warm, width: 1.75, glow: 8 });
  if (!Number.isFinite(lowerBound)) return;
  const [left, right] = plot.terrain.landscape.bounds[0].map((x) => plot.at([x], lowerBound));
  sketch.line([left, right], { stroke: INK.bright, alpha: 0.6, dash: [5, 5] });
  sketch.label('proven lower bound', [left[0] + 70, left[1] + 12], INK.bright);
}

function drawSamples(plot: Plot, { samples = [], latest }: Workings): void {
  for (const { x, value } of samples)
    plot.sketch.dot(plot.at([x].flat(), plot.terrain.isCurve ? value : undefined), 4, {
      fill: INK.bright,
      stroke: INK.dark,
      width: 1.5,
    });
  if (latest) plot.sketch.dot(plot.at(latest), 6, { fill: INK.warm, stroke: INK.dark, width: 2, glow: 14 });
}

type Surrogate = NonNullable<Workings['surrogate']>;

function drawBand({ sketch, terrain, project }: Plot, { side, predictions }: Surrogate): void {
  const [lower, middle, upper] = [-2, 0, 2].map((spread) =>
    predictions.map(({ mean, deviation }, i) =>
      project([(2 * i) / (side - 1) - 1, 0], terrain.levelOf(mean + spread * deviation)),
    ),
  );
  sketch.polygon([...lower, ...upper.reverse()], { fill: INK.warm, alpha: 0.17 });
  sketch.line(middle, { stroke: INK.warm, width: 2, glow: 8 });
}

function drawSurrogate(plot: Plot, surrogate: Surrogate): void {
  const { sketch, terrain, project } = plot;
  const { side, predictions } = surrogate;
  const levels = predictions.map(({ mean }) => terrain.levelOf(mean));
  if (plot.isFlat) {
    const doubts = predictions.map(
      ({ mean, deviation }, i) => 4 * (terrain.levelOf(mean + deviation) - levels[i]),
    );
    sketch.veil(
      doubts.map((doubt) => 0.9 * (1 - Math.exp(-1.5 * doubt))),
      side,
      project([-1, -1], 0),
      project([1, 1], 0),
    );
  }
  for (let contour = 0.5; contour < SURROGATE_CONTOURS; contour++) {
    const level = contour / SURROGATE_CONTOURS;
    const segments = contourOf(levels, side, level).map((ends) =>
      ends.map((unit): Place => project(unit, level)),
    );
    sketch.lines(segments, { stroke: INK.warm, width: 1.4, alpha: 1 - 0.6 * level });
  }
}

/** Marching triangles: two to a cell of the grid, each crossed by at most one segment. */
function contourOf(levels: number[], side: number, level: number): Unit[][] {
  const unitOf = (index: number): Unit => [
    (2 * (index % side)) / (side - 1) - 1,
    (2 * Math.floor(index / side)) / (side - 1) - 1,
  ];
  function crossing(from: number, to: number): Unit[] {
    if (levels[from] < level === levels[to] < level) return [];
    const [share, a, b] = [(level - levels[from]) / (levels[to] - levels[from]), unitOf(from), unitOf(to)];
    return [[a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]];
  }
  const segments: Unit[][] = [];
  for (let cell = 0; cell < side * (side - 1); cell++) {
    if (cell % side === side - 1) continue;
    for (const apex of [cell, cell + side + 1]) {
      const ends = [
        ...crossing(apex, cell + 1),
        ...crossing(cell + 1, cell + side),
        ...crossing(cell + side, apex),
      ];
      if (ends.length > 0) segments.push(ends);
    }
  }
  return segments;
}
