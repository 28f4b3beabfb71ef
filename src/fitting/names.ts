/** Which of a model's names are columns, and which are parameters. */
import { formulaNames } from '../compiler/formula.js';
import { MATH_ARITIES } from '../compiler/lower/globals.js';
import { SwarmoptError } from '../errors.js';
import { nearestName, quote } from '../wording.js';

const UNIT = /\s*(?:[([{/,].*|\sin\s.*)$/s;
const LONGEST_HEADER = 200;

/** A formula's free names. Unlike elsewhere `e` and `E` are among them, unless raised to a power as in e^-x. */
export function namesIn(formula: string): string[] {
  const names = formulaNames(formula);
  const words = formula.matchAll(
    /(?<![\p{ID_Continue}$.])[\p{ID_Start}_$][\p{ID_Continue}$]*(\s*(?:\^|\*\*)(?!\s*\d+(?![\d.]|\s*\*)))?/gu,
  );
  const inOrder = new Set<string>();
  for (const [whole, power = ''] of words) {
    const word = whole.slice(0, whole.length - power.length);
    if (/^[eE]$/.test(word) ? !power : names.includes(word)) inOrder.add(word);
  }
  return [...new Set([...inOrder, ...names])];
}

/** The names that a formula calls and that are no functions. */
export function unknownCalls(formula: string): string[] {
  const calls = formula.matchAll(/(?<![\p{ID_Continue}$.])([\p{ID_Start}_$][\p{ID_Continue}$]*)\s*\(/gu);
  return Array.from(calls, ([, name]) => name).filter(
    (name) => !MATH_ARITIES.has(name) && !['ln', 'isNaN', 'isFinite'].includes(name),
  );
}

const letters = (text: string): string => text.normalize('NFKC').replace(/[^\p{L}\p{N}]/gu, '');

/** What a header may be called, from the most exact: itself; without its unit and spaces; in any case. */
export function spellings(header: string): string[][] {
  const short = header.slice(0, LONGEST_HEADER);
  const loose = [letters(short.replace(UNIT, '')), letters(short)];
  return [[header], loose, loose.map((spelling) => spelling.toLowerCase())];
}

export const ANY_CASE = 2;

/** For each name that stands for a column, its index and how exact the match is. A column takes one spelling. */
export function matchColumns(
  names: string[],
  headers: string[],
  isStrict: (name: string) => boolean,
): Map<string, { index: number; level: number }> {
  const matches = new Map<string, { index: number; level: number }>();
  const known = headers.map(spellings);
  for (let level = 0; level <= ANY_CASE; level++) {
    const taken = new Set([...matches.values()].map(({ index }) => index));
    for (const name of names) {
      if (matches.has(name) || (level > 0 && isStrict(name))) continue;
      const wanted = spellings(name)[level].at(-1)!;
      const found = known.flatMap((own, index) =>
        wanted && !taken.has(index) && own[level].includes(wanted) ? [index] : [],
      );
      if (found.length > 1) {
        const message = `${quote(name)} could be column ${found
          .map((index) => `${index + 1}, ${quote(headers[index])}`)
          .slice(0, 2)
          .join(', or column ')}. Rename one, or name all the columns with header (--header).`;
        throw new SwarmoptError('invalid-data', message);
      }
      if (found.length === 1) matches.set(name, { index: found[0], level });
    }
  }
  return matches;
}

/** The header that a parameter's name may be a slip for. Names such as x0 and Tmax beside x and T are usual. */
export function slipFor(name: string, header: string, isUsed: boolean): 'likely' | 'possible' | undefined {
  const [typed, meant] = [name, header].map((text) => spellings(text)[ANY_CASE][0]);
  if (!typed || !meant || typed === meant || !nearestName(typed, [meant])) return undefined;
  const isPart = typed.includes(meant) || meant.includes(typed);
  const shorter = Math.min(typed.length, meant.length);
  if (isUsed)
    return shorter >= 3 && !/^(\d+|max|min|ref)$/.test(typed.replace(meant, '')) ? 'possible' : undefined;
  if (shorter >= 3) return isPart && Math.abs(typed.length - meant.length) > 1 ? 'possible' : 'likely';
  return typed[0] === meant[0] || (isPart && shorter > 1) ? 'possible' : undefined;
}

export function listed(names: readonly string[]): string {
  const shown = names.slice(0, 12).map(quote);
  if (names.length > shown.length) return `${shown.join(', ')} and ${names.length - shown.length} more`;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : (shown[0] ?? 'none');
}
