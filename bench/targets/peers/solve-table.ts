/** The figures of the `solve` section, and their Markdown table. */
import { median } from '../measure.js';
import type { Call } from './solve-calls.js';
import { type Fastest, partsOf } from './solve-peers.js';

/** What was measured on one problem. */
export interface Row {
  name: string;
  /** In seconds. A miss counts as this, ours as a peer's. */
  limit: number;
  /** The first call of a process, and the calls after it. */
  cold?: Call;
  warm?: Call[];
  peer?: Fastest;
  withGradient?: Fastest;
  /** With no target and no limit. */
  unlimited?: Call[];
}

export const solved = (calls: Call[]): number => calls.filter(({ isRight }) => isRight).length;

export const medianSeconds = (calls: Call[], limit: number): number =>
  median(calls.map(({ isRight, seconds }) => (isRight ? seconds : limit)));

/** As a percentage. */
export function shareCompiled(calls: Call[]): number {
  const total = (key: 'compiled' | 'evaluations'): number => calls.reduce((sum, call) => sum + call[key], 0);
  return (100 * total('compiled')) / total('evaluations');
}

export function ratioOf(row: Row, peer: 'peer' | 'withGradient', own: 'warm' | 'cold'): number | undefined {
  const calls = own === 'warm' ? row.warm! : [row.cold!];
  return row[peer] && row[peer].seconds / medianSeconds(calls, row.limit);
}

function figure(value: number | undefined): string {
  if (value === undefined) return '–';
  if (value === Infinity) return 'did not end';
  return value >= 100 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(value < 1 ? 2 : 3);
}

const tally = (calls: Call[]): string => `${solved(calls)} of ${calls.length}`;

function ownTime(calls: Call[], limit: number): string {
  const seconds = medianSeconds(calls, limit);
  return seconds < limit ? figure(seconds) : 'miss';
}

function peerTime(fastest: Fastest | undefined): string {
  if (!fastest?.entrant) return fastest ? 'miss' : '–';
  const [peer, method] = partsOf(fastest.entrant);
  return `${figure(fastest.seconds)}, ${peer} \`${method.split(',')[0]}\``;
}

/** Each column's part, heading and cell. */
const COLUMNS: [string, string, (row: Row) => string][] = [
  ['target', 'Solved', ({ warm }) => tally(warm!)],
  ['target', 'Median, s', ({ warm, limit }) => ownTime(warm!, limit)],
  ['target', 'Cold, s', ({ cold, limit }) => ownTime([cold!], limit)],
  ['target', 'Compiled', ({ warm }) => `${Math.floor(shareCompiled(warm!))}%`],
  ['peers', 'Fastest peer, s', ({ peer }) => peerTime(peer)],
  ['peers', 'Peer ÷ ours', (row) => figure(ratioOf(row, 'peer', 'warm'))],
  ['gradients', 'Peer with a gradient, s', ({ withGradient }) => peerTime(withGradient)],
  ['gradients', 'Peer ÷ ours', (row) => figure(ratioOf(row, 'withGradient', 'warm'))],
  [
    'unlimited',
    'No target, s',
    ({ unlimited }) => figure(Math.max(...unlimited!.map(({ seconds }) => seconds))),
  ],
  ['unlimited', 'Right', ({ unlimited }) => tally(unlimited!)],
];

const columnsOf = (parts: string[]): typeof COLUMNS => COLUMNS.filter(([part]) => parts.includes(part));
const joined = (cells: string[]): string => `| ${cells.join(' | ')} |`;

export function headingOf(parts: string[]): string {
  const headings = ['Problem', ...columnsOf(parts).map(([, heading]) => heading)];
  return `${joined(headings)}\n|${'---|'.repeat(headings.length)}`;
}

export const lineOf = (row: Row, parts: string[]): string =>
  joined([`\`${row.name}\``, ...columnsOf(parts).map(([, , cell]) => cell(row))]);
