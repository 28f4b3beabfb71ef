/** The CPU methods against npm's, DIRECT's growth, and the cost of a reverse-mode gradient. */
import { nelderMead } from 'fmin/src/nelderMead.js';
import direct from 'ml-direct';
import { createOptimizer, gradient, minimize } from 'swarmopt';
import { atMost, type Contender, race, rastrigin, show } from '../measure.js';

function rosenbrock(x: number[]): number {
  let sum = 0;
  for (let i = 0; i < x.length - 1; i++) sum += 100 * (x[i + 1] - x[i] * x[i]) ** 2 + (1 - x[i]) ** 2;
  return sum;
}

/** Repeats whole runs, set-up included, for a tenth of a second. The unit is an evaluation. */
function wholeRuns(
  objective: (x: number[]) => number,
  solve: (counted: (x: number[]) => number) => unknown,
): Contender {
  let calls = 0;
  const counted = (x: number[]): number => (calls++, objective(x));
  return async () => {
    calls = 0;
    for (const end = performance.now() + 100; performance.now() < end;) await solve(counted);
    return calls;
  };
}

async function against(
  label: string,
  peer: string,
  ours: Contender,
  theirs: Contender,
  most = 1,
): Promise<void> {
  const times = await race({ ours, theirs }, 5);
  show(label, times.ours, 'ns an evaluation');
  atMost(`${label} ÷ ${peer}`, times.ours / times.theirs, most);
}

export async function run(): Promise<void> {
  for (const dimensions of [2, 20]) {
    const x0 = Array.from({ length: dimensions }, (_, d) => (d % 2 ? 1 : -1.2));
    await against(
      `nelder-mead, ${dimensions}-D Rosenbrock`,
      'fmin',
      wholeRuns(rosenbrock, (f) => minimize(f, { x0, method: 'nelder-mead' })),
      wholeRuns(rosenbrock, (f) => nelderMead(f, [...x0])),
      dimensions === 2 ? 2 : 1,
    );
    // ml-direct takes minutes over 50 iterations in 20 dimensions.
    const iterations = dimensions === 2 ? 50 : 12;
    const [lower, upper] = [x0.map(() => -4), x0.map(() => 6)];
    await against(
      `direct, ${dimensions}-D Rastrigin`,
      'ml-direct',
      wholeRuns(rastrigin, (f) =>
        minimize(f, {
          bounds: [-4, 6],
          dimensions,
          method: 'direct',
          maxIterations: iterations,
          polish: false,
        }),
      ),
      wholeRuns(rastrigin, (f) => direct(f, lower, upper, { iterations })),
    );
  }

  const [small, large] = [await directCost(100_000), await directCost(1_000_000)];
  atMost('direct: time for ten times the evaluations', large.seconds / small.seconds, 13);
  atMost('direct: memory for ten times the evaluations', large.bytes / small.bytes, 13);

  const x = Array.from({ length: 1000 }, (_, d) => Math.sin(d));
  for (const [name, objective] of Object.entries({ Rosenbrock: rosenbrock, Rastrigin: rastrigin })) {
    const times = await race({
      // The sum keeps the calls from being optimised away.
      value: () => (Array.from({ length: 2000 }, () => objective(x)).reduce((a, b) => a + b) > 0 ? 2000 : 0),
      async gradient() {
        for (let i = 0; i < 500; i++) await gradient(objective, x);
        return 500;
      },
    });
    atMost(`gradient() of 1,000-D ${name}, in evaluations`, times.gradient / times.value, 10);
  }
}

async function directCost(maxEvaluations: number): Promise<{ seconds: number; bytes: number }> {
  const used = (): number => {
    // Twice, since buffers are freed only after the collection that finds them dead.
    for (let i = 0; i < 2; i++) gc!();
    return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  };
  const before = used();
  const options = {
    bounds: [-4, 6],
    dimensions: 10,
    method: 'direct',
    polish: false,
    tolerance: 0,
    stallIterations: Infinity,
  };
  const optimizer = await createOptimizer(rastrigin, { ...options, maxEvaluations });
  const { seconds, evaluations } = await optimizer.step(Infinity);
  const bytes = used() - before;
  optimizer.dispose();
  show(
    'direct, 10-D',
    evaluations,
    `evaluations in ${seconds.toFixed(2)} s and ${(bytes / 1e6).toFixed(1)} MB`,
  );
  return { seconds, bytes };
}
