/** Prints a program, and the routines it uses, in a shading language. */
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import { bool, Builder } from '../build.js';
import type { Expression, LocalArray, Program } from '../ir.js';
import { once } from '../single/lower.js';
import type { Routine, Scope } from '../single/routine.js';
import { simplify } from '../single/simplify.js';
import { rewriteProgram } from '../walk.js';
import type { Dialect } from './dialect.js';
import type { Names } from './expressions.js';
import { limitNesting } from './nesting.js';
import { indent, printBody } from './statements.js';
import { findSweep } from './sweep.js';
import { carryValidity } from './validity.js';

/** WGSL promises a function this much for its variables. */
const FUNCTION_BYTES = 8192;

/** Each takes a register. */
const MOST_HELD_INPUTS = 16;

const MOST_UNROLLED_OUTPUTS = 16;

/** Letters and digits only. GLSL keeps some prefixes for itself. */
function safeName(name: string | undefined, otherwise: string): string {
  const letters = (name ?? '')
    .replace(/[^A-Za-z0-9]/g, '')
    .replace(/^\d+/, '')
    .slice(0, 32);
  return /^(|gl|webgl)$/i.test(letters) ? otherwise : letters;
}

function checkRoom(arrays: LocalArray[]): void {
  const bytes = arrays.reduce((sum, { length }) => sum + 4 * length, 0);
  if (bytes <= FUNCTION_BYTES) return;
  const largest = arrays.reduce((a, b) => (b.length > a.length ? b : a));
  const named = largest.name ? ` (${safeName(largest.name, 'unnamed')})` : '';
  throw new SwarmoptError(
    'not-compilable',
    `The objective's local arrays need ${count(bytes)} bytes, and a GPU function may hold ` +
      `${count(FUNCTION_BYTES)}. The largest${named} has ${count(largest.length)} elements. Add up results ` +
      `in a loop instead of storing them, pass fixed tables in \`data\`, or use backend 'wasm' or 'cpu'.`,
  );
}

/** A formula names each coordinate many times, and each mention would be a load from a buffer or a texture. */
function readInputsOnce(program: Program): Program {
  const builder = new Builder(program);
  const held = new Map<number, Expression>();
  const rewritten = rewriteProgram(program, (node) => {
    if (node.kind !== 'input' || node.index.kind !== 'constant') return node;
    const { value } = node.index;
    if (!held.has(value) && held.size < MOST_HELD_INPUTS) held.set(value, builder.define(node, `x${value}`));
    return held.get(value) ?? node;
  });
  return { ...rewritten, variables: builder.variables, body: [...builder.body, ...rewritten.body] };
}

function printRoutine(dialect: Dialect, routine: Routine, names: Names): string[] {
  const { parameters, takes = 'float', gives = 'float' } = routine;
  const builder = new Builder();
  const args = parameters.map((name) => builder.declare(takes, name));
  const scope: Scope = { onDevice: true, let: (name, value) => once(builder, value, name) };
  const result = routine.write(scope, ...args);
  const { variables } = builder;
  function variable(id: number): string {
    const name = variables[id].name!;
    return variables.findIndex((other) => other.name === name) === id ? name : `${name}_${id}`;
  }
  const body = { variables, parameters: args.length, statements: builder.body, results: [result] };
  const { lines, results } = printBody(dialect, { ...names, variable }, body);
  const signature = dialect.signature(names.routine(routine), parameters, takes, gives);
  return [`${signature} {`, ...indent([...lines, `return ${results[0]};`]), '}', ''];
}

/** The last outputs, if many of them are consecutive elements of one array. */
function findListedOutputs({
  outputs,
}: Program): { array: number; first: number; length: number } | undefined {
  const last = outputs.at(-1);
  if (last?.kind !== 'element' || last.index.kind !== 'constant') return undefined;
  const offset = last.index.value - (outputs.length - 1);
  const isListed = (node: Expression, k: number): boolean =>
    node.kind === 'element' &&
    node.array === last.array &&
    node.index.kind === 'constant' &&
    node.index.value === offset + k;
  const others = outputs.findLastIndex((node, k) => !isListed(node, k)) + 1;
  const length = outputs.length - others;
  return length > MOST_UNROLLED_OUTPUTS ? { array: last.array, first: offset + others, length } : undefined;
}

export function printShader(dialect: Dialect, source: Program): string {
  const list = findListedOutputs(source);
  const unlisted = source.outputs.slice(0, source.outputs.length - (list?.length ?? 0));
  const program = limitNesting(carryValidity(readInputsOnce(simplify({ ...source, outputs: unlisted }))));
  const { variables, arrays, body, outputs, fault = bool(false) } = program;
  checkRoom(arrays);
  const printed = new Set<Routine>();
  const routines: string[] = [];
  const names: Names = {
    variable: (id) => `${safeName(variables[id].name, 'v')}_${id}`,
    array: (id) => `${safeName(arrays[id].name, 'list')}_a${id}`,
    routine(routine) {
      // Those that it calls come out before it, as GLSL requires.
      if (!printed.has(routine)) {
        printed.add(routine);
        routines.push(...printRoutine(dialect, routine, names));
      }
      return `js_${routine.name}`;
    },
  };
  const declarations = arrays.map(
    ({ type, length }, id) => `${dialect.declare(names.array(id), type, { length: Math.max(length, 1) })};`,
  );
  function number(value: number): string | undefined {
    const supplied = dialect.supply?.(value);
    if (!supplied) return undefined;
    // Read once, ahead of any loop.
    const name = `number_n${declarations.length}`;
    declarations.push(`${dialect.declare(name, 'float', { value: supplied, fixed: true })};`);
    return name;
  }
  const { lines, results } = printBody(
    dialect,
    { ...names, number },
    {
      variables,
      statements: body,
      results: [fault, ...outputs],
      sweep: findSweep(program),
    },
  );
  // An array that may hold NaN holds bits already.
  const bitsOf = (array: number, element: string): string =>
    arrays[array].type === 'int' ? element : `${dialect.conversions.floatBits}(${element})`;
  const listed = list && {
    length: list.length,
    bits: bitsOf(list.array, `${names.array(list.array)}[${list.first} + k]`),
  };
  const entry = dialect.entry([...declarations, ...lines], results.slice(1), results[0], listed);
  return [...routines, ...entry, ''].join('\n');
}
