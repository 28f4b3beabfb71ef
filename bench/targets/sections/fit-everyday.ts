/** Fits of waves and peaks with no start, and a million rows against SciPy's curve_fit from a good start. */
import { execFileSync } from 'node:child_process';
import { fit } from 'swarmopt';
import { atLeast, atMost, median, show } from '../measure.js';
import { path, pythonWith } from '../peers/programs.js';

const { exp, PI, sin } = Math;
const ROUNDS = 5;

interface Case {
  name: string;
  model: string;
  range: [number, number];
  truth(x: number): number;
}

const bell = (x: number, m: number, s: number): number => exp(-(((x - m) / s) ** 2) / 2);
const level = (year: number): number => 250 + 60 * exp(0.016 * (year - 1960)) + 3 * sin(2 * PI * year + 1);
const SINE = 'y = a*sin(w*x + p) + c';
const SEASON = 'd*sin(2*pi*x/T + p)';

// prettier-ignore
const EVERYDAY: (Case & { rows: number })[] = [
  { name: 'a sine of 3 rows a period', model: SINE, rows: 80, range: [0, 20], truth: (x) => 2 * sin(8 * x + 1) + 1 },
  { name: 'a sine in Unix time', model: SINE, rows: 500, range: [1.7e9, 1.7e9 + 5e5], truth: (x) => 4 * sin((2 * PI * x) / 86_400) + 12 },
  { name: 'a parabola with a season', model: `y = a + b*x + c*x^2 + ${SEASON}`, rows: 721, range: [1960, 2020], truth: (x) => 0.01 * (x - 1930) ** 2 + 3 * sin(2 * PI * x) },
  { name: 'growth with a season', model: `y = a + b*exp(k*(x - 1960)) + ${SEASON}`, rows: 721, range: [1960, 2020], truth: level },
  {
    name: 'five peaks',
    model: `y = ${[1, 2, 3, 4, 5].map((i) => `a${i}*exp(-((x - m${i})/s${i})^2/2)`).join(' + ')}`,
    rows: 400,
    range: [0, 100],
    truth: (x) => 2 * bell(x, 12, 3) + 4 * bell(x, 35, 2) + 3 * bell(x, 43, 4) + bell(x, 66, 1.5) + 5 * bell(x, 85, 3),
  },
];

/** Named as in curve_fit.py, which has their starts. */
// prettier-ignore
const LONG: Case[] = [
  { name: 'decay', model: 'y = a*exp(-k*x) + c', range: [0, 5], truth: (x) => 4 * exp(-1.3 * x) + 1 },
  { name: 'sine', model: SINE, range: [0, 5], truth: (x) => 2 * sin(40 * x + 1) + 1 },
  { name: 'peak', model: 'y = a*exp(-((x - m)/s)^2/2) + c', range: [0, 5], truth: (x) => 2 * bell(x, 2, 0.3) + 1 },
];

/** The noise is Park and Miller's generator. */
function dataOf(
  { range: [from, to], truth }: Case,
  rows: number,
  seed: number,
): { x: Float64Array; y: Float64Array } {
  let state = seed;
  const x = new Float64Array(rows).map((_, i) => from + ((to - from) * i) / (rows - 1));
  const y = x.map(
    (at) => truth(at) + 0.2 * ((state = (state * 48_271) % 2_147_483_647) / 2_147_483_647 - 0.5),
  );
  return { x, y };
}

export async function run(rows = 1_000_000, seeds = 10): Promise<void> {
  for (const problem of EVERYDAY) {
    let [slowest, right] = [0, 0];
    for (let seed = 1; seed <= seeds; seed++) {
      const { x, y } = dataOf(problem, problem.rows, seed);
      const began = performance.now();
      const { rss } = await fit(problem.model, { x, y }, { seed });
      slowest = Math.max(slowest, (performance.now() - began) / 1000);
      right += Number(rss <= y.reduce((sum, value, i) => sum + (value - problem.truth(x[i])) ** 2, 0));
    }
    atMost(`${problem.name}: seconds for the slowest seed`, slowest, 3);
    atLeast(`${problem.name}: fits as good as the true values`, right, seeds);
  }
  const python = pythonWith('scipy')?.python;
  if (!python) return console.log('  For the comparison with SciPy: sudo apt-get install python3-scipy');
  for (const problem of LONG) await compareLong(problem, rows, python);
}

async function compareLong(problem: Case, rows: number, python: string): Promise<void> {
  const { x, y } = dataOf(problem, rows, 1);
  const input = Buffer.concat([x, y].map(({ buffer }) => new Uint8Array(buffer)));
  const peer: { seconds: number[]; rss: number } = JSON.parse(
    execFileSync(python, [path('curve_fit.py'), problem.name, String(ROUNDS)], { input, encoding: 'utf8' }),
  );
  const seconds: number[] = [];
  let rss = NaN;
  while (seconds.length < ROUNDS) {
    const began = performance.now();
    ({ rss } = await fit(problem.model, { x, y }));
    seconds.push((performance.now() - began) / 1000);
  }
  const label = `${problem.name}, ${rows.toLocaleString('en-US')} rows`;
  show(`${label}: fit, no start`, median(seconds), 's');
  atMost(`${label}: time ÷ curve_fit's from a good start`, median(seconds) / median(peer.seconds), 1);
  atMost(`${label}: residual sum ÷ curve_fit's`, rss / peer.rss, 1 + 1e-9);
}
