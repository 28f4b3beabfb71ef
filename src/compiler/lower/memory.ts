/** What the attempts at one lowering share, and the records that an attempt keeps. */
import type { Node } from 'acorn';
import type { SwarmoptError } from '../../errors.js';
import type { Expression, Program, Statement } from '../ir.js';
import type { OuterNames } from '../outer/names.js';
import type { Usage } from '../outer/stale-reads.js';
import type { Stores } from '../outer/stores.js';
import type { Column } from './column.js';
import type { Parsed, Parser } from './parse.js';
import type { Binding, Cell, List, Site, Unit, Value } from './symbolic.js';

/**
 * The parts of the lowering that a plain function has no need of, which load on demand. extensions/index.ts adds its
 * exports to this type, so that the code which calls them need not import it.
 */
export interface Extensions {}

/** Thrown to have the parser or the extensions loaded. */
export class NotLoaded extends Error {}

/** Thrown after a site has learnt something. */
export class Restart extends Error {}

/** A program, the refusal that stopped an attempt, or those of its uses of outer state. */
export type Outcome = Program | SwarmoptError | SwarmoptError[];

/** What outlives an attempt. */
export interface Memory {
  sites: Map<Node, Map<string, Site>>;
  stepsLeft: number;
  functions: Map<string, Parsed>;
  tables: Map<Node, Column | undefined>;
  parser(): Parser | undefined;
  /** Columns that no other column holds: those of outer values, and of results worked out beforehand. */
  columns: Map<unknown, Column>;
  /** A number for each string that has been compared with another. */
  codes: Map<unknown, number>;
  /** Both are set once the extensions are loaded. */
  extensions?: Extensions;
  outer?: { names: OuterNames; stores: Stores };
  /** Getters whose source can't be compiled, and which are called now instead. */
  calledGetters: Set<unknown>;
  /** Functions that have called themselves too deeply. Tests of floats are followed in them, which may end that. */
  recursive: Set<Node>;
  /** The places that have been refused. They are passed over, so that those after them are found too. */
  skipped: Set<Node>;
  /**
   * A refusal may come from the way that the code was lowered. The next way keeps what is learnt in a function
   * apart for each call, and unrolls short loops. The last keeps the objects of arrays one by one.
   */
  way: 'compact' | 'specific' | 'without pools';
}

/** A refusal that no other way of lowering would avoid. */
export const FINAL = new WeakSet<Error>();
/** A refusal of something that would be seen from outside, such as a count or a print. */
export const EFFECTS = new WeakSet<Error>();
/** A refusal of a name that `scope` could lend. */
export const UNLENT = new WeakSet<Error>();
/** The node that each refusal is of, and whether it only follows from one that was passed over. */
export const CAUSES = new WeakMap<Error, { node: Node; unit: Unit; isSecondary: boolean }>();

export interface Region<Result> {
  block: Statement[];
  result: Result;
  /** The last values of the older cells that it wrote; the cells themselves are as they were before. */
  writes: Map<Cell, Value>;
}

/** What a piece of code depends on. */
export interface Watch {
  since: number;
  reads: Map<Cell, Value>;
  /** The older buffers that it uses, each with its count of writes at the first use. */
  buffers: Map<BufferLog, number>;
}

export interface BufferLog {
  born: number;
  /** How many writes to it have been lowered. */
  writes: number;
}

export interface LoopRecord {
  /** When it began. */
  since: number;
  /** About how often its body runs, in all the rounds of the loops around it. */
  rounds: number;
  /** Whether it or a loop around it has no proven bound. */
  isFuelled: boolean;
  counter?: Expression;
  outer?: LoopRecord;
}

/** The slots of a store, or the one variable, array or collection that it is. */
export interface StoreCopy {
  usage: Usage;
  slots?: List;
  whole?: Value | Binding;
}
