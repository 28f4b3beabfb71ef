/** The WGSL emitter. */
import type { Program } from '../ir.js';
import type { Dialect } from './dialect.js';
import { printShader } from './print.js';
import { indent } from './statements.js';

const TYPES = { float: 'f32', int: 'i32', bool: 'bool' };

const WGSL: Dialect = {
  input: 'input',
  floatSuffix: 'f',
  int: (value) => (value === -(2 ** 31) ? `i32(${value})` : `${value}i`),
  // Operands are pure, so nothing is gained by the branch that && and || imply.
  operators: { and: '&', or: '|' },
  conversions: {
    toFloat: 'f32',
    toInt: 'i32',
    floatBits: 'bitcast<i32>',
    bitsFloat: 'bitcast<f32>',
    unsigned: 'u32',
    signed: 'i32',
  },
  shiftCount: (count) => (/^\d+i$/.test(count) ? count.replace('i', 'u') : `u32(${count})`),
  select: (test, whenTrue, whenFalse) => `select(${whenFalse}, ${whenTrue}, ${test})`,
  declare(name, type, { value, fixed, length }) {
    if (value) return `${fixed ? 'let' : 'var'} ${name} = ${value}`;
    return `var ${name}: ${length ? `array<${TYPES[type]}, ${length}>` : TYPES[type]}`;
  },
  signature: (name, parameters, takes, gives) =>
    `fn ${name}(${parameters.map((parameter) => `${parameter}: ${TYPES[takes]}`).join(', ')}) -> ${TYPES[gives]}`,
  entry: (body, outputs, fault, listed) => [
    `struct Outputs { values: array<f32, ${Math.max(outputs.length + (listed?.length ?? 0), 1)}>, fault: bool }`,
    '',
    'fn evaluate_program() -> Outputs {',
    ...indent([
      ...body,
      'var outputs: Outputs;',
      ...outputs.map((output, i) => `outputs.values[${i}] = ${output};`),
      ...(listed
        ? [
            `for (var k = 0; k < ${listed.length}; k++) {`,
            `  let bits = ${listed.bits};`,
            `  outputs.values[${outputs.length} + k] = select(infinity(), bitcast<f32>(bits), (bits & 0x7fffffff) < 0x7f800000);`,
            '}',
          ]
        : []),
      `outputs.fault = ${fault};`,
      'return outputs;',
    ]),
    '}',
  ],
};

/**
 * `struct Outputs { values: array<f32, K>, fault: bool }`, `fn evaluate_program() -> Outputs`, and routines
 * whose names start with `js_`. An output that is NaN or infinite has the bits of +Infinity.
 *
 * The host supplies `input`, `shared_data` and `run_data`, each `(index: i32) -> f32`, and `infinity() -> f32`,
 * which must not be a constant expression. Inputs must be finite.
 */
export function emitWgsl(program: Program, host: Pick<Dialect, 'sweep' | 'supply'> = {}): string {
  return printShader({ ...WGSL, ...host }, program);
}
