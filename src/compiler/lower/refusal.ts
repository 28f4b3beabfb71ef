/** Errors that show a piece of source. */
import { SwarmoptError, type ErrorCode } from '../../errors.js';

const LONGEST_PIECE = 80;

export function errorAt(
  code: ErrorCode,
  message: string,
  source: string,
  from: number,
  to: number,
): SwarmoptError {
  const start = Math.min(Math.max(from, 0), source.length);
  const end = Math.min(Math.max(to, start), source.length);
  return new SwarmoptError(code, message, { place: { source, start, end } });
}

/** The piece on one line, cut to fit in a message. */
export function excerpt(source: string, start: number, end: number): string {
  const from = Math.max(start, 0);
  const piece = source.slice(from, Math.min(end, from + LONGEST_PIECE)).replace(/\s+/g, ' ');
  return `\`${piece}${end - from > LONGEST_PIECE ? '…' : ''}\``;
}
