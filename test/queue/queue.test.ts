import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Queue } from 'bullmq';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { minimize, minimizeMany, pareto } from 'swarmopt';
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

async function startRedis(settings = []) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const server = await start(
    'redis-server',
    ['--bind', '127.0.0.1', '--port', port, '--save', '', ...settings],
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

const startWorker = (queue, source, address = redis) =>
  start(
    process.execPath,
    [
      CLI,
      'worker',
      scratchFile(`${queue}-${children.length}.mjs`, source),
      '--redis',
      address,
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

test.each(['SIGINT', 'SIGTERM'])('%s to one worker and its children hands its runs back', async (signal) => {
  const name = `back-${signal}`;
  const stuck = 'export default () => { console.error(`${process.pid}`); for (;;); };';
  const [leaving, queue] = await Promise.all([
    startWorker(name, stuck),
    connectQueue({ redis, queue: name }),
  ]);
  const many = { ...options, runs: 2 };
  const spread = queue.minimizeMany(many);
  const [said] = await once(leaving.stderr, 'data');
  const child = Number(said);
  // A terminal signals every process of the job, in no set order.
  for (const pid of [child, leaving.pid]) process.kill(pid, signal);
  expect((await once(leaving, 'exit'))[0]).toBe(0);
  const observer = new Queue(name, { connection: { url: redis } });
  expect(await observer.getJobCounts('waiting', 'active', 'failed')).toMatchObject({
    waiting: 2,
    active: 0,
    failed: 0,
  });
  await startWorker(name, `export default ${bowl};`);
  expect((await spread).results.map(timeless)).toEqual(
    (await minimizeMany(bowl, many)).results.map(timeless),
  );
  await Promise.all([queue.close(), observer.close()]);
});

test('SIGHUP to a worker alone ends the process of its run', async () => {
  const stuck = 'export default () => { console.error(`${process.pid}`); for (;;); };';
  const [worker, queue] = await Promise.all([
    startWorker('hup', stuck),
    connectQueue({ redis, queue: 'hup' }),
  ]);
  const spread = expect(queue.minimizeMany({ ...options, runs: 1 })).rejects.toThrow(/closed/);
  const [said] = await once(worker.stderr, 'data');
  worker.kill('SIGHUP');
  await once(worker, 'exit');
  expect(() => process.kill(Number(said), 0)).toThrow(/ESRCH/);
  await Promise.all([queue.close(), spread]);
});

test.each([
  ['denies CLIENT LIST and INFO', ['--user', 'default', 'on', 'nopass', '~*', '&*', '+@all', '-@dangerous']],
  ['denies all of CLIENT', ['--user', 'default', 'on', 'nopass', '~*', '&*', '+@all', '-client']],
  ['has no CLIENT', ['--rename-command', 'CLIENT', '']],
])('a Redis that %s still works, and still tells of no worker', async (_, settings) => {
  const hosted = await startRedis(settings);
  const queue = await connectQueue({ redis: hosted.redis, queue: 'hosted', patienceSeconds: 1 });
  await expect(queue.objective([0, 0])).rejects.toThrow(/No worker serves/);
  // The first job outlasts the patience. If only polling found the answers, the others would outlast the test.
  const source = `export default async (x) => (await new Promise((done) => setTimeout(done, x[0] ? 0 : 2000)), x[0]);`;
  await startWorker('hosted', source, hosted.redis);
  const numbers = Array.from({ length: 300 }, (_, k) => k);
  expect(await Promise.all(numbers.map((k) => queue.objective([k])))).toEqual(numbers);
  await queue.close();
});

test('workers give several objectives to pareto', async () => {
  const both = ([x, y]) => [x * x + y * y, x < -4 ? NaN : (x - 2) ** 2 + y * y];
  await startWorker('front', `export default ${both}`);
  const queue = await connectQueue({ redis, queue: 'front' });
  const search = { bounds: [-5, 5], dimensions: 2, population: 12, maxIterations: 3, seed: 1 };
  const remote = await pareto(queue.objective, { ...search, concurrency: 12 }).finally(queue.close);
  expect(remote.front).toEqual((await pareto(both, search)).front);
});
