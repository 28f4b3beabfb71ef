/** Every f32 routine against Math, for any evaluator `(program, points) => outputs of each point`. */
import { Builder, data, input, op, select } from '../../src/compiler/build.js';
import { interpret } from '../../src/compiler/interpret.js';
import { rewriteProgram } from '../../src/compiler/walk.js';

/** A program from a function that is given a builder and returns the outputs. */
export function programOf(inputs, write, sharedData = []) {
  const builder = new Builder();
  const outputs = write(builder);
  const { variables, arrays, body } = builder;
  return { inputs, variables, arrays, body, outputs, sharedData: Float64Array.from(sharedData), runData: [] };
}

/** Runs a program of primitives in IEEE f32: each result is rounded once, from f64. */
export function runInSingle(program, points) {
  const rounded = rewriteProgram(program, (node) => (node.type === 'float' ? op('fround', node) : node));
  const evaluate = interpret(rounded);
  const outputs = new Float64Array(program.outputs.length);
  return points.map((point) => (evaluate(point, outputs) ? [...outputs] : null));
}

export function ulpsBetween(actual, exact) {
  if (!Number.isFinite(Math.fround(exact))) return Number.isFinite(actual) ? Infinity : 0;
  // Subnormal results may be flushed to zero.
  if (Math.abs(exact) < 2 ** -126 && Math.abs(actual) <= 2 ** -126) return 0;
  const error = Math.abs(actual - exact) / 2 ** (Math.floor(Math.log2(Math.abs(exact))) - 23);
  return Number.isNaN(error) ? Infinity : error;
}

const between = (low, high) => (u) => low + (high - low) * u;
const scales = (low, high) => (u) => 10 ** between(low, high)(u);
const signed = (draw) => (u) => (u < 0.5 ? -draw(2 * u) : draw(2 * u - 1));
const whole = (draw) => (u) => Math.round(draw(u));
const any = signed(scales(-37, 38));
const near = between(-4, 4);
const angles = [[near], [between(-6000, 6000)], [signed(scales(-30, 0))]];
const growth = [[near], [between(-90, 90)], [any]];
const wide = [[near], [between(-1.01, 1.01)], [any]];
const pairs = [
  [near, near],
  [any, any],
];
const turns = (name) => (t) => {
  // Reduced first, so that the reference is exact near its zeros.
  const rest = t - Math.round(t);
  const quarter = name === 'cos' ? 0.25 - Math.abs(rest) : Math.min(Math.max(rest, -0.5 - rest), 0.5 - rest);
  return Math.sin(2 * Math.PI * quarter);
};
const math = (name, ulps, ranges) => ({
  name,
  ulps,
  ranges,
  exact: Math[name],
  build: (...args) => op(name, ...args),
});

/** `ulps` is the most error allowed; each of `ranges` maps uniform numbers to the arguments. */
export const OPERATIONS = [
  ...['sin', 'cos', 'tan'].map((name) => math(name, name === 'tan' ? 4 : 3, angles)),
  ...['sin', 'cos'].map((name) => ({
    name: `${name}(2πx)`,
    ulps: 4,
    ranges: [[near], [any]],
    exact: turns(name),
    build: (x) => op(name, op('mul', 2 * Math.PI, x)),
  })),
  ...['exp', 'expm1', 'sinh', 'cosh', 'tanh'].map((name) => math(name, 3, growth)),
  ...['log', 'log2', 'log10', 'log1p', 'sqrt', 'cbrt', 'asin', 'acos', 'atan'].map((name) =>
    math(name, 3, wide),
  ),
  ...['asinh', 'acosh', 'atanh'].map((name) => math(name, 4, wide)),
  ...['round', 'sign', 'floor', 'ceil', 'trunc', 'abs', 'fround'].map((name) => math(name, 0, wide)),
  ...['hypot', 'atan2'].map((name) => math(name, 3, pairs)),
  ...['min', 'max'].map((name) => math(name, 0, pairs)),
  math('pow', 5, [
    ...pairs,
    [between(0.5, 2), between(-250, 250)],
    [near, whole(between(-40, 40))],
    [any, near],
  ]),
  ...[2, 3, 12, -1, -4, 0.5, 0, 1.5].map((exponent) => ({
    name: `x ** ${exponent}`,
    ulps: Math.max(3, Math.abs(exponent)),
    ranges: [[near], [signed(scales(-9, 9))]],
    exact: (x) => x ** exponent,
    build: (x) => op('pow', x, exponent),
  })),
  { ...math('add', 0.5, pairs), exact: (a, b) => a + b },
  { ...math('sub', 0.5, pairs), exact: (a, b) => a - b },
  { ...math('mul', 0.5, pairs), exact: (a, b) => a * b },
  { ...math('div', 2.5, pairs), exact: (a, b) => a / b },
  {
    ...math('rem', 0, [
      [near, near],
      [signed(scales(-3, 9)), signed(scales(-3, 9))],
      [whole(between(-2e7, 2e7)), whole(between(-9, 9))],
    ]),
    exact: (a, b) => a % b,
  },
  {
    name: 'x | 0',
    ulps: 0.5,
    ranges: [[near], [signed(scales(0, 19))]],
    exact: (x) => x | 0,
    build: (x) => op('toFloat', op('toInt', x)),
  },
  {
    ...math('clz32', 0, [[near], [signed(scales(0, 10))]]),
    build: (x) => op('toFloat', op('clz32', op('toInt', x))),
  },
];

const arityOf = (operation) => operation.ranges[0].length;

/** The worst error of each operation over `count` points of its ranges. */
export async function measureAccuracy(evaluate, count) {
  // Additive recurrences with irrational steps fill each range evenly.
  const steps = [0.7548776662466927, 0.5698402909980532];
  const rows = Array.from({ length: count }, (_, i) =>
    OPERATIONS.map(({ ranges }) =>
      ranges[i % ranges.length].map((draw, k) => Math.fround(draw((0.123 + i * steps[k]) % 1))),
    ),
  );
  let next = 0;
  const outputs = OPERATIONS.map(({ build, ranges }) => build(...ranges[0].map(() => input(next++))));
  const results = await evaluate(
    programOf(next, () => outputs),
    rows.map((row) => row.flat()),
  );
  return OPERATIONS.map(({ name, ulps, exact }, k) => {
    const errors = rows.map((row, i) => ulpsBetween(results[i][k], exact(...row[k])));
    const worst = errors.reduce((a, b) => Math.max(a, b));
    return { name, allowed: ulps, worst, at: rows[errors.indexOf(worst)][k] };
  });
}

const SPECIAL = [0, 0.49999997, 0.5, 1, 1.5, 2, 2.5, 3, 6, 50, 1000, Infinity]
  .flatMap((size) => [Math.fround(size), -Math.fround(size)])
  .concat(NaN);

/** Where an operation on special values differs from JavaScript. NaN and ±Infinity are told apart in the program. */
export async function findSpecialMismatches(evaluate) {
  const args = [0, 1].map((k) => data('shared', op('toInt', input(k))));
  const program = programOf(
    2,
    (builder) => {
      const [a, b] = args.map((arg) => builder.define(arg));
      return OPERATIONS.flatMap((operation) => {
        const value = builder.define(operation.build(...[a, b].slice(0, arityOf(operation))));
        const infinite = select(op('lt', value, 0), -1, 1);
        return [value, select(op('isNaN', value), 2, select(op('isFinite', value), 0, infinite))];
      });
    },
    SPECIAL,
  );
  const points = SPECIAL.flatMap((_, i) => SPECIAL.map((_, j) => [i, j]));
  const results = await evaluate(program, points);
  return OPERATIONS.flatMap((operation, k) =>
    points.flatMap((point, i) => {
      if (arityOf(operation) === 1 && point[1] > 0) return [];
      const values = point.slice(0, arityOf(operation)).map((index) => SPECIAL[index]);
      const exact = operation.exact(...values);
      const kind = Number.isNaN(exact) ? 2 : Number.isFinite(Math.fround(exact)) ? 0 : Math.sign(exact);
      const [value, foundKind] = results[i].slice(2 * k);
      const agrees = foundKind === kind && ulpsBetween(value, exact) <= operation.ulps;
      return agrees ? [] : [`${operation.name}(${values}) gave ${value} of kind ${foundKind}, not ${exact}`];
    }),
  );
}

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
const grid = (rows, columns, make) => rows.flatMap((a) => columns.map((b) => make(a, b)));
/** Arguments whose results programs go on to floor or compare, so that the last bit matters. */
const EXACT = {
  div: grid(range(-30, 30), range(1, 30), (halves, b) => [halves * b, 2 * b]),
  rem: grid([...range(-30, 30), 2 ** 24 - 1, 2 ** 30], range(1, 30), (a, b) => [a, b]),
  pow: grid(range(-12, 12), range(0, 22), (a, b) => [a, b]).filter(([a, b]) => Math.abs(a ** b) <= 2 ** 22),
  sqrt: range(0, 500).map((n) => [n * n]),
  cbrt: range(-200, 200).map((n) => [n ** 3]),
  hypot: [
    [3, 4],
    [5, 12],
    [-8, 15],
    [0, 7],
  ],
  log2: range(-126, 127).map((n) => [2 ** n]),
  log10: range(0, 10).map((n) => [10 ** n]),
  log: [[1]],
  exp: [[0]],
  cos: [[0]],
  sin: [[0]],
  cosh: [[0]],
  acos: [[1]],
  tanh: [[50], [-1e30]],
  atan2: [[0, 0]],
};

export async function findInexactResults(evaluate) {
  const names = Object.keys(EXACT);
  const operations = names.map((name) => OPERATIONS.find((operation) => operation.name === name));
  const outputs = operations.map((operation) =>
    operation.build(...[input(0), input(1)].slice(0, arityOf(operation))),
  );
  const cases = names.flatMap((name, k) => EXACT[name].map((args) => ({ name, k, args })));
  const results = await evaluate(
    programOf(2, () => outputs),
    cases.map(({ args: [a, b = 0] }) => [a, b]),
  );
  return cases.flatMap(({ name, k, args }, i) =>
    results[i][k] === operations[k].exact(...args) ? [] : [`${name}(${args}) gave ${results[i][k]}`],
  );
}
