/** WebAssembly's binary format, as far as a module of one function needs it. */
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';

/** Bytes, nested freely so that pieces of code join without copying. */
export type Code = number | readonly Code[];

const VALUE_TYPES = { i32: 0x7f, f32: 0x7d, f64: 0x7c, v128: 0x7b, none: 0x40 } as const;
export type ValueType = Exclude<keyof typeof VALUE_TYPES, 'none'>;
export type FloatType = 'f32' | 'f64';

export const PAGE_BYTES = 65_536;
const MOST_PAGES = 65_536;
/** What the JavaScript interface of WebAssembly allows a function. */
const MOST_LOCALS = 50_000;
const [BLOCK, LOOP, IF, ELSE, END, JUMP, JUMP_IF, IS_ZERO] = [0x02, 0x03, 0x04, 0x05, 0x0b, 0x0c, 0x0d, 0x45];

/** LEB128. */
export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -0x40 && value < 0x40 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

const bytesOf = (values: { buffer: ArrayBuffer }): Code => [...new Uint8Array(values.buffer)];

export const constants = {
  i32: (value: number): Code => [0x41, signed(value | 0)],
  f32: (value: number): Code => [0x43, bytesOf(Float32Array.of(value))],
  f64: (value: number): Code => [0x44, bytesOf(Float64Array.of(value))],
  v128: (lanes: readonly number[]): Code => [0xfd, 0x0c, bytesOf(Int32Array.from(lanes))],
};

export const getLocal = (local: number): Code => [0x20, unsigned(local)];
export const setLocal = (local: number, value: Code): Code => [value, 0x21, unsigned(local)];
/** Sets the local, and leaves the value too. */
export const teeLocal = (local: number, value: Code): Code => [value, 0x22, unsigned(local)];
export const getGlobal = (global: number): Code => [0x23, unsigned(global)];

/** The immediates of a load or a store, which promise no alignment. */
export const offsetBy = (bytes: number): Code => [0, unsigned(bytes)];

/** Runs one of two pieces of code, each of which leaves a value of type `type`. */
export function branch(type: keyof typeof VALUE_TYPES, test: Code, whenTrue: Code, whenFalse?: Code): Code {
  return [test, IF, VALUE_TYPES[type], whenTrue, whenFalse === undefined ? [] : [ELSE, whenFalse], END];
}

/**
 * Repeats `body` while all of `tests` hold, trying them in order. They stand before the loop and again at its
 * foot, because V8 hoists invariant code only from what every round runs.
 */
export function repeatWhile(tests: readonly Code[], body: Code): Code {
  const leaveOnFailure = (depth: number): Code => tests.map((test) => [test, IS_ZERO, JUMP_IF, depth]);
  const rounds = [LOOP, VALUE_TYPES.none, body, leaveOnFailure(1), JUMP, 0, END];
  return [BLOCK, VALUE_TYPES.none, leaveOnFailure(0), rounds, END];
}

/** It runs before the engine has optimised it, when a plain loop is several times as quick as `for…of`. */
function flatten(code: readonly Code[], bytes: number[] = []): number[] {
  for (let i = 0; i < code.length; i++) {
    const part = code[i];
    if (typeof part === 'number') bytes.push(part);
    else flatten(part, bytes);
  }
  return bytes;
}

const list = (items: readonly Code[]): Code => [unsigned(items.length), items];
const text = (name: string): Code => list([...name].map((letter) => letter.charCodeAt(0)));
const typeList = (types: readonly ValueType[]): Code => list(types.map((type) => VALUE_TYPES[type]));

function section(id: number, items: readonly Code[]): Code {
  const bytes = flatten([list(items)]);
  return [id, unsigned(bytes.length), bytes];
}

interface FunctionType {
  parameters: readonly ValueType[];
  results: readonly ValueType[];
}

/** A module that imports `env.memory` and some functions of `env`, and exports one function, `run`. */
export class ModuleWriter {
  private readonly signature: FunctionType;
  private readonly locals: ValueType[] = [];
  private readonly spare: Partial<Record<ValueType, number[]>> = {};
  private readonly globals: Code[] = [];
  private readonly imports: (FunctionType & { name: string })[] = [];

  /** The parameters are the first locals. */
  constructor(parameters: readonly ValueType[], results: readonly ValueType[]) {
    this.signature = { parameters, results };
  }

  local(type: ValueType): number {
    const index = this.signature.parameters.length + this.locals.push(type) - 1;
    if (index < MOST_LOCALS) return index;
    const message = `WebAssembly has room for ${count(MOST_LOCALS)} variables, and this objective needs more. Write its repeated terms as a loop.`;
    throw new SwarmoptError('limit-exceeded', message);
  }

  /** A mutable global. */
  global(type: ValueType, start: Code): number {
    return this.globals.push([VALUE_TYPES[type], 1, start, END]) - 1;
  }

  /**
   * Works out each of `values` once, so that `use` may read them in any order and many times. The locals that
   * hold them serve again afterwards, so `use` must itself write all the code that it returns.
   */
  hold(type: ValueType, values: readonly Code[], use: (...held: Code[]) => Code): Code {
    const spare = (this.spare[type] ??= []);
    const locals = values.map(() => spare.pop() ?? this.local(type));
    const code = [
      values,
      locals.toReversed().map((local) => setLocal(local, [])),
      use(...locals.map(getLocal)),
    ];
    spare.push(...locals);
    return code;
  }

  /** Calls the import `name`, whose arguments are all of one type. */
  call(name: string, type: ValueType, args: readonly Code[], results: readonly ValueType[]): Code {
    let index = this.imports.findIndex((known) => known.name === name);
    if (index < 0) index = this.imports.push({ name, parameters: args.map(() => type), results }) - 1;
    return [args, 0x10, unsigned(index)];
  }

  encode(body: Code, sharedMemory = false): Uint8Array<ArrayBuffer> {
    const { imports } = this;
    const types = [...imports, this.signature].map((type) => [
      0x60,
      typeList(type.parameters),
      typeList(type.results),
    ]);
    const functions = imports.map(({ name }, i) => [text('env'), text(name), 0x00, unsigned(i)]);
    const limits = sharedMemory ? [0x03, 1, unsigned(MOST_PAGES)] : [0x00, 1];
    const locals = list(this.locals.map((type) => [1, VALUE_TYPES[type]]));
    const run = unsigned(imports.length);
    // The code is most of a module, so it is flattened only once.
    const code = flatten([locals, body, END]);
    const codeHead = flatten([1, unsigned(code.length)]);
    const head = flatten([
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, types),
      section(2, [...functions, [text('env'), text('memory'), 0x02, limits]]),
      section(3, [run]),
      section(6, this.globals),
      section(7, [[text('run'), 0x00, run]]),
      [10, unsigned(codeHead.length + code.length), codeHead],
    ]);
    return new Uint8Array(head.concat(code));
  }
}
