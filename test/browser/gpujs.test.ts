/** The gpujs back end in Chromium with WebGPU off, from minified production builds. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { listBackends, minimize } from 'swarmopt';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { gpujs } from '../../src/backends/gpujs/index.js';
import { KERNELS } from '../../src/backends/gpujs/kernels/index.js';
import { interpret } from '../../src/compiler/interpret.js';
import { contractSuite } from '../contract/suite.js';
import { CASES } from '../kernels/cases/index.js';
import { buildPage, isNews, openBrowser, openPage, serve } from '../support/browser.js';
import { corpus, programArbitrary } from '../support/programs.js';
import { AWKWARD, AWKWARD_POINTS } from '../support/shader-awkward.js';
import { compareObjectives } from '../support/shader-comparison.js';
import { findInexactResults, findSpecialMismatches, measureAccuracy } from '../support/shader-operations.js';

const backend = 'gpujs';
const BOX = { backend, bounds: [-3, 4], dimensions: 5, seed: 1, polish: false };

let browser;
let page;
let complaints;
beforeAll(async () => {
  browser = await openBrowser({ webgpu: false });
  ({ page, complaints } = await openPage(browser, await serve(await buildPage('test/fixtures/gpujs-page'))));
});
afterEach(() => expect(complaints.splice(0).filter(isNews)).toEqual([]));

/** The runner rewrites imported names inside functions, so those sent to the page reach it through `window`. */
const inPage = (work, ...args) => page.evaluate(work, args);

await contractSuite(backend, ({ name }, subject) =>
  inPage(([wanted, on]) => window.GUARANTEES.find((entry) => entry.name === wanted).check(on), name, subject),
);

describe.each(Object.keys(KERNELS))('%s', (method) => {
  CASES[method].forEach(({ name, options }, i) => {
    const compare = ([from, index]) => {
      const { objective, options: usual, leeway } = window.CASES[from][index];
      return window.compareSteps(objective, { ...usual, backend: 'gpujs' }, leeway);
    };
    if (method === 'ga' && (options.permutation || 'empty' in options.method)) {
      test(`is refused, naming the back ends that can: ${name}`, () =>
        expect(inPage(compare, method, i)).rejects.toThrow(/can't run ga.*'webgpu' or 'cpu'/));
      return;
    }
    test(`one step equals the reference: ${name}`, () => inPage(compare, method, i));
    test(`resumes exactly: ${name}`, () =>
      inPage(
        ([from, index]) => {
          const { objective, options: usual } = window.CASES[from][index];
          return window.compareResumed(objective, { ...usual, backend: 'gpujs' }).then(() => {});
        },
        method,
        i,
      ));
  });

  test('final values agree with the reference in distribution', () =>
    inPage(([options]) => window.compareDistributions(window.wavy, options), {
      ...BOX,
      method,
      population: 16,
      maxIterations: 15,
    }));

  test('runs side by side equal the same runs alone, whenever each stops', async () => {
    const [together, alone] = await inPage(
      async ([options]) => {
        const runs = [0, 1, 2].map((shift) => ({ shift }));
        const objective = (x, { shift }) => x.reduce((sum, v) => sum + (v - shift) ** 2, 0);
        const { results } = await window.minimizeMany(objective, { ...options, runs });
        const singles = runs.map((data, i) => window.minimize(objective, { ...options, data, seed: 1 + i }));
        return [results, await Promise.all(singles)].map((list) =>
          list.map(({ x, stop, iterations, evaluations }) => ({ x, stop, iterations, evaluations })),
        );
      },
      { ...BOX, method, population: 70, x0: [3, 3, 3, 3, 3], target: 0.2, maxEvaluations: 3000 },
    );
    expect(together).toEqual(alone);
    expect(new Set(together.map(({ iterations }) => iterations)).size).toBeGreaterThan(1);
  });

  test('resumes runs that stall or converge at different iterations', async () => {
    const stops = await inPage(
      async ([options]) =>
        (await window.compareResumed(window.wavy, options, 4)).map(({ iteration }) => iteration),
      { ...BOX, method, population: 6, runs: 9, maxIterations: 40, tolerance: 0.1, stallIterations: 3 },
    );
    expect(new Set(stops).size).toBeGreaterThan(1);
  });

  test('converges and stalls at the iteration where the reference does', async () => {
    const stops = (name) =>
      inPage(
        async ([options]) => {
          const found = [];
          for (const rule of [{ tolerance: 0.3 }, { tolerance: 0, stallIterations: 2 }]) {
            const { stop, iterations } = await window.minimize(window.wavy, { ...options, ...rule });
            found.push([stop, iterations]);
          }
          return found;
        },
        { ...BOX, backend: name, method, population: 6 },
      );
    const expected = await stops('cpu');
    expect(expected.map(([stop]) => stop)).toEqual(['converged', 'stalled']);
    expect(await stops(backend)).toEqual(expected);
  });
});

test('the best of thousands is found through several levels of reduction', () =>
  inPage(([options]) => window.compareSteps(window.wavy, options, { steps: 2 }), {
    ...BOX,
    method: { name: 'de', strategy: 'current-to-pbest/1' },
    population: 2500,
  }));

test('the comparison fails on a broken shader', async () => {
  const broken = inPage(() => {
    const sound = window.KERNELS.pso;
    window.KERNELS.pso = (setup) => {
      const plan = sound(setup);
      return { ...plan, floats: { ...plan.floats, SOCIAL: 1.001 * plan.floats.SOCIAL } };
    };
    const [{ objective, options }] = window.CASES.pso;
    return window
      .compareSteps(objective, { ...options, backend: 'gpujs' })
      .finally(() => (window.KERNELS.pso = sound));
  });
  await expect(broken).rejects.toThrow(/positions after step 1/);
});

describe('compiled GLSL', () => {
  const evaluate = (program, points) => inPage((args) => window.runProgram(...args), program, points);
  const random = fc
    .sample(programArbitrary(), { numRuns: 12, seed: 1 })
    .sort((a, b) => a.signature.inputs - b.signature.inputs);

  test.each([
    ['the corpus', corpus],
    ['random programs', random],
  ])('agrees with JavaScript on %s', async (_, objectives) => {
    const { mismatches, share } = await compareObjectives(objectives, evaluate, 4);
    expect(mismatches).toEqual([]);
    expect(share).toBeGreaterThan(0.75);
  });

  test('has routines within a few ULP of Math, with its special cases and exact results', async () => {
    const errors = await measureAccuracy(evaluate, 300);
    // GLSL lets a division be 2.5 ULP out.
    expect(errors.filter(({ worst, allowed }) => worst > allowed + (allowed > 2.5 ? 3 : 0))).toEqual([]);
    expect(await findSpecialMismatches(evaluate)).toEqual([]);
    expect(await findInexactResults(evaluate)).toEqual([]);
  });

  test.each(Object.entries(AWKWARD))('keeps the meaning of %s', async (_, program) => {
    const [reference, outputs] = [interpret(program), new Float64Array(program.outputs.length)];
    const near = (value) => (Number.isFinite(value) ? expect.closeTo(value, 4) : Infinity);
    const expected = AWKWARD_POINTS.map((point) =>
      reference(point, outputs) ? [...outputs].map(near) : null,
    );
    expect(await evaluate(program, AWKWARD_POINTS)).toEqual(expected);
  });

  test('takes a formula that reads the point in 1,400 places', async () => {
    const terms = Array.from({ length: 700 }, (_, i) => `x${i + 1}*x${((i + 1) % 700) + 1}`);
    await inPage(
      ([formula, options]) => window.compareSteps(formula, options, { steps: 1 }),
      terms.join('+'),
      {
        ...BOX,
        method: 'pso',
        dimensions: 700,
        population: 4,
      },
    );
  });
});

test('a loop that does not end is reported with the genes of a member that met it', async () => {
  const { genes, run } = await inPage(([options]) => window.faultOf(options), { ...BOX, method: 'pso' });
  expect([genes[0] > 3.9, run]).toEqual([true, 1]);
});

describe('refusals', () => {
  const refusal = (objective, options) =>
    inPage(([given, all]) => window.failureOf(window.minimize(given, all)), objective, {
      ...BOX,
      ...options,
    });

  test('a size past the textures names the size that fits', async () => {
    const wide = await inPage(([options]) => window.failureOf(window.minimize(window.wavy, options)), {
      ...BOX,
      method: 'pso',
      dimensions: 1000,
      population: 300_000,
    });
    expect(wide).toMatchObject({
      code: 'limit-exceeded',
      message: expect.stringMatching(/300,000.*262,144 would fit/),
    });
    expect((await refusal('x1', { method: 'pso', dimensions: 1, population: 2e7 })).message).toMatch(
      /16,777,216 would fit/,
    );
  });

  test('a hand-written kernel is sent to webgpu', async () => {
    const { code, message } = await inPage(
      ([options]) => {
        const wgsl = 'fn objective(x: array<f32, 5>) -> f32 { return x[0]; }';
        return window.failureOf(window.minimize({ wgsl, cpu: (x) => x[0] }, options));
      },
      { ...BOX, method: 'pso' },
    );
    expect([code, message]).toEqual(['unsupported', expect.stringContaining("'webgpu'")]);
  });

  test('Node is told that it needs a browser', async () => {
    expect(gpujs.methods).toEqual(Object.keys(KERNELS));
    await expect(minimize('x1^2', { ...BOX, method: 'pso' })).rejects.toMatchObject({
      code: 'backend-unavailable',
      message: expect.stringContaining('needs a browser'),
    });
    expect((await listBackends()).find(({ name }) => name === backend).available).toBe(false);
  });
});

describe('the context', () => {
  test('sees no new texture while iterating, few readbacks, and nothing left after a run', async () => {
    const { iterating, whole } = await inPage(
      async ([options]) => {
        await window.minimize(window.wavy, { ...options, maxIterations: 1 });
        const gl = window.sharedContext();
        const kinds = ['Texture', 'Buffer', 'Framebuffer', 'Program'];
        const names = [...kinds.flatMap((kind) => [`create${kind}`, `delete${kind}`]), 'getBufferSubData'];
        const counts = Object.fromEntries(names.map((name) => [name, 0]));
        for (const name of names) {
          const original = gl[name];
          gl[name] = (...args) => (counts[name]++, original.apply(gl, args));
        }
        const optimizer = await window.createOptimizer(window.wavy, options);
        await optimizer.step(2);
        const before = { ...counts };
        await optimizer.step(60);
        const during = Object.fromEntries(names.map((name) => [name, counts[name] - before[name]]));
        await optimizer.readPopulation();
        optimizer.dispose();
        for (const name of names) delete gl[name];
        return { iterating: during, whole: counts };
      },
      { ...BOX, method: 'pso', population: 40 },
    );
    expect(iterating).toMatchObject({ createTexture: 0, createFramebuffer: 0 });
    expect(iterating.getBufferSubData).toBeLessThan(60);
    expect(iterating.createBuffer).toBe(iterating.getBufferSubData);
    expect(whole.createProgram).toBe(0);
    for (const kind of ['Texture', 'Buffer', 'Framebuffer']) {
      expect(whole[`create${kind}`]).toBeGreaterThan(0);
      expect(whole[`delete${kind}`]).toBe(whole[`create${kind}`]);
    }
  });

  test('is asked nothing about a program that would hold the page until it is linked', async () => {
    const { programs, early } = await inPage(
      async ([options]) => {
        const gl = window.sharedContext();
        const real = Object.getPrototypeOf(gl);
        const COMPLETION_STATUS_KHR = 0x91b1;
        // A driver that links in parallel, and is done with a program when asked for the third time.
        const polls = new Map();
        const found = [];
        const stubs = {
          getExtension: (call, name) =>
            name === 'KHR_parallel_shader_compile' ? { COMPLETION_STATUS_KHR } : call(),
          linkProgram: (call, program) => (polls.set(program, 0), call()),
          getShaderParameter: (call) => (found.push('getShaderParameter'), call()),
        };
        for (const name of ['getProgramParameter', 'getAttribLocation', 'getUniformLocation', 'useProgram']) {
          stubs[name] = (call, program, key) => {
            if (key === COMPLETION_STATUS_KHR)
              return polls.set(program, polls.get(program) + 1).get(program) > 2;
            if (polls.get(program) <= 2) found.push(name);
            return call();
          };
        }
        const originals = Object.fromEntries(Object.keys(stubs).map((name) => [name, real[name]]));
        for (const [name, stub] of Object.entries(stubs))
          real[name] = (...args) => stub(() => originals[name].apply(gl, args), ...args);
        await window.minimize('x1^2 + 17.5', options).finally(() => Object.assign(real, originals));
        return { programs: polls.size, early: found };
      },
      { ...BOX, method: 'pso', maxIterations: 2 },
    );
    expect(programs).toBeGreaterThan(0);
    expect(early).toEqual([]);
  });

  test('is made in a worker too', async () => {
    const result = await inPage((args) => window.solveInWorker(...args), '(x1 - 1)^2', {
      ...BOX,
      method: 'pso',
      dimensions: 1,
      maxIterations: 30,
    });
    expect(result).toMatchObject({ backend, x: [expect.closeTo(1, 2)] });
  });

  test('when lost, is replaced, and the run goes on with a warning', async () => {
    const { warnings, iterations } = await inPage(
      ([options]) => {
        const extension = window.sharedContext().getExtension('WEBGL_lose_context');
        let losses = 0;
        const onProgress = (progress) =>
          void (progress.iterations > 0 && !losses++ && extension.loseContext());
        return window.minimize(window.wavy, { ...options, onProgress });
      },
      { ...BOX, method: 'pso', maxIterations: 100 },
    );
    expect(warnings).toEqual([expect.stringMatching(/context was lost/)]);
    expect(iterations).toBe(100);
    expect(complaints.splice(0).filter((text) => !text.includes('CONTEXT_LOST'))).toEqual([]);
  });

  test('is named by probe, which marks software', async () => {
    const listed = await inPage(() => window.listBackends());
    expect(listed.find(({ name }) => name === backend)).toMatchObject({
      available: true,
      adapter: expect.stringContaining('SwiftShader'),
      software: true,
    });
  });
});

test("the README's example runs where eval is forbidden, and only then is gpu.js loaded", async () => {
  const folder = await buildPage('test/fixtures/readme-page', { packaged: true });
  const address = await serve(folder, { 'Content-Security-Policy': "script-src 'self'" });
  const readme = await openPage(browser, address);
  const hasLoaded = () =>
    readme.requests.some(
      (url) =>
        url.endsWith('.js') && readFileSync(join(folder, new URL(url).pathname)).includes('createKernelMap'),
    );
  const globalName = () => readme.page.evaluate(() => String(window.GPU));
  const original = await globalName();
  // This probes every back end, and leaves a software adapter alone.
  expect((await readme.page.evaluate(() => window.solve({}))).backend).not.toBe(backend);
  expect(hasLoaded()).toBe(false);

  const result = await readme.page.evaluate(() => window.solve({ backend: 'gpujs' }));
  expect(result).toMatchObject({ backend, warnings: [] });
  expect(result.value).toBeLessThan(1e-9);
  expect(hasLoaded()).toBe(true);
  expect(await globalName()).toBe(original);
  expect(readme.complaints.filter(isNews)).toEqual([]);
});
