import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { minimize, pareto } from 'swarmopt';
import { dtlz, hypervolume, zdt } from 'swarmopt/functions';
import { scratch } from '../support/cli.js';
import { dominates, expectSound } from './support.js';

/** Its front is y = 0 and 0 ≤ x ≤ 2, where √f1 + √f2 = 2. */
const bowls = ({ x, y }) => [x * x + y * y, (x - 2) * (x - 2) + y * y];
const FORMULAS = ['x*x + y*y', '(x - 2)*(x - 2) + y*y'];
const PLANE = { bounds: { x: [-5, 5], y: [-5, 5] }, seed: 1 };
const SHORT = { ...PLANE, maxIterations: 40, size: 30 };
const timeless = ({ seconds: _, ...rest }) => rest;
const failure = (promise) => promise.then(expect.unreachable, (error) => error);

describe.each([
  ['nsga2', 'cpu'],
  ['moead', 'cpu'],
  ['nsga2', 'wasm'],
  ['moead', 'wasm'],
])('%s on %s', (method, backend) => {
  const run = (objectives, options) => pareto(objectives, { ...SHORT, method, backend, ...options });

  test('the front is sound, near the true one, evenly spread and whole', async () => {
    const { front, ...result } = await run(FORMULAS, { maxIterations: 100 });
    expect(result).toMatchObject({
      method,
      backend,
      feasible: true,
      stop: 'max-iterations',
      evaluations: 6464,
      warnings: [],
    });
    expectSound(front, bowls);
    expect(front).toHaveLength(30);
    for (const { values } of front) expect(Math.sqrt(values[0]) + Math.sqrt(values[1])).toBeLessThan(2.03);
    expect(front[0].values[0] + front.at(-1).values[1]).toBeLessThan(1e-3);
    const gaps = front
      .slice(1)
      .map(({ values }, i) => Math.hypot(...values.map((value, k) => value - front[i].values[k])));
    expect(Math.max(...gaps) / Math.min(...gaps)).toBeLessThan(1.5);
  });

  test('goals turn an objective round, and its size does not matter', async () => {
    const plain = await run(FORMULAS, { precision: 'double' });
    const { front } = await run([`-1048576 * (${FORMULAS[0]})`, FORMULAS[1]], {
      goals: ['max', 'min'],
      precision: 'double',
    });
    expect(front.map(({ x }) => x)).toEqual(plain.front.map(({ x }) => x).reverse());
    expectSound(front, (x) => [-1048576 * bowls(x)[0], bowls(x)[1]], [-1, 1]);
  });

  test('a NaN in any objective keeps a point out, and no finite point at all is a failure', async () => {
    const { front } = await run([FORMULAS[0], `${FORMULAS[1]} + 0 * sqrt(x - 1)`]);
    expect(front[0].x.x).toSatisfy((x) => x >= 1 && x < 1.1);
    const none = await run(['x', 'sqrt(-1 - y*y)'], { maxIterations: 2 });
    expect(none).toMatchObject({
      front: [],
      stop: 'failed',
      feasible: false,
      warnings: [expect.stringContaining('finite')],
    });
  });

  test('constraints hold in double precision, and a result that is infeasible says so', async () => {
    const { front } = await run(FORMULAS, { constraints: ['y >= 0.1 + x / 3'] });
    expect(front.length).toBeGreaterThan(20);
    for (const { x, violation } of front)
      expect([x.y - (0.1 + x.x / 3) >= -1e-15, violation]).toEqual([true, 0]);
    const none = await run(FORMULAS, { constraints: ['y >= x + 1', 'x >= y'] });
    expect(none).toMatchObject({ feasible: false, warnings: [expect.stringContaining('No feasible point')] });
    expect(none.front[0].violation).toBeGreaterThanOrEqual(1 - 1e-9);
  });

  test('budgets are hard caps, a start is used, and a fixed problem takes one evaluation', async () => {
    const x0 = { x: 1, y: 0 };
    expect(await run(FORMULAS, { maxEvaluations: 1, x0 })).toMatchObject({
      evaluations: 1,
      front: [{ x: x0 }],
    });
    expect(await run(FORMULAS, { maxEvaluations: 101 })).toMatchObject({
      evaluations: 101,
      stop: 'max-evaluations',
    });
    expect(await run(FORMULAS, { maxIterations: 0 })).toMatchObject({ evaluations: 64, iterations: 0 });
    const fixed = await run(FORMULAS, { bounds: { x: [0.1, 0.1], y: [3, 3] } });
    expect(fixed).toMatchObject({ evaluations: 1, front: [{ x: { x: 0.1, y: 3 } }] });
  });

  test('watching a run, or stopping and resuming it, does not change it', async () => {
    const whole = await run(FORMULAS);
    const seen = [];
    expect(timeless(await run(FORMULAS, { onProgress: (progress) => seen.push(progress) }))).toEqual(
      timeless(whole),
    );
    expect(seen[9].front).toEqual((await run(FORMULAS, { maxIterations: 9 })).front);

    const checkpoint = join(scratch, `${method}-${backend}.checkpoint`);
    const cut = await run(FORMULAS, { checkpoint, onProgress: ({ iterations }) => iterations < 12 });
    expect(cut).toMatchObject({ stop: 'aborted', iterations: 12 });
    await run(FORMULAS, { checkpoint, maxIterations: 20 });
    for (let again = 0; again < 2; again++)
      expect(await run(FORMULAS, { checkpoint })).toMatchObject({
        front: whole.front,
        evaluations: whole.evaluations,
      });
    await expect(run(FORMULAS, { checkpoint, goals: ['min', 'max'] })).rejects.toThrow('direction');
    await expect(run([FORMULAS[0], 'y'], { checkpoint })).rejects.toThrow('objective');
  });

  test('whole numbers and choices give the front that enumeration does', async () => {
    const WOODS = { pine: [1, 9], oak: [3, 4], teak: [7, 2], balsa: [4, 12] };
    const board = ({ wood, plies }) => [WOODS[wood][0] * plies, WOODS[wood][1] / plies ** 2];
    const all = Object.keys(WOODS).flatMap((wood) =>
      [1, 2, 3, 4, 5, 6].map((plies) => board({ wood, plies })),
    );
    const bounds = { wood: { choices: Object.keys(WOODS) }, plies: { min: 1, max: 6, integer: true } };
    const { front } = await run(board, { bounds, population: 12, scope: () => ({ WOODS }) });
    const expected = all.filter((a) => !all.some((b) => dominates(b, a)));
    expect(new Set(front.map(({ values }) => String(values)))).toEqual(new Set(expected.map(String)));
  });

  test('orderings reach both ends', async () => {
    const ends = [1, -1].map((sign) =>
      [1, 2, 3, 4, 5, 6, 7].map((i) => `${4 + sign * (i - 4)}*x${i}^2`).join(' + '),
    );
    const { front } = await run(ends, { bounds: undefined, permutation: 7, maxIterations: 150 });
    expect([front[0].x, front.at(-1).x]).toEqual([
      [6, 5, 4, 3, 2, 1, 0],
      [0, 1, 2, 3, 4, 5, 6],
    ]);
  });
});

test.each([
  [['(x - 1)^2 + y^2', '3*(x - 1)^2 + y^2 + 5']],
  [['(x - 1)^2', 'y^2']],
  [['(x - 1)^2', 'y^2', '(x - 1 + y)^2']],
  [['(x - 1)^2 + y^2', '(x - 1)^4 + abs(y)', 'exp((x - 1)^2 + (x - 1 + y)^2)']],
])('objectives that do not conflict give one point: %j', async (objectives) => {
  const { front } = await pareto(objectives, PLANE);
  expect(front).toMatchObject([{ x: { x: expect.closeTo(1, 2), y: expect.closeTo(0, 2) } }]);
});

test('a front that lies on an equality is found from end to end', async () => {
  const variances = [1, 2, 4, 8, 16];
  const risk = (weights) => weights.reduce((sum, weight, i) => sum + variances[i] * weight ** 2, 0);
  const gain = (weights) => weights.reduce((sum, weight, i) => sum + i * weight, 0);
  const constraints = [{ A: [[1, 1, 1, 1, 1]], b: [1], op: '=' }];
  const options = { seed: 1, maxIterations: 80, size: 20 };
  const { front } = await pareto([risk, gain], {
    ...options,
    bounds: [0, 1],
    dimensions: 5,
    constraints,
    goals: ['min', 'max'],
  });
  // The least risk is 1 / Σ 1 / variance, and the most gain has all in the last.
  expect([front[0].values[0], front.at(-1).values[1]]).toEqual([
    expect.closeTo(16 / 31, 2),
    expect.closeTo(4, 6),
  ]);

  let calls = 0;
  const circle = { ...options, bounds: PLANE.bounds, constraints: ['x^2 + y^2 = 1'] };
  const arc = await pareto(({ x, y }) => (calls++, [x, y]), circle);
  expect(calls).toBe(arc.evaluations);
  for (const { values } of arc.front) expect(Math.hypot(...values)).toBeCloseTo(1, 8);
  expect([arc.front[0].values[0], arc.front.at(-1).values[1]]).toEqual([
    expect.closeTo(-1, 4),
    expect.closeTo(-1, 4),
  ]);
  expect((await pareto(['x', 'y'], { ...circle, backend: 'wasm' })).warnings).toContainEqual(
    expect.stringContaining('equality'),
  );
});

test('a small front in a huge box is not taken for one point', async () => {
  const { front } = await pareto(['x^2', '(x - 2)^2'], { bounds: { x: [-1e7, 1e7] }, seed: 1 });
  expect(front).toHaveLength(1000);
});

test('no point that was evaluated dominates the front, and the function is called once for each evaluation', async () => {
  const seen = [];
  const { front, evaluations, backend } = await pareto((x) => (seen.push(bowls(x)), seen.at(-1)), {
    ...SHORT,
    backend: 'cpu',
  });
  expect([seen.length, backend]).toEqual([evaluations, 'cpu']);
  expect(seen.some((values) => front.some((point) => dominates(values, point.values)))).toBe(false);
});

test('every form of objectives gives the same run', async () => {
  const reused = new Float64Array(2);
  const forms = [
    bowls,
    String(bowls),
    [(x) => bowls(x)[0], async (x) => bowls(x)[1]],
    async (x) => (reused.set(bowls(x)), reused.slice()),
    (x) => (reused.set(bowls(x)), reused),
  ];
  const options = { ...SHORT, maxIterations: 5, backend: 'cpu', concurrency: 7 };
  const { front } = await pareto(FORMULAS, options);
  for (const form of forms) expect((await pareto(form, options)).front).toEqual(front);
});

test('a function whose first points have no values still shows how many it gives', async () => {
  let calls = 0;
  const { front, evaluations } = await pareto(async ({ x, y }) => (++calls < 4 ? NaN : [x, y, -x - y]), {
    ...SHORT,
    maxEvaluations: 10,
  });
  expect([calls, evaluations, front.length, front[0].values.length]).toEqual([10, 10, 7, 3]);
});

test('what an objective throws reaches the caller, with the front so far', async () => {
  let calls = 0;
  const error = await failure(pareto((x) => (++calls === 200 ? JSON.parse('{') : bowls(x)), SHORT));
  expect(error).toMatchObject({
    code: 'objective-failed',
    cause: expect.any(SyntaxError),
    point: expect.any(Object),
  });
  expectSound(error.best.front, bowls);
  for (const first of [() => JSON.parse('{'), async () => JSON.parse('{')])
    expect(await failure(pareto(first, SHORT))).toMatchObject({ code: 'objective-failed' });
});

test('a signal ends a run that waits for its very first answer', async () => {
  const result = await pareto(() => new Promise(() => {}), { ...PLANE, signal: AbortSignal.timeout(10) });
  expect(result).toMatchObject({ stop: 'aborted', front: [] });
});

test('a journal gives back every evaluation, and one of format version 2 opens', async () => {
  let calls = 0;
  const costly = async ({ x, y }) => (calls++, [x, y < 0 ? NaN : 1 / x]);
  const [journal, options] = [join(scratch, 'front.jsonl'), { bounds: PLANE.bounds, concurrency: 4 }];
  const { seed } = await pareto(costly, { ...options, journal, maxEvaluations: 100 });
  const resumed = await pareto(costly, { ...options, journal, maxEvaluations: 150 });
  expect([calls, readFileSync(journal, 'utf8').trim().split('\n').length]).toEqual([150, 151]);
  expect(resumed.front).toEqual((await pareto(costly, { ...options, seed, maxEvaluations: 150 })).front);

  // The stored values are not those of the formulas, so they can have come only from the file.
  copyFileSync('test/fixtures/journal-2.jsonl', journal);
  const x0 = [
    { x: 1, y: 0 },
    { x: 0, y: 0 },
    { x: 2, y: 0 },
  ];
  const stored = await pareto(FORMULAS, { bounds: PLANE.bounds, journal, x0, maxEvaluations: 3 });
  expect(stored).toMatchObject({ seed: 7, front: [{ x: x0[0], values: [10, 20] }] });
});

test('the default method reaches the volume of ZDT1, and the sphere of DTLZ2 with five objectives', async () => {
  const solve = ({ objectives, bounds, data }) =>
    pareto(objectives, { bounds, data, seed: 1, size: 100, maxEvaluations: 25_000 });
  const curve = await solve(zdt(1));
  expect(curve).toMatchObject({ method: 'nsga2', backend: 'wasm' });
  expect(hypervolume(curve.front, [1, 1])).toBeGreaterThan(0.661);
  const { front, method } = await solve(dtlz(2, 5));
  expect([method, front.length]).toEqual(['moead', 100]);
  expect(front.map(({ values }) => Math.hypot(...values)).sort()[50]).toBeLessThan(1.02);
});

test('single precision that cannot resolve a later objective is noticed', async () => {
  const { warnings } = await pareto([FORMULAS[0], `1e12 + ${FORMULAS[1]}`], {
    ...SHORT,
    backend: 'wasm',
    precision: 'single',
  });
  expect(warnings).toEqual([expect.stringContaining("Single precision can't resolve")]);
});

test.each([
  ...Object.entries({
    target: 0,
    tolerance: 0,
    stallIterations: 5,
    stallSeconds: 1,
    polish: false,
    gradient: bowls,
    penalty: 1,
  }).map(([name, value]) => [`pareto takes no ${name}`, FORMULAS, { [name]: value }]),
  ['at least 2 objectives, not 1', ['x'], {}],
  ['at least 2 objectives, not 1', ({ x }) => [x], {}],
  ['11 objectives are past the limit of 10', Array(11).fill('x'), {}],
  ['objectives[1] must be a function or a formula, not 3', ['x', 3], {}],
  ['objectives[1] must return a number, but gave undefined', ['x', () => {}], {}],
  ['must return an array', () => 1, {}],
  ['must return an array', 'x + y', {}],
  ['must return 3 numbers', bowls, { goals: ['min', 'min', 'max'] }],
  ['each of the 2 objectives', FORMULAS, { goals: ['max'] }],
  ['Did you mean "max"', FORMULAS, { goals: ['min', 'maximise'] }],
  ['Did you mean "goals"', FORMULAS, { goal: ['min', 'max'] }],
  ['size must be', FORMULAS, { size: 0 }],
  ['"nsga2", "moead", not "pso"', FORMULAS, { method: 'pso' }],
  ['no chains', FORMULAS, { method: ['nsga2', 'moead'] }],
  ['nsga2 has no setting "neighbours"', FORMULAS, { method: { name: 'nsga2', neighbours: 3 } }],
  ['population must be at least 2', FORMULAS, { population: 1 }],
  ['would fit', FORMULAS, { population: 1e10 }],
  ['moead has no such limit', ['x', 'y', '-x', '-y'], { method: 'nsga2', population: 20_000 }],
  ['gpujs back end has no nsga2', FORMULAS, { backend: 'gpujs' }],
])('refuses: %s', async (message, objectives, options) => {
  expect(await failure(pareto(objectives, { ...SHORT, ...options }))).toMatchObject({
    name: 'SwarmoptError',
    message: expect.stringContaining(message),
  });
});

test('every setting has its effect, and minimize has neither method', async () => {
  const settings = [
    {},
    { differentialShare: 1 },
    { mutationRate: 0 },
    { neighbours: 3 },
    { neighbourChance: 0 },
  ];
  const fronts = new Set();
  for (const setting of settings)
    fronts.add(
      JSON.stringify(
        (await pareto(FORMULAS, { ...SHORT, maxIterations: 5, method: { name: 'moead', ...setting } })).front,
      ),
    );
  expect(fronts.size).toBe(settings.length);
  await expect(minimize('x', { ...PLANE, method: 'nsga2' })).rejects.toThrow('method must be one of');
});
