/** A fit as a person, a spreadsheet or a program reads it. */
import type { Label } from '../../fitting/source.js';
import { count } from '../../wording.js';
import type { FitResult, GroupedFit } from '../index.js';
import { table } from './report.js';

/** Least squares fixes a parameter to about the square root of f64's precision. */
const DIGITS = { value: 7, error: 4, sum: 9 };

const rounded = (value: number, digits: number): string => String(Number(value.toPrecision(digits)));

/** For `JSON.stringify`: the caller has the data already. */
export function withoutData(_key: string, value: unknown): unknown {
  return typeof value === 'object' &&
    value !== null &&
    'rss' in value &&
    'predict' in value &&
    typeof value.predict === 'function'
    ? { ...value, points: undefined }
    : value;
}

export function describeFit({ parameters, standardErrors, rss, r2, rows }: FitResult): string {
  const values = Object.entries(parameters).map(([name, value]) => [name, rounded(value, DIGITS.value)]);
  const width = Math.max(...values.map(([, value]) => value.length));
  return table([
    ...values.map(
      ([name, value]) =>
        [name, `${value.padEnd(width)}  ± ${rounded(standardErrors[name], DIGITS.error)}`] as const,
    ),
    ['residual sum', rounded(rss, DIGITS.sum)],
    ['R²', rounded(r2, DIGITS.sum)],
    ['rows', count(rows)],
  ]);
}

/** A label stays one cell of text: no control character reaches a terminal, and no formula a spreadsheet. */
function labelCell(label: Label): string {
  const plain = String(label).replace(/\p{Cc}/gu, ' ');
  return /^\s*["=+@-]/.test(plain) && !Number.isFinite(Number(plain)) ? `'${plain}` : plain;
}

/** Tab-separated, one line a group. Several columns to group by each keep their name. */
export function describeGroups({ groups }: GroupedFit<Label | Label[]>, by: string[]): string {
  const names = Object.keys(groups[0].parameters);
  const lines = groups.map(({ group, parameters, standardErrors, rss, r2, rows, warnings }) => [
    ...[group].flat().map(labelCell),
    ...names.flatMap((name) => [
      rounded(parameters[name], DIGITS.value),
      rounded(standardErrors[name], DIGITS.error),
    ]),
    rounded(rss, DIGITS.sum),
    rounded(r2, DIGITS.sum),
    rows,
    labelCell(warnings.join(' ')),
  ]);
  const header = [
    ...(by.length > 1 ? by : ['group']),
    ...names.flatMap((name) => [name, `${name}_error`]),
    'rss',
    'r2',
    'rows',
    'warnings',
  ];
  return [header.map(labelCell), ...lines].map((cells) => cells.join('\t')).join('\n');
}
