/** From functions and formulas to the IR. */
import { SwarmoptError } from '../errors.js';
import { quote } from '../wording.js';
import { parseFormula } from './formula.js';
import type { Program, Signature } from './ir.js';
import { type Extensions, NotLoaded } from './lower/memory.js';
import type { Parser } from './lower/parse.js';
import { lowerProgram } from './lower/program.js';
import { errorAt, excerpt } from './lower/refusal.js';
import type { Piece } from './lower/sources.js';
import { optimise } from './optimise.js';
import { inspection } from './outer/inspection.js';
import { isNative, sourceOf } from './outer/properties.js';

export { throwsAt } from './fault.js';

/** A function, or text: a formula, a JavaScript function, or a function's body with a `return`. */
export type Source = string | ((x: never, data: never) => unknown);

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

/** Formulas need no parser, and a plain function with no outer names to find needs no extensions. */
let parser: Parser | undefined;
let extensions: Extensions | undefined;

function loadedParser(): Parser {
  if (!parser) throw new NotLoaded();
  return parser;
}

async function load(withExtensions: boolean): Promise<void> {
  const [acorn, added] = await Promise.all([
    import('acorn'),
    withExtensions ? import('./extensions/index.js') : undefined,
  ]);
  [parser, extensions] = [acorn, extensions ?? added?.EXTENSIONS];
}

/** A program with one output for each source. */
export async function compile(sources: Source[], signature: Signature): Promise<Program> {
  const pieces = sources.map(pieceOf);
  const hasOuterNames =
    signature.scope !== undefined ||
    (inspection.inspect !== undefined && pieces.some((piece) => 'original' in piece));
  if (hasOuterNames ? !extensions : !parser && pieces.some(({ kind }) => kind !== 'formula'))
    await load(hasOuterNames);
  try {
    return optimise(lowerProgram(pieces, signature, loadedParser, extensions));
  } catch (error) {
    if (!(error instanceof NotLoaded)) throw error;
  }
  await load(true);
  return optimise(lowerProgram(pieces, signature, loadedParser, extensions));
}

/** Like `compile`, at once, for formulas that call no JavaScript helper. */
export function compileFormulas(sources: string[], signature: Signature): Program {
  try {
    return optimise(lowerProgram(sources.map(formulaPiece), signature, () => undefined));
  } catch (error) {
    if (!(error instanceof NotLoaded)) throw error;
    const text = sources.join(', ');
    throw errorAt(
      'not-compilable',
      `Cannot compile ${excerpt(text, 0, text.length)}: a formula here can use only numbers, arrays and the functions of Math.`,
      text,
      0,
      text.length,
    );
  }
}
