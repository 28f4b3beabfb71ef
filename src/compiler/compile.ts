/** From functions and formulas to the IR. */
import { SwarmoptError } from '../errors.js';
import { quote } from '../wording.js';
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

const formulaPiece = (text: string): Piece => ({ kind: 'formula', text, node: parseFormula(text) });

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
  const pieces = sources.map(pieceOf);
  try {
    if (pieces.every(({ kind }) => kind === 'formula'))
      return optimise(
        lowerProgram(pieces, signature, () => {
          throw new ParserNeeded();
        }),
      );
  } catch (error) {
    if (!(error instanceof ParserNeeded)) throw error;
  }
  const parser = await import('acorn');
  return optimise(lowerProgram(pieces, signature, () => parser));
}

/** Like `compile`, at once, for formulas that call no JavaScript helper. */
export function compileFormulas(sources: string[], signature: Signature): Program {
  return optimise(lowerProgram(sources.map(formulaPiece), signature, () => undefined));
}
