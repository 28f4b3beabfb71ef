import { range, seeded, sum } from './util.js';

const random = seeded(11);

// Drug concentration after one oral dose, from a pasted table.
const DOSE_MG = 250;
const CSV = `hours,mg_per_l
0.25,2.1
0.5,3.7
1,5.6
2,6.6
4,5.3
8,2.6
12,1.2
24,0.15`;
const rows = CSV.split('\n')
  .slice(1)
  .map((line) => line.split(','));

function oralDose({ ka, ke, volume }) {
  let sse = 0;
  for (const row of rows) {
    const t = parseFloat(row[0]);
    const observed = parseFloat(row[1]);
    if (isNaN(observed)) continue;
    const predicted = ((DOSE_MG * ka) / (volume * (ka - ke))) * (Math.exp(-ke * t) - Math.exp(-ka * t));
    sse += Math.pow(predicted - observed, 2) / observed;
  }
  return sse;
}

// Two Gaussian peaks on a flat baseline.
const gaussian = (x, height, centre, width) => height * Math.exp(-0.5 * ((x - centre) / width) ** 2);
const twoPeaks =
  ([baseline, ...p]) =>
  (x) =>
    baseline + gaussian(x, ...p.slice(0, 3)) + gaussian(x, ...p.slice(3));
const wavelengths = range(60).map((i) => 400 + 5 * i);
const counts = wavelengths
  .map(twoPeaks([0.3, 4, 480, 18, 2.5, 590, 30]))
  .map((y) => y + 0.2 * (random() - 0.5));

let peaksScope;

function leastSquares(model, xs, ys) {
  peaksScope = () => ({ model, xs, ys, gaussian, sum });
  if (xs.length !== ys.length) throw new Error('xs and ys differ in length');
  return (params) =>
    sum(
      xs
        .map(model(params))
        .map((y, i) => y - ys[i])
        .map((r) => r * r),
    );
}

// A circle through probed points, with its gradient.
const probes = range(24).map((i) => [
  3 + 2 * Math.cos(i / 5) + 0.05 * random(),
  -1 + 2 * Math.sin(i / 5) + 0.05 * random(),
]);

function circleLoss(x, grad) {
  grad = grad || [0, 0, 0];
  grad[0] = grad[1] = grad[2] = 0;
  var loss = 0;
  for (var i = 0; i < probes.length; ++i) {
    var dx = x[0] - probes[i][0],
      dy = x[1] - probes[i][1],
      d = Math.sqrt(dx * dx + dy * dy),
      delta = d - x[2];
    loss += delta * delta;
    grad[0] += (2 * delta * dx) / d;
    grad[1] += (2 * delta * dy) / d;
    grad[2] -= 2 * delta;
  }
  return loss;
}

// Lifetimes of bearings, some still running when the trial ended.
const bearings = range(40).map(() => {
  const life = 900 * (-Math.log(1 - random())) ** (1 / 1.8);
  return life > 1200 ? { hours: 1200, censored: true } : { hours: life };
});

function weibullNll([shape, scale]) {
  if (!Number.isFinite(shape) || shape <= 0 || scale <= 0) {
    throw new RangeError(`Weibull parameters must be positive, got ${shape} and ${scale}`);
  }
  let logLikelihood = 0;
  bearings.forEach(({ hours, censored = false }) => {
    const z = hours / scale;
    logLikelihood -= z ** shape;
    if (censored) return;
    logLikelihood += Math.log(shape / scale) + (shape - 1) * Math.log(z);
  });
  return -logLikelihood;
}

export default [
  {
    name: 'oral dose',
    objective: oralDose,
    options: { bounds: { ka: [0.6, 4], ke: [0.02, 0.5], volume: [5, 80] } },
    scope: () => ({ rows, DOSE_MG }),
  },
  {
    name: 'spectral peaks',
    objective: leastSquares(twoPeaks, wavelengths, counts),
    options: {
      bounds: [
        [0, 1],
        [0, 6],
        [400, 700],
        [5, 60],
        [0, 6],
        [400, 700],
        [5, 60],
      ],
    },
    scope: peaksScope,
  },
  {
    name: 'circle fit',
    objective: circleLoss,
    options: {
      bounds: [
        [-10, 10],
        [-10, 10],
        [0.1, 10],
      ],
    },
    scope: () => ({ probes }),
  },
  {
    name: 'censored Weibull',
    objective: weibullNll,
    options: {
      bounds: [
        [0.3, 5],
        [200, 3000],
      ],
    },
    scope: () => ({ bearings }),
  },
];
