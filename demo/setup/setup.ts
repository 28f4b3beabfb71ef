/** Everything that defines what the page runs. It is plain data, and a link carries all of it. */

export type Settings = Record<string, number | string | boolean>;

/** A method on a back end. A race has two. */
export interface Entrant {
  method: string;
  backend: string;
  /** Only those that were chosen: the rest keep the library's defaults. */
  settings: Settings;
}

export interface Setup {
  scene: string;
  /** What was typed into each of the scene's fields. */
  texts: Record<string, string>;
  entrants: Entrant[];
  population: number;
  seed: number;
  iterations: number;
  /** Iterations a second; 0 for as fast as it can. */
  pace: number;
  /** The first coordinates of the start point; empty for none. */
  start: number[];
  view: 'surface' | 'map';
}

export const MOST_MEMBERS = 2 ** 22;
export const MOST_ITERATIONS = 1_000_000;
export const MOST_SEED = 2 ** 32 - 1;
export const LONGEST_TEXT = 200_000;

/** A fault in a field's text, between two of its characters. */
export class FieldError extends Error {
  constructor(
    message: string,
    readonly field: string,
    readonly from = 0,
    readonly to = Infinity,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
