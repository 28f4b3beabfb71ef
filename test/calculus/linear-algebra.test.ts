import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  cholesky,
  dot,
  norm,
  rowOf,
  solveCholesky,
  symmetricEigen,
} from '../../src/calculus/linear-algebra.js';
import { normal } from '../../src/random.js';

/** A dense matrix with the given eigenvalues: a diagonal one, turned by random plane rotations. */
function withSpectrum(values, key) {
  const n = values.length;
  const matrix = new Float64Array(n * n);
  values.forEach((value, i) => (matrix[i * n + i] = value));
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const angle = normal(key, i * n + j);
      const turn = (a, b) => {
        const [p, q] = [matrix[a], matrix[b]];
        matrix[a] = p * Math.cos(angle) - q * Math.sin(angle);
        matrix[b] = p * Math.sin(angle) + q * Math.cos(angle);
      };
      for (let k = 0; k < n; k++) turn(i * n + k, j * n + k);
      for (let k = 0; k < n; k++) turn(k * n + i, k * n + j);
    }
  }
  return matrix;
}

test('symmetricEigen recovers a spectrum, with orthonormal eigenvectors', () => {
  const spectra = fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 1, maxLength: 12 });
  fc.assert(
    fc.property(spectra, fc.integer(), fc.constantFrom(1, 1e-200, 1e200), (spectrum, key, unit) => {
      const n = spectrum.length;
      const matrix = withSpectrum(spectrum, key);
      const { values, vectors } = symmetricEigen(
        matrix.map((entry) => entry * unit),
        n,
      );
      spectrum
        .toSorted((a, b) => a - b)
        .forEach((value, k) => {
          expect(values[k] / unit).toBeCloseTo(value, 11);
          const vector = rowOf(vectors, n, k);
          expect(
            norm(vector.map((entry, i) => dot(rowOf(matrix, n, i), vector) - value * entry)),
          ).toBeLessThan(1e-12);
          expect(
            norm(vector.map((_, i) => dot(rowOf(vectors, n, i), vector) - Number(i === k))),
          ).toBeLessThan(1e-13);
        });
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('symmetricEigen resolves a condition number of 1e14', () => {
  const spectrum = Array.from({ length: 15 }, (_, k) => 10 ** k);
  const { values } = symmetricEigen(withSpectrum(spectrum, 7), 15);
  spectrum.forEach((value, k) => expect(Math.abs(values[k] - value)).toBeLessThan(0.02 + 1e-14 * value));
});

test('cholesky solves a definite system and refuses an indefinite one', () => {
  const factor = cholesky(Float64Array.of(4, 2, 2, 2), 2);
  expect([...factor]).toEqual([2, 0, 1, 1]);
  expect([...solveCholesky(factor, 2, [-1, 1])]).toEqual([-1, 1.5]);
  expect(cholesky(Float64Array.of(1, 2, 2, 1), 2)).toBeUndefined();
});

test('norm survives squares that overflow or vanish', () => {
  expect(norm(Float64Array.of(3e200, 4e200)) / 5e200).toBeCloseTo(1, 14);
  expect(norm(Float64Array.of(3e-200, 4e-200)) / 5e-200).toBeCloseTo(1, 14);
});
