/** What the SVG plots share: text, numbers and axes. */

export const MOST_CHARACTERS = 100;

export interface Axis {
  at(value: number): number;
  ticks: number[];
}

/** Text as text: no markup, and none of the characters that XML forbids. */
export function escaped(content: string): string {
  const characters = [...content.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ')];
  const shown =
    characters.slice(0, MOST_CHARACTERS).join('') + (characters.length > MOST_CHARACTERS ? '…' : '');
  return shown.replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export const text = (x: number, y: number, content: string, attributes = ''): string =>
  `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${escaped(content)}</text>`;

export function figure(value: number, digits: number): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e6)
    ? rounded.toExponential()
    : String(rounded);
}

export function rangeOf(lists: ArrayLike<number>[]): [number, number] {
  const values = lists
    .flatMap((list) => Array.from(list))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  return [values[0] ?? 0, values.at(-1) ?? 0];
}

export function axisOf([least, most]: [number, number], from: number, to: number, divisions: number): Axis {
  const margin = 0.05 * (most - least > 1e-12 * Math.abs(most) ? most - least : Math.abs(most) || 1);
  const [low, high] = [least - margin, most + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / divisions));
  const step = [1, 2, 5, 10].find((factor) => factor * power * divisions >= high - low)! * power;
  const first = Math.ceil(low / step);
  const ticks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
  return { at: (value) => from + ((value - low) / (high - low)) * (to - from), ticks };
}
