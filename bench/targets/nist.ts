/** NIST's nonlinear regression problems (Statistical Reference Datasets), from the folder of public reference data. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface NistProblem {
  name: string;
  model: string;
  columns: Record<string, number[]>;
  starts: Record<string, number>[];
  /** Certified. */
  parameters: Record<string, number>;
  standardErrors: Record<string, number>;
  rss: number;
}

/** None unless SWARMOPT_REFERENCE_DATA is set. */
export function readNist(): NistProblem[] {
  const root = process.env.SWARMOPT_REFERENCE_DATA;
  if (!root) return [];
  const files = readdirSync(join(root, 'nist')).filter((file) => file.endsWith('.dat'));
  return files.map((file) => parse(file.slice(0, -4), readFileSync(join(root, 'nist', file), 'utf8')));
}

function parse(name: string, text: string): NistProblem {
  const lines = text.split(/\r?\n/);
  const [, written] = /^\s*((?:y|log\[y\])\s*=[^]*?)\+\s*e\s*$/m.exec(text.slice(text.indexOf('Model:')))!;
  const model = written
    .replaceAll('[', '(')
    .replaceAll(']', ')')
    .replace('arctan', 'atan')
    .replace(/\s+/g, ' ');
  const table = Array.from(text.matchAll(/^\s*(b\d+)\s*=\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s*$/gm));
  const field = (k: number): Record<string, number> =>
    Object.fromEntries(table.map((row) => [row[1], Number(row[k])]));
  const [header, ...rows] = lines
    .slice(59)
    .filter((line) => line.trim())
    .map((line) => line.trim().split(/\s+/));
  return {
    name,
    model,
    columns: Object.fromEntries(
      header.slice(1).map((column, k) => [column, rows.map((row) => Number(row[k]))]),
    ),
    starts: [field(2), field(3)],
    parameters: field(4),
    standardErrors: field(5),
    rss: Number(/Residual Sum of Squares:\s*(\S+)/.exec(text)![1]),
  };
}

/** To 6 digits. Lanczos1's sum, 1.4e-25, is itself rounding in the data's 13th digit, so f64 gives fewer. */
export function isCertified({ rss }: NistProblem, found: number): boolean {
  return Math.abs(found - rss) <= 1e-6 * rss + 1e-27;
}
