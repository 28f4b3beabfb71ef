import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { CASES, NEEDS_NODE, NEEDS_SCOPE, OBSERVABLE } from '../objectives/cases.js';
import { compiled } from '../support/agreement.js';
import { buildPage, openBrowser, openPage, serve } from '../support/browser.js';
import { openDevice } from '../support/gpu.js';
import { runOnDevice } from '../support/shader.js';
import { compareInSingle } from '../support/shader-comparison.js';
import { runInLanes } from '../support/wasm.js';
import { wideProgramArbitrary } from '../support/wide-programs.js';

const COMPILABLE = CASES.filter(({ name }) => !OBSERVABLE.includes(name));
let device;
let page;

beforeAll(async () => {
  device = await openDevice();
  const [folder, browser] = await Promise.all([buildPage('test/fixtures/objectives-page'), openBrowser()]);
  ({ page } = await openPage(browser, await serve(folder)));
  await page.waitForFunction(() => window.runCase);
});

/** `results` holds each back end's outputs at the points. Gives how many values were well enough conditioned to compare. */
function expectAgreement(program, { points, valueAt }, { double, ...singles }) {
  const expected = points.map((point) => [valueAt(point)]);
  double.forEach((outputs, k) => {
    const [[found], [wanted]] = [outputs ?? [], expected[k]];
    if (!Object.is(found, wanted))
      expect(Math.abs(found - wanted)).toBeLessThanOrEqual(1e-8 * (1 + Math.abs(wanted)));
  });
  return Object.entries(singles).map(([backend, actual]) => {
    const { mismatches, compared } = compareInSingle(program, points, actual, expected);
    expect(mismatches, backend).toEqual([]);
    return compared;
  })[0];
}

const inNode = async (program, points) => ({
  double: runInLanes(program, points, 0, 'f64'),
  wasm: runInLanes(program, points),
  webgpu: await runOnDevice(device, program, points),
});

describe.each(COMPILABLE)('$name agrees with JavaScript', (each) => {
  const { name, objective, signature, scope, points } = each;
  const programOf = () =>
    compiled(objective, { ...signature, scope: NEEDS_SCOPE.includes(name) ? scope : undefined });

  /** Where the bound on rounding can't be worked out, as with Number.MAX_VALUE, three digits must do. */
  function expectClose(program, results) {
    if (expectAgreement(program, each, results) > 0) return;
    for (const outputs of [results.wasm, results.webgpu])
      points.forEach((point, k) => expect(outputs[k][0] / each.valueAt(point)).toBeCloseTo(1, 3));
  }

  test('in Node', async () => {
    const program = await programOf();
    expectClose(program, await inNode(program, points));
  });

  test('from a minified page, with its scope', async () => {
    const running = page.evaluate((wanted) => window.runCase(wanted), name);
    if (NEEDS_NODE.includes(name)) return expect(running).rejects.toThrow(/Cannot compile/);
    const { backends, ...results } = await running;
    expectClose(await programOf(), results);
    expect(backends).toEqual(['wasm', 'webgpu']);
  });
});

test('random programs with classes and closures agree with JavaScript on each back end', async () => {
  let compared = 0;
  const programs = fc.sample(wideProgramArbitrary(), { seed: 4, numRuns: 16 });
  const points = fc.sample(
    fc.array(
      fc.noBias(fc.nat(4000)).map((k) => Math.fround(k / 1000 - 2)),
      { minLength: 4, maxLength: 4 },
    ),
    { seed: 5, numRuns: 8 },
  );
  for (const { fn } of programs) {
    const program = await compiled(fn, { inputs: 4 });
    const sent = { ...program, outer: undefined, sharedData: [...program.sharedData] };
    const gpujs = await page.evaluate(([text, at]) => window.runOnWebGl(text, at), [sent, points]);
    compared += expectAgreement(
      program,
      { points, valueAt: (point) => fn([...point]) },
      { ...(await inNode(program, points)), gpujs },
    );
  }
  expect(compared).toBeGreaterThan(0.7 * programs.length * points.length);
}, 900_000);
