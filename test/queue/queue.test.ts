import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { minimize, minimizeMany } from 'swarmopt';
import { connectQueue } from '../../src/node/bullmq/index.js';
import { CLI, scratchFile, swarmopt } from '../support/cli.js';

const children = [];
afterAll(() => children.forEach((child) => child.kill('SIGKILL')));

async function start(program, args, stream, ready) {
  const child = spawn(program, args);
  children.push(child);
  await new Promise((resolve, reject) => {
    child[stream].on('data', (text) => ready.test(text) && resolve());
    child.on('error', reject).on('exit', () => reject(new Error(`${program} ended early`)));
  });
  return child;
}

async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const server = await start(
    'redis-server',
    ['--bind', '127.0.0.1', '--port', port, '--save', ''],
    'stdout',
    /Ready to accept/,
  );
  return { server, redis: `redis://127.0.0.1:${port}` };
}

const bowl = (x, data) => (x[0] - (data?.centre ?? 1)) ** 2 + x[1] ** 2;
const options = {
  bounds: [-5, 5],
  dimensions: 2,
  method: 'pso',
  population: 12,
  maxIterations: 8,
  polish: false,
  seed: 1,
};
const timeless = (result) => ({ ...result, seconds: 0 });
let redis;
beforeAll(async () => ({ redis } = await startRedis()));

const startWorker = (queue, source) =>
  start(
    process.execPath,
    [
      CLI,
      'worker',
      scratchFile(`${queue}-${children.length}.mjs`, source),
      '--redis',
      redis,
      '--queue',
      queue,
    ],
    'stderr',
    /Serving/,
  );

test('killing one of three workers in mid-job loses nothing and does not change the result', async () => {
  const source = `export default async (x) => { await new Promise((done) => setTimeout(done, 10)); return (${bowl})(x); };`;
  const [doomed] = await Promise.all([
    startWorker('kill', 'export default () => { console.error("holding a job"); for (;;); };'),
    startWorker('kill', source),
    startWorker('kill', source),
  ]);
  const killed = once(doomed.stderr, 'data').then(() => doomed.kill('SIGKILL'));
  const queue = await connectQueue({ redis, queue: 'kill' });
  const result = await minimize(queue.objective, { ...options, concurrency: 12 });
  await queue.close();
  expect(await killed).toBe(true);
  expect(timeless(result)).toEqual(timeless(await minimize(bowl, options)));
  expect(queue.warnings()).toEqual([]);
});

test('whole runs are spread, and jobs carry no code', async () => {
  const worker = await startWorker('runs', `export default ${bowl};`);
  const queue = await connectQueue({ redis, queue: 'runs' });
  const many = {
    ...options,
    stallIterations: Infinity,
    target: 0.05,
    runs: [{ centre: -2 }, { centre: 0 }, { centre: 9 }],
  };
  const [spread, local] = [await queue.minimizeMany(many), await minimizeMany(bowl, many)];
  expect(spread.results.map(timeless)).toEqual(local.results.map(timeless));
  expect([timeless(spread.best), spread.reliability]).toEqual([timeless(local.best), local.reliability]);
  await expect(queue.minimizeMany({ ...options, runs: 1, data: { helper: () => 1 } })).rejects.toThrow(
    /never code/,
  );
  await queue.close();

  const flags = ['--bounds=-5:5', '-d', '2', '-m', 'nelder-mead', '--json'];
  const { status, stdout } = await swarmopt('minimize', '--redis', redis, '--queue', 'runs', ...flags);
  expect([status, JSON.parse(stdout).x[0]]).toEqual([0, expect.closeTo(1, 3)]);
  worker.kill('SIGINT');
  expect((await once(worker, 'exit'))[0]).toBe(0);
});

test('a queue with no worker says so', async () => {
  const queue = await connectQueue({ redis, queue: 'empty', patienceSeconds: 1 });
  await expect(minimize(queue.objective, options)).rejects.toThrow(/No worker serves the queue "empty"/);
  await queue.close();
});

test('a Redis that stops, or is not there, is named', async () => {
  const own = await startRedis();
  const queue = await connectQueue({ redis: own.redis, patienceSeconds: 1 });
  own.server.kill('SIGKILL');
  await once(own.server, 'exit');
  await expect(minimize(queue.objective, options)).rejects.toThrow(
    /Redis at 127.0.0.1:\d+ (stopped answering|did not take)/,
  );
  await queue.close();
  const { status, stderr } = await swarmopt('minimize', '--redis', own.redis, '--bounds=0:1');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/can't be reached/)]);
});
