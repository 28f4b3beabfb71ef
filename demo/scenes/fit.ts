/** A model fitted to a table, with no starting values. The examples' tables are simulated. */
import { type Fitting, poseFit } from '../fit/problem.js';
import { FitView } from '../fit/view.js';
import type { Scene } from './scene.js';

/** Bell-shaped scatter with a standard deviation of 1, the same at every visit. */
function scatter(row: number): number {
  return [1, 2, 3].reduce(
    (sum, k) => sum + (((row * row * 7919 + row * k * 104_729) * (k + 16) ** 3) % 2003) / 1001 - 1,
    0,
  );
}

/** `rowAt` takes a share of the way through the table, and the row's scatter. */
function table(header: string, rows: number, rowAt: (share: number, noise: number) => number[]): string {
  const lines = Array.from({ length: rows }, (_, row) =>
    rowAt(row / (rows - 1), scatter(row + 1))
      .map((value) => Number(value.toPrecision(4)))
      .join(', '),
  );
  return [header, ...lines].join('\n');
}

const bell = (x: number, centre: number, width: number): number => Math.exp(-(((x - centre) / width) ** 2));

const SETTLING = { entrants: [{ method: 'fit' }], pace: 1, iterations: 10_000 };

export const fit: Scene<Fitting> = {
  title: 'Fit',
  lanes: 1,
  kind: 'fit',
  valueLabel: 'Residual sum',
  keepsResult: true,
  help: 'Drop a table on the page, or paste one. The names in the model that are not its columns are fitted.',
  fields: [
    { name: 'model', label: 'Fit this model', hint: 'y = a*exp(-b*x) + c' },
    { name: 'table', label: 'To this table', hint: 'drop a file, or paste from a spreadsheet', isData: true },
  ],
  examples: [
    {
      ...SETTLING,
      title: 'Ringing',
      note: 'A simulated oscillation. Every wrong frequency is a local minimum, and no starting values are given.',
      texts: {
        model: 'U = A*exp(-t/tau)\n  * cos(omega*t + phi) + offset',
        table: table('t (ms), U (V)', 161, (share, noise) => [
          16 * share,
          4.2 * Math.exp(-3 * share) * Math.cos(44 * share - 0.9) + 1.5 + 0.14 * noise,
        ]),
      },
    },
    {
      ...SETTLING,
      title: 'Two peaks',
      note: 'A simulated spectrum: two overlapping lines on a background.',
      texts: {
        model: 'counts = base\n  + h1*exp(-((nm - c1)/w1)^2)\n  + h2*exp(-((nm - c2)/w2)^2)',
        table: table('nm, counts', 151, (share, noise) => {
          const nm = 400 + 300 * share;
          return [nm, 120 + 900 * bell(nm, 510, 24) + 560 * bell(nm, 578, 42) + 22 * noise];
        }),
      },
    },
    {
      ...SETTLING,
      title: 'Dose and response',
      note: 'A simulated assay over five orders of magnitude, and the Hill equation.',
      texts: {
        model: 'response = low + (high - low)\n  / (1 + (EC50/dose)^n)',
        table: table('dose (nM), response (%)', 61, (share, noise) => {
          const dose = 10 ** (5 * share - 1);
          return [dose, 6 + 88 / (1 + (42 / dose) ** 1.3) + 3 * noise];
        }),
      },
    },
    {
      ...SETTLING,
      title: 'Vapour pressure',
      note: "Simulated readings for water, and Antoine's equation. Try log(P) as the left side, without the exp.",
      texts: {
        model: 'P = exp(A - B/(C + T))',
        table: table('T (°C), P (kPa)', 41, (share, noise) => [
          100 * share,
          Math.exp(16.39 - 3886 / (230.2 + 100 * share)) * (1 + 0.015 * noise),
        ]),
      },
    },
  ],
  pose: poseFit,
  createView: () => new FitView(),
};
