/** A plot as a PNG that stands alone: with its title, its legend, and where it was measured. */
import { drawChart } from './chart.js';
import { element, themeValue } from './dom.js';
import type { Plot } from './plot.js';

const ZOOM = 2;
/** The rest are in pixels before the zoom. */
const [WIDTH, CHART_HEIGHT, MARGIN, LEADING, SWATCH] = [800, 400, 24, 20, 26];

/** `captions` go beneath it. */
export async function pictureOf(plot: Plot, subject: string, captions: readonly string[]): Promise<Blob> {
  const inner = WIDTH - 2 * MARGIN;
  const chart = drawChart(plot, element('div'), {
    width: inner * ZOOM,
    height: CHART_HEIGHT * ZOOM,
    zoom: ZOOM,
  });
  // uPlot paints in a microtask.
  await new Promise((resolve) => setTimeout(resolve));

  const canvas = element('canvas');
  const context = canvas.getContext('2d')!;
  const font = (size: string): string => `${size} ${themeValue('sans')}`;
  context.font = font('13px');
  let [x, y] = [MARGIN, MARGIN + 2 * LEADING + CHART_HEIGHT + LEADING];
  const keys = plot.lines.map((line) => {
    const width = SWATCH + 8 + context.measureText(line.label).width;
    if (x > MARGIN && x + width > WIDTH - MARGIN) [x, y] = [MARGIN, y + LEADING];
    const key = { line, x, y };
    x += width + LEADING;
    return key;
  });

  Object.assign(canvas, { width: WIDTH * ZOOM, height: (y + (captions.length + 1.5) * LEADING) * ZOOM });
  context.fillStyle = themeValue('panel');
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(ZOOM, ZOOM);
  context.textBaseline = 'middle';
  const write = (text: string, left: number, top: number, size: string, color: string): void => {
    context.font = font(size);
    context.fillStyle = themeValue(color);
    context.fillText(text, left, top, WIDTH - MARGIN - left);
  };
  write(`${plot.title}: ${subject}`, MARGIN, MARGIN, '600 17px', 'text');
  write(plot.note, MARGIN, MARGIN + LEADING + 2, '12px', 'muted');
  context.drawImage(chart.canvas, MARGIN, MARGIN + 2 * LEADING, inner, CHART_HEIGHT);
  chart.destroy();
  for (const key of keys) {
    context.beginPath();
    context.moveTo(key.x, key.y);
    context.lineTo(key.x + SWATCH, key.y);
    context.setLineDash(key.line.dash ?? []);
    Object.assign(context, { strokeStyle: key.line.color, lineWidth: 2 }).stroke();
    write(key.line.label, key.x + SWATCH + 8, key.y, '13px', 'text');
  }
  captions.forEach((caption, i) => write(caption, MARGIN, y + (i + 1.4) * LEADING, '11px', 'muted'));
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('The picture is too large to save.')))),
  );
}
