import { Vec2, chunk, range, toRadians } from './util.js';

// Land a ball on a mark through drag and wind.
const GRAVITY = new Vec2(0, -9.81);
const WIND = new Vec2(-3, 0);
const BALL = Object.freeze({ mass: 0.145, drag: 0.0009 });

function throwMiss({ speed, angle }) {
  const dt = 0.04;
  let position = new Vec2(0, 1.8);
  let velocity = Vec2.polar(speed, toRadians(angle));
  let time = 0;
  while (position.y > 0 && time < 12) {
    const air = velocity.sub(WIND);
    const acceleration = GRAVITY.add(air.scale((-BALL.drag * air.length) / BALL.mass));
    velocity = velocity.add(acceleration.scale(dt));
    position = position.add(velocity.scale(dt));
    time += dt;
  }
  return Math.abs(position.x - 55) + 0.1 * speed;
}

// Predator and prey rates, by Runge-Kutta.
function rk4(f, y, h) {
  const nudge = (k, s) => y.map((v, i) => v + s * k[i]);
  const k1 = f(y);
  const k2 = f(nudge(k1, h / 2));
  const k3 = f(nudge(k2, h / 2));
  const k4 = f(nudge(k3, h));
  return y.map((v, i) => v + (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
}

function populations([alpha, beta, gamma, delta], steps) {
  const rates = ([prey, hunters]) => [prey * (alpha - beta * hunters), hunters * (delta * prey - gamma)];
  const history = [[10, 4]];
  for (let i = 0; i < steps; i++) history.push(rk4(rates, history.at(-1), 0.2));
  return history;
}
const census = populations([0.9, 0.2, 0.6, 0.08], 30);

const predatorPrey = (params) =>
  populations(params, census.length - 1).reduce(
    (err, [prey, hunters], t) => err + (prey - census[t][0]) ** 2 + (hunters - census[t][1]) ** 2,
    0,
  );

// Energy of a cluster of atoms.
const MORSE = { depth: 1, stiffness: 3, rest: 1 };

function morse(r, { depth, stiffness, rest } = MORSE) {
  const e = Math.exp(stiffness * (rest - r));
  return depth * e * (e - 2);
}

function clusterEnergy(coordinates) {
  const atoms = chunk(coordinates, 3);
  let energy = 0;
  for (const [i, a] of atoms.entries()) {
    for (const b of atoms.slice(i + 1)) energy += morse(Math.hypot(...a.map((v, k) => v - b[k])));
  }
  return energy;
}

// Heaters along a rod, stepped in two reused buffers.
const CELLS = 24;
const heaterCells = [4, 11, 19];
const wanted = Float64Array.from(range(CELLS), (i) => 20 + 30 * Math.sin((Math.PI * i) / (CELLS - 1)));
const bufferA = new Float64Array(CELLS);
const bufferB = new Float64Array(CELLS);

function rodProfile(power) {
  let current = bufferA.fill(20);
  let next = bufferB.fill(20);
  for (let step = 0; step < 60; step++) {
    for (let i = 1; i < CELLS - 1; i++)
      next[i] = current[i] + 0.4 * (current[i - 1] - 2 * current[i] + current[i + 1]);
    for (let h = 0; h < heaterCells.length; h++) next[heaterCells[h]] += power[h];
    [current, next] = [next, current];
  }
  let error = 0;
  for (let i = CELLS; i--;) error += (current[i] - wanted[i]) ** 2;
  return Math.sqrt(error / CELLS);
}

export default [
  {
    name: 'throw with drag',
    objective: throwMiss,
    options: { bounds: { speed: [10, 45], angle: [5, 80] } },
    scope: () => ({ Vec2, toRadians, GRAVITY, WIND, BALL }),
  },
  {
    name: 'predator and prey',
    objective: predatorPrey,
    options: {
      bounds: [
        [0.3, 1.5],
        [0.1, 0.4],
        [0.2, 1],
        [0.03, 0.15],
      ],
    },
    scope: () => ({ populations, rk4, census }),
  },
  {
    name: 'Morse cluster',
    objective: clusterEnergy,
    options: { bounds: [-1.5, 1.5], dimensions: 18 },
    scope: () => ({ chunk, morse, MORSE }),
  },
  {
    name: 'heated rod',
    objective: rodProfile,
    options: { bounds: [0, 6], dimensions: 3 },
    scope: () => ({ CELLS, heaterCells, wanted, bufferA, bufferB }),
  },
];
