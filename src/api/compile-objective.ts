/** The objective as shader code, for callers who draw it or run it in shaders of their own. */
import type { Program } from '../compiler/ir.js';
import { SwarmoptError } from '../errors.js';
import { isList, refuse } from '../problem/checks.js';
import { faultAt } from '../problem/functions.js';
import { type Bounds, readOptions } from '../problem/options.js';
import { readProblem } from '../problem/problem.js';
import { count } from '../wording.js';
import type { Objective, Options, PointOf, Start } from './types.js';

export interface CompiledObjective {
  dimensions: number;
  /** Defines `fn objective_score(point: array<f32, dimensions>) -> ObjectiveScore`: `value`, `violation`, `valid`. */
  wgsl: string;
  /** The same in GLSL ES 3.00, to follow the `#version` line. */
  glsl: string;
  /** The one-channel f32 texture `objective_data`: in WGSL, binding 0 of group 1. */
  data: { values: Float32Array<ArrayBuffer>; width: number; height: number };
  /** A rough count of the operations in one evaluation. */
  cost: number;
  /** The same program in double precision. */
  evaluate(point: ArrayLike<number>): { value: number; violation: number };
}

/** Every WebGL2 device allows a texture this wide. */
const DATA_WIDTH = 2048;
/** The point is passed as an array of f32, and WebGPU promises a function only 8 KiB of variables. */
const MOST_DIMENSIONS = 2000;

/**
 * Takes the options of `minimize`, and uses those that define the problem: bounds, constraints, `data` and
 * `scope`. Outer values are compiled in as they are now.
 */
export async function compileObjective<
  const B extends Bounds | undefined = undefined,
  S extends Start = undefined,
  Data = undefined,
>(
  objective: Objective<NoInfer<PointOf<B, S>>, NoInfer<Data>>,
  options: Options<B, S, Data>,
): Promise<CompiledObjective> {
  // Hand-written WGSL can't be turned into GLSL, so its JavaScript twin, `cpu`, is compiled instead.
  const problem = { ...readProblem(objective, readOptions(options), 1), wgsl: undefined };
  const { dimensions } = problem.space;
  if (dimensions > MOST_DIMENSIONS) {
    const message = `A shader's point has at most ${count(MOST_DIMENSIONS)} dimensions, not ${count(dimensions)}.`;
    throw new SwarmoptError('limit-exceeded', message);
  }
  const [{ compileProblem, scoring }, { emitWgsl }, { emitGlsl }, { estimateCost }, { runFast }] =
    await Promise.all([
      import('../problem/program.js'),
      import('../compiler/shader/wgsl.js'),
      import('../compiler/shader/glsl.js'),
      import('../compiler/cost.js'),
      import('../compiler/wasm/scalar.js'),
    ]);
  const program = scoring(await compileProblem(problem), problem);
  const run = runFast(program);
  const [inputs, outputs] = [new Float64Array(dimensions), new Float64Array(program.outputs.length)];
  return {
    dimensions,
    wgsl: wrapWgsl(emitWgsl(program), program),
    glsl: wrapGlsl(emitGlsl(program), program),
    data: textureOf(program),
    cost: estimateCost(program),
    evaluate(point) {
      if (!isList(point) || point.length !== dimensions)
        refuse('The point', `an array of ${dimensions} numbers`, point);
      inputs.set(point);
      if (!run(inputs, outputs, 0)) throw faultAt(program, inputs);
      return { value: outputs[0], violation: outputs[1] ?? 0 };
    },
  };
}

/**
 * The data goes in a texture, because WebGL2 has no storage buffers and vertex shaders may not have them either.
 * Its first value is Infinity, for which neither language has a literal.
 */
function textureOf({ sharedData }: Program): CompiledObjective['data'] {
  const length = 1 + sharedData.length;
  const [width, height] = [Math.min(length, DATA_WIDTH), Math.ceil(length / DATA_WIDTH)];
  const values = new Float32Array(width * height);
  values[0] = Infinity;
  values.set(sharedData, 1);
  return { values, width, height };
}

function wrapWgsl(body: string, { inputs, outputs }: Program): string {
  return `${body}
struct ObjectiveScore { value: f32, violation: f32, valid: bool }

@group(1) @binding(0) var objective_data: texture_2d<f32>;
var<private> objective_point: array<f32, ${inputs}>;
var<private> objective_infinity: f32;

fn objective_datum(at: i32) -> f32 { return textureLoad(objective_data, vec2i(at % ${DATA_WIDTH}, at / ${DATA_WIDTH}), 0).x; }
fn objective_finite(value: f32) -> bool { return (bitcast<i32>(value) & 0x7f800000) != 0x7f800000; }
fn infinity() -> f32 { return objective_infinity; }
fn shared_data(index: i32) -> f32 { return objective_datum(index + 1); }
fn input(index: i32) -> f32 { return objective_point[index]; }

fn objective_score(point: array<f32, ${inputs}>) -> ObjectiveScore {
  objective_point = point;
  objective_infinity = objective_datum(0);
  let outputs = evaluate_program();
  let value = outputs.values[0];
  let violation = ${outputs.length > 1 ? 'outputs.values[1]' : '0f'};
  if outputs.fault || !objective_finite(value) || !objective_finite(violation) { return ObjectiveScore(); }
  return ObjectiveScore(value, violation, true);
}
`;
}

function wrapGlsl(body: string, { inputs, outputs }: Program): string {
  return `precision highp float;
precision highp int;

struct ObjectiveScore { float value; float violation; bool valid; };

uniform highp sampler2D objective_data;
float objective_point[${inputs}];
float objective_infinity;

float objective_datum(int at) { return texelFetch(objective_data, ivec2(at % ${DATA_WIDTH}, at / ${DATA_WIDTH}), 0).x; }
bool objective_finite(float value) { return (floatBitsToInt(value) & 0x7f800000) != 0x7f800000; }
float infinity() { return objective_infinity; }
float shared_data(int index) { return objective_datum(index + 1); }
float input_at(int index) { return objective_point[index]; }

${body}
ObjectiveScore objective_score(float point[${inputs}]) {
  objective_point = point;
  objective_infinity = objective_datum(0);
  float values[${outputs.length}];
  bool fault = evaluate_program(values);
  float violation = ${outputs.length > 1 ? 'values[1]' : '0.0'};
  if (fault || !objective_finite(values[0]) || !objective_finite(violation)) return ObjectiveScore(0.0, 0.0, false);
  return ObjectiveScore(values[0], violation, true);
}
`;
}
