import fc from 'fast-check';
import { fit } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { expectNear, expectRefusal, randomStream, spaced } from './support.js';

const { cos, exp, PI, sin } = Math;
const SINE = 'y = a*sin(w*x + p) + c';
const UNIX = 1.7e9;

function noisy(x, f, noise = 0.01) {
  const random = randomStream(7);
  return { x, y: x.map((at, i) => f(at, i) + noise * (random() - 0.5)) };
}
const scattered = (count, from, to, random = randomStream(5)) =>
  Array.from({ length: count }, () => from + (to - from) * random());
const terms = (count, term) =>
  Array.from({ length: count }, (_, i) => term.replaceAll('#', i + 1)).join(' + ');
const numbered = (lists) =>
  Object.fromEntries(
    Object.entries(lists).flatMap(([name, values]) => values.map((value, i) => [name + (i + 1), value])),
  );
const bell = (x, m, s) => exp(-(((x - m) / s) ** 2) / 2);

describe('aliases', () => {
  // Rows half a unit apart can't tell w from 4π − w or 4π + w.
  const wave = noisy(spaced(61, 0, 30), (x) => 2 * sin(4.1 * x + 0.6) + 3);

  test.each([
    [{}, { a: 2, w: 4.1, p: 0.6 }],
    [{ bounds: { w: [7, 12] } }, { a: 2, w: 4 * PI - 4.1, p: PI - 0.6 }],
    [{ x0: { w: 16.5 } }, { a: 2, w: 4 * PI + 4.1, p: 0.6 }],
    [{ bounds: { a: [null, 0], p: [0, 2 * PI] } }, { a: -2, w: 4.1, p: PI + 0.6 }],
    [{ x0: { w: -4 } }, { a: 2, w: -4.1, p: PI - 0.6 }],
  ])('the lowest is given, unless bounds or x0 overrule: %j', async (options, truth) =>
    expectNear((await fit(SINE, wave, options)).parameters, truth, 0.01),
  );

  test('the next is named when it is nearly as plausible, and only then', async () => {
    expect((await fit(SINE, wave)).warnings).toEqual([expect.stringMatching(/aliases such as w = 8\.46/)]);
    expect((await fit(SINE, noisy(wave.x, sin))).warnings).toEqual([]);
  });

  test('uneven rows tell a fast wave from a slow one', async () => {
    const { parameters } = await fit(
      SINE,
      noisy(scattered(60, 0, 100), (x) => 2 * sin(15 * x + 1) + 3),
    );
    expectNear(parameters, { a: 2, w: 15, p: 1 }, 0.01);
  });

  test('rounded times do not make an alias the better fit', async () => {
    const years = spaced(241, 1990, 2010).map((year) => Number(year.toFixed(3)));
    const data = noisy(years, (x) => 5 + 9 * exp(0.04 * (x - 1990)) + 2 * sin(2 * PI * x + 1), 0.2);
    const { parameters } = await fit('y = a + b*exp(k*(x - 1990)) + d*sin(2*pi*x/T + p)', data);
    expectNear(parameters, { T: 1, d: 2, k: 0.04 }, 0.03);
  });
});

test.each([
  [
    'y = a*sin(w*x + p)^2 + c',
    noisy(spaced(60, 0, 6), (x) => 3 - 2 * sin(2 * x + 1) ** 2),
    { a: 2, w: 2, p: 1 - PI / 2, c: 1 },
  ],
  [
    'y = a*cos(2*pi*x/T + p) + c',
    noisy(scattered(90, UNIX, UNIX + 300), (x) => 2 * cos((x - UNIX) / 4) + 9),
    { a: 2, T: 8 * PI, c: 9 },
  ],
  [
    'y = a*sin(2*pi*f*(x - t0))',
    noisy(spaced(80, 0, 8), (x) => -sin(PI * (x - 0.3))),
    { a: 1, f: 0.5, t0: -0.7 },
  ],
  [
    'y = a*exp(-x/t)*cos(w*x - p)',
    noisy(spaced(120, 0, 6), (x) => 3 * exp(-x / 1.5) * cos(11 * x - 2)),
    { a: 3, t: 1.5, w: 11, p: 2 },
  ],
  [
    `y = ${terms(2, 'a#*sin(w#*x + p#)')}`,
    noisy(spaced(150, 0, 30), (x) => sin(2 * x + 1) + 3 * sin(2.4 * x - 2)),
    numbered({ a: [1, 3], w: [2, 2.4], p: [1, -2] }),
  ],
  [
    `y = ${terms(2, 'a#*sin(#*w*x + p#)')}`,
    noisy(spaced(150, 0, 30), (x) => sin(2 * x + 1) + 3 * sin(4 * x - 2)),
    { w: 2, ...numbered({ a: [1, 3], p: [1, -2] }) },
  ],
  [
    `y = c + ${terms(4, 'a#*exp(-((x - m#)/s#)^2/2)')}`,
    noisy(
      spaced(200, 0, 50),
      (x) => 1 + 2 * bell(x, 8, 1) + 5 * bell(x, 20, 2.5) + 3 * bell(x, 25, 1.5) + bell(x, 41, 2),
    ),
    numbered({ a: [2, 5, 3, 1], m: [8, 20, 25, 41], s: [1, 2.5, 1.5, 2] }),
  ],
  [
    `y = ${terms(2, 'a#/((x - m#)^2 + g#^2)')}`,
    noisy(spaced(100, 0, 20), (x) => 2 / ((x - 6) ** 2 + 1) - 9 / ((x - 13) ** 2 + 4)),
    numbered({ a: [2, -9], m: [6, 13], g: [1, 2] }),
  ],
  [
    `y = ${terms(2, 'a#*exp(-k#*x)')}`,
    noisy(spaced(60, 0, 6), (x) => 5 * exp(-4 * x) + 2 * exp(-0.5 * x)),
    numbered({ a: [2, 5], k: [0.5, 4] }),
  ],
  [
    'y = A*(f*exp(-k*x) + (1 - f)*exp(-q*x))',
    noisy(spaced(60, 0, 6), (x) => 6 * exp(-4 * x) + 2 * exp(-0.5 * x)),
    { A: 8, f: 0.25, k: 0.5, q: 4 },
  ],
])('the plainest answer to %s', async (model, columns, truth) =>
  expectNear((await fit(model, columns)).parameters, truth, 0.02),
);

test('in Unix time the errors are those of time from the first row, and the phase is said to be loose', async () => {
  const near = noisy(spaced(100, 0, 990), (x) => 2 * sin(0.05 * x + 1));
  const [own, far] = [await fit(SINE, near), await fit(SINE, { ...near, x: near.x.map((x) => x + UNIX) })];
  const { a, w, c } = own.standardErrors;
  expectNear(far.standardErrors, { a, w, c, p: w * UNIX }, 1e-3);
  expect(far.predict(UNIX + 55)).toBeCloseTo(own.predict(55), 5);
  expect(far.warnings).toEqual([expect.stringMatching(/phase "p" is uncertain/)]);
});

test('x0 and bounds say which peak is which', async () => {
  const data = noisy(spaced(80, 0, 20), (x) => bell(x, 5, 1) + 2 * bell(x, 13, 2));
  for (const options of [{ x0: { m1: 12, m2: 6 } }, { bounds: { m1: [10, null] } }]) {
    const { parameters } = await fit(`y = ${terms(2, 'a#*exp(-((x - m#)/s#)^2/2)')}`, data, options);
    expectNear(parameters, numbered({ a: [2, 1], m: [13, 5], s: [2, 1] }), 0.01);
  }
});

test('an exchange that changes another parameter is pointed out', async () => {
  const data = noisy(spaced(40, 0, 24), (x) => ((10 * 1.5) / 1.3) * (exp(-0.2 * x) - exp(-1.5 * x)));
  const { parameters, warnings } = await fit('y = F*ka/(ka - ke)*(exp(-ke*x) - exp(-ka*x))', data);
  expectNear(parameters, { F: 10, ka: 1.5, ke: 0.2 }, 0.01);
  expect(warnings).toEqual([expect.stringMatching(/"ka" and "ke" exchanged/)]);
});

test('every group has the same one of two mirrored answers', async () => {
  const doses = spaced(9, -2, 2).map((power) => 10 ** power);
  const halves = spaced(12, 0.3, 3);
  const rows = halves.flatMap((half, g) =>
    doses.map((x) => ({ g, x, y: 5 + 90 / (1 + (x / half) ** (g % 2 ? 1.4 : -1.4)) })),
  );
  const { groups } = await fit('y = far + (near - far)/(1 + (x/half)^slope)', rows, { by: 'g' });
  for (const { group: g, parameters } of groups)
    expectNear(parameters, { near: g % 2 ? 95 : 5, far: g % 2 ? 5 : 95, half: halves[g], slope: 1.4 }, 1e-6);
});

describe('units do not matter', () => {
  const unit = fc
    .oneof(fc.constantFrom(-20, 20), fc.integer({ min: -20, max: 20 }))
    .map((power) => 10 ** power);

  // Each parameter has the powers of the units of x and y in its own.
  test.each([
    [SINE, (x) => 2 * sin(3 * x + 1) + 4, { a: [0, 1], w: [-1, 0], p: [0, 0], c: [0, 1] }],
    [
      'y = a/((x - m)^2 + g^2) + b*x',
      (x) => 1 / ((x - 2) ** 2 + 0.3) + x,
      { a: [2, 1], m: [1, 0], g: [1, 0], b: [-1, 1] },
    ],
    [
      'y = a*exp(-x/s) + b*exp(-x/t)',
      (x) => 2 * exp(-3 * x) + exp(-x / 3),
      { a: [0, 1], s: [1, 0], b: [0, 1], t: [1, 0] },
    ],
    ['y = a*x/(K + x + x^2/L)', (x) => (3 * x) / (1 + x + (x * x) / 4), { a: [0, 1], K: [1, 0], L: [1, 0] }],
  ])('%s', async (model, f, powers) => {
    const { x, y } = noisy(spaced(40, 0, 5), f);
    const plain = await fit(model, { x, y });
    await fc.assert(
      fc.asyncProperty(unit, unit, async (across, up) => {
        const scaled = await fit(model, { x: x.map((at) => at * across), y: y.map((value) => value * up) });
        const expected = Object.entries(powers).map(([name, [i, j]]) => [
          name,
          plain.parameters[name] * across ** i * up ** j,
        ]);
        expectNear(scaled.parameters, Object.fromEntries(expected), 1e-5);
        expectNear(scaled, { rss: plain.rss * up * up }, 1e-8);
        expect(scaled.warnings).toEqual(plain.warnings);
      }),
      { seed: 1, numRuns: 4 },
    );
  });
});

test('a peak narrower than the gaps in a sample is found, and finished on every row', async () => {
  const { x, y } = noisy(spaced(70_000, 0, 70), (at) => 1 + 2 * bell(at, 43.21, 0.006), 0.1);
  const { parameters, rss, predict } = await fit('y = c + a*exp(-((x - m)/s)^2/2)', { x, y });
  expectNear(parameters, { a: 2, m: 43.21, s: 0.006 }, 0.03);
  const residuals = predict(x).map((value, i) => y[i] - value);
  expect(residuals.reduce((sum, r) => sum + r * r, 0) / rss).toBeCloseTo(1, 9);
  expect(residuals.reduce((sum, r) => sum + r, 0)).toBeCloseTo(0, 2);
});

test('a model too long to compile in time is refused at once', () =>
  expectRefusal(
    fit(`y = ${'a*x + '.repeat(100_000)}b`, { x: [1, 2], y: [1, 2] }, { maxSeconds: 2 }),
    'limit-exceeded',
    /limit of 50,000/,
  ));
