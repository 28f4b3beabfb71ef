/** Numbers as people read them. */

const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

export const NOTHING = '–';

export function brief(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return NOTHING;
  const size = Math.abs(value);
  const isPlain = size === 0 || (size >= 1e-3 && size < 1e6);
  const text = isPlain
    ? String(Number(value.toPrecision(digits)))
    : value.toExponential(Math.min(digits - 1, 3));
  return text.replaceAll('-', '−').replace('e+', 'e');
}

export function whole(value: number): string {
  return value.toLocaleString('en-US');
}

/** 1,230,000 → "1.23M". */
export function compact(value: number): string {
  return Number.isFinite(value) ? COMPACT.format(value) : NOTHING;
}
