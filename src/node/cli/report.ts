/** A result as a person reads it. */
import type { Stop } from '../../backends/search.js';
import type { Result } from '../../driver/result.js';
import { count } from '../../wording.js';

const MOST_VALUES_SHOWN = 40;

const STOPS: Record<Stop, string> = {
  target: 'reached the target',
  converged: 'converged',
  stalled: 'stalled: no further gain',
  'max-iterations': 'reached the limit on iterations',
  'max-evaluations': 'reached the limit on evaluations',
  'max-seconds': 'reached the limit on time',
  aborted: 'aborted: this is the best so far',
  failed: 'failed: no finite value',
};

export function figure(value: unknown): string {
  return typeof value === 'number' ? String(Number(value.toPrecision(12))) : JSON.stringify(value);
}

/** Two columns. */
export function table(rows: readonly (readonly [string, string])[]): string {
  const width = rows.reduce((most, [label]) => Math.max(most, label.length), 0) + 2;
  return rows.map(([label, text]) => label.padEnd(width) + text).join('\n');
}

export function pointRows(x: unknown): [string, string][] {
  if (!Array.isArray(x)) return Object.entries(x as object).map(([name, value]) => [name, figure(value)]);
  const rest =
    x.length > MOST_VALUES_SHOWN ? `, … ${count(x.length - MOST_VALUES_SHOWN)} more (--json has all)` : '';
  return [['x', `[${x.slice(0, MOST_VALUES_SHOWN).map(figure).join(', ')}${rest}]`]];
}

/** How a run went. */
export function runRows(
  result: Omit<Result, 'x' | 'value' | 'violation' | 'stages'>,
  isPolished = false,
): [string, string][] {
  const { stop, iterations, evaluations, seconds, method, backend, adapter, seed } = result;
  return [
    ['stop', STOPS[stop]],
    ['work', `${count(iterations)} iterations, ${count(evaluations)} evaluations, ${seconds.toFixed(2)} s`],
    [
      'method',
      `${method} on ${backend}${adapter ? `, ${adapter}` : ''}${isPolished ? ', then polished' : ''}`,
    ],
    ['seed', String(seed)],
  ];
}

export function describeResult(result: Result<unknown>, isConstrained: boolean): string {
  const { value, x, feasible, violation, stages } = result;
  const feasibility: [string, string] = ['feasible', feasible ? 'yes' : `no, by ${figure(violation)}`];
  return table([
    ['value', figure(value)],
    ...pointRows(x),
    ...(isConstrained ? [feasibility] : []),
    ...runRows(
      result,
      stages.some(({ polish }) => polish),
    ),
  ]);
}

export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) console.error(`warning: ${warning}`);
}
