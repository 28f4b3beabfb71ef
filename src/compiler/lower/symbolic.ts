/** What the partial evaluator knows of a JavaScript value while it writes the code that computes it. */
import type { Function as FunctionNode, Node } from 'acorn';
import type { SwarmoptError } from '../../errors.js';
import type { Expression } from '../ir.js';
import { MISSING, type WrittenPart } from '../outer/properties.js';

/** A number or boolean is the expression that computes it. An int is a number proven whole, and never −0. */
export type Value = Expression | Plain | DataString | Union | List | Struct | Closure | Builtin;
export type Single = Exclude<Value, Union>;
export type Range = readonly [number, number];

/** A value known now that is neither number nor boolean. Symbols are the evaluator's own marks. */
export interface Plain {
  kind: 'plain';
  value: string | null | undefined | symbol;
}

/** Values that an int picks among: a column of the user's data, or the objects of a local array. */
export interface Table {
  readonly size: number;
  /** Set for local objects: the same in every attempt, which the table itself is not. */
  readonly site?: Site;
  readonly born?: number;
  at?(index: Expression): Value;
}

/** Where a value comes from. A variable or an array can hold the index in its place. */
export interface Row {
  table: Table;
  index: Expression;
}

/** One of many strings, all known now. */
export interface DataString {
  kind: 'string';
  row: Row;
}

/** One of several values, chosen at run time by the int `tag`. At most one is a number, and one a boolean. */
export interface Union {
  kind: 'union';
  tag: Expression;
  options: Single[];
}

/** A place that can be assigned. `born` orders it against branches and loops. */
export interface Cell {
  value: Value;
  born: number;
  onRead?(): void;
  /** Set if the value is kept in a buffer. `value` then only shows whether that has been written. */
  stored?: { read(): Value; write(value: Value): void };
}

interface Reference {
  born: number;
  /** Set when this stands in for an object, which is sound only while nobody changes it. */
  lentBy?: Site;
  /** Set on rows of a table: a number that is equal for the same object. */
  identity?: () => Value;
  row?: Row;
  /** Called before a change to an object that is not simply local. It may refuse, or start a new attempt. */
  onChange?(part: WrittenPart): void;
  onCompare?(): void;
}

export interface List extends Reference {
  kind: 'list';
  /** A view computes each item when it is read, a tuple has a cell for each, a buffer is an IR array. */
  form: 'view' | 'tuple' | 'buffer';
  /** The constructor's name, for a typed array. */
  typed?: string;
  length: Cell;
  site?: Site;
  /** The length to which writes at unforeseeable indices may grow it. */
  room?: number;
  /** The index is an int that is in range. */
  at(index: Expression): Value;
  /** `isFirst` says that nothing has been at this index since the array last shrank. */
  put?(index: Expression, value: Value, isFirst?: boolean): void;
  /** Set if it cannot grow as it is: called with the highest index that a write may have. */
  onOverrun?(highest: number): void;
  /** Called when the source reads `length`. */
  onLengthRead?(): void;
}

export interface Struct extends Reference {
  kind: 'struct';
  keys(): string[];
  hasUnsureKeys?(): boolean;
  /** The keys of its `#private` fields, if it is local. */
  privateKeys?(): string[];
  /** HOLE when there is no such property. Use `propertyOf`, which follows `prototype` and calls getters. */
  get(key: string): Value;
  set?(key: string, value: Value): void;
  /** Set for a row of a table: like `get`, but HOLE for all that is not an accessor. */
  accessorAt?(key: string): Value;
  /** Only for a local object: `get` of any other gives inherited properties too. */
  prototype?: Struct;
  /** Set for an object literal, with `entries` if it has turned out to be a dictionary: a Map that holds its properties. */
  site?: Site;
  entries?: Struct;
  /** Set on the prototype of strings that are made from numbers: how many those are. */
  numerals?: number;
  /** Set for a Map or a Set. */
  collection?: Collection;
}

export interface Collection {
  kind: 'Map' | 'Set';
  /** The keys in order, and a Map's values beside them. */
  lists(): List[];
  /** A look-up that needs no search: the value, or HOLE. Gives nothing if it can't be had. */
  find?(key: Value): Value | undefined;
  /** For a local one: its site, and maybe each key's place in the lists, by the key's number. */
  site?: Site;
  places?: List;
}

export interface Closure {
  kind: 'closure';
  born: number;
  node: FunctionNode;
  scope: Scope;
  row?: Row;
  /** Its properties, `prototype` among them. */
  members?: Struct;
}

/** A function that is lowered by code of the compiler's own. Classes and getters are among them. */
export interface Builtin {
  kind: 'builtin';
  name: string;
  born?: number;
  row?: Row;
  call?(args: Value[], receiver?: Value): Value;
  /** Called instead when the arguments are spread from an array, which may be long. */
  callWithList?(args: List): Value;
  construct?(args: Value[]): Value;
  member?(key: string): Value | undefined;
  /** Set for a method of arrays or strings: `call` and `apply` look it up again on their receiver. */
  isMethod?: boolean;
  /** For a class: its static members, and what its constructor does to a new object. */
  members?: Struct;
  initialise?(self: Value, args: Value[]): Value;
  /** Set if this stands for the text of `toFixed`: the number that it reads as. */
  number?: Expression;
  /** Set if this stands for the text of `JSON.stringify`: what parsing it gives. */
  parsed?: Value;
  /** Set if this stands for a property with a getter or a setter. */
  accessor?: { get?(receiver: Value): Value; set?(receiver: Value, value: Value): void };
}

/** The kinds of value that a variable or an array's items have been seen to take. */
export interface Shape {
  number?: Range | 'float';
  bool?: boolean;
  tables: Table[];
  fixed: Single[];
  widenings: number;
}

/**
 * What earlier attempts learnt about one place in the source. Each place starts in its cheapest form; when
 * that proves too weak, the lesson is noted here and lowering starts again.
 */
export interface Site {
  /** An array must be built, not viewed; a loop must be unrolled. */
  eager?: boolean;
  form?: 'buffer' | 'tuple';
  items?: Shape;
  /** Of the copies that it holds: that the originals are still used, and that the copies are changed. */
  isShared?: boolean;
  isChanged?: boolean;
  /** The sites of a buffer's pools, or of a pool's fields. */
  parts?: Map<string, Site>;
  /**
   * Set if an index of the buffer may hold one object after another. By value, the new one overwrites the old,
   * and reads take copies. Indirect, each object has a number of its own, which the buffer holds.
   */
  reuse?: 'by value' | 'indirect';
  /** The site of those copies, for arrays. */
  snapshots?: Site;
  /** Set if a loop carries an array in the buffer, which overwrites it in each round. */
  isCarried?: boolean;
  /** An object literal is indexed by many keys, or by keys that depend on the point. */
  isDictionary?: boolean;
  /** How a Map finds a key: in a table of `size` places, by a string's code or by an int, or by a search. */
  keys?: 'text' | 'int' | 'searched';
  /** The room in a buffer whose growth has no proven bound. */
  room?: number;
  /** The objects in a pool. */
  size?: number;
  /** The room for each array in a pool, and whether writes make those arrays longer. */
  stride?: number;
  rowsGrow?: boolean;
  /** The longest of those arrays when it was put in. */
  longest?: number;
  /** Why the loop could not stay rolled. */
  error?: SwarmoptError;
}

/** A parsed text. Its nodes' positions are `offset` too great. */
export interface Unit {
  text: string;
  offset: number;
  isFormula?: boolean;
  /** The user's function that the text is the source of. */
  original?: Function;
  /** Gives the names that are in scope without being declared. */
  resolve?(name: string, node: Node): Binding | undefined;
  knownNames?(): string[];
}

export interface Binding extends Cell {
  isConstant?: boolean;
  /** Its declaration has not been reached. */
  isPending?: boolean;
  /** Set on an outer variable, and called before it is assigned. */
  onAssign?(): void;
  /** An outer variable that no source assigns, and a global that does not exist. */
  isFixed?: boolean;
  isMissing?: boolean;
}

export interface Scope {
  bindings: Map<string, Binding>;
  parent?: Scope;
  unit: Unit;
}

export const plain = (value: Plain['value']): Plain => ({ kind: 'plain', value });
export const UNDEFINED = plain(undefined);
/** A missing item or property. */
export const HOLE = plain(MISSING);
/** The value on a path that never uses it; it merges with anything. */
export const UNSET = plain(Symbol('unset'));
/** What a jump cell holds while no break, continue or return is under way. */
export const RUNNING = plain(Symbol('running'));

export const isScalar = (value: Value): value is Expression => 'type' in value;
export const isNumber = (value: Value): value is Expression => isScalar(value) && value.type !== 'bool';
export const isInt = (value: Value): value is Expression & { type: 'int' } =>
  isScalar(value) && value.type === 'int';
export const isObject = (value: Value): value is List | Struct =>
  value.kind === 'list' || value.kind === 'struct';
export const isFunction = (value: Value): value is Closure | Builtin =>
  value.kind === 'closure' ||
  (value.kind === 'builtin' && (value.call ?? value.construct ?? value.initialise) !== undefined);
export const isNullish = (value: Value): boolean =>
  value.kind === 'plain' && (value.value === undefined || value.value === null);
export const optionsOf = (value: Value): Single[] => (value.kind === 'union' ? value.options : [value]);
export const isPrimitive = (value: Value): boolean =>
  optionsOf(value).every((option) => isScalar(option) || option.kind === 'plain' || option.kind === 'string');
export const numeralsIn = (value: Value): number | undefined =>
  value.kind === 'struct' ? value.prototype?.numerals : undefined;
export const isTemplate = (value: Value): boolean => numeralsIn(value) !== undefined;
export const isFixedText = (value: Value): boolean =>
  value.kind === 'builtin' && (value.number ?? value.parsed) !== undefined;
export const rowOf = (value: Value): Row | undefined => ('row' in value ? value.row : undefined);
export const bornOf = (value: Value): number => ('born' in value ? (value.born ?? 0) : 0);

export function isSame(a: Value, b: Value): boolean {
  if (a.kind === 'plain' && b.kind === 'plain') return a.value === b.value;
  if (a.kind === 'constant' && b.kind === 'constant') return a.type === b.type && Object.is(a.value, b.value);
  return a === b;
}

export function describe(value: Value): string {
  if (isScalar(value)) return value.type === 'bool' ? 'a boolean' : 'a number';
  if (value.kind === 'union') return describe(value.options[0]);
  if (value.kind === 'string' || isTemplate(value) || isFixedText(value)) return 'a string';
  if (value.kind !== 'plain') {
    return value.kind === 'list' ? 'an array' : isFunction(value) ? 'a function' : 'an object';
  }
  return typeof value.value === 'string' ? 'a string' : value.value === null ? 'null' : 'undefined';
}

export const INT_RANGE: Range = [-(2 ** 31), 2 ** 31 - 1];
export const hull = (a: Range, b: Range): Range => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
export const overlap = (a: Range, b: Range): Range => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
export const isWithin = (inner: Range, outer: Range): boolean => inner[0] >= outer[0] && inner[1] <= outer[1];
