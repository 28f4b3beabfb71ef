/** Comment lines among a table's rows. */
import type { Layout } from './layout.js';
import { COMMENT, isValue, lineBreaks, tidy } from './lines.js';

const COMMENT_LINE = new RegExp(`${COMMENT.source}(.*)`, 'gm');
/** How much of the text is searched for a row that has no mark of a comment. */
const HEAD = 2 ** 16;

/**
 * Empties the comments, so that a quote in one can't open a cell. `struck` has the lines, from 0, of those that would
 * be rows without their mark. Where all the rows have a mark, as labels such as #12 do, those are kept.
 */
export function withoutComments(
  text: string,
  { delimiter, headers }: Layout,
  indices: number[],
): { body: string; struck: number[] } {
  const isRow = (line: string): boolean => {
    const cells = delimiter === ' ' ? line.trim().split(/\s+/) : line.split(delimiter);
    return indices.every((index) => isValue(tidy(cells[index] ?? '')));
  };
  const isLabelled = (line: string): boolean =>
    /^\s*#\S/.test(line) && line.split(delimiter).length >= headers.length;
  const head = text.slice(0, HEAD);
  const isLabel = !indices.includes(0) && !head.replace(COMMENT_LINE, '').split('\n').some(isRow);
  const struck: number[] = [];
  let [line, counted] = [0, 0];
  const body = text.replace(COMMENT_LINE, (whole: string, rest: string, offset: number) => {
    // A label's row may have a missing or a bad cell, and must still be counted or refused.
    if (isLabel && (isRow(whole) || isLabelled(whole))) return whole;
    if (isRow(rest)) {
      struck.push((line += lineBreaks(text, offset, counted)));
      counted = offset;
    }
    return '';
  });
  return { body, struck };
}
