/** Works a function out now for every value that its arguments can have, so that compiled code only looks it up. */
import { int } from '../build.js';
import type { Expression } from '../ir.js';
import { Column, type Provenance } from '../lower/column.js';
import { Context } from '../lower/context.js';
import { arithmetic, choose, narrowed } from '../lower/numbers.js';
import { looking } from '../lower/refusing.js';
import { isScalar, optionsOf, rowOf, type Site, type Value } from '../lower/symbolic.js';

const MOST_RESULTS = 2 ** 20;
/** A wider range of ints is more likely a loose bound than a set of keys. */
const WIDEST_RANGE = 4096;

/** The values that an argument can have, and the int that says which it has. */
interface Domain {
  values: ArrayLike<unknown>;
  index: Expression;
  /** Equal for equal values. */
  key: string;
  /** Whether the values are objects, which may change. */
  isLive?: boolean;
  origin?: Provenance;
}

function domainOf(context: Context, value: Value): Domain | undefined {
  const row = rowOf(value);
  if (row) {
    const { table, index } = row;
    if (!(table instanceof Column) || table.runs.length > 1) return undefined;
    return {
      values: table.runs[0],
      index,
      key: `#${table.id}`,
      isLive: value.kind !== 'string',
      origin: table.origin,
    };
  }
  const listed = (values: unknown[], index: Expression): Domain => ({
    values,
    index,
    key: JSON.stringify(values.map((each) => (Object.is(each, -0) ? '-0' : `${typeof each} ${each}`))),
  });
  const options = optionsOf(value);
  if (options.every((option) => option.kind === 'plain' || option.kind === 'constant')) {
    const values = options.map((option) =>
      option.kind === 'plain'
        ? typeof option.value === 'symbol'
          ? undefined
          : option.value
        : option.type === 'bool'
          ? option.value === 1
          : option.value,
    );
    return listed(values, value.kind === 'union' ? value.tag : int(0));
  }
  if (!isScalar(value) || value.type === 'float') return undefined;
  if (value.type === 'bool') return listed([false, true], choose(context, value, int(1), int(0)));
  const [low, high] = context.rangeOf(value);
  if (high - low >= WIDEST_RANGE || high < low) return undefined;
  const values = Array.from({ length: high - low + 1 }, (_, k) => low + k);
  return { values, index: arithmetic(context, 'sub', value, int(low)), key: `${low} to ${high}` };
}

function resultsOf(domains: Domain[], size: number, compute: (...args: never[]) => unknown): unknown[] {
  const args = new Array<unknown>(domains.length);
  return Array.from({ length: size }, (_, place) => {
    for (let d = domains.length - 1, rest = place; d >= 0; d--) {
      const { values } = domains[d];
      [args[d], rest] = [values[rest % values.length], Math.floor(rest / values.length)];
    }
    return compute(...(args as never[]));
  });
}

/**
 * Gives nothing if the arguments are not known well enough. `name` stands for `compute`, whose results are
 * kept. They are parts of the first argument, unless `site` says that they are new.
 */
export function precompute(
  context: Context,
  name: string,
  args: Value[],
  compute: (...args: never[]) => unknown,
  site?: Site,
): Value | undefined {
  const domains: Domain[] = [];
  for (const arg of args) {
    const domain = domainOf(context, arg);
    if (!domain) return undefined;
    domains.push(domain);
  }
  const size = domains.reduce((product, { values }) => product * values.length, 1);
  if (size > MOST_RESULTS) return undefined;
  const { columns } = context.memory;
  const key = [
    name,
    site && `${context.unit.text.length}:${context.node.start}`,
    ...domains.map((domain) => domain.key),
  ].join(' ');
  if (!columns.has(key)) {
    const results = looking(context, () => resultsOf(domains, size, compute));
    const column = new Column([results], site ?? domains[0]?.origin ?? 'data');
    if (domains.some(({ isLive }) => isLive))
      column.hasChanged = () =>
        resultsOf(domains, size, compute).some((result, k) => !isSameResult(result, results[k], site));
    columns.set(key, column);
  }
  const column = columns.get(key)!;
  if (column.hasChanged) context.checks.add(column.hasChanged);
  const index = domains.reduce(
    (sum, domain) =>
      arithmetic(context, 'add', arithmetic(context, 'mul', sum, int(domain.values.length)), domain.index),
    int(0),
  );
  return context.readRow(column, narrowed(context, index, [0, size - 1]));
}

const isSameResult = (a: unknown, b: unknown, isNew: unknown): boolean =>
  Object.is(a, b) || (Boolean(isNew) && JSON.stringify(a) === JSON.stringify(b));

/** An int that is equal for equal strings. */
export function codeOf(context: Context, text: Value): Expression {
  const { codes } = context.memory;
  const code = (each: unknown): number => codes.get(each) ?? codes.set(each, codes.size).get(each)!;
  return precompute(context, 'code', [text], code) as Expression;
}
