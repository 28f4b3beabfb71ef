/** Figures and names as the page and the terminal both show them. */
import type { Case, Report, Subject } from './report.js';

export { messageOf } from '../errors.js';

export const NONE = '–';

export function count(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

/** To three digits, unless fewer are asked for. */
export function figure(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return NONE;
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return rounded.toExponential().replace('+', '');
  return size >= 1000 ? count(rounded) : String(rounded);
}

function scaled(value: number, units: readonly string[], first: number): string {
  if (!Number.isFinite(value)) return NONE;
  const size = Number((value / first).toPrecision(3));
  const step = Math.max(0, Math.min(Math.floor(Math.log10(size) / 3), units.length - 1));
  return figure(size / 1000 ** step) + units[step];
}

/** 12,300,000 → "12.3 M". */
export const amount = (value: number): string => scaled(value, ['', ' k', ' M', ' G', ' T'], 1);
export const duration = (seconds: number | null): string =>
  scaled(seconds ?? NaN, [' µs', ' ms', ' s'], 1e-6);
export const bandwidth = (bytes: number): string => scaled(bytes, [' MB/s', ' GB/s', ' TB/s'], 1e6);
export const percent = (share: number): string =>
  `${figure(100 * share, share < 0.1 ? 1 : share < 1 ? 2 : 3)}%`;

/** 4096 → "4k", as populations are typed. One that is no such multiple is given in full. */
export function populationLabel(value: number): string {
  if (value % 2 ** 20 === 0) return `${value / 2 ** 20}M`;
  return value % 2 ** 10 === 0 ? `${value / 2 ** 10}k` : count(value);
}

export function problemName({ problem, dimensions }: Omit<Subject, 'method'>): string {
  return `${problem}, ${dimensions}-D`;
}

export function subjectName(subject: Subject): string {
  return `${subject.method} on ${problemName(subject)}`;
}

export function members(population: number | null): string {
  return population === null ? 'its own population' : `${count(population)} members`;
}

export function isSoftware({ machine }: Report, backend: Case['backend']): boolean {
  return machine.backends.some(({ name, software }) => name === backend && software);
}

/** Every mention of a back end goes through here, so that a software adapter is never taken for a GPU. */
export function backendName(report: Report, backend: Case['backend']): string {
  return isSoftware(report, backend) ? `${backend} (software)` : backend;
}

/** The graphics adapter, or the processor where there is none. */
export function machineName({ machine }: Report): string {
  const gpu = machine.backends.find(
    ({ name, adapter }) => adapter && (name === 'webgpu' || name === 'gpujs'),
  );
  if (!gpu) return `${machine.processor ?? 'CPU'}, no GPU`;
  return `${gpu.adapter}${gpu.software ? ' (software)' : ''}`;
}
