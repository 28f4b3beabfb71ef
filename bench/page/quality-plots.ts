/** The plots of quality. A case timed in a hidden tab appears in none that involves seconds. */
import { type Cost, costGrid, gapAt, type QualityRow, shareAt } from '../../src/bench/quality-summary.js';
import { groupBy } from '../../src/bench/statistics.js';
import { amount, count, duration, figure, populationLabel } from '../../src/bench/wording.js';
import { type Axis, DASHES, hue, type Line, type Plot, type Point } from './plot.js';

export const COSTS: Record<Cost, Axis> = {
  evaluations: { label: 'Evaluations', scale: 'log', format: amount },
  seconds: { label: 'Time', scale: 'log', format: duration },
};
const POPULATION: Axis = { label: 'Population', scale: 'populations', format: populationLabel };
export const share = (label: string): Axis => ({
  label,
  scale: 'share',
  format: (value) => `${Math.round(100 * value)}%`,
});

/** `all` are the rows of one problem. */
export function qualityPlots(all: readonly QualityRow[]): Plot[] {
  const methods = [...groupBy(all, ({ method }) => method)];
  const counts = (row: QualityRow, cost: Cost): boolean => cost === 'evaluations' || !row.hidden;

  /** A line for each case: a hue for its method, paler and more solid as its population grows. */
  const overCost = (
    cost: Cost,
    read: (row: QualityRow, spent: number) => Omit<Point, 'x'> | undefined,
  ): Line[] => {
    const grid = costGrid(
      all.filter((row) => counts(row, cost)),
      cost,
    );
    return methods.flatMap(([method, rows], i) =>
      rows.map((row, rank) => {
        const fromLargest = rows.length - 1 - rank;
        return {
          label: row.population === null ? method : `${method} × ${count(row.population)}`,
          color: hue(i, 70 - (20 * fromLargest) / rows.length),
          dash: DASHES[fromLargest % DASHES.length],
          points: (counts(row, cost) ? grid : []).flatMap((x) => {
            const reading = read(row, x);
            return reading ? { x, ...reading } : [];
          }),
        };
      }),
    );
  };
  const overPopulation = (cost: Cost, read: (row: QualityRow) => Omit<Point, 'x'>): Line[] =>
    methods.map(([method, rows], i) => ({
      label: method,
      color: hue(i),
      points: rows.flatMap((row) =>
        row.population && counts(row, cost) ? { x: row.population, ...read(row) } : [],
      ),
    }));

  const [{ optimum, target }] = all;
  const convergence = (cost: Cost): Plot => ({
    title: `Convergence by ${COSTS[cost].label.toLowerCase()}`,
    note: `The median run and the quartiles, down to the target of ${figure(target)}. Lower is better.`,
    x: COSTS[cost],
    y: {
      label: optimum === null ? 'Above the best found' : 'Above the optimum',
      scale: 'log',
      format: figure,
    },
    lines: overCost(cost, (row, spent) => {
      const gap = gapAt(row, cost, spent);
      return gap && { ...gap, y: gap.median };
    }),
  });
  const targets = (cost: Cost): Plot => ({
    title: `Targets reached by ${COSTS[cost].label.toLowerCase()}`,
    note: `Five targets a decade, down to ${figure(target)}, over all seeds. Higher is better.`,
    x: COSTS[cost],
    y: share('Targets reached'),
    lines: overCost(cost, (row, spent) => ({ y: shareAt(row, cost, spent) })),
  });
  const expected = (cost: Cost): Plot => ({
    title: `Expected ${COSTS[cost].label.toLowerCase()}`,
    note: 'For one success, failed runs included. Lower is better.',
    x: POPULATION,
    y: COSTS[cost],
    lines: overPopulation(cost, (row) => ({ y: row.expected[cost] })),
  });
  const success: Plot = {
    title: 'Success rate',
    note: 'With one standard error each way.',
    x: POPULATION,
    y: share('Runs that succeed'),
    lines: overPopulation('evaluations', ({ success: { rate, standardError } }) => ({
      y: rate,
      low: rate - standardError,
      high: rate + standardError,
    })),
  };
  const costs = ['evaluations', 'seconds'] as const;
  return [...costs.map(convergence), ...costs.map(targets), success, ...costs.map(expected)];
}
