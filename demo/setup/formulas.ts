/** Reads the bounds, constraints and objectives that were typed, and blames the right field for a fault. */
import { type CompiledObjective, compileObjective, SwarmoptError } from 'swarmopt';
import type { PlainOptions } from './job.js';
import { FieldError, messageOf, type Setup } from './setup.js';

export type Interval = [number, number];

export const MOST_DIMENSIONS = 128;
/** A picture takes millions of evaluations, and a GPU is reset after two seconds. */
const MOST_COST = 50_000;

const VARIABLES = /^(?:x1\s*\.\.\s*x(\d+)|([\p{L}_][\p{L}\d_]*))\s+in\s*\[([^,\]]+),([^,\]]+)\]$/u;

export interface Domain {
  names: string[];
  bounds: Interval[];
  /** The bounds alone as options, and with any constraints. */
  box: PlainOptions;
  options: PlainOptions;
}

export function readDomain(texts: Setup['texts']): Domain {
  const variables = readBounds(texts.bounds);
  const [names, bounds] = [[...variables.keys()], [...variables.values()]];
  const isList = names.every((name, d) => name === `x${d + 1}`);
  const box = { bounds: isList ? bounds : Object.fromEntries(variables) };
  const constraints = texts.constraints.split(/[\n;]/).filter((line) => line.trim() !== '');
  return { names, bounds, box, options: { ...box, ...(constraints.length > 0 && { constraints }) } };
}

/** A fault is blamed on `field`, and sought in its `text`. */
export async function compileField(
  field: string,
  objective: string,
  options: PlainOptions,
  text: string,
): Promise<CompiledObjective> {
  try {
    const compiled = await compileObjective(objective, options);
    if (compiled.cost > MOST_COST) {
      const [cost, most] = [compiled.cost, MOST_COST].map((value) =>
        Math.round(value).toLocaleString('en-US'),
      );
      throw new Error(`One evaluation takes about ${cost} operations, and this page can draw up to ${most}.`);
    }
    // A loop that never ends shows itself here, before a shader meets it.
    compiled.evaluate((Object.values(options.bounds!) as Interval[]).map(([min, max]) => (min + max) / 2));
    return compiled;
  } catch (error) {
    throw new FieldError(messageOf(error), field, ...placeIn(text, error));
  }
}

/** A constraint is compiled as the difference of its sides, so the error's source may not be in the text. */
function placeIn(text: string, error: unknown): number[] {
  if (!(error instanceof SwarmoptError && error.place)) return [];
  const { source, start, end } = error.place;
  const offset = text.indexOf(source);
  if (offset >= 0) return [offset + start, offset + end];
  const piece = source.slice(start, end);
  const from =
    [...text.matchAll(/[\p{L}\d_]+/gu)].find(([word]) => word === piece)?.index ?? text.indexOf(piece);
  return from >= 0 ? [from, from + piece.length] : [];
}

/** "x in [-5, 5], y in [0, 1]", or "x1..x8 in [-5, 5]". */
function readBounds(text: string): Map<string, Interval> {
  const variables = new Map<string, Interval>();
  for (const { 0: entry, index } of text.matchAll(/[^\s,;][^\]\n]*\]?/g)) {
    const refuse = (message: string): never => {
      throw new FieldError(message, 'bounds', index, index + entry.length);
    };
    const [, count, name, ...ends] =
      VARIABLES.exec(entry) ?? refuse('Write bounds as "x in [-5, 5]", or as "x1..x8 in [-5, 5]".');
    const [min, max] = ends.map((end) => (end.trim() === '' ? NaN : Number(end)));
    if (!(min < max && Number.isFinite(Math.fround(max - min))))
      refuse(`Bounds are two finite numbers, the smaller first, not [${ends.join(',')}].`);
    if (variables.size + Number(count ?? 1) > MOST_DIMENSIONS)
      refuse(`This page takes up to ${MOST_DIMENSIONS} variables.`);
    for (const one of name ? [name] : Array.from({ length: Number(count) }, (_, d) => `x${d + 1}`)) {
      if (variables.has(one)) refuse(`${one} has bounds already.`);
      variables.set(one, [min, max]);
    }
  }
  if (variables.size === 0)
    throw new FieldError('Give a variable its bounds, as in "x in [-5, 5]".', 'bounds');
  return variables;
}
