/** Stable names for what went wrong; programs may branch on them. */
export type ErrorCode =
  | 'invalid-option'
  | 'invalid-objective'
  | 'invalid-data'
  | 'syntax'
  | 'not-compilable'
  | 'unsupported'
  | 'limit-exceeded'
  | 'backend-unavailable'
  | 'device-lost'
  | 'objective-failed'
  | 'journal'
  | 'saved-run'
  | 'queue'
  | 'disposed';

/** A stretch of a formula or of a function's source, as character offsets. */
export interface SourcePlace {
  source: string;
  start: number;
  end: number;
}

export interface ErrorDetails {
  cause?: unknown;
  place?: SourcePlace;
  point?: unknown;
}

export class SwarmoptError extends Error {
  override readonly name = 'SwarmoptError';
  readonly code: ErrorCode;
  /** Where a formula or function was refused. */
  readonly place?: SourcePlace;
  /** The point at which the objective failed. */
  readonly point?: unknown;
  /** The result so far, when a run that had begun could not go on. */
  best?: unknown;

  constructor(code: ErrorCode, message: string, { cause, place, point }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    if (place) this.place = place;
    if (point !== undefined) this.point = point;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether an error says only that a quicker way is closed, so that a slower one may be taken. */
export function isRefusal(error: unknown): error is SwarmoptError {
  return (
    error instanceof SwarmoptError &&
    ['not-compilable', 'syntax', 'unsupported', 'limit-exceeded', 'backend-unavailable'].includes(error.code)
  );
}

/** Engines word it differently, and give it no class of its own. */
export function isOutOfMemory(error: unknown): boolean {
  return error instanceof RangeError && /allocat|out of memory/i.test(error.message);
}
