/** The GLSL ES 3.00 emitter. */
import type { Program } from '../ir.js';
import type { Dialect } from './dialect.js';
import { printShader } from './print.js';
import { indent } from './statements.js';

const GLSL: Dialect = {
  input: 'input_at',
  floatSuffix: '',
  int: (value) => (value === -(2 ** 31) ? 'int(0x80000000u)' : String(value)),
  operators: {},
  conversions: {
    toFloat: 'float',
    toInt: 'int',
    floatBits: 'floatBitsToInt',
    bitsFloat: 'intBitsToFloat',
    unsigned: 'uint',
    signed: 'int',
  },
  shiftCount: (count) => (/^\d+$/.test(count) ? count : `(${count})`),
  select: (test, whenTrue, whenFalse) => `(${test} ? ${whenTrue} : ${whenFalse})`,
  declare: (name, type, { value, length }) =>
    `${type} ${name}${length ? `[${length}]` : ''}${value ? ` = ${value}` : ''}`,
  signature: (name, parameters, takes, gives) =>
    `${gives} ${name}(${parameters.map((parameter) => `${takes} ${parameter}`).join(', ')})`,
  entry: (body, outputs, fault, listed) => [
    `bool evaluate_program(out float values[${Math.max(outputs.length + (listed?.length ?? 0), 1)}]) {`,
    ...indent([
      ...body,
      ...outputs.map((output, i) => `values[${i}] = ${output};`),
      ...(listed
        ? [
            `for (int k = 0; k < ${listed.length}; k++) {`,
            `  int bits = ${listed.bits};`,
            `  values[${outputs.length} + k] = (bits & 0x7fffffff) < 0x7f800000 ? intBitsToFloat(bits) : infinity();`,
            '}',
          ]
        : []),
      `return ${fault};`,
    ]),
    '}',
  ],
};

/**
 * `bool evaluate_program(out float values[K])`, which returns the fault, and routines whose names start with
 * `js_`. An output that is NaN or infinite has the bits of +Infinity.
 *
 * Before this text the host declares `input_at`, `shared_data` and `run_data`, each `float (int index)`, and
 * `float infinity()`, which must not be a constant expression. Inputs must be finite.
 */
export function emitGlsl(program: Program): string {
  return `precision highp float;\nprecision highp int;\n\n${printShader(GLSL, program)}`;
}
