/** Runs a program as scalar f64 WebAssembly. It imports `Math`, so its results are JavaScript's, bit for bit. */
import { interpret, type Interpreter } from '../interpret.js';
import type { Expression, Program, Statement, Type } from '../ir.js';
import { valueOf } from '../values.js';
import { blocksOf, childrenOf, expressionsOf } from '../walk.js';
import { arrayOfOutputs } from './addresses.js';
import {
  branch,
  type Code,
  constants,
  getLocal,
  ModuleWriter,
  offsetBy,
  PAGE_BYTES,
  repeatWhile,
  setLocal,
} from './binary.js';
import { allocateLocals } from './locals.js';
import { f64, i32, PICK } from './opcodes.js';
import { scalarOperation, scalarType } from './scalar-operations.js';

/** What compiling is taken to cost, in nodes interpreted: so much a module, and so much a node of it. */
const MODULE_COST = 40_000;
const NODE_COST = 100;
/** The rounds assumed of a loop whose bounds are not constants. */
const UNKNOWN_ROUNDS = 100;
/** V8's compile time grows as locals × branches, so past this many a `select` works out both its sides. */
const MANY_VARIABLES = 2000;
/** Below this many numbers a loop copies faster than a call of `set`. */
const SHORT_COPY = 24;

/**
 * As `interpret`, but faster. It interprets until that has cost about as much as compiling would, and for
 * good where WebAssembly is missing, forbidden, or has no room for the program.
 */
export function runFast(program: Program): Interpreter {
  let callsLeft = callsWorthCompiling(program);
  let current: Interpreter | undefined;
  return (point, outputs, run) => {
    if (callsLeft >= 0 && callsLeft-- === 0) {
      try {
        current = compileScalar(program);
      } catch {
        // The interpreter gives the same numbers.
      }
    }
    return (current ??= interpret(program))(point, outputs, run);
  };
}

/** How many calls of the interpreter cost as much as compiling. */
export function callsWorthCompiling(program: Program): number {
  const price = MODULE_COST + NODE_COST * nodesVisited(program, () => 1);
  return Math.floor(price / (1 + nodesVisited(program, likelyRounds)));
}

function likelyRounds(node: Statement): number {
  if (node.kind === 'for' && node.from.kind === 'constant' && node.to.kind === 'constant') {
    return Math.max(1, node.to.value - node.from.value);
  }
  return 'body' in node ? UNKNOWN_ROUNDS : 1;
}

function nodesVisited(program: Program, rounds: (node: Statement) => number): number {
  const expressions = (nodes: Expression[]): number =>
    nodes.reduce((sum, node) => sum + 1 + expressions(childrenOf(node)), 0);
  const block = (nodes: Statement[]): number =>
    nodes.reduce(
      (sum, node) => sum + rounds(node) * (expressions(expressionsOf(node)) + block(blocksOf(node).flat())),
      0,
    );
  return block(program.body) + expressions(program.outputs);
}

/** Where things start in memory, counted in slots of eight bytes. The point is at 0. */
interface Layout {
  arrays: number[];
  outputs: number;
  /** Whether the outputs are an array of the program, and so are in place already. */
  outputsInPlace: boolean;
  sharedData: number;
  runData: number;
  rowLength: number;
  end: number;
}

function layOut(program: Program): Layout {
  let end = program.inputs;
  const reserve = (length: number): number => (end += length) - length;
  const arrays = program.arrays.map(({ length }) => reserve(length));
  const home = arrayOfOutputs(program);
  const outputsInPlace = home !== undefined;
  const outputs = outputsInPlace ? arrays[home] : reserve(program.outputs.length);
  const sharedData = reserve(program.sharedData.length);
  const rowLength = program.runData[0]?.length ?? 0;
  const runData = reserve(rowLength * program.runData.length);
  return { arrays, outputs, outputsInPlace, sharedData, runData, rowLength, end };
}

/** The module's function takes the slot at which the run's data start, and returns 1 on a fault. */
function emit(program: Program, layout: Layout, imports: WebAssembly.ModuleImports): Uint8Array<ArrayBuffer> {
  const writer = new ModuleWriter(['i32'], ['i32']);
  const results = program.fault ? [...program.outputs, program.fault] : program.outputs;
  const local = allocateLocals(writer, program.body, results, (id) => [
    scalarType(program.variables[id].type, 'f64'),
  ]);
  const isLong = program.variables.length > MANY_VARIABLES;
  const address = (slot: Code): Code => [slot, constants.i32(3), i32.shiftLeft];
  const opcodes = (type: Type): typeof f64 | typeof i32 => (type === 'float' ? f64 : i32);
  const load = (type: Type, start: number, slot: Code): Code => [
    address(slot),
    opcodes(type).load,
    offsetBy(8 * start),
  ];
  const store = (start: number, slot: Code, value: Expression): Code => [
    address(slot),
    expression(value),
    opcodes(value.type).store,
    offsetBy(8 * start),
  ];

  function expression(node: Expression): Code {
    switch (node.kind) {
      case 'constant':
        return node.type === 'float' ? constants.f64(node.value) : constants.i32(node.value);
      case 'variable':
        return getLocal(local(node.id));
      case 'element':
        return load(node.type, layout.arrays[node.array], expression(node.index));
      case 'input':
        return load('float', 0, expression(node.index));
      case 'data':
        return node.scope === 'shared'
          ? load('float', layout.sharedData, expression(node.index))
          : load('float', 0, [getLocal(0), expression(node.index), i32.add]);
      case 'select': {
        const [test, whenTrue, whenFalse] = childrenOf(node).map(expression);
        if (isLong) return [whenTrue, whenFalse, test, PICK];
        return branch(scalarType(node.type, 'f64'), test, whenTrue, whenFalse);
      }
      case 'operation': {
        const args = node.args.map(expression);
        const inline = scalarOperation(writer, 'f64', node, args);
        if (inline !== undefined) return inline;
        imports[node.operation] = valueOf(node.operation, 'float');
        return writer.call(node.operation, 'f64', args, ['f64']);
      }
    }
  }

  function statement(node: Statement): Code {
    switch (node.kind) {
      case 'assign':
        return setLocal(local(node.id), expression(node.value));
      case 'store':
        return store(layout.arrays[node.array], expression(node.index), node.value);
      case 'if':
        return branch(
          'none',
          expression(node.test),
          node.whenTrue.map(statement),
          node.whenFalse.map(statement),
        );
      case 'while':
        return repeatWhile([expression(node.test)], node.body.map(statement));
      case 'for': {
        const counter = local(node.counter);
        return writer.hold('i32', [expression(node.to)], (end) => [
          setLocal(counter, expression(node.from)),
          repeatWhile(
            [[getLocal(counter), end, i32.lt], ...(node.test ? [expression(node.test)] : [])],
            [node.body.map(statement), setLocal(counter, [getLocal(counter), constants.i32(1), i32.add])],
          ),
        ]);
      }
    }
  }

  return writer.encode([
    program.body.map(statement),
    layout.outputsInPlace
      ? []
      : program.outputs.map((output, i) => store(layout.outputs, constants.i32(i), output)),
    program.fault ? expression(program.fault) : constants.i32(0),
  ]);
}

/** It serves any program with the same code and as much data. */
export interface ScalarModule {
  module: WebAssembly.Module;
  env: WebAssembly.ModuleImports;
  layout: Layout;
}

export function scalarModule(program: Program): ScalarModule {
  const [layout, env] = [layOut(program), {}];
  return { module: new WebAssembly.Module(emit(program, layout, env)), env, layout };
}

/** Compiles at once, and throws if WebAssembly refuses. */
export function compileScalar(
  program: Program,
  { module, env, layout } = scalarModule(program),
): Interpreter {
  const memory = new WebAssembly.Memory({ initial: 1 + Math.floor((8 * layout.end) / PAGE_BYTES) });
  const faults = new WebAssembly.Instance(module, { env: { ...env, memory } }).exports.run as (
    row: number,
  ) => number;

  const { inputs } = program;
  const { runData, rowLength } = layout;
  const slots = new Float64Array(memory.buffer);
  const results = slots.subarray(layout.outputs, layout.outputs + program.outputs.length);
  slots.set(program.sharedData, layout.sharedData);
  program.runData.forEach((row, run) => slots.set(row, runData + run * rowLength));

  return (point, outputs, run = 0) => {
    copy(point, slots, inputs);
    const fault = faults(rowLength && runData + run * rowLength);
    copy(results, outputs, Math.min(results.length, outputs.length));
    return fault === 0;
  };
}

function copy(from: ArrayLike<number>, to: Float64Array, length: number): void {
  if (length >= SHORT_COPY && from.length === length) to.set(from);
  else for (let i = 0; i < length; i++) to[i] = from[i];
}
