import fc from 'fast-check';
import { minimize } from 'swarmopt';
import * as functions from 'swarmopt/functions';
import { describe, expect, test } from 'vitest';
import {
  bbobProblems,
  classicProblems,
  constrainedProblems,
  randomPoint,
  readReference,
  REFERENCE,
  SCALABLE,
} from './support.js';

const { bbob, laminate, tour } = functions;
const at = ({ objective, data }, x) => objective(x, data);

describe('scalable functions', () => {
  test('have the values of their textbook formulas', () => {
    const { PI, cos, sin, exp, sqrt } = Math;
    const [a, b] = [0.7, -2.2];
    const [v, w] = [1 + (a - 1) / 4, 1 + (b - 1) / 4];
    const expected = {
      sphere: a * a + b * b,
      rosenbrock: 100 * (b - a * a) ** 2 + (1 - a) ** 2,
      rastrigin: 20 + a * a + b * b - 10 * cos(2 * PI * a) - 10 * cos(2 * PI * b),
      ackley:
        -20 * exp(-0.2 * sqrt((a * a + b * b) / 2)) -
        exp((cos(2 * PI * a) + cos(2 * PI * b)) / 2) +
        20 +
        Math.E,
      griewank: 1 + (a * a + b * b) / 4000 - cos(a) * cos(b / sqrt(2)),
      schwefel: 2 * 418.98288727243 - a * sin(sqrt(a)) - b * sin(sqrt(-b)),
      levy:
        sin(PI * v) ** 2 +
        (v - 1) ** 2 * (1 + 10 * sin(PI * v + 1) ** 2) +
        (w - 1) ** 2 * (1 + sin(2 * PI * w) ** 2),
    };
    for (const problem of SCALABLE.map((create) => create(2)))
      expect(at(problem, [a, b])).toBeCloseTo(expected[problem.name], 9);
  });

  test('are least at their solution, shifted or not, along the whole of an axis', () => {
    fc.assert(
      fc.property(
        fc.constantFrom(...SCALABLE),
        fc.integer({ min: 2, max: 6 }),
        fc.option(fc.nat(), { nil: undefined }),
        (create, dimensions, shift) => {
          const problem = create(dimensions, { shift });
          const [[min, max]] = problem.bounds;
          expect(problem.solution.every((v) => v > min && v < max)).toBe(true);
          expect(at(problem, problem.solution)).toBeCloseTo(0, 10);
          const scan = Array.from({ length: 501 }, (_, i) =>
            at(problem, problem.solution.with(1, min + ((max - min) * i) / 500)),
          );
          expect(Math.min(...scan)).toBeGreaterThanOrEqual(0);
        },
      ),
      { seed: 1, numRuns: 150 },
    );
  });

  test('move with the seed, 0 included', () => {
    const solutions = [undefined, 0, 1, 1].map((shift) => functions.sphere(3, { shift }).solution.join());
    expect(new Set(solutions).size).toBe(3);
  });
});

describe('problems of fixed size', () => {
  // prettier-ignore
  const PUBLISHED = {
    shekel5: -10.1532, shekel7: -10.40294, shekel10: -10.53641, hartman3: -3.862782, hartman6: -3.322368,
    goldsteinPrice: 3, branin: 0.397887, sixHumpCamel: -1.031628, shubert: -186.7309, himmelblau: 0,
    g01: -15, g04: -30665.538672, g06: -6961.813876, g07: 24.306209, g08: -0.095825, g09: 680.630057,
    g11: 0.75, g24: -5.508013, pressureVessel: 6059.714335, tensionSpring: 0.01266523,
  };

  test.each([...classicProblems(), functions.himmelblau(), ...constrainedProblems()])(
    '$name has its published optimum at a feasible solution',
    async (problem) => {
      const { objective, data, constraints, optimum, solution } = problem;
      expect(Math.abs(optimum - PUBLISHED[problem.name])).toBeLessThanOrEqual(1e-6 * Math.abs(optimum));
      const pinned = await minimize(objective, {
        bounds: solution.map((v) => [v, v]),
        data,
        constraints,
        method: 'direct',
      });
      expect(Math.abs(pinned.value - optimum)).toBeLessThanOrEqual(1e-8 * Math.abs(optimum));
      expect(pinned.violation).toBeLessThan(1e-7);
    },
  );

  test.each(constrainedProblems())(
    '$name has no better feasible point beside its solution',
    async (problem) => {
      const { objective, data, constraints, optimum, solution } = problem;
      const bounds = problem.bounds.map((variable, d) =>
        variable.step ? [solution[d], solution[d]] : variable,
      );
      const { value } = await minimize(objective, {
        bounds,
        data,
        constraints,
        x0: solution,
        method: 'bfgs',
      });
      expect(Math.abs(value / optimum - 1)).toBeLessThan(2e-4);
    },
  );
});

describe('laminate', () => {
  test.each([
    [0.125, 13518.66],
    [0.25, 12678.78],
    [0.5, 9998.2],
  ])('at a load ratio of %d carries %d', (loadRatio, load) => {
    const problem = laminate({ loadRatio });
    expect(problem.optimum).toBeCloseTo(-load, 2);
    expect(at(problem, problem.solution)).toBe(problem.optimum);
  });

  const thinnest = laminate({ thinnest: true });
  const [strength, contiguity] = thinnest.constraints.map(
    ({ fn }) =>
      (x) =>
        fn(x, thinnest.data),
  );

  test('allows four equal plies in contact, across the mid-plane too', () => {
    expect(
      [
        [1, 1, 2],
        [2, 2, 2, 2],
        [3, 3, 1],
        [1, 0, 0],
      ].map(contiguity),
    ).toEqual([0, 0, 0, 0]);
    expect(
      [
        [1, 1, 1, 2],
        [2, 3, 3],
        [3, 0, 3, 0, 3, 2],
        [2, 1, 1, 0],
      ].map(contiguity),
    ).toEqual([1, 1, 1, 1]);
  });

  test('ignores empty stacks, wherever they are', () => {
    expect(strength([0, 2, 0, 1, 3, 0])).toBe(strength([2, 1, 3]));
    expect(strength([0, 0, 0])).toBe(0);
  });

  test('needs 48 plies for the published loads', () => {
    expect([thinnest.optimum, at(thinnest, thinnest.solution), contiguity(thinnest.solution)]).toEqual([
      48, 48, 0,
    ]);
    expect(strength(thinnest.solution)).toBeCloseTo(-13518.66 / 13000, 6);
    let strongest = 0;
    const design = Array(11).fill(1);
    for (let code = 0; code < 3 ** 11; code++) {
      for (let i = 0, rest = code; i < 11; i++, rest = Math.floor(rest / 3)) design[i] = 1 + (rest % 3);
      strongest = Math.min(strongest, strength(design));
    }
    expect(strongest).toBeGreaterThan(-1);
  });
});

describe('tour', () => {
  test('is closed, and rounds each edge on request', () => {
    const square = [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ];
    expect(at(tour(square), [0, 2, 1, 3])).toBeCloseTo(2 + 2 * Math.SQRT2, 12);
    expect(at(tour(square, { rounded: true }), [0, 2, 1, 3])).toBe(4);
  });

  test.skipIf(!REFERENCE).each([
    ['eil51', 426],
    ['berlin52', 7542],
    ['kroA100', 21282],
  ])('gives the optimal tour of %s the length %d', (name, length) => {
    const rows = (file, heading) =>
      readReference(`tsplib/${name}.${file}`)
        .split(heading)[1]
        .trim()
        .split('\n')
        .map((line) => line.trim().split(/\s+/).map(Number))
        .filter(([id]) => id > 0);
    const cities = rows('tsp', 'NODE_COORD_SECTION').map((row) => row.slice(1));
    expect(
      at(
        tour(cities, { rounded: true }),
        rows('opt.tour', 'TOUR_SECTION').map(([id]) => id - 1),
      ),
    ).toBe(length);
  });
});

describe('bbob', () => {
  test.skipIf(!REFERENCE).each([5, 20])("matches IOHexperimenter's values in %d dimensions", (dimensions) => {
    const lines = readReference(`bbob/bbobfitness${dimensions}.in`).trim().split('\n');
    expect(lines).toHaveLength(720);
    const problems = {};
    for (const line of lines) {
      const [fn, instance, x, value] = line.trim().split(/\s+/);
      const problem = (problems[`${fn} ${instance}`] ??= bbob(Number(fn), Number(instance), dimensions));
      // The file rounds x to ten digits, which these two functions magnify.
      const precision = { 16: 2.5e-7, 19: 3e-5 }[fn] ?? 2e-7;
      expect(Math.abs(at(problem, x.split(',').map(Number)) / Number(value) - 1), line).toBeLessThan(
        precision,
      );
    }
  });

  test.each([
    [1, 2],
    [3, 10],
    [15, 70],
  ])('instance %d in %d dimensions is least at its solution', (instance, dimensions) => {
    for (const problem of bbobProblems(instance, dimensions)) {
      expect(at(problem, problem.solution), problem.name).toBeCloseTo(problem.optimum, 10);
      expect(Math.max(...problem.solution.map(Math.abs))).toBeLessThanOrEqual(5);
      for (let seed = 0; seed < 5; seed++)
        expect(at(problem, randomPoint(problem, seed))).toBeGreaterThan(problem.optimum);
    }
  });
});

test.each([
  [() => functions.sphere(2.5), /dimensions of sphere.*not 2\.5/],
  [() => functions.rosenbrock(1), /from 2/],
  [() => functions.ackley(2, { shfit: 1 }), /Did you mean "shift"/],
  [() => functions.shekel(6), /5, 7, 10, not 6/],
  [() => functions.hartman(), /3, 6, not undefined/],
  [() => functions.cec2006('g02'), /"g02"/],
  [() => laminate({ loadRatio: -1 }), /not -1/],
  [() => laminate({ loadRatio: 0.5, thinnest: true }), /0\.125.*not 0\.5/],
  [() => tour([[0, 0], [1]]), /cities\[1\]/],
  [() => tour([]), /at least one/],
  [() => tour(Array(5001).fill([0, 0])), /at most 5,000/],
  [() => bbob(25, 1, 5), /1 to 24, not 25/],
  [() => bbob(1, 1, 1), /dimensions.*not 1/],
])('bad arguments are refused: %#', (create, message) => {
  expect(create).toThrow(message);
});
