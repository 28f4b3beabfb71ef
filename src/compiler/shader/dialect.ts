/** What differs between shading languages. Everything given and returned is source text. */
import type { Operation, Type } from '../ir.js';

/** Outputs that are consecutive elements of a local array, such as a gradient. */
export interface ListedOutputs {
  length: number;
  /** The bits of output `k` among them, as an int, where `k` is an int variable. */
  bits: string;
}

export interface Dialect {
  /** The host's function for a coordinate of the point. */
  input: string;
  /** Ends a float literal. */
  floatSuffix: string;
  int(value: number): string;
  /** Operators that are not spelled as in C. */
  operators: Partial<Record<Operation, string>>;
  /** Functions and conversions, from their operands. The count of a shift is already below 32. */
  conversions: Record<'toFloat' | 'toInt' | 'floatBits' | 'bitsFloat' | 'unsigned' | 'signed', string>;
  /** The right operand of a shift. */
  shiftCount(count: string): string;
  select(test: string, whenTrue: string, whenFalse: string): string;
  /** Without the closing semicolon. */
  declare(name: string, type: Type, options: { value?: string; fixed?: boolean; length?: number }): string;
  /** What comes before a routine's opening brace. */
  signature(name: string, parameters: string[], takes: Type, gives: Type): string;
  /** Lines to stand for the loop that `findSweep` finds, where the host has a better way to run it. */
  sweep?(counter: string, body: string[]): string[] | undefined;
  /** What to read in place of one of the program's numbers, where the host can supply it at run time. */
  supply?(value: number): string | undefined;
  /** The entry point round its body, as lines. `listed` are further outputs, which a loop copies. */
  entry(body: string[], outputs: string[], fault: string, listed?: ListedOutputs): string[];
}
