/** A fit as an SVG picture: the data and the curve above, the residuals below. */
import { type Axis, axisOf, escaped, figure, MOST_CHARACTERS, rangeOf, text } from '../svg.js';
import { count } from '../wording.js';
import { withoutQuotedNames } from './names.js';
import type { FitResult } from './options.js';
import type { Label } from './source.js';
import { columnOf, sampleOf } from './rows.js';

const [WIDTH, HEIGHT, LEFT, RIGHT] = [760, 600, 84, 736];
const PANELS = { fit: { top: 96, bottom: 400 }, residuals: { top: 424, bottom: 544 } };
/** Okabe and Ito's colours, which stay distinct to the colour-blind. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#999999'];
const MOST_POINTS = 4000;
const CURVE_STEPS = 400;

type Fit = FitResult & { group?: Label | Label[] };

interface Series {
  x: Float64Array;
  y: Float64Array;
  residuals: Float64Array;
  curve: [number, number][];
}

/** With one column the curve is drawn along it. With more, the observed values are drawn against the fitted. */
function seriesOf({ points, predict, rows }: Fit, most: number): Series {
  const names = Object.keys(points.columns);
  const sample = sampleOf(
    { columns: [...Object.values(points.columns), points.observed], start: 0, count: rows },
    most,
  );
  const y = columnOf(sample, -1);
  const fitted = Float64Array.from(
    predict(names.length > 0 ? Object.fromEntries(names.map((name, k) => [name, columnOf(sample, k)])) : y),
  );
  const x = names.length === 1 ? columnOf(sample, 0) : fitted;
  const [low, high] = rangeOf([x]);
  const along = Array.from({ length: CURVE_STEPS + 1 }, (_, k) => low + ((high - low) * k) / CURVE_STEPS);
  const heights = names.length === 1 ? predict(along) : along;
  return {
    x,
    y,
    residuals: y.map((value, i) => value - fitted[i]),
    curve: along.map((value, k) => [value, heights[k]]),
  };
}

function frame({ top, bottom }: typeof PANELS.fit, across: Axis, up: Axis, label: string): string[] {
  const grid = [
    ...across.ticks.map((tick) => `M${across.at(tick).toFixed(1)} ${top}V${bottom}`),
    ...up.ticks.map((tick) => `M${LEFT} ${up.at(tick).toFixed(1)}H${RIGHT}`),
  ];
  return [
    `<path d="${grid.join('')}" stroke="#e8e8e8"/>`,
    `<rect x="${LEFT}" y="${top}" width="${RIGHT - LEFT}" height="${bottom - top}" fill="none" stroke="#888"/>`,
    ...up.ticks.map((tick) => text(LEFT - 6, up.at(tick) + 4, figure(tick, 12), 'text-anchor="end"')),
    text(-(top + bottom) / 2, 18, label, 'text-anchor="middle" transform="rotate(-90)"'),
  ];
}

function dots(x: Float64Array, y: Float64Array, across: Axis, up: Axis, colour: string): string {
  const radius = x.length > 400 ? 1.2 : 3;
  const circles = Array.from(x, (value, i) =>
    Number.isFinite(value + y[i])
      ? `<circle cx="${across.at(value).toFixed(1)}" cy="${up.at(y[i]).toFixed(1)}" r="${radius}"/>`
      : '',
  );
  return `<g fill="${colour}" fill-opacity="0.7">${circles.join('')}</g>`;
}

/** The line breaks where the model is not finite or leaves the panel, as at a pole. */
function line(curve: Series['curve'], across: Axis, up: Axis, colour: string): string {
  let isDrawing = false;
  const moves = curve.map(([x, y]) => {
    const command = isDrawing ? 'L' : 'M';
    isDrawing = up.at(y) >= PANELS.fit.top && up.at(y) <= PANELS.fit.bottom;
    return isDrawing ? `${command}${across.at(x).toFixed(1)} ${up.at(y).toFixed(1)}` : '';
  });
  return `<path d="${moves.join('')}" fill="none" stroke="${colour}" stroke-width="2"/>`;
}

/** Whole entries only, since a number cut short would mislead. */
function inTwoLines(entries: string[]): string[] {
  const lines = [entries[0]];
  for (const entry of entries.slice(1)) {
    const longer = `${lines.at(-1)}, ${entry}`;
    if (longer.length <= MOST_CHARACTERS - 3) lines[lines.length - 1] = longer;
    else if (lines.length < 2) lines.push(entry);
    else return lines.with(1, `${lines[1]}, …`);
  }
  return lines;
}

function captions(fits: Fit[], shown: Fit[]): string[] {
  const [{ group, parameters, standardErrors, rss, r2, rows }] = fits;
  if (group === undefined) {
    const values = Object.entries(parameters).map(
      ([name, value]) => `${name} = ${figure(value, 5)} ± ${figure(standardErrors[name], 2)}`,
    );
    const sampled = rows > MOST_POINTS ? `, of which about ${count(MOST_POINTS)} are drawn` : '';
    return [
      ...inTwoLines(values).map((content, k, { length }) => text(LEFT, 84 - 17 * (length - k), content)),
      text(LEFT, 84, `residual sum ${figure(rss, 6)},  R² ${figure(r2, 6)},  ${count(rows)} rows${sampled}`),
    ];
  }
  const key = shown.map((fit, k) =>
    text(
      LEFT + (k * (RIGHT - LEFT)) / COLOURS.length,
      78,
      [fit.group]
        .flat()
        .join(' ')
        .replace(/(?<=^.{10}).{2,}/su, '…'),
      `fill="${COLOURS[k]}" font-weight="bold"`,
    ),
  );
  return [
    text(
      LEFT,
      58,
      shown.length < fits.length
        ? `the first ${shown.length} of ${count(fits.length)} groups`
        : `${fits.length} groups`,
    ),
    ...key,
  ];
}

export function plotFits(model: string, fits: Fit[]): string {
  const shown = fits.slice(0, COLOURS.length);
  const series = shown.map((fit) => seriesOf(fit, MOST_POINTS / shown.length));
  const names = Object.keys(fits[0].points.columns);
  const left = model.slice(0, withoutQuotedNames(model).indexOf('=')).trim();
  const widest = Math.max(...rangeOf(series.map(({ residuals }) => residuals)).map(Math.abs));
  const across = axisOf(rangeOf(series.map(({ x }) => x)), LEFT, RIGHT, 8);
  const heights = series.flatMap(({ y, residuals }) => [y, y.map((value, i) => value - residuals[i])]);
  const up = axisOf(rangeOf(heights), PANELS.fit.bottom, PANELS.fit.top, 8);
  const off = axisOf([-widest, widest], PANELS.residuals.bottom, PANELS.residuals.top, 5);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<title>${escaped(model)}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(LEFT, 28, model, `font-size="${model.length > 64 ? 11 : 16}" font-weight="bold"`),
    ...captions(fits, shown),
    ...frame(PANELS.fit, across, up, left),
    ...frame(PANELS.residuals, across, off, 'residual'),
    `<path d="M${LEFT} ${off.at(0).toFixed(1)}H${RIGHT}" stroke="#888"/>`,
    ...across.ticks.map((tick) =>
      text(across.at(tick), PANELS.residuals.bottom + 18, figure(tick, 12), 'text-anchor="middle"'),
    ),
    text(
      (LEFT + RIGHT) / 2,
      HEIGHT - 16,
      names.length === 1 ? names[0] : `fitted ${left}`,
      'text-anchor="middle"',
    ),
    ...series.flatMap(({ x, y, residuals, curve }, k) => [
      dots(x, y, across, up, COLOURS[k]),
      line(curve, across, up, COLOURS[series.length === 1 ? 1 : k]),
      dots(x, residuals, across, off, COLOURS[k]),
    ]),
    '</svg>\n',
  ].join('\n');
}
