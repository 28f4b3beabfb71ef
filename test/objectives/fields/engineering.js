import { range, sum } from './util.js';

// The lightest steel tube that carries a load.
const STEEL = { density: 7850, modulus: 200e9, strength: 250e6 };

class Member {
  constructor(length, material) {
    this.length = length;
    this.material = material;
  }
  get mass() {
    return this.area * this.length * this.material.density;
  }
  deflection(load) {
    return (load * this.length ** 3) / (3 * this.material.modulus * this.inertia);
  }
}

class Tube extends Member {
  constructor(diameter, wall, length) {
    super(length, STEEL);
    if (2 * wall >= diameter) throw new RangeError('The wall is thicker than the radius');
    this.outer = diameter;
    this.inner = diameter - 2 * wall;
  }
  get area() {
    return (Math.PI / 4) * (this.outer ** 2 - this.inner ** 2);
  }
  get inertia() {
    return (Math.PI / 64) * (this.outer ** 4 - this.inner ** 4);
  }
}

function tubeMass({ diameter, wall }) {
  const tube = new Tube(diameter / 1000, wall / 1000, 2);
  const stress = (1500 * tube.length * tube.outer) / 2 / tube.inertia;
  const ratios = [stress / STEEL.strength, tube.deflection(1500) / 0.01];
  return tube.mass + 1e3 * sum(ratios.filter((r) => r > 1).map((r) => (r - 1) ** 2));
}

// An LC ladder matched to a low-pass response.
const Complex = {
  of: (re, im = 0) => ({ re, im }),
  add: (a, b) => Complex.of(a.re + b.re, a.im + b.im),
  mul: (a, b) => Complex.of(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re),
  abs: ({ re, im }) => Math.hypot(re, im),
};
const OHMS = 50;
const mask = range(20)
  .map((i) => 1e5 * 10 ** (i / 10))
  .map((hz) => ({ hz, db: -10 * Math.log10(1 + (hz / 1e6) ** 8) }));

function gainDb(parts, hz) {
  const omega = 2 * Math.PI * hz;
  let volts = Complex.of(1);
  let amps = Complex.of(1 / OHMS);
  parts.forEach((value, i) => {
    if (i % 2 === 0) amps = Complex.add(amps, Complex.mul(volts, Complex.of(0, omega * value * 1e-9)));
    else volts = Complex.add(volts, Complex.mul(amps, Complex.of(0, omega * value * 1e-6)));
  });
  return 20 * Math.log10(2 / Complex.abs(Complex.add(volts, Complex.mul(amps, Complex.of(OHMS)))));
}
const filterError = (parts) => Math.max(...mask.map(({ hz, db }) => Math.abs(gainDb(parts, hz) - db)));

// Pipe sizes from a catalogue, against the cost of pumping.
const CATALOGUE = [
  { bore: '80 mm', price: 21 },
  { bore: '100 mm', price: 29 },
  { bore: '150 mm', price: 48 },
  { bore: '200 mm', price: 77 },
];
const runs = [
  { metres: 300, flow: 0.04 },
  { metres: 450, flow: 0.025 },
  { metres: 200, flow: 0.012 },
  { metres: 380, flow: 0.006 },
];

function frictionFactor(reynolds, roughness) {
  if (reynolds < 2300) return 64 / reynolds;
  let f = 0.02;
  for (let i = 0; i < 20; i++) {
    const next = (-2 * Math.log10(roughness / 3.7 + 2.51 / (reynolds * Math.sqrt(f)))) ** -2;
    if (Math.abs(next - f) < 1e-6) return next;
    f = next;
  }
  return f;
}

function pipelineCost(choice) {
  let cost = 0;
  for (const [i, { metres, flow }] of runs.entries()) {
    const pipe = CATALOGUE[Math.round(choice[i])];
    const d = parseFloat(pipe.bore) / 1000;
    const v = flow / ((Math.PI * d * d) / 4);
    const head = (frictionFactor((v * d) / 1e-6, 4.5e-5 / d) * metres * v * v) / (d * 2 * 9.81);
    cost += pipe.price * metres + 40000 * head * flow;
  }
  return Number(cost.toFixed(2));
}

// A pressure tank with its constraints kept as a list of functions.
const constraints = [
  { name: 'volume', g: ({ radius: r, length }) => 1 - (Math.PI * r * r * (length + (4 / 3) * r)) / 12 },
  { name: 'hoop stress', g: ({ radius, shell }) => (1.6 * radius) / (shell / 1000) / 140 - 1 },
  { name: 'transport', g: ({ radius, length }) => (length + 2 * radius) / 7 - 1 },
];

function tankCost({ radius, length, shell }) {
  const surface = 2 * Math.PI * radius * (length + 2 * radius);
  return surface * (shell / 1000) * STEEL.density * 1.8 + 15 * shell * (length + 4 * Math.PI * radius);
}

let tankScope;

function penalised(cost, limits, weight = 1e5) {
  tankScope = () => ({ cost, limits, weight, STEEL });
  return function (design) {
    let value = cost(design);
    for (const limit of limits) value += weight * Math.max(0, limit.g(design));
    return value;
  };
}

export default [
  {
    name: 'cantilever tube',
    objective: tubeMass,
    options: { bounds: { diameter: [40, 200], wall: [1, 15] } },
    scope: () => ({ Tube, Member, STEEL, sum }),
  },
  {
    name: 'ladder filter',
    objective: filterError,
    options: { bounds: [0.5, 20], dimensions: 4 },
    scope: () => ({ mask, gainDb, Complex, OHMS }),
  },
  {
    name: 'pipe sizes',
    objective: pipelineCost,
    options: { bounds: [0, 3], dimensions: 4 },
    scope: () => ({ runs, CATALOGUE, frictionFactor }),
  },
  {
    name: 'pressure tank',
    objective: penalised(tankCost, constraints),
    options: { bounds: { radius: [0.4, 1.6], length: [1, 8], shell: [4, 30] } },
    scope: tankScope,
  },
];
