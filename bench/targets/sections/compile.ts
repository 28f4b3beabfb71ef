/** The time from a call to its first iteration on `wasm`, which is mostly the compiler's. */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { atMost, median, show } from '../measure.js';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** Each is a script that defines `cases`. A fresh process runs it, since a first call is what a user waits for. */
const SCRIPTS = {
  typical: `
    const towns = Array.from({ length: 30 }, (_, k) => ({ x: k % 7, y: k % 11, people: 100 + k }));
    const away = (town, x, y) => Math.hypot(town.x - x, town.y - y);
    const objective = ([x, y]) => towns.reduce((sum, town) => sum + town.people * away(town, x, y), 0);
    const cases = [{ objective, options: { bounds: [0, 20], dimensions: 2 } }];`,
  large: `
    const groups = Array.from({ length: 100 }, (_, g) => ({
      name: 'group ' + g,
      rows: Array.from({ length: 330 }, (_, k) => ({ kind: k % 8, t: k / 330, y: Math.sin(g * k) })),
    }));
    function objective(p) {
      const scored = groups.map((group) => ({ name: group.name, loss: 0, rows: group.rows }));
      for (const entry of scored) for (const { kind, t, y } of entry.rows) entry.loss += (p[kind] * t - y) ** 2;
      return scored.sort((a, b) => a.loss - b.loss).slice(0, 90).reduce((sum, { loss }) => sum + loss, 0);
    }
    const cases = [{ objective, options: { bounds: [-1, 1], dimensions: 8 } }];`,
  everyday: `const { OBJECTIVES: cases } = await import('./test/objectives/fields/index.js');`,
};

/** Milliseconds for each case that compiles, after those of a first call with another function if `isWarm`. */
function timesOf(script: string, isWarm = false): number[] {
  const program = `
    import { minimize } from './dist/node/index.js';
    ${script}
    const short = { backend: 'wasm', method: 'ga', population: 8, maxIterations: 1, polish: false, seed: 1 };
    if (${isWarm}) await minimize((x) => x[0] ** 2, { ...short, bounds: [0, 1], dimensions: 2 });
    const times = [];
    for (const { objective, options } of cases) {
      const began = performance.now();
      await minimize(objective, { ...options, ...short }).then(
        () => times.push(performance.now() - began),
        (error) => { if (error.code !== 'not-compilable') throw error; },
      );
    }
    console.log(JSON.stringify(times));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '--eval', program], {
      cwd: ROOT,
      encoding: 'utf8',
    }),
  );
}

export async function run(): Promise<void> {
  const typical = (isWarm: boolean): number =>
    median(Array.from({ length: 5 }, () => timesOf(SCRIPTS.typical, isWarm)[0]));
  atMost('ms, a typical objective, the first call of a process', typical(false), 30);
  atMost('ms, a typical objective, a later call', typical(true), 30);
  atMost(
    'ms, nested loops over 100,000 numbers in records, the first call',
    median([0, 1, 2].map(() => timesOf(SCRIPTS.large)[0])),
    300,
  );
  const everyday = timesOf(SCRIPTS.everyday, true);
  show('everyday objectives that compile unchanged, of 40', everyday.length);
  atMost('ms, their median', median(everyday), 30);
  atMost('ms, the slowest', Math.max(...everyday), 300);
}
