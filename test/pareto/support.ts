import { expect } from 'vitest';

export const dominates = (a, b) => a.every((value, k) => value <= b[k]) && a.some((value, k) => value < b[k]);

/** What every front promises. `valuesAt` is the user's own function. */
export function expectSound(front, valuesAt, signs = front[0].values.map(() => 1)) {
  const rows = front.map(({ values }) => values.map((value, k) => signs[k] * value));
  expect(front.map(({ values }) => values)).toEqual(front.map(({ x }) => valuesAt(x)));
  expect(rows.flat().every(Number.isFinite)).toBe(true);
  expect(new Set(rows.map(String)).size).toBe(rows.length);
  expect(rows.some((a) => rows.some((b) => dominates(a, b)))).toBe(false);
  expect(front.every(({ values }, i) => i === 0 || values[0] >= front[i - 1].values[0])).toBe(true);
}
