import { chunk, clamp, dot, mean, range, seeded, sum } from './util.js';

const random = seeded(71);
const samples = range(40).map(() => {
  const features = range(3).map(() => 2 * random() - 1);
  return { features, label: features[0] * features[1] + 0.5 * features[2] > 0 ? 1 : 0 };
});
const sigmoid = (z) => 1 / (1 + Math.exp(-z));

// Regularised logistic regression.
function logisticProblem(name, data, { lambda = 0.01, penalty = 'l2' } = {}) {
  const objective = ([bias, ...weights]) => {
    const losses = data.map(({ features, label }) => {
      const p = clamp(sigmoid(bias + dot(weights, features)), 1e-7, 1 - 1e-7);
      return label ? -Math.log(p) : -Math.log1p(-p);
    });
    const size = penalty === 'l1' ? sum(weights.map(Math.abs)) : dot(weights, weights);
    return mean(losses) + lambda * size;
  };
  return {
    name,
    objective,
    options: { bounds: [-5, 5], dimensions: 4 },
    scope: () => ({ data, lambda, penalty, clamp, sigmoid, dot, sum, mean }),
  };
}

// A small network, built from a flat list of weights.
const ACTIVATIONS = { tanh: Math.tanh, relu: (z) => Math.max(0, z), sigmoid };

class Layer {
  constructor(weights, inputs, activation) {
    this.neurons = chunk(weights, inputs + 1);
    this.activate = ACTIVATIONS[activation];
  }
  forward(input) {
    return this.neurons.map((w) => this.activate(dot(input, w) + w[input.length]));
  }
}

class Network {
  constructor(layers) {
    this.layers = layers;
  }
  static fromGenome(genome) {
    return new Network([
      new Layer(genome.slice(0, 16), 3, 'tanh'),
      new Layer(genome.slice(16), 4, 'sigmoid'),
    ]);
  }
  predict(input) {
    return this.layers.reduce((signal, layer) => layer.forward(signal), input)[0];
  }
}

function networkLoss(genome) {
  const net = Network.fromGenome(genome);
  return mean(samples.map((s) => (net.predict(s.features) - s.label) ** 2));
}

// Cluster centres.
const K = 3;
const DIM = 3;
const cloud = new Float32Array(samples.flatMap((s) => s.features));
const members = new Uint16Array(K);

function inertia(centres) {
  members.fill(0);
  let total = 0;
  for (let p = 0; p < cloud.length; p += DIM) {
    let best = Number.MAX_VALUE;
    let nearest = -1;
    centre: for (let c = 0; c < K; c++) {
      let d = 0;
      for (let k = 0; k < DIM; k++) {
        d += (cloud[p + k] - centres[c * DIM + k]) ** 2;
        if (d >= best) continue centre;
      }
      best = d;
      nearest = c;
    }
    members[nearest]++;
    total += best;
  }
  return members.includes(0) ? total + 100 : total;
}

// Smoothing constants for a seasonal forecast.
const sales = range(48).map((t) => 100 + 1.5 * t + [12, -4, -15, 7][t % 4] + 6 * random());
const DEFAULTS = { period: 4, damping: 0.98 };

function holtWinters(series, settings) {
  const { alpha, beta, gamma, period, damping } = Object.assign({}, DEFAULTS, settings);
  let level = mean(series.slice(0, period));
  let trend = 0;
  const season = series.slice(0, period).map((y) => y - level);
  const errors = [];
  for (let t = period; t < series.length; t++) {
    const error = series[t] - (level + damping * trend + season[t % period]);
    level += damping * trend + alpha * error;
    trend = damping * trend + alpha * beta * error;
    season[t % period] += gamma * (1 - alpha) * error;
    errors.push(error);
  }
  return { level, trend, errors, rmse: Math.sqrt(mean(errors.map((e) => e * e))) };
}

export default [
  logisticProblem('lasso logistic', samples, { penalty: 'l1' }),
  {
    name: 'small network',
    objective: networkLoss,
    options: { bounds: [-4, 4], dimensions: 21 },
    scope: () => ({ Network, Layer, ACTIVATIONS, samples, chunk, dot, mean, sum }),
  },
  {
    name: 'cluster centres',
    objective: inertia,
    options: { bounds: [-1, 1], dimensions: K * DIM },
    scope: () => ({ K, DIM, cloud, members }),
  },
  {
    name: 'seasonal forecast',
    objective: (settings) => holtWinters(sales, settings).rmse,
    options: { bounds: { alpha: [0, 1], beta: [0, 1], gamma: [0, 1] } },
    scope: () => ({ holtWinters, sales, DEFAULTS, mean, sum }),
  },
];
