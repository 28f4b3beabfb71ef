/** The fronts of `pareto`'s default method: 100 points, with each objective scaled to the reference front's range. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Objectives, pareto } from 'swarmopt';
import { dtlz, hypervolume, igd, zdt } from 'swarmopt/functions';
import { atLeast, atMost, median, show } from '../measure.js';
import { findPeer } from '../peers/pareto.js';

type Rows = number[][];

interface Problem {
  name: string;
  objectives: Objectives<number[], { objectives: number }>;
  bounds: [number, number][];
  data?: { objectives: number };
  constraints?: string[];
}

const EVALUATIONS = 25_000;
const SEEDS = { volume: 11, distance: 3 };
const VOLUMES = [
  [1, 0.661],
  [2, 0.3278],
  [3, 0.515],
  [4, 0.66],
  [6, 0.399],
] as const;

/** The welded beam's shear stresses, direct and by twisting, and the weld's radius. */
const RADIUS = 'sqrt((x2^2 + (x1 + x3)^2) / 4)';
const DIRECT = '(6000 / (sqrt(2) * x1 * x2))';
const TWIST = `(6000 * (14 + x2/2) * ${RADIUS} / (sqrt(2) * x1 * x2 * (x2^2/12 + (x1 + x3)^2/4)))`;

// prettier-ignore
const CONSTRAINED: Problem[] = [
  {
    name: 'bnh',
    objectives: ['4*x1^2 + 4*x2^2', '(x1 - 5)^2 + (x2 - 5)^2'],
    bounds: [[0, 5], [0, 3]],
    constraints: ['(x1 - 5)^2 + x2^2 <= 25', '(x1 - 8)^2 + (x2 + 3)^2 >= 7.7'],
  },
  {
    name: 'tnk',
    objectives: ['x1', 'x2'],
    bounds: [[0, Math.PI], [1e-30, Math.PI]],
    constraints: ['x1^2 + x2^2 >= 1 + 0.1*cos(16*atan(x1/x2))', '(x1 - 0.5)^2 + (x2 - 0.5)^2 <= 0.5'],
  },
  {
    name: 'osy',
    objectives: ['-(25*(x1 - 2)^2 + (x2 - 2)^2 + (x3 - 1)^2 + (x4 - 4)^2 + (x5 - 1)^2)', 'x1^2 + x2^2 + x3^2 + x4^2 + x5^2 + x6^2'],
    bounds: [[0, 10], [0, 10], [1, 5], [0, 6], [1, 5], [0, 10]],
    constraints: ['x1 + x2 >= 2', 'x1 + x2 <= 6', 'x2 - x1 <= 2', 'x1 - 3*x2 <= 2', '(x3 - 3)^2 + x4 <= 4', '(x5 - 3)^2 + x6 >= 4'],
  },
  {
    name: 'welded_beam',
    objectives: ['1.10471*x1^2*x2 + 0.04811*x3*x4*(14 + x2)', '2.1952 / (x4*x3^3)'],
    bounds: [[0.125, 5], [0.1, 10], [0.1, 10], [0.125, 5]],
    constraints: [
      `sqrt(${DIRECT}^2 + ${TWIST}^2 + ${DIRECT} * ${TWIST} * x2 / ${RADIUS}) <= 13600`,
      '504000 / (x4*x3^2) <= 30000',
      'x1 <= x4',
      '64746.022 * (1 - 0.0282346*x3) * x3 * x4^3 >= 6000',
    ],
  },
];

function readFront(folder: string, name: string): { reference: Rows; scaled(rows: Rows): Rows } {
  const lines = readFileSync(join(folder, 'multi', `${name}.txt`), 'utf8')
    .trim()
    .split('\n');
  const front = lines.map((line) => line.split(' ').map(Number));
  const [least, most] = [Math.min, Math.max].map((pick) =>
    front[0].map((_, k) => pick(...front.map((row) => row[k]))),
  );
  const scaled = (rows: Rows): Rows =>
    rows.map((row) => row.map((value, k) => (value - least[k]) / (most[k] - least[k])));
  return { reference: scaled(front), scaled };
}

async function frontsOf({ objectives, bounds, data, constraints }: Problem, seeds: number): Promise<Rows[]> {
  const fronts: Rows[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const { front } = await pareto(objectives, {
      bounds,
      data,
      constraints,
      seed,
      size: 100,
      maxEvaluations: EVALUATIONS,
    });
    fronts.push(front.map(({ values }) => values));
  }
  return fronts;
}

export async function run(): Promise<void> {
  const folder = process.env.SWARMOPT_REFERENCE_DATA;
  if (!folder)
    return console.log(
      '  Set SWARMOPT_REFERENCE_DATA to the folder that has the reference fronts in multi/.',
    );
  for (const [number, target] of VOLUMES) {
    const { scaled } = readFront(folder, `zdt${number}`);
    const volume = median(
      (await frontsOf(zdt(number), SEEDS.volume)).map((front) => hypervolume(scaled(front), [1, 1])),
    );
    atLeast(
      `zdt${number}: hypervolume ${volume.toFixed(4)}, the median of ${SEEDS.volume} seeds`,
      volume,
      target,
    );
  }
  const pymoo = findPeer('pymoo');
  for (const problem of [dtlz(1), dtlz(2), ...CONSTRAINED]) {
    const { reference, scaled } = readFront(folder, problem.name);
    const distance = (fronts: Rows[]): number => median(fronts.map((front) => igd(scaled(front), reference)));
    const fronts = await frontsOf(problem, SEEDS.distance);
    const label = `${problem.name}: IGD, the median of ${SEEDS.distance} seeds`;
    const theirs = (method: string): number =>
      distance(fronts.map((_, i) => pymoo!<Rows>('front', method, problem.name, EVALUATIONS, i + 1)));
    if (!pymoo) show(label, distance(fronts));
    else
      atMost(
        `${label}, against pymoo's better`,
        distance(fronts),
        Number(Math.min(theirs('nsga2'), theirs('nsga3')).toPrecision(4)),
      );
  }
}
