/**
 * From the same state, one step of a kernel must equal one step of the reference, member by member.
 * Nothing here needs Node, so a browser can run it too.
 */
import { assert } from 'chai';
import 'swarmopt';
import { startDriver } from '../../src/driver/run/start.js';
import { readOptions } from '../../src/problem/options.js';
import { readProblem } from '../../src/problem/problem.js';
import { perform } from '../../src/task.js';

export const wavy = (x) => x.reduce((sum, v, i) => sum + (v - 0.3 * i) ** 2 + Math.sin(3 * v), 0);

/** f32 error, relative to an array's largest magnitude. */
const TOLERANCE = 2e-5;

/**
 * Runs the kernel, and before each of `steps` steps loads its state into the reference. `options` are
 * those of `minimize`. `strays` is the share of an array's rows that may differ, for methods in which a
 * rounding error can flip a discrete choice.
 */
export async function compareSteps(
  objective,
  options,
  { steps = 4, strays = 0, tolerance = TOLERANCE } = {},
) {
  const checked = readOptions({
    seed: 7,
    polish: false,
    tolerance: 0,
    stallIterations: Infinity,
    maxIterations: 20,
    ...options,
  });
  const driver = await perform(
    startDriver({ problem: readProblem(objective, checked, 1), options: checked, runCount: 1 }),
  );
  try {
    await perform(driver.advance(0));
    const { engine, setup, choice, searches, placement } = driver.searchStage;
    assert.strictEqual(placement.backend, options.backend);
    const [search] = searches;
    const reference = choice.method.create({
      ...setup,
      key: search.start.key,
      starts: search.start.starts,
    });
    const { dimensions } = setup.space;
    let round = search.roundAt(0);
    for (let step = 0; ; step++) {
      const kernel = await perform(engine.readState(0));
      const expectSame = (name, expected) => {
        const label = `${name} after step ${step}`;
        assert.exists(kernel[name], `${label} is missing from the kernel's state`);
        expectClose(label, kernel[name], expected, setup.population, strays, tolerance);
      };
      reference.propose(round);
      expectSame('positions', reference.state.positions);

      const scores = Array.from(kernel.values, (_, m) =>
        driver.runs[0].evaluator.assess(kernel.positions.subarray(m * dimensions, (m + 1) * dimensions)),
      );
      expectSame(
        'values',
        scores.map(({ value }) => value),
      );
      expectSame(
        'violations',
        scores.map(({ violation }) => violation),
      );
      // Both learn from the same scores, so that a near tie can't fall two ways.
      for (const name of ['positions', 'values', 'violations', 'vectors'])
        reference.state[name]?.set(kernel[name]);
      reference.accept(round);
      for (const [name, expected] of Object.entries(reference.state)) expectSame(name, expected);
      expectLeader(search.leader, round, kernel, dimensions);

      if (step === steps || search.stop)
        return assert.isAbove(step, 0, 'the run ended before its first step');
      for (const [name, array] of Object.entries(reference.state)) array.set(kernel[name]);
      round = { ...search.roundAt(search.iteration), leader: structuredClone(search.leader) };
      await perform(driver.advance(1));
    }
  } finally {
    driver.dispose();
  }
}

function expectClose(label, actual, expected, population, strays, tolerance) {
  assert.strictEqual(actual.length, expected.length, `the length of ${label}`);
  let size = 0;
  for (const value of expected) if (Number.isFinite(value)) size = Math.max(size, Math.abs(value));
  const rowLength = expected.length % population === 0 ? expected.length / population : 1;
  const wrong = new Map();
  for (let i = 0; i < expected.length; i++) {
    if (actual[i] === expected[i] || Math.abs(actual[i] - expected[i]) <= tolerance * size) continue;
    wrong.set(Math.floor(i / rowLength), `[${i}] is ${actual[i]}, not ${expected[i]}`);
  }
  const allowed = Math.floor((strays * expected.length) / rowLength);
  assert.isAtMost(wrong.size, allowed, `${label}: ${[...wrong.values()].slice(0, 3).join('; ')}`);
}

/** The leader is the best of the one before and this step's points, the earliest on a tie. */
function expectLeader(leader, round, { positions, values, violations }, dimensions) {
  const slack = Math.fround(round.slack);
  const rank = ({ value, violation }) => [violation > slack ? violation : 0, value];
  const members = Array.from(values, (value, m) => ({
    genes: positions.slice(m * dimensions, (m + 1) * dimensions),
    value,
    violation: violations[m],
  }));
  const best = (round.iteration > 0 ? [round.leader, ...members] : members).reduce((a, b) => {
    const [first, second] = [rank(a), rank(b)];
    return second[0] < first[0] || (second[0] === first[0] && second[1] < first[1]) ? b : a;
  });
  assert.deepEqual({ ...leader }, { ...best }, `the leader after step ${round.iteration}`);
}
