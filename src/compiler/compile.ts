/** From functions and formulas to the IR. */
import { SwarmoptError } from '../errors.js';
import { count, quote } from '../wording.js';
import { recall, remember } from './cache.js';
import { parseFormula } from './formula.js';
import type { Program, Signature } from './ir.js';
import { lowerProgram } from './lower/program.js';
import type { Piece } from './lower/sources.js';
import { optimise } from './optimise.js';
import { isNative, sourceOf } from './outer/properties.js';

export { throwsAt } from './fault.js';
export { LOOP_FUEL } from './lower/context.js';

/** A function, or text: a formula, a JavaScript function, or a function's body with a `return`. */
export type Source = string | ((x: never, data: never) => unknown);

/** Thrown to load the parser, which formulas need only for helpers in `data`. */
class ParserNeeded extends Error {}

/** About 5,000 terms. Nothing can interrupt the compiler, so this bounds how long it takes. */
const LONGEST_FORMULA = 100_000;

function kindOf(text: string): Piece['kind'] {
  // Comments and strings may hold any word.
  const code = text.replace(/\/\*[^]*?(\*\/|$)|\/\/.*|'[^'\n]*'|"[^"\n]*"|`[^`\n$]*`/g, ' ').trim();
  const returns = /(?<![\w$.])return\b/.test(code);
  if (/^(async\s+)?function\b/.test(code))
    return returns && hasReturnOutsideBraces(code) ? 'body' : 'function';
  if (/^(async\b\s*)?([\p{ID_Continue}$]+\s*=>|\()/u.test(code) && code.includes('=>')) return 'function';
  return returns ? 'body' : 'formula';
}

/** Tells a body that begins with a helper from a single function. */
function hasReturnOutsideBraces(code: string): boolean {
  let depth = 0;
  for (const [token] of code.matchAll(/[{}]|\breturn\b/g)) {
    if (token === 'return' && depth === 0) return true;
    depth += Number(token === '{') - Number(token === '}');
  }
  return false;
}

export function isFormula(text: string): boolean {
  return kindOf(text) === 'formula';
}

function formulaPiece(text: string): Piece {
  if (text.length <= LONGEST_FORMULA) return { kind: 'formula', text, node: parseFormula(text) };
  throw new SwarmoptError(
    'limit-exceeded',
    `The formula has ${count(text.length)} characters, and ${count(LONGEST_FORMULA)} is the most. Write a function that loops over an array of the terms.`,
  );
}

function pieceOf(source: Source): Piece {
  if (typeof source === 'string') {
    const kind = kindOf(source);
    return kind === 'formula' ? formulaPiece(source) : { kind, text: source };
  }
  const isUnreadable = (fn: Function): boolean =>
    /^class\b/.test(sourceOf(fn)) || (isNative(sourceOf(fn)) && !fn.name.startsWith('bound '));
  if (typeof source !== 'function' || isUnreadable(source)) {
    const what =
      typeof source === 'function'
        ? `${quote(source.name)}: it is a class, or built in, and has no source to read`
        : quote(source);
    throw new SwarmoptError(
      'not-compilable',
      `Cannot compile ${what}. Write a plain function, (x, data) => ….`,
    );
  }
  return { kind: 'function', text: sourceOf(source), original: source };
}

/** A program with one output for each source. */
export async function compile(sources: Source[], signature: Signature): Promise<Program> {
  const known = recall(sources, signature);
  if (known) return known;
  const pieces = sources.map(pieceOf);
  try {
    if (pieces.every(({ kind }) => kind === 'formula')) {
      return optimise(
        lowerProgram(pieces, signature, () => {
          throw new ParserNeeded();
        }),
      );
    }
  } catch (error) {
    if (!(error instanceof ParserNeeded)) throw error;
  }
  const parser = await import('acorn');
  return remember(sources, signature, optimise(lowerProgram(pieces, signature, () => parser)));
}

/** Like `compile`, at once, for formulas that call no JavaScript helper. */
export function compileFormulas(sources: string[], signature: Signature): Program {
  return optimise(lowerProgram(sources.map(formulaPiece), signature, () => undefined));
}
