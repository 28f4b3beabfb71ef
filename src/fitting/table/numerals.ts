/** Numbers as people write them, with a decimal point or a decimal comma. */

export type Mark = '.' | ',';

const MISSING = /^(?:|[-–—]+|[?.]|n\/?a|nan|null|none|nil|missing|#n\/a|<na>|\\n)$/i;
const LONGEST = 400;

function patternFor(mark: Mark): RegExp {
  const grouping = `[${mark === '.' ? ',' : '.'} \u00a0\u202f\u2009'’]`;
  const whole = `\\d+|[1-9]\\d{0,2}(${grouping})\\d{3}(?:\\1\\d{3})*`;
  return new RegExp(`^[+−–-]?(?:(?:${whole})(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:[eEdD][+−-]?\\d+)?$`);
}

const PATTERNS = { '.': patternFor('.'), ',': patternFor(',') };

export const isMissing = (cell: string): boolean => MISSING.test(cell);

/** NaN for what is no finite number with this decimal mark. Digits may be grouped in threes. */
export function numberIn(cell: string, mark: Mark): number {
  const match = cell.length <= LONGEST && PATTERNS[mark].exec(cell);
  if (!match) return NaN;
  const digits = match[1] ? cell.replaceAll(match[1], '') : cell;
  let value = Number(digits);
  if (Number.isNaN(value)) value = Number(digits.replace(',', '.').replace(/[−–]/g, '-').replace(/d/i, 'e'));
  return Number.isFinite(value) ? value : NaN;
}

export const isNumeral = (cell: string): boolean =>
  !Number.isNaN(numberIn(cell, '.')) || !Number.isNaN(numberIn(cell, ','));

export const withoutPercent = (cell: string): string =>
  cell.endsWith('%') && cell.length > 1 ? cell.slice(0, -1).trimEnd() : cell;
