/**
 * What every method promises on every back end. Nothing here needs Node, so a browser can run it too.
 * Problems repeat on purpose: a repeated shader is compiled once.
 */
import { assert } from 'chai';
import { createOptimizer, maximize, minimize, SwarmoptError } from 'swarmopt';

const bowl = (x) => x.reduce((sum, v, i) => sum + (v - 1 + 0.5 * i) ** 2, 0);
const onCpu = ({ backend }) => backend === 'cpu';
const onDevice = ({ backend }) => backend !== 'cpu';
const inPlane = ({ mostDimensions }) => mostDimensions >= 2;
const UNENDING = {
  maxIterations: Infinity,
  maxEvaluations: Infinity,
  tolerance: 0,
  stallIterations: Infinity,
};

function usual(subject, options = {}) {
  return { bounds: [-5, 5], dimensions: Math.min(2, subject.mostDimensions), ...subject.options, ...options };
}

const line = (subject, bounds, options = {}) => ({ ...subject.options, bounds, dimensions: 1, ...options });
const timeless = (result) => JSON.stringify({ ...result, seconds: 0 });

async function failure(promise) {
  const error = await promise.then(
    () => assert.fail('it should have been refused'),
    (thrown) => thrown,
  );
  assert.instanceOf(error, SwarmoptError, error.stack);
  return error;
}

/** A function that logs its calls does not compile, and so has no exact derivatives either. */
function logged(fn) {
  const calls = [];
  const objective = (x) => {
    calls.push({ x: [...x], value: fn(x) });
    return calls.at(-1).value;
  };
  return { calls, objective };
}

export const GUARANTEES = [
  {
    name: 'value is the function at x, on the back end asked for',
    async check(subject) {
      for (const polish of [false, true]) {
        const result = await minimize(bowl, usual(subject, { polish }));
        assert.strictEqual(result.value, bowl(result.x));
        assert.strictEqual(result.backend, subject.backend);
        assert.isBelow(result.value, polish ? 1e-7 : 0.1);
        assert.deepEqual(result.warnings, []);
        assert.strictEqual(result.history.at(-1).value, result.value);
        result.history
          .slice(1)
          .forEach(({ value }, i) => assert.isAtMost(value, result.history[i].value + 1e-6));
      }
    },
  },
  {
    name: 'value is the best seen, and every call is counted',
    applies: onCpu,
    async check(subject) {
      const { calls, objective } = logged((x) => bowl(x) + Math.sin(5 * x[0]));
      const result = await minimize(objective, usual(subject));
      assert.strictEqual(
        result.value,
        calls.reduce((least, { value }) => Math.min(least, value), Infinity),
      );
      assert.strictEqual(result.evaluations, calls.length);
    },
  },
  {
    name: 'NaN and infinity rank last',
    needsAccuracy: true,
    async check(subject) {
      const hole = await minimize((x) => (x[0] < 0 ? NaN : (x[0] - 1) ** 2), line(subject, [-5, 5]));
      assert.closeTo(hole.x[0], 1, subject.accuracy);
      if (subject.name === 'shubert') return; // exp(x²) has no Lipschitz constant in f64
      const overflow = await minimize(
        (x) => Math.exp(x[0] * x[0]),
        line(subject, [-100, 50], subject.isLocal ? { x0: [3] } : {}),
      );
      assert.closeTo(overflow.x[0], 0, subject.accuracy);
    },
  },
  {
    name: 'no finite value at all fails, with a warning',
    async check(subject) {
      const result = await minimize((x) => Math.sqrt(-1 - x[0] * x[0]), usual(subject, { maxIterations: 5 }));
      assert.strictEqual(result.stop, 'failed');
      assert.match(result.warnings.join(), /finite/);
    },
  },
  {
    name: 'no point outside the bounds is evaluated or returned',
    needsAccuracy: true,
    async check(subject) {
      // Outside, this is far lower than anywhere inside. In f32 the comparison is with the rounded bounds.
      const slope = (x) => x.reduce((sum, v, i) => sum + (v < 0.1 || v > 0.3 ? -100 : i % 2 ? v : -v), 0);
      const { calls, objective } = logged(slope);
      const options = usual(subject, { bounds: [0.1, 0.3] });
      const result = await minimize(onCpu(subject) ? objective : slope, options);
      assert.closeTo(result.x[0], 0.3, subject.accuracy);
      const optimizer = await createOptimizer(slope, options);
      await optimizer.step(5);
      const { positions, values } = await optimizer.readPopulation();
      optimizer.dispose();
      for (const v of [...result.x, ...positions, ...calls.flatMap(({ x }) => x)])
        assert(v >= 0.1 && v <= 0.3, `${v}`);
      for (const value of values) assert.isAbove(value, -1);
    },
  },
  {
    name: 'a fixed variable stays exact, and all fixed takes one evaluation',
    needsAccuracy: true,
    async check(subject) {
      const result = await minimize(bowl, {
        ...subject.options,
        bounds: [
          [1.5, 5],
          [0.1, 0.1],
        ],
      });
      assert.strictEqual(result.x[1], 0.1);
      assert.closeTo(result.x[0], 1.5, subject.accuracy);
      const pinned = await minimize(bowl, {
        ...subject.options,
        bounds: [{ min: 1, max: 1, integer: true }, [3, 3]],
      });
      assert.deepEqual([pinned.x, pinned.value, pinned.evaluations], [[1, 3], 6.25, 1]);
    },
  },
  {
    name: 'one dimension works, and a start on a bound is no trap',
    needsAccuracy: true,
    async check(subject) {
      const wells = await minimize((x) => (x[0] ** 2 - 1) ** 2, line(subject, [-2, 2], { x0: [0.5] }));
      assert.isBelow(wells.value, 10 * subject.leastValue);
      const edge = await minimize((x) => x[0] ** 2 - 3, line(subject, [0, 4], { x0: [4] }));
      assert.closeTo(edge.x[0], 0, subject.accuracy);
    },
  },
  {
    name: 'x0 is among the points tried',
    async check(subject) {
      const x0 = [1, 0.5].slice(0, subject.mostDimensions);
      const result = await minimize(bowl, usual(subject, { x0, maxIterations: 0 }));
      assert.deepEqual([result.x, result.value, result.iterations], [x0, 0, 0]);
    },
  },
  {
    name: 'scale does not matter in f64',
    applies: (subject) => onCpu(subject) && subject.name !== 'shubert',
    async check(subject) {
      const start = (x0) => ({
        x0: [x0],
        ...(subject.name === 'nelder-mead' && { tolerance: 0, maxIterations: 200 }),
      });
      const tiny = await minimize((x) => (x[0] * 1e19 - 3) ** 2, line(subject, [0, 1e-18], start(8e-19)));
      assert.closeTo(tiny.x[0] * 1e19, 3, 1e-2);
      const far = await minimize(
        (x) => (x[0] - 1e9 - 0.25) ** 2,
        line(subject, [1e9, 1e9 + 1], start(1e9 + 0.9)),
      );
      assert.closeTo(far.x[0] - 1e9, 0.25, 1e-2);
      const raised = await minimize((x) => 1e12 + (x[0] - 1) ** 2, line(subject, [-5, 5], start(4)));
      assert.closeTo(raised.x[0], 1, 0.1);
    },
  },
  {
    name: 'the user is told where f32 cannot resolve the problem',
    applies: onDevice,
    async check(subject) {
      const far = await minimize(
        (x) => (x[0] - 1e9 - 0.25) ** 2,
        line(subject, [1e9, 1e9 + 1], { maxIterations: 2 }),
      );
      assert.match(far.warnings.join(), /precision/);
      assert(far.x[0] >= 1e9 && far.x[0] <= 1e9 + 1);
    },
  },
  {
    name: 'budgets are hard caps',
    async check(subject) {
      for (const maxEvaluations of [1, 3, 70]) {
        const { calls, objective } = logged(bowl);
        const result = await minimize(onCpu(subject) ? objective : bowl, usual(subject, { maxEvaluations }));
        assert.isAtMost(Math.max(result.evaluations, calls.length), maxEvaluations);
        assert.strictEqual(result.value, bowl(result.x));
        if (maxEvaluations <= 3) assert.oneOf(result.stop, ['max-evaluations', 'converged']);
      }
      const short = await minimize(bowl, usual(subject, { maxIterations: 1 }));
      assert.isAtMost(short.iterations, 1);
    },
  },
  {
    name: 'the objective may change or keep its argument',
    applies: (subject) => onCpu(subject) && inPlane(subject),
    async check(subject) {
      const kept = new Set();
      const options = usual(subject, { maxIterations: 10 });
      const rude = await minimize((x) => [bowl(x), kept.add(x), x.sort().fill(99)][0], options);
      const polite = await minimize(logged(bowl).objective, options);
      assert.strictEqual(timeless(rude), timeless(polite));
      assert.strictEqual(kept.size, rude.evaluations);
    },
  },
  {
    name: 'what the objective throws reaches the caller, with the point and the best so far',
    applies: onCpu,
    async check(subject) {
      const thrown = new RangeError('the mesh collapsed');
      const { calls, objective } = logged(bowl);
      let last;
      const error = await failure(
        minimize((x) => {
          last = [...x];
          if (calls.length === 3) throw thrown;
          return objective(x);
        }, usual(subject)),
      );
      assert.strictEqual(error.cause, thrown);
      assert.include(error.message, 'the mesh collapsed');
      assert.deepEqual(error.point, last);
      assert.strictEqual(error.best.value, Math.min(...calls.map(({ value }) => value)));
    },
  },
  {
    name: 'an async objective gives the same run, at any concurrency',
    applies: onCpu,
    async check(subject) {
      const options = usual(subject, { maxIterations: 5 });
      const plain = await minimize(logged(bowl).objective, options);
      const awaited = await minimize(async (x) => bowl(x), { ...options, concurrency: 3 });
      assert.strictEqual(timeless(awaited), timeless(plain));
    },
  },
  {
    name: 'a seed repeats a run, 0 included, and a drawn seed is reported',
    async check(subject) {
      const options = usual(subject, { maxIterations: 6, polish: false });
      const drawn = await minimize(bowl, { ...options, seed: undefined });
      assert.strictEqual(timeless(await minimize(bowl, { ...options, seed: drawn.seed })), timeless(drawn));
      const zero = await minimize(bowl, { ...options, seed: 0 });
      assert.strictEqual(zero.seed, 0);
      assert.strictEqual(timeless(await minimize(bowl, { ...options, seed: 0 })), timeless(zero));
    },
  },
  {
    name: 'step(1) n times equals step(n), through to the end',
    async check(subject) {
      const options = usual(subject, { maxIterations: 12, target: 1e-3 });
      const [single, batched] = [await createOptimizer(bowl, options), await createOptimizer(bowl, options)];
      for (const steps of [5, 7]) {
        let last;
        for (let i = 0; i < steps; i++) last = await single.step(1);
        assert.strictEqual(timeless(await batched.step(steps)), timeless(last));
        assert.deepEqual(await batched.readPopulation(), await single.readPopulation());
      }
      assert.isTrue(batched.done);
      assert.strictEqual(timeless(await minimize(bowl, options)), timeless(await single.step()));
      single.dispose();
      batched.dispose();
    },
  },
  {
    name: 'a saved population resumes as if it had never stopped',
    applies: ({ options }) => options.population !== undefined,
    async check(subject) {
      const options = usual(subject, { maxIterations: 12, target: 1e-3, polish: false });
      const optimizer = await createOptimizer(bowl, options);
      await optimizer.step(3);
      const resume = await optimizer.save();
      const unbroken = await optimizer.step(Infinity);
      optimizer.dispose();
      assert.strictEqual(timeless(await minimize(bowl, { ...options, resume })), timeless(unbroken));
    },
  },
  {
    name: 'constraints hold in f64, and an infeasible result says so',
    needsAccuracy: true,
    applies: inPlane,
    async check(subject) {
      const options = { ...subject.options, bounds: { x: [-2, 2], y: [-2, 2] } };
      const result = await minimize('(x - 1)^2 + (y - 1)^2', { ...options, constraints: ['x + y <= 1'] });
      assert.isTrue(result.feasible);
      assert.isAtMost(result.x.x + result.x.y, 1);
      assert.closeTo(result.value, 0.5, subject.accuracy);
      const none = await minimize('x + y', {
        ...options,
        constraints: ['y >= x + 1', 'x >= y'],
        maxIterations: 10,
      });
      assert.isFalse(none.feasible);
      assert.isAtLeast(none.violation, 1 - 1e-12);
      assert.match(none.warnings.join(), /infeasible/);
    },
  },
  {
    name: 'one flat iteration is not convergence',
    needsAccuracy: true,
    async check(subject) {
      const result = await minimize(bowl, usual(subject, { tolerance: 1e-10 }));
      assert.isBelow(result.value, subject.leastValue);
    },
  },
  {
    name: 'the search follows its direction, with values of any sign',
    async check(subject) {
      const dome = (x) => x.reduce((sum, v) => sum - (v - 2) ** 2, -100);
      const result = await maximize(dome, usual(subject, { polish: false }));
      assert.strictEqual(result.value, dome(result.x));
      assert.closeTo(result.value, -100, 0.1);
    },
  },
  {
    name: 'discrete variables take only their values, or the methods that can are named',
    applies: inPlane,
    async check(subject) {
      const bounds = {
        n: { min: -3, max: 9, integer: true },
        t: { min: 0, max: 1, step: 0.1 },
        c: { choices: [7, 2.5, -4] },
      };
      const run = minimize('(n - 4.2)^2 + 10*(t - 0.31)^2 + (c - 2)^2', { ...subject.options, bounds });
      if (subject.kinds.includes('integer') && subject.kinds.includes('choice')) {
        assert.deepEqual((await run).x, { n: 4, t: 0.3, c: 2.5 });
      } else assert.match((await failure(run)).message, /These methods can: .*pso/);
    },
  },
  {
    name: 'a setting of no method, or of another, is refused',
    async check(subject) {
      const foreign = subject.name === 'pso' ? 'lipschitz' : 'constriction';
      for (const setting of ['nonsense', foreign]) {
        const error = await failure(
          minimize(bowl, usual(subject, { method: { ...subject.options.method, [setting]: 1 } })),
        );
        assert.include(error.message, setting);
      }
    },
  },
  {
    name: 'with tolerance 0 and no stall rule, a population runs to its limit',
    applies: ({ hasPopulation, name }) => hasPopulation && name !== 'grid',
    async check(subject) {
      const maxIterations = subject.backend === 'gpujs' ? 40 : 1100;
      const result = await minimize(bowl, usual(subject, { ...UNENDING, maxIterations, polish: false }));
      assert.deepEqual([result.stop, result.iterations], ['max-iterations', maxIterations]);
      assert.isAtMost(result.history.length, 1000);
    },
  },
  {
    name: 'an abort resolves with the best so far',
    async check(subject) {
      const controller = new AbortController();
      const onProgress = () => controller.abort();
      const result = await minimize(bowl, usual(subject, { signal: controller.signal, onProgress }));
      assert.strictEqual(result.stop, 'aborted');
      assert.strictEqual(result.value, bowl(result.x));
    },
  },
  {
    name: 'a compiled loop is neither cut short nor left to hang',
    applies: ({ backend, name }) => backend !== 'cpu' && name === 'pso',
    async check(subject) {
      const counting = (x) => {
        let rounds = 0;
        while (rounds < 5000 + x[0]) rounds++;
        return rounds;
      };
      const optimizer = await createOptimizer(counting, line(subject, [0, 4]));
      const { positions, values } = await optimizer.readPopulation();
      optimizer.dispose();
      values.forEach((value, i) => assert.closeTo(value, 5000.5 + positions[i], 0.501));

      // Endless only where the check before the run is unlikely to look, and where the search is led.
      const endless = (x) => {
        let sum = x[0];
        while (x[0] < 1e-3) sum++;
        return sum;
      };
      assert.strictEqual((await failure(minimize(endless, line(subject, [0, 4])))).code, 'limit-exceeded');
    },
  },
];
