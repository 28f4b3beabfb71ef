import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import * as functions from 'swarmopt/functions';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/compiler/compile.js';
import { interpret } from '../../src/compiler/interpret.js';
import { randomPoint } from './support.js';

function minified() {
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL('../../src/functions/index.ts', import.meta.url))],
    bundle: true,
    minify: true,
    write: false,
    globalName: 'functions',
  });
  return new Function(`${outputFiles[0].text}; return functions;`)();
}

const SCALABLE = ['sphere', 'rosenbrock', 'rastrigin', 'ackley', 'griewank', 'schwefel', 'levy'];
const CALLS = [
  ...SCALABLE.flatMap((name) => [
    [name, 7],
    [name, 7, { shift: 1 }],
  ]),
  ...[
    'goldsteinPrice',
    'branin',
    'sixHumpCamel',
    'shubert',
    'himmelblau',
    'pressureVessel',
    'tensionSpring',
    'laminate',
  ].map((name) => [name]),
  ...['g01', 'g04', 'g06', 'g07', 'g08', 'g09', 'g11', 'g24'].map((name) => ['cec2006', name]),
  ...Array.from({ length: 24 }, (_, i) => ['bbob', i + 1, 2, 10]),
  ['shekel', 7],
  ['hartman', 6],
  ['laminate', { thinnest: true }],
  [
    'tour',
    [
      [0, 0],
      [3, 1],
      [2, 5],
      [-1, 4],
      [1, 2],
    ],
  ],
];

test('the calls cover the module', () => {
  // multi.test.ts has those for several objectives.
  const several = ['zdt', 'dtlz', 'hypervolume', 'igd'];
  expect(new Set([...CALLS.map(([name]) => name), ...several])).toEqual(new Set(Object.keys(functions)));
});

describe.each([
  ['as written', functions],
  ['minified', minified()],
])('%s', (_, module) => {
  test.each(CALLS.map(([name, ...args]) => [name, args]))(
    '%s %j compiles, and agrees with itself',
    async (name, args) => {
      const problem = module[name](...args);
      const { objective, constraints = [], data, bounds, permutation } = problem;
      const sources = [objective, ...constraints.flatMap(({ fn }) => fn ?? [])];
      const signature = {
        inputs: permutation ?? bounds.length,
        data: [data],
        wholeRange: permutation && [0, permutation - 1],
      };
      const run = interpret(await compile(sources, signature));
      const outputs = new Float64Array(sources.length);
      for (const x of [
        ...[1, 2, 3, 4].map((seed) => randomPoint(problem, seed)),
        ...(problem.solution ? [problem.solution] : []),
      ]) {
        expect(run(x, outputs)).toBe(true);
        sources.forEach((source, i) => {
          const expected = source(x, data);
          expect(Math.abs(outputs[i] - expected)).toBeLessThanOrEqual(1e-10 * (1 + Math.abs(expected)));
        });
      }
    },
  );
});
