/** The 24 noiseless BBOB functions: which formula each one is, and with which tables. */
import { wholeNumber } from '../../problem/checks.js';
import { cube, type TestObjective, type TestProblem } from '../problem.js';
import { normals, randomCentre, randomOptimum, randomRotation, shuffled, uniforms } from './instances.js';
import * as formulas from './objectives.js';
import { HELPERS, type BbobData, type BbobTables } from './objectives.js';

/** COCO's seeds stay within 31 bits up to here. */
const LAST_INSTANCE = 200_000;
const MOST_DIMENSIONS = 640;

/** The offset from an instance's seed to that of its second rotation. */
const SECOND_SEED = 1_000_000;

type Tables = (size: number, seed: number) => Partial<BbobTables>;

/** From 1 to `last` in equal ratios. */
function ramp(size: number, last: number): Float64Array {
  return new Float64Array(size).map((_, i) => last ** (i / (size - 1)));
}

/** R. */
function rotation(size: number, seed: number): Float64Array {
  return randomRotation(size, seed + SECOND_SEED);
}

/** Λ^condition·Q. */
function stretched(size: number, seed: number, condition: number): Float64Array {
  const scales = ramp(size, Math.sqrt(condition));
  return randomRotation(size, seed).map((entry, at) => scales[Math.floor(at / size)] * entry);
}

/** R·Λ^condition·Q. */
function sheared(size: number, seed: number, condition: number): Float64Array {
  const [left, right] = [rotation(size, seed), stretched(size, seed, condition)];
  return left.map((_, at) => {
    const column = at % size;
    let sum = 0;
    for (let k = 0; k < size; k++) sum += left[at - column + k] * right[k * size + column];
    return sum;
  });
}

/** z = scale·Q·x + ½ is 1 at the centre. */
const rotatedValley: Tables = (size, seed) => {
  const scale = Math.max(1, Math.sqrt(size) / 8);
  const turn = randomRotation(size, seed);
  const centre = new Float64Array(size);
  turn.forEach((entry, at) => (centre[at % size] += entry / (2 * scale)));
  return { centre, inner: turn.map((entry) => scale * entry) };
};

function schafferTables(condition: number): Tables {
  return (size, seed) => ({ inner: rotation(size, seed), outer: stretched(size, seed, condition) });
}

function gallagherTables(count: number, firstCondition: number, reach: number): Tables {
  return (size, seed) => {
    const inner = randomRotation(size, seed);
    const places = uniforms(count * size, seed).map(
      (draw, at) => (at < size ? 0.8 : 1) * reach * (2 * draw - 1),
    );
    const centre = places.slice(0, size);
    const conditions = [
      firstCondition,
      ...shuffled(count - 1, seed).map((rank) => 1000 ** (rank / (count - 2))),
    ];
    const weights = conditions.flatMap((condition, peak) =>
      shuffled(size, seed + 1000 * peak).map((rank) => condition ** (rank / (size - 1) - 0.5) / (2 * size)),
    );
    return {
      centre,
      inner,
      weights: Float64Array.from(weights),
      peaks: places.map((_, at) => {
        const row = at % size;
        return HELPERS.project(inner, row, places.subarray(at - row, at - row + size), centre);
      }),
      heights: new Float64Array(count).map((_, peak) =>
        peak === 0 ? 0 : Math.log(0.11 + (0.8 * (peak - 1)) / (count - 2)),
      ),
    };
  };
}

// prettier-ignore
const SUITE: readonly [name: string, objective: TestObjective<BbobData>, tables: Tables][] = [
  ['sphere', formulas.sphere, () => ({})],
  ['separable ellipsoid', formulas.separableEllipsoid, (size) => ({ weights: ramp(size, 1e6) })],
  ['separable Rastrigin', formulas.separableRastrigin, (size) => ({ weights: ramp(size, Math.sqrt(10)) })],
  ['Büche-Rastrigin', formulas.buecheRastrigin, (size, seed) => ({
    centre: randomCentre(size, seed).map((at, i) => (i % 2 === 0 ? Math.abs(at) : at)),
    weights: ramp(size, Math.sqrt(10)),
  })],
  ['linear slope', formulas.linearSlope, (size, seed) => ({
    centre: randomCentre(size, seed).map((at) => 5 * Math.sign(at)),
    weights: ramp(size, 10),
  })],
  ['attractive sector', formulas.attractiveSector, (size, seed) => ({ inner: sheared(size, seed, 10) })],
  ['step ellipsoid', formulas.stepEllipsoid, (size, seed) => ({
    inner: stretched(size, seed, 10),
    outer: rotation(size, seed),
    weights: ramp(size, 100),
  })],
  ['Rosenbrock', formulas.rosenbrock, (size, seed) => ({
    centre: randomCentre(size, seed).map((at) => 0.75 * at),
  })],
  ['rotated Rosenbrock', formulas.rotatedRosenbrock, rotatedValley],
  ['ellipsoid', formulas.ellipsoid, (size, seed) => ({
    inner: rotation(size, seed),
    weights: ramp(size, 1e6),
  })],
  ['discus', formulas.ellipsoid, (size, seed) => ({
    inner: rotation(size, seed),
    weights: new Float64Array(size).fill(1).fill(1e6, 0, 1),
  })],
  ['bent cigar', formulas.bentCigar, (size, seed) => ({
    centre: randomCentre(size, seed + SECOND_SEED),
    inner: rotation(size, seed),
  })],
  ['sharp ridge', formulas.sharpRidge, (size, seed) => ({ inner: sheared(size, seed, 10) })],
  ['different powers', formulas.differentPowers, (size, seed) => ({ inner: rotation(size, seed) })],
  ['Rastrigin', formulas.rastrigin, (size, seed) => ({
    inner: rotation(size, seed),
    outer: sheared(size, seed, 10),
  })],
  ['Weierstrass', formulas.weierstrass, (size, seed) => ({
    inner: rotation(size, seed),
    outer: sheared(size, seed, 0.01),
  })],
  ['Schaffer F7', formulas.schaffer, schafferTables(10)],
  ['ill-conditioned Schaffer F7', formulas.schaffer, schafferTables(1000)],
  ['Griewank-Rosenbrock', formulas.griewankRosenbrock, rotatedValley],
  ['Schwefel', formulas.schwefel, (size, seed) => ({
    centre: uniforms(size, seed).map((draw) => (draw < 0.5 ? -0.5 : 0.5) * 4.2096874637),
    weights: ramp(size, Math.sqrt(10)),
  })],
  ['Gallagher 101 peaks', formulas.gallagher, gallagherTables(101, Math.sqrt(1000), 5)],
  ['Gallagher 21 peaks', formulas.gallagher, gallagherTables(21, 1000, 4.9)],
  ['Katsuura', formulas.katsuura, (size, seed) => ({ inner: sheared(size, seed, 100) })],
  ['Lunacek bi-Rastrigin', formulas.lunacek, (size, seed) => {
    const centre = normals(size, seed).map((draw) => (draw < 0 ? -1.25 : 1.25));
    const inner = sheared(size, seed, 100).map((entry, at) => 2 * Math.sign(centre[at % size]) * entry);
    return { centre, inner };
  }],
];

/** Function `fn` (1 to 24) in COCO's instance `instance` (from 1), on [−5, 5] in each dimension. */
export function bbob(fn: number, instance: number, dimensions: number): TestProblem<BbobData> {
  wholeNumber(1, SUITE.length)(fn, 'The function of bbob');
  wholeNumber(1, LAST_INSTANCE)(instance, 'The instance of bbob');
  wholeNumber(2, MOST_DIMENSIONS)(dimensions, 'The dimensions of bbob');
  const [name, objective, tables] = SUITE[fn - 1];
  // f4 and f18 are variants of the functions before them, and share their seeds.
  const seed = (fn === 4 || fn === 18 ? fn - 1 : fn) + 10_000 * instance;
  const none = new Float64Array(0);
  const data: BbobData = {
    ...HELPERS,
    optimum: randomOptimum(seed),
    centre: randomCentre(dimensions, seed),
    inner: none,
    outer: none,
    weights: none,
    peaks: none,
    heights: none,
    ...tables(dimensions, seed),
  };
  return {
    name: `f${fn} ${name}`,
    objective,
    data,
    bounds: cube(dimensions, -5, 5),
    optimum: data.optimum,
    solution: [...data.centre],
  };
}
