/** A front as an SVG picture: a scatter for two objectives, and parallel coordinates for more. */
import type { ParetoResult } from '../../api/pareto.js';
import { type Axis, axisOf, figure, rangeOf, text } from '../../svg.js';
import { count } from '../../wording.js';
import { type Label, sampleOf } from './pareto-report.js';

type Rows = number[][];

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 560, 96, 728, 56, 496];
const MOST_DRAWN = { dots: 4000, lines: 300 };
/** About the width of a character. */
const CHARACTER = 6.6;
const CENTRED = 'text-anchor="middle"';

const goalOf = ({ isMaximised }: Label): string => (isMaximised ? 'max' : 'min');

function shortened(content: string, width: number): string {
  const [characters, most] = [[...content], Math.floor(width / CHARACTER)];
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : content;
}

function axisFor(rows: Rows, k: number, from: number, to: number): Axis {
  return axisOf(rangeOf([rows.map((row) => row[k])]), from, to, 8);
}

function scatter(rows: Rows, labels: Label[]): string[] {
  const [across, up] = [axisFor(rows, 0, LEFT, RIGHT), axisFor(rows, 1, BOTTOM, TOP)];
  const grid = [
    ...across.ticks.map((tick) => `M${across.at(tick).toFixed(1)} ${TOP}V${BOTTOM}`),
    ...up.ticks.map((tick) => `M${LEFT} ${up.at(tick).toFixed(1)}H${RIGHT}`),
  ];
  const radius = rows.length > 200 ? 1.6 : 3.5;
  const dots = rows.map(
    ([x, y]) => `<circle cx="${across.at(x).toFixed(1)}" cy="${up.at(y).toFixed(1)}" r="${radius}"/>`,
  );
  const [below, beside] = labels.map(
    (label) => `${shortened(label.meaning ?? label.name, BOTTOM - TOP)}  (${goalOf(label)})`,
  );
  return [
    `<path d="${grid.join('')}" stroke="#e8e8e8"/>`,
    `<rect x="${LEFT}" y="${TOP}" width="${RIGHT - LEFT}" height="${BOTTOM - TOP}" fill="none" stroke="#888"/>`,
    ...across.ticks.map((tick) => text(across.at(tick), BOTTOM + 18, figure(tick, 12), CENTRED)),
    ...up.ticks.map((tick) => text(LEFT - 6, up.at(tick) + 4, figure(tick, 12), 'text-anchor="end"')),
    text((LEFT + RIGHT) / 2, HEIGHT - 18, below, CENTRED),
    text(-(TOP + BOTTOM) / 2, 20, beside, `${CENTRED} transform="rotate(-90)"`),
    `<g fill="#0072b2" fill-opacity="0.8">${dots.join('')}</g>`,
  ];
}

/** A line for each point, from blue to orange as its first value rises. */
function parallel(rows: Rows, labels: Label[]): string[] {
  const spacing = (WIDTH - 48) / labels.length;
  const placeOf = (k: number): number => 24 + spacing * (k + 0.5);
  const axes = labels.map((_, k) => axisFor(rows, k, BOTTOM, TOP));
  const lines = rows.map((row) => {
    const share = (BOTTOM - axes[0].at(row[0])) / (BOTTOM - TOP);
    const colour = [213 * share, 114 - 20 * share, 178 * (1 - share)].map(Math.round).join();
    const points = row.map((value, k) => `${placeOf(k).toFixed(1)},${axes[k].at(value).toFixed(1)}`);
    return `<polyline points="${points.join(' ')}" stroke="rgb(${colour})"/>`;
  });
  const halo = 'text-anchor="end" stroke="#fff" stroke-width="3" paint-order="stroke"';
  return [
    `<g fill="none" stroke-opacity="${rows.length > 60 ? 0.35 : 0.8}">${lines.join('')}</g>`,
    ...labels.flatMap((label, k) => [
      `<path d="M${placeOf(k).toFixed(1)} ${TOP}V${BOTTOM}" stroke="#444"/>`,
      ...axes[k].ticks.map((tick) => text(placeOf(k) - 5, axes[k].at(tick) + 4, figure(tick, 12), halo)),
      text(placeOf(k), BOTTOM + 22, `${label.name} (${goalOf(label)})`, `${CENTRED} font-weight="bold"`),
      text(placeOf(k), BOTTOM + 40, shortened(label.meaning ?? '', spacing - 6), CENTRED),
    ]),
  ];
}

export function plotFront({ front, feasible }: ParetoResult<unknown>, labels: Label[]): string {
  const isScatter = labels.length === 2;
  const rows = sampleOf(front, labels, isScatter ? MOST_DRAWN.dots : MOST_DRAWN.lines).map(
    ({ values }) => values,
  );
  const size = `${count(front.length)} point${front.length > 1 ? 's' : ''}`;
  const drawn = rows.length < front.length ? `, of which ${count(rows.length)} are drawn` : '';
  const title = `${feasible ? 'Pareto front' : 'No feasible point. The least infeasible'}: ${size}${drawn}`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(LEFT, 32, title, 'font-size="16" font-weight="bold"'),
    ...(isScatter ? scatter : parallel)(rows, labels),
    '</svg>\n',
  ].join('\n');
}
