/** Which of a model's names are columns, and which are parameters. */
import { formulaNames, nameOf, typedName } from '../compiler/formula.js';
import { MATH_ARITIES } from '../compiler/lower/globals.js';
import { SwarmoptError } from '../errors.js';
import { nearestName, quote } from '../wording.js';

const UNIT = /\s*(?:[([{/,].*|\sin\s.*)$/s;
const LAST_UNIT = /\s*(?:\/[^/]*|\([^()]*\)|\[[^[\]]*\])$/;
const LONGEST_HEADER = 200;
const QUOTED = /(?:`[^`]*`)+/g;

/** A formula's free names. Unlike elsewhere `e` and `E` are among them, unless raised to a power as in e^-x. */
export function namesIn(formula: string): string[] {
  const names = formulaNames(formula);
  const words = formula.matchAll(
    /(?:`[^`]*`)+|(?<![\p{ID_Continue}$.])[\p{ID_Start}_$][\p{ID_Continue}$]*(\s*(?:\^|\*\*)(?!\s*\d+(?![\d.]|\s*\*)))?/gu,
  );
  const inOrder = new Set<string>();
  for (const [whole, power = ''] of words) {
    const word = nameOf(whole.slice(0, whole.length - power.length));
    if (/^[eE]$/.test(word) ? !power : names.includes(word)) inOrder.add(word);
  }
  return [...new Set([...inOrder, ...names])];
}

/** The formula with each backquoted name blanked to the same length, so that its signs are not taken for operators. */
export function withoutQuotedNames(formula: string): string {
  return formula.replace(QUOTED, (name) => '`'.repeat(name.length));
}

/** The names that a formula calls and that are no functions. */
export function unknownCalls(formula: string): string[] {
  const calls = withoutQuotedNames(formula).matchAll(
    /(?<![\p{ID_Continue}$.])([\p{ID_Start}_$][\p{ID_Continue}$]*)\s*\(/gu,
  );
  return Array.from(calls, ([, name]) => name).filter(
    (name) => !MATH_ARITIES.has(name) && !['ln', 'isNaN', 'isFinite'].includes(name),
  );
}

export const letters = (text: string): string => text.normalize('NFKC').replace(/[^\p{L}\p{N}]/gu, '');
const signs = (text: string): string =>
  text.normalize('NFKC').replace(/\s/g, '').replace(/[′’]/g, "'").replace(/["”]/g, "''");

/** What a header may be called, from the most exact: itself; without its unit and spaces; in any case. */
export function spellings(header: string): string[][] {
  const short = header.slice(0, LONGEST_HEADER);
  const loose = [
    letters(short.replace(UNIT, '')),
    letters(short),
    ...[short.replace(LAST_UNIT, ''), short].map(signs),
  ];
  return [[header], loose, loose.map((spelling) => spelling.toLowerCase())];
}

export const ANY_CASE = 2;

/** What to look for among a header's spellings. A name with punctuation keeps it, since Z' is not Z''. */
export function soughtSpelling(name: string, level: number): string {
  const isPlain = /^[\p{ID_Continue}$\s]*$/u.test(name);
  return spellings(name)[level][level === 0 ? 0 : isPlain ? 1 : 3];
}

/**
 * For each name that stands for a column, its index and how exact the match is. A column takes one spelling.
 * Of several columns with the same header, the first is given.
 */
export function matchColumns(
  names: string[],
  headers: string[],
  isStrict: (name: string) => boolean,
): Map<string, { index: number; level: number }> {
  const matches = new Map<string, { index: number; level: number }>();
  const known = headers.map(spellings);
  for (let level = 0; level <= ANY_CASE; level++) {
    const taken = new Set([...matches.values()].map(({ index }) => headers[index]));
    for (const name of names) {
      if (matches.has(name) || (level > 0 && isStrict(name))) continue;
      const wanted = soughtSpelling(name, level);
      const found = new Set(
        headers.filter(
          (header, index) => wanted && !taken.has(header) && known[index][level].includes(wanted),
        ),
      );
      const [first, second] = Array.from(found, (header) => headers.indexOf(header));
      if (second !== undefined) {
        const choices = [first, second].map((index) => `column ${index + 1}, ${asTyped(headers[index])}`);
        throw new SwarmoptError(
          'invalid-data',
          `${quote(name)} could be ${choices.join(', or ')}. Write the one that you mean in that way, or if it is neither, list it in parameters (--parameters).`,
        );
      }
      if (first !== undefined) matches.set(name, { index: first, level });
    }
  }
  return matches;
}

/** The indices of the columns that have the same header as the one at `index`. */
export function copiesOf(headers: string[], index: number): number[] {
  return headers.flatMap((header, k) => (header === headers[index] ? [k] : []));
}

/**
 * Whether a parameter's name may be a slip for a header. Only swapped letters make that likely: one changed letter
 * gives fair names, such as rate beside date. Names such as x0 and Tmax beside x and T are usual.
 */
export function slipFor(name: string, header: string, isUsed: boolean): 'likely' | 'possible' | undefined {
  const [typed, meant] = [name, header].map((text) => spellings(text)[ANY_CASE][0]);
  if (!typed || !meant || typed === meant || !nearestName(typed, [meant])) return undefined;
  const isPart = typed.includes(meant) || meant.includes(typed);
  const shorter = Math.min(typed.length, meant.length);
  if (isUsed)
    return shorter >= 3 && !/^(\d+|max|min|ref)$/.test(typed.replace(meant, '')) ? 'possible' : undefined;
  if (shorter >= 4 && isSwap(typed, meant)) return 'likely';
  return shorter >= 3 || typed[0] === meant[0] || (isPart && shorter > 1) ? 'possible' : undefined;
}

/** Whether two neighbouring letters, after the first, have changed places. */
function isSwap(typed: string, meant: string): boolean {
  const at = typed.split('').findIndex((letter, k) => letter !== meant[k]);
  const pair = typed.slice(at, at + 2);
  return (
    at > 0 &&
    /^\p{L}{2}$/u.test(pair) &&
    typed.slice(0, at) + pair[1] + pair[0] + typed.slice(at + 2) === meant
  );
}

/** A column in a message: in backquotes if a model needs them. */
export function asTyped(header: string): string {
  if (/^[eE]$/.test(header) || typedName(header) === header) return quote(header);
  return typedName(header.slice(0, LONGEST_HEADER).replace(/\p{Cc}/gu, ' '));
}

export function listed(names: readonly string[], most = 12): string {
  const shown = names.slice(0, most).map(asTyped);
  if (names.length > shown.length) return `${shown.join(', ')} and ${names.length - shown.length} more`;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : (shown[0] ?? 'none');
}
