import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Command } from 'commander';
import { describe, expect, test, vi } from 'vitest';
import { METHODS } from '../../src/methods/index.js';
import { addBenchCommand } from '../../src/node/cli/bench.js';
import { addDemoCommand } from '../../src/node/cli/demo.js';
import { addFitCommand } from '../../src/node/cli/fit.js';
import { boundsFlag, methodFlag, refuseRepeats, valuesFlag } from '../../src/node/cli/flags.js';
import { addMinimizeCommands } from '../../src/node/cli/minimize.js';
import { searchOptions } from '../../src/node/cli/search-flags.js';
import { addSolveCommand } from '../../src/node/cli/solve.js';
import { addWorkerCommand } from '../../src/node/cli/worker.js';
import { CLI, scratchFile, swarmopt } from '../support/cli.js';

test('a formula with named bounds and a constraint, on WebGPU, as JSON', async () => {
  const { status, stdout, stderr } = await swarmopt(
    'maximize',
    '-(x - 1)^2 - (y - 1)^2',
    '--constraints',
    'x + y <= 1',
    ...'--bounds x=-2:2 --bounds y=-1:3 --method pso:topology=ring --backend webgpu --seed 1 --json'.split(
      ' ',
    ),
  );
  expect([status, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout)).toMatchObject({ backend: 'webgpu', seed: 1, value: expect.closeTo(-0.5, 6) });
});

test('a module, with a readable result', async () => {
  const file = scratchFile(
    'bowl.mjs',
    'export default (x) => (x[0] - 2) ** 2 + 7;\nexport const options = { bounds: [-5, 5] };',
  );
  const { status, stdout } = await swarmopt('minimize', file, '--method', 'pso');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^value +7\nx +\[(2|1\.9999)/);
});

test.each([
  [1, /finite/, ['minimize', 'sqrt(x1)', '--bounds=-5:-1', '--max-iterations', '3']],
  [1, /infeasible/, ['minimize', 'x1', '--bounds=0:1', '-c', 'x1 >= 2', '--max-iterations', '3']],
  [2, /\[5, -5\]|min: 5/, ['minimize', 'x1', '--bounds=5:-5']],
  [2, /x1 \+/, ['minimize', 'x1 +', '--bounds=0:1']],
  [2, /--population takes a number/, ['minimize', 'x1', '--bounds=0:1', '--population', 'many']],
  [2, /--max-iterations/, ['minimize', 'x1', '--bounds=0:1', '--max-iteration', '5']],
  [2, /no file/, ['minimize', 'missing.js']],
])('exit status %i and %s, with no stack trace', async (expected, message, args) => {
  const { status, stderr } = await swarmopt(...args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(expected);
});

test('backends names the adapter', async () => {
  expect((await swarmopt('backends')).stdout).toMatch(/webgpu +yes +\w/);
});

test('Ctrl-C prints the best so far', async () => {
  const file = scratchFile(
    'loud.mjs',
    'let said;\nexport default (x) => ((said ??= console.error("begun") ?? 1), x[0] ** 2);',
  );
  const endless = ['--max-iterations', 'inf', '--stall-iterations', 'inf', '--tolerance', '0'];
  const child = spawn(process.execPath, [
    CLI,
    'minimize',
    file,
    '--bounds=-1:1',
    '-m',
    'pso',
    '--json',
    ...endless,
  ]);
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  const [[output], [status]] = await Promise.all([once(child.stdout, 'data'), once(child, 'exit')]);
  const { stop, x, value } = JSON.parse(output);
  expect([status, stop, value]).toEqual([0, 'aborted', x[0] ** 2]);
});

test('flags spell every kind of option', () => {
  expect(boundsFlag(['-5:5'])).toEqual({ min: -5, max: 5 });
  expect(boundsFlag(['n=1:9:integer', 'k=1e-6:inf:log', 't=0::step=0.5', 'm=oak,2,teak'])).toEqual({
    n: { min: 1, max: 9, integer: true },
    k: { min: 1e-6, max: Infinity, log: true },
    t: { min: 0, max: Infinity, step: 0.5 },
    m: { choices: ['oak', 2, 'teak'] },
  });
  expect(() => boundsFlag(['-5,5'])).toThrow(/-5:5/);
  expect(() => boundsFlag(['x=0:1', '0:1'])).toThrow(/every value or for none/);
  expect(valuesFlag('--x0', ['x=1,y=-2'])).toEqual({ x: 1, y: -2 });
  expect(methodFlag(['grid,sa', 'pso:inertia=0.9:0.4,constriction=false'])).toEqual([
    'grid',
    'sa',
    { name: 'pso', inertia: [0.9, 0.4], constriction: false },
  ]);
});

test('a choice keeps its spelling if it is quoted or is no JSON number', () => {
  const warn = vi.spyOn(console, 'error').mockImplementation(() => {});
  const choices = (text) => boundsFlag([text]).v.choices;
  expect(choices(`v="2.50", '8',0042,0x1f,inf,1e-3,true,it's`)).toEqual([
    '2.50',
    '8',
    '0042',
    '0x1f',
    'inf',
    0.001,
    true,
    "it's",
  ]);
  expect(choices('v="16:9","a,b=c"')).toEqual(['16:9', 'a,b=c']);
  expect(choices('v=01,02')).toEqual(['01', '02']);
  const { x0 } = searchOptions({ bounds: ['v=01,02', 'w="2.50",a', 'n=0:9'], x0: ['v=02,w="2.50",n=3'] });
  expect(x0).toEqual({ v: '02', w: '2.50', n: 3 });
  expect(warn).not.toHaveBeenCalled();
  expect(choices('v=2.50,2.6,.7')).toEqual([2.5, 2.6, '.7']);
  expect(warn.mock.calls.flat()).toEqual([
    expect.stringMatching(/2\.50 is read as the number 2\.5\..*'name="2\.50"/),
    expect.stringMatching(/\.7 is read as text.*0\.7/),
  ]);
  warn.mockRestore();
});

describe('a flag given twice counts twice or is refused', () => {
  const commands = () => {
    const program = new Command().exitOverride();
    for (const add of [
      addMinimizeCommands,
      addFitCommand,
      addSolveCommand,
      addBenchCommand,
      addDemoCommand,
      addWorkerCommand,
    ])
      add(program);
    program.commands.forEach(refuseRepeats);
    return program.commands;
  };

  test('every flag of every command', () => {
    const flags = commands().flatMap(({ options }, k) => options.map((option) => [k, option]));
    expect(flags.length).toBeGreaterThan(100);
    for (const [k, option] of flags) {
      const command = commands()[k];
      const words = ['1', '2'].flatMap((value) => (option.required ? [option.long, value] : [option.long]));
      try {
        command.parseOptions(words);
      } catch (error) {
        expect(error.message).toBe(`${option.long} is given twice. Give it once.`);
        continue;
      }
      expect(command.opts()[option.attributeName()], option.long).toEqual(['1', '2']);
    }
  });

  test('values in JSON', () => {
    expect(valuesFlag('--data', ['{"a":1}', '{"b":2}'])).toEqual({ a: 1, b: 2 });
    expect(() => valuesFlag('--data', ['{"a":1}', '{"a":2}'])).toThrow(/each name once/);
    expect(() => valuesFlag('--data', ['{"a":1}', 'b=2'])).toThrow(/JSON every time or never/);
  });

  test.each([
    [['--polish', '--no-polish'], /--polish or --no-polish, not both/],
    [['--penalty', '1', '--penalty', '2'], /--penalty takes one weight/],
  ])('%j', async (flags, message) =>
    expect(await swarmopt('minimize', 'x1', '--bounds=0:1', ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    }),
  );
});

test('the help lists every method', async () => {
  const [, list] = /The\s+methods\s+are\s(.*?)\n +--/s.exec((await swarmopt('minimize', '--help')).stdout);
  expect(list.split(/,\s+/)).toEqual(METHODS.map(({ name }) => name));
});
