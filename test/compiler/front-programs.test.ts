import { transformSync } from 'esbuild';
import fc from 'fast-check';
import { createInstrumenter } from 'istanbul-lib-instrument';
import { minify_sync } from 'terser';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/compiler/compile.js';
import { LOOP_FUEL } from '../../src/compiler/lower/context.js';
import { interpret } from '../../src/compiler/interpret.js';
import { uniform } from '../../src/random.js';
import { allNodes, expectWellTyped, statementsIn } from '../support/agreement.js';
import { corpus, programArbitrary, samplePoint, valueAt } from '../support/programs.js';

const plain = (inputs, data?) => ({ inputs, data: [data] });

async function expectSame(objective, source = objective.source) {
  const { signature } = objective;
  const program = await compile([source], signature);
  expectWellTyped(program);
  const [run, output] = [interpret(program), new Float64Array(1)];
  let draw = 0;
  for (let k = 0; k < 24; k++) {
    const point = samplePoint(signature, () => uniform(7, draw++));
    const wanted = valueAt(objective, point, k % signature.data.length);
    const isClose =
      run(point, output, k % signature.data.length) &&
      (Object.is(output[0], wanted) || Math.abs(output[0] - wanted) <= 1e-9 * (1 + Math.abs(wanted)));
    if (!isClose) expect.fail(`${source} gives ${output[0]}, not ${wanted}, at ${point}`);
  }
}

/** The function's text after a tool has rewritten a script that holds it. */
function rewritten(source, rewrite) {
  const holder = { f: undefined };
  new Function('holder', rewrite(`holder.f = ${source};`))(holder);
  return String(holder.f);
}
const terser = (code) => minify_sync(code).code;
const tools = {
  terser,
  esbuild: (code) => transformSync(code, { minify: true, keepNames: true }).code,
  keepNames: (code) => transformSync(code, { keepNames: true }).code,
  istanbul: (code) =>
    createInstrumenter({ coverageVariable: '__probe__' }).instrumentSync(code, 'objective.js'),
};

describe('compiled values equal JavaScript’s', () => {
  test.each(corpus)('$name', async (objective) => {
    await expectSame(objective);
    for (const tool of Object.values(tools)) await expectSame(objective, rewritten(objective.source, tool));
  });

  test(
    'random programs',
    () =>
      fc.assert(
        fc.asyncProperty(programArbitrary(), (each) => expectSame(each)),
        { seed: 1, numRuns: 60 },
      ),
    60_000,
  );

  test(
    'random programs, minified',
    () =>
      fc.assert(
        fc.asyncProperty(programArbitrary(), (each) => expectSame(each, rewritten(each.source, terser))),
        { seed: 2, numRuns: 15 },
      ),
    60_000,
  );

  test.each([
    '(x) => 1 / (0 * -x.length) + x[0]',
    '([σ, 𝑥, _é1, $]) => σ * 𝑥 - _é1 * $',
    '(x) => { let s = 0; for (let i = 0; i < 2; i++) s += Math.atan2(-i, -1); return s; }',
    '(x) => { let p = 1; for (let i = 1; i < 30; i++) p *= i; return p; }',
    '(x) => { let h = 1; for (const v of x) h = (Math.imul(h, 1664525) + Math.floor(v * 9)) >>> 0; return h; }',
    '(x) => { let n = 0; while (Math.sqrt(n * n) < 5000) n++; return n; }',
    '(x) => { const s = [3]; let n = 0; while (s.length) { const k = s.pop(); n += x[0]; if (k > 0) s.push(k - 1, k - 1); } return n; }',
    '(x) => { const fact = (n) => (n <= 1 ? 1 : n * fact(n - 1)); let s = 0; for (let i = 0; i < 5; i++) s += x[0] / fact(i); return s; }',
    '(x) => { const a = [1, 2], b = x[0] > 0 ? a : [3, 4]; b[0] = x[1]; return a[0] + b[1]; }',
    '(x) => { let y = [0, 0]; const first = y; for (let i = 0; i < 3; i++) { y[0] += x[i]; y = [y[1], y[0]]; } return y[0] + 3 * first[0]; }',
    '(x) => { const rows = new Array(3).fill([0]); rows[0][0] = x[0]; return rows[2][0]; }',
    '(x) => { const a = [1, 2, 3, 4, 5, 6]; a[1] = x[0]; return a.reduce((s, v) => s + v); }',
    '(x) => { let n = 0; new Array(4).forEach(() => n++); return n + x[6]; }',
    '(x) => x.flatMap((v) => (v > 0 ? [v, 1] : [])).length + [[x[0]], [x[1], 2]].flat()[1]',
    '(x) => { const y = x.filter((v) => v > 0); y.push(1); y.sort((a, b) => a - b); return y[0]; }',
    '(x) => { let mode = "up", s = 0; for (const v of x) { s += mode === "up" ? v : -v; if (v > 1) mode = "down"; } return s; }',
    '(x) => { let prev = null, s = 0; for (let i = 0; i < 6; i++) { if (i > 0) s += prev.v * x[i]; prev = { v: x[i] }; } return s; }',
    '(x) => x.map((v, i) => ({ v, i })).sort((a, b) => a.v - b.v)[1].i',
  ])('%s', (source) => expectSame({ source, fn: new Function(`return ${source}`)(), signature: plain(6) }));

  test('methods, bodies and several sources', async () => {
    const holder = {
      cost(x) {
        return x.a + 1;
      },
    };
    const program = await compile([holder.cost, 'a += k; return a * sqrt(b);', 'a^2'], {
      ...plain(2, { k: 1 }),
      names: ['a', 'b'],
    });
    const outputs = new Float64Array(3);
    interpret(program)([3, 4], outputs);
    expect([...outputs]).toEqual([4, 8, 9]);
  });
});

describe('the code is lean', () => {
  test.each(['rastrigin by reduce', 'rastrigin by loop', 'rosenbrock', 'slice and map', 'ackley', 'tour'])(
    '%s is one bare loop',
    async (name) => {
      const { fn, signature } = corpus.find((each) => each.name === name);
      const program = await compile([fn], name === 'tour' ? signature : plain(2000));
      expect(statementsIn(program.body).filter(({ kind }) => kind !== 'assign')).toEqual([
        {
          kind: 'for',
          counter: expect.anything(),
          from: expect.anything(),
          to: expect.anything(),
          body: expect.anything(),
        },
      ]);
      expect(allNodes(program).filter(({ type }) => type === 'bool')).toEqual([]);
      expect([program.arrays, program.fault]).toEqual([[], undefined]);
    },
  );

  test('large data stays out of the code', async () => {
    const rows = Float64Array.from({ length: 1e6 }, (_, i) => i / 2);
    const program = await compile(
      ['(x, d) => d.rows.map((v) => v * x[0]).reduce((a, b) => a + b, 0)'],
      plain(1, { rows }),
    );
    const output = new Float64Array(1);
    interpret(program)([2], output);
    expect([output[0], program.sharedData.length, program.arrays]).toEqual([(1e6 * (1e6 - 1)) / 2, 1e6, []]);
  });

  test('only what differs between runs is run data', async () => {
    const data = Array.from({ length: 10_000 }, (_, k) => ({ k, same: [1.5, 2.5] }));
    const { runData, sharedData } = await compile(
      ['(x, d) => x.reduce((s, v, i) => s + v * d.same[i], d.k)'],
      { inputs: 2, data },
    );
    expect([runData.length, [...runData[9999]], [...sharedData]]).toEqual([10_000, [9999], [1.5, 2.5]]);
  });
});

describe('faults and refusals', () => {
  test.each([
    ['(x) => { let s = 0; while (true) s += x[0]; return s; }', false],
    ['(x) => { for (;;) {} }', false],
    [`(x) => { let n = 0; while (n * x[0] < ${LOOP_FUEL - 1}) n++; return n; }`, true],
    [`(x) => { let n = 0; while (n * x[0] < ${LOOP_FUEL + 1}) n++; return n; }`, false],
    ['(x) => { const a = []; while (a.length * x[0] < 5000) a.push(1); return a[4000]; }', false],
    ['(x) => [[1], [2]][x[0] + 5][0]', false],
  ])('%s ends', async (source, isSound) => {
    expect(interpret(await compile([source], plain(1)))([1], new Float64Array(1))).toBe(isSound);
  });

  test.each([
    ['(x) => x[0] * scale', 'scale', /"scale" is defined outside[^]*data[^]*scope: \(\) => \(\{ scale \}\)/],
    ['(x) => (0, __vi_import_0__.helper)(x)', '__vi_import_0__.helper', /"helper" is defined outside/],
    ['(x) => x[0] + Math.random()', 'Math.random()', /same value/],
    ['async (x) => x[0]', 'async (x) => x[0]', /async/],
    ['function* (x) {}', 'function* (x) {}', /generator/],
    ['(x, d) => { d.w[0] = 1; return 0; }', 'd.w[0] = 1', /changes `data`/],
    ['(x, d) => d.w.sort((a, b) => a - b)[0]', 'd.w.sort((a, b) => a - b)', /changes `data`/],
    ['(x, d) => x.reduce((s, v, i) => s + d.ww[i], 0)', 'd.ww[i]', /property of undefined/],
    ['(x) => { const f = (v) => (v < 1 ? v : f(v / 2)); return f(x[0]); }', 'f(v / 2)', /as a loop/],
    ['(x) => x.sort()[0]', 'x.sort()', /comparator/],
    ['(x) => { x[0]; }', '(x) => { x[0]; }', /returns undefined/],
  ])('%s is refused', async (source, piece, message) => {
    const {
      code,
      place,
      message: text,
    } = await compile([source], plain(3, { w: [2, 1] })).catch((error) => error);
    expect([code, source.slice(place.start, place.end)]).toEqual(['not-compilable', piece]);
    expect(text).toMatch(message);
  });

  test('runs must have data of one shape', async () => {
    await expect(compile(['(x, d) => d.length'], { inputs: 1, data: [[1], [1, 2]] })).rejects.toThrow(
      /different shapes/,
    );
  });

  test.each([
    `(x) => ${'('.repeat(50_000)}x[0]${')'.repeat(50_000)}`,
    `(x) => { const f0 = (v) => v * x[0]; ${Array.from({ length: 40 }, (_, k) => `const f${k + 1} = (v) => f${k}(f${k}(v));`).join('')} return f40(1); }`,
    '(x) => { const a = new Float64Array(1e9); a[0] = 1; return a[0]; }',
  ])(
    'a huge program meets a limit (%#)',
    async (source) => {
      await expect(compile([source], plain(1))).rejects.toMatchObject({ code: 'limit-exceeded' });
    },
    60_000,
  );

  test(
    'damaged programs compile or are refused',
    () =>
      fc.assert(
        fc.asyncProperty(
          fc.constantFrom(...corpus),
          fc.nat(),
          fc.nat(6),
          fc.constantFrom('', 'x', '0', '[]', '{}', '.a', '()', 'null', '"s"', '-', '...'),
          async ({ source, signature }, at, cut, junk) => {
            const place = at % source.length;
            const outcome = await compile(
              [source.slice(0, place) + junk + source.slice(place + cut)],
              signature,
            ).catch((error) => error);
            if (outcome instanceof Error)
              expect(outcome, outcome.stack).toMatchObject({
                name: 'SwarmoptError',
                place: expect.anything(),
              });
            else expectWellTyped(outcome);
          },
        ),
        { seed: 3, numRuns: 300 },
      ),
    60_000,
  );
});
