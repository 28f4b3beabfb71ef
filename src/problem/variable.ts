/** One variable: how it is written, and how its gene stands for its value. */
import { SwarmoptError } from '../errors.js';
import { quote } from '../wording.js';
import {
  boolean,
  isList,
  isRecord,
  optional,
  positive,
  record,
  refuse,
  satisfying,
  withDefault,
} from './checks.js';
import { clamp, type Kind } from './space.js';

/** `null` stands for an infinite bound, which JSON can't hold. */
export type VariableOption =
  | readonly (number | null)[]
  | { min?: number | null; max?: number | null; integer?: boolean; step?: number; log?: boolean }
  | { choices: readonly unknown[] };

export interface Variable {
  kind: Kind;
  /** The least and greatest values; for a choice, indices. */
  min: number;
  max: number;
  log: boolean;
  /** Values are `anchor` + a whole number of steps; a step of 0 means any number. */
  step: number;
  anchor: number;
  /** A power of ten that makes whole numbers of the values, so that three steps of 0.1 give 0.3; else 0. */
  decimalScale: number;
  choices?: readonly unknown[];
}

const PLAIN = { log: false, step: 0, anchor: 0, decimalScale: 0 };
export const UNBOUNDED: Variable = { ...PLAIN, kind: 'real', min: -Infinity, max: Infinity };

export function permutationVariable(length: number): Variable {
  return { ...PLAIN, kind: 'permutation', min: 0, max: length - 1 };
}

const bound = satisfying<number | null | undefined>(
  'a number',
  (value) => value === null || value === undefined || (typeof value === 'number' && !Number.isNaN(value)),
);
const checkRange = record({
  min: bound,
  max: bound,
  integer: withDefault(false, boolean),
  step: optional(positive),
  log: withDefault(false, boolean),
});
const checkChoices = record({
  choices: satisfying<ArrayLike<unknown>>(
    'an array of one or more values',
    (value) => isList(value) && value.length > 0,
  ),
});

/** Whether `bounds` is one variable, and not a list or a record of them. */
export function isVariableOption(value: unknown): boolean {
  if (isList(value)) return value.length > 0 && (typeof value[0] !== 'object' || value[0] === null);
  if (!isRecord(value)) return true;
  if (Object.hasOwn(value, 'choices') && Object.keys(value).length === 1) return true;
  return ['min', 'max'].some((key) => typeof value[key] === 'number');
}

export function readVariable(option: unknown, name: string): Variable {
  if (isRecord(option) && 'choices' in option) {
    const choices = Array.from(checkChoices(option, name).choices);
    return { ...PLAIN, kind: 'choice', min: 0, max: choices.length - 1, step: 1, choices };
  }
  const isPair = isList(option) && option.length === 2 && option[0] !== undefined && option[1] !== undefined;
  if (!isPair && !isRecord(option)) refuse(name, '[min, max], { min, max } or { choices }', option);
  const range = checkRange(isPair ? { min: option[0], max: option[1] } : option, name);
  const [min, max] = [range.min ?? -Infinity, range.max ?? Infinity];
  if (min > max || min === Infinity || max === -Infinity)
    refuse(name, 'a range whose min is at most its max', option);
  if (range.log && !(min > 0)) refuse(`${name}.min`, 'above 0 for a logarithmic variable', min);
  if (range.step === undefined && !range.integer) return { ...PLAIN, kind: 'real', min, max, log: range.log };

  const step = range.step ?? 1;
  if (range.integer && !Number.isInteger(step)) refuse(`${name}.step`, 'whole for an integer variable', step);
  const edge = [min, max, 0].find(Number.isFinite)!;
  const anchor = !range.integer ? edge : step === 1 ? 0 : Math.ceil(edge);
  const grid: Variable = {
    kind: 'integer',
    min,
    max,
    log: range.log,
    step,
    anchor,
    decimalScale: decimalScale(anchor, step),
  };
  // The margin keeps an end that division misses by rounding, as in 0.3 / 0.1.
  const first = valueAtIndex(grid, Math.ceil((min - anchor) / step - 1e-9));
  const last = valueAtIndex(grid, Math.floor((max - anchor) / step + 1e-9));
  if (first > last)
    throw new SwarmoptError('invalid-option', `${name} holds no whole number: ${quote(option)}.`);
  return { ...grid, min: Math.max(first, min), max: Math.min(last, max) };
}

function decimalScale(anchor: number, step: number): number {
  for (let scale = 1; scale <= 1e12; scale *= 10) {
    if ([anchor, step].every((value) => Math.round(value * scale) / scale === value)) return scale;
  }
  return 0;
}

function valueAtIndex({ anchor, step, decimalScale: scale }: Variable, index: number): number {
  const value = anchor + index * step;
  return scale > 1 && Math.abs(value * scale) < 2 ** 50 ? Math.round(value * scale) / scale : value;
}

/** Whether a value is its own gene. */
export function isPlain({ log, step }: Variable): boolean {
  return !log && step === 0;
}

export function geneOf({ log, step, anchor }: Variable, value: number): number {
  return log ? Math.log(value) : step > 0 ? Math.round((value - anchor) / step) : value;
}

/** The value that a gene stands for, never out of bounds; for a choice, its index. */
export function valueOf(variable: Variable, gene: number): number {
  const { log, step, anchor, min, max } = variable;
  let value = log ? Math.exp(gene) : gene;
  if (step > 0) value = valueAtIndex(variable, Math.floor((log ? (value - anchor) / step : value) + 0.5));
  return clamp(value, min, max);
}
