import fc from 'fast-check';
import { fit } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { ANTOINE, expectNear, expectRefusal, P, randomStream, spaced, T } from './support.js';

const curve = (x, f) => ({ x, y: x.map(f) });
const sum = (values) => values.reduce((total, value) => total + value, 0);
const decay = curve(spaced(20, 0, 4), (x, i) => 3 * Math.exp(-1.5 * x) + 1 + 0.01 * (-1) ** i);
const DECAY = 'y = a*exp(-k*x) + c';

describe('with no start', () => {
  test.each(['auto', 'cpu', 'wasm', 'webgpu'])('vapour pressure on %s', async (backend) => {
    const result = await fit(ANTOINE, { T, P }, { backend });
    expect(result).toMatchObject({ rows: 20, stop: 'converged', warnings: [] });
    expect(result.rss).toBeCloseTo(14256.8278, 3);
    expectNear(result.parameters, { A: 15.0629, B: 2310.79, C: -75.108 }, 1e-5);
  });

  test('vapour pressure, with an expression on the left', async () => {
    const { rss, parameters, predict } = await fit('ln(P) = A - B/(C + T)', { T, P });
    expect(rss).toBeCloseTo(0.22014981, 7);
    expectNear(parameters, { A: 14.7032, B: 2109.75, C: -87.768 }, 1e-5);
    expect(predict(350)).toBeCloseTo(14.7032 - 2109.75 / (350 - 87.768), 3);
  });

  test.each([
    ['y = a*sin(w*x + p)', curve(spaced(100, 0, 10), (x) => 2 * Math.sin(17 * x + 1)), { a: 2, w: 17, p: 1 }],
    [
      'y = K/(1 + exp(-r*(x - x0)))',
      curve(spaced(30, 1950, 2020), (x) => 9e9 / (1 + Math.exp(-0.05 * (x - 1990)))),
      { K: 9e9, r: 0.05, x0: 1990 },
    ],
    [
      'y = top/(1 + (half/x)^h)',
      curve([0, 1e-9, 3e-9, 1e-8, 3e-8, 1e-7, 1e-6], (x) => 90 / (1 + (2e-8 / x) ** 1.3)),
      { top: 90, half: 2e-8, h: 1.3 },
    ],
    [
      'y = x < c ? a*x : a*c + b*(x - c)',
      curve(spaced(30, 0, 10), (x) => (x < 4 ? 2 * x : 12 - x)),
      { a: 2, b: -1, c: 4 },
    ],
    ['y = A*e^(-E/x)', curve(spaced(10, 300, 400), (x) => 1e13 * Math.exp(-9000 / x)), { A: 1e13, E: 9000 }],
  ])('%s', async (model, columns, truth) => expectNear((await fit(model, columns)).parameters, truth, 1e-6));

  test('signs and units do not matter', async () => {
    const signed = fc
      .tuple(fc.constantFrom(-1, 1), fc.integer({ min: -15, max: 15 }))
      .map(([s, e]) => s * 10 ** e);
    await fc.assert(
      fc.asyncProperty(signed, signed, async (across, up) => {
        const columns = curve(spaced(12, 0, 4 * across), (x) => up * (3 * Math.exp((-1.5 * x) / across) + 1));
        expectNear((await fit(DECAY, columns)).parameters, { a: 3 * up, k: 1.5 / across, c: up }, 1e-6);
      }),
      { seed: 1, numRuns: 12 },
    );
  });

  test('a long table is searched on a sample, and finished on every row', async () => {
    const random = randomStream(1);
    const { x, y } = curve(spaced(20_000, 0, 4), (at) => 3 * Math.exp(-1.5 * at) + random());
    const { rss, parameters } = await fit(DECAY, { x, y });
    const residuals = x.map((at, i) => y[i] - parameters.a * Math.exp(-parameters.k * at) - parameters.c);
    expect(rss).toBeCloseTo(sum(residuals.map((r) => r * r)), 6);
    // At a minimum they are orthogonal to each slope.
    expect(sum(residuals)).toBeCloseTo(0, 3);
    expect(sum(residuals.map((r, i) => r * x[i] * Math.exp(-parameters.k * x[i])))).toBeCloseTo(0, 3);
  });
});

test("a weighted line has the textbook's parameters, errors and R²", async () => {
  const row = fc.tuple(fc.integer({ min: -99, max: 99 }), fc.integer({ min: 1, max: 9 }));
  await fc.assert(
    fc.asyncProperty(fc.array(row, { minLength: 3, maxLength: 90 }), async (rows) => {
      const [x, y, w] = [
        rows.map((_, i) => i),
        rows.map(([v], i) => v + i * i * 0.37),
        rows.map(([, v]) => v),
      ];
      const weighted = (f) => sum(x.map((i) => w[i] * f(i)));
      const [mx, my] = [weighted((i) => i) / sum(w), weighted((i) => y[i]) / sum(w)];
      const sxx = weighted((i) => (i - mx) ** 2);
      const a = weighted((i) => (i - mx) * (y[i] - my)) / sxx;
      const rss = weighted((i) => (y[i] - my - a * (i - mx)) ** 2);
      const variance = rss / (x.length - 2);
      const errors = { a: Math.sqrt(variance / sxx), b: Math.sqrt(variance * (1 / sum(w) + mx ** 2 / sxx)) };
      for (const weights of [w, '1/s^2']) {
        const result = await fit('y = a*x + b', { x, y, s: w.map((v) => v ** -0.5) }, { weights });
        expectNear(result.parameters, { a, b: my - a * mx }, 1e-8);
        expectNear(result.standardErrors, errors, 1e-8);
        expect(result.r2).toBeCloseTo(1 - rss / weighted((i) => (y[i] - my) ** 2), 9);
      }
    }),
    { seed: 1, numRuns: 20 },
  );
});

describe('options', () => {
  test('bounds hold, and equal ends fix a parameter', async () => {
    const result = await fit(DECAY, decay, { bounds: { k: [2, null], c: [1, 1] } });
    const basis = decay.x.map((x) => Math.exp(-2 * x));
    const a = sum(basis.map((b, i) => b * (decay.y[i] - 1))) / sum(basis.map((b) => b * b));
    expect(result.parameters).toEqual({ a: expect.closeTo(a, 9), k: 2, c: 1 });
    expect(result.standardErrors.c).toBe(0);
    expect(result.warnings).toEqual([expect.stringMatching(/"k" ended on a bound/)]);
  });

  test('a poor start is bettered with a warning, unless search is off', async () => {
    const wave = curve(spaced(40, 0, 10), (x) => Math.sin(3 * x));
    const searched = await fit('y = sin(w*x)', wave, { x0: { w: 1 } });
    expect(searched.parameters.w).toBeCloseTo(3, 8);
    expect(searched.warnings[0]).toMatch(/better fit than the one that x0 leads to/);
    const followed = await fit('y = sin(w*x)', wave, { x0: { w: 1 }, search: false });
    expect(Math.abs(followed.parameters.w - 1)).toBeLessThan(0.6);
  });

  test('rows as objects, constants, missing values and predict', async () => {
    const rows = [1, 2, 3, 4].map((u) => ({ u, v: u * u, z: 2 * u + 30 * u * u }));
    const given = [...rows, { u: 5, v: null, z: 0 }, { u: NaN, v: 1, z: 0 }];
    const { warnings, predict } = await fit('z = a*u + b*g*v', given, { data: { g: 10 } });
    expect(warnings).toEqual(['2 rows with a missing value were left out, the first at index 4.']);
    expect(predict({ u: 1, v: [0, 2] })).toEqual([expect.closeTo(2, 9), expect.closeTo(62, 9)]);
    expect(() => predict(1)).toThrow(/"u" and "v"/);
  });

  test('progress is reported, and can stop the fit', async () => {
    const sums = [];
    const { stop, rss } = await fit(ANTOINE, { T, P }, { onProgress: (now) => sums.push(now.rss) < 2 });
    expect([stop, sums.length]).toEqual(['aborted', 2]);
    expect(rss).toBeLessThanOrEqual(sums[1]);
    expect((await fit(DECAY, decay, { signal: AbortSignal.abort() })).stop).toBe('aborted');
    expect((await fit(DECAY, decay, { maxSeconds: 0 })).stop).toBe('max-seconds');
  });
});

describe('warnings', () => {
  test("parameters that the data can't tell apart", async () => {
    const { standardErrors, warnings } = await fit('y = a*exp(b - k*x) + c', decay);
    expect(warnings).toEqual([expect.stringMatching(/can't tell "a" and "b" apart/)]);
    const { k, c } = (await fit(DECAY, decay)).standardErrors;
    expect(standardErrors).toEqual({
      a: Infinity,
      b: Infinity,
      k: expect.closeTo(k, 6),
      c: expect.closeTo(c, 6),
    });
  });

  test('a row at which the model is impossible', async () => {
    const { stop, warnings } = await fit('y = a*log(x) + b', decay);
    expect(stop).toBe('failed');
    expect(warnings.join()).toMatch(/Where x = 0, log/);
  });

  test('slopes that overflow', async () => {
    const growth = curve(spaced(20, 1970, 2020), (x) => 2300 * Math.exp(0.35 * (x - 1970)));
    const { warnings } = await fit('y = a*exp(r*x)', growth, { x0: { r: 0.35 }, search: false });
    expect(warnings.join()).toMatch(/slopes are not finite/);
  });
});

describe('a slip for a column', () => {
  const columns = { time: decay.x, temp: decay.x.map(Math.sin), y: decay.y };

  test.each([
    ['y = a*exp(-k*tiem) + temp', /"tiem" is no column. Did you mean the column "time"/],
    ['y = a*exp(-k*t)', /names no column.*"time", "temp" and "y"/],
    ['yy = a*time', /no column "yy".*Did you mean "y"/],
  ])('%s is refused', (model, message) => expectRefusal(fit(model, columns), 'invalid-data', message));

  test.each([
    ['y = a*time + temperature', /"temperature" is fitted as a parameter.*"temp"/],
    ['y = a*time + b*T', /slip for a column.*"temp"/],
    ['y = exp(-x)', /"x" is no column/],
    ['y = a*Time + b*temp', /"Time" is read as the column "time"/],
  ])('%s is warned of', async (model, message) =>
    expect((await fit(model, columns)).warnings.join()).toMatch(message),
  );

  test('the option parameters settles it', async () => {
    const { parameters, warnings } = await fit('y = a*time + tmp', columns, { parameters: ['tmp'] });
    expect([Object.keys(parameters), warnings]).toEqual([['a', 'tmp'], []]);
  });
});

test.each([
  ['a*x + b', decay, {}, 'invalid-objective', /one equation/],
  ['y = 2x + b', decay, {}, 'syntax', /write 2\*x/],
  ['y(x) = a*x', decay, {}, 'syntax', /left side names the column/],
  ['y = a*erf(x)', decay, {}, 'syntax', /no function "erf"/],
  ['y = 2*x', decay, {}, 'invalid-objective', /no parameter/],
  ['log(x) = a*y', decay, {}, 'invalid-data', /-Infinity at index 0/],
  [DECAY, { x: [1, 2], y: [1, 2] }, {}, 'invalid-data', /at least 3 rows/],
  [DECAY, { x: [1, 2], y: [1] }, {}, 'invalid-data', /"y" has 1 values/],
  [DECAY, { x: [1, '2'], y: [1, 2] }, {}, 'invalid-data', /"2" at index 1/],
  [DECAY, null, {}, 'invalid-data', /must be an object of arrays/],
  [DECAY, decay, { weights: '-1' }, 'invalid-option', /weight at index 0/],
  [DECAY, decay, { x0: { q: 1 } }, 'invalid-option', /"q" is no parameter/],
  [DECAY, decay, { search: false }, 'invalid-option', /start for "k"/],
  [DECAY, decay, { by: 'well' }, 'invalid-data', /no column "well" to group by/],
  [DECAY, decay, { bound: {} }, 'invalid-option', /"bounds"/],
])('bad input %#: %s', (model, columns, options, code, message) =>
  expectRefusal(fit(model, columns, options), code, message),
);

describe('groups', () => {
  test.each([
    [DECAY, 300, (r) => [1 + 9 * r(), 0.2 + 2 * r(), r()], ([a, k, c], x) => a * Math.exp(-k * x) + c],
    [
      'y = a*exp(-((x - m)/s)^2)',
      60,
      (r) => [1 + 5 * r(), 1 + 8 * r(), 0.3 + r()],
      ([a, m, s], x) => a * Math.exp(-(((x - m) / s) ** 2)),
    ],
  ])('each of %s fits at least as well as its true values', async (model, count, draw, f) => {
    const random = randomStream(3);
    const truths = Array.from({ length: count }, () => draw(random));
    // Interleaved, and of unequal lengths.
    const rows = spaced(32, 0, 10).flatMap((x, i) =>
      truths.flatMap((truth, g) => (i === g % 40 ? [] : { g, x, y: f(truth, x) + 0.1 * (random() - 0.5) })),
    );
    const { groups } = await fit(model, rows, { by: 'g' });
    expect(groups.map(({ group }) => group)).toEqual([...new Set(rows.map(({ g }) => g))]);
    for (const { group, rss, parameters } of groups) {
      const mine = rows.filter(({ g }) => g === group);
      const lossAt = (values) => sum(mine.map(({ x, y }) => (y - f(values, x)) ** 2));
      expect(rss).toBeLessThanOrEqual(lossAt(truths[group]));
      expect(rss).toBeCloseTo(lossAt(Object.values(parameters)), 9);
    }
  });

  test('several columns group by every combination of their labels', async () => {
    const slopes = [
      ['P1', 1, 2],
      ['P1', 2, 3],
      ['P2', 1, 5],
      ['P', 11, 7],
    ];
    const rows = [1, 2, 3].flatMap((x) => slopes.map(([plate, well, m]) => ({ plate, well, x, y: m * x })));
    const { groups } = await fit('y = m*x', rows, { by: ['plate', 'well'] });
    expect(groups.map(({ group, parameters }) => [...group, Math.round(parameters.m)])).toEqual(slopes);
    await expectRefusal(fit('y = m*x', rows, { by: [] }), 'invalid-option', /by/);
  });

  test('one that is too short fails alone', async () => {
    const columns = { g: ['a', 'a', 'a', '__proto__'], x: [0, 1, 2, 0], y: [1, 3, 5, 0] };
    const { groups, warnings } = await fit('y = m*x + c', columns, { by: 'g' });
    expectNear(groups[0].parameters, { m: 2, c: 1 }, 1e-12);
    expect(groups[1]).toMatchObject({ group: '__proto__', stop: 'failed', rss: NaN });
    expect(warnings).toEqual([expect.stringMatching(/1 of 2.*fewer rows than parameters/)]);
  });
});
