/** Rewrites problems in x, y and z into other units. */
import fc from 'fast-check';

const NAMES = ['x', 'y', 'z'];

export const units = (length) =>
  fc.array(fc.constantFrom(1e-20, 1e20, 1), { minLength: length, maxLength: length });

/** Each variable becomes `sizes` times as large. */
export function inUnits(sizes) {
  const formula = (text) => text.replace(/\b[xyz]\b/g, (name) => `(${name}/${sizes[NAMES.indexOf(name)]})`);
  return {
    formula,
    relation(text, factor) {
      const [left, sign, right] = formula(text).split(/([<>]?=)/);
      return `${factor}*(${left}) ${sign} ${factor}*(${right})`;
    },
    bounds: (min, max) => Object.fromEntries(sizes.map((size, j) => [NAMES[j], [min * size, max * size]])),
    plain: (point) => sizes.map((size, j) => point[NAMES[j]] / size),
  };
}
