/** A score and its gradient as one program, for the kernels that descend. */
import { Builder, float, int, op, select } from '../build.js';
import type { Expression, Operation, Program, Statement } from '../ir.js';
import { childrenOf, expressionsOf } from '../walk.js';
import { eachStatement, placesRead } from './flow.js';
import { dualNumbers, forwardProgram } from './forward.js';
import { reverse, reverseWithin } from './reverse.js';
import { times } from './rules.js';
import type { Request } from './sweeps.js';
import type { Tape } from './tapes.js';

/** Half of what a WGSL function may hold. */
const SHADER_TAPE = 1024;
/** 16 MiB for each thread of SIMD code. */
const LONGEST_TAPE = 2 ** 20;
const GUESSED_TAPE = 2 ** 16;

/** These have an infinite slope at a finite value. */
const STEEP = new Set<Operation>(['sqrt', 'cbrt', 'pow', 'asin', 'acos', 'acosh']);
/** These have no finite slope where they have no finite value. */
// prettier-ignore
const UNBOUNDED = new Set<Operation>([
  'div', 'rem', 'exp', 'expm1', 'sinh', 'cosh', 'log', 'log1p', 'log2', 'log10', 'atanh', 'atan2',
]);

/**
 * Zero times an infinite slope must be zero: at the tip of a cone, after an overflow that a division undoes,
 * or in a value that a branch leaves unused. The test is left out of plain products where none of that can be.
 */
function linkFor({ body, outputs }: Program, isWeighed: boolean): Request['link'] {
  let [hasSteep, hasUnbounded, hasChoice] = [false, false, isWeighed];
  function look(node: Expression): void {
    if (node.type !== 'float') return;
    if (node.kind === 'operation') {
      const isByConstant = node.operation === 'div' && node.args[1].kind === 'constant';
      hasSteep ||= STEEP.has(node.operation);
      hasUnbounded ||= UNBOUNDED.has(node.operation) && !isByConstant;
      hasChoice ||= node.operation === 'min' || node.operation === 'max';
    }
    hasChoice ||= node.kind === 'select';
    childrenOf(node).forEach(look);
  }
  outputs.forEach(look);
  eachStatement(body, (node) => {
    hasChoice ||= node.kind === 'if';
    expressionsOf(node).forEach(look);
  });
  const testsAll = hasSteep || (hasUnbounded && hasChoice);
  return (builder, partial, adjoint, operation) => {
    const isSafe = partial.kind === 'constant' || !(testsAll || UNBOUNDED.has(operation));
    if (isSafe) return times(partial, adjoint);
    const product = builder.define(times(partial, adjoint));
    return select(op('eq', product, product), product, 0);
  };
}

const slotsOf = (tapes: Tape[]): number => tapes.reduce((sum, { slots }) => sum + slots, 0);

/** Turns each taped loop of n rounds into √n stretches of √n, whose tapes have √n slots each. */
function inStretches(program: Program, tapes: Tape[]): Program {
  const builder = new Builder(program);
  const long = new Set(tapes.filter(({ slots }) => slots > 64).map(({ owner }) => owner));
  function split(node: Statement): Statement {
    if (node.kind === 'if')
      return { ...node, whenTrue: node.whenTrue.map(split), whenFalse: node.whenFalse.map(split) };
    if (!('body' in node)) return node;
    const loop = { ...node, body: node.body.map(split) };
    if (
      !long.has(node) ||
      loop.kind !== 'for' ||
      loop.from.kind !== 'constant' ||
      loop.to.kind !== 'constant'
    )
      return loop;
    if (loop.test && placesRead([loop.test]).has(loop.counter)) return loop;
    const rounds = loop.to.value - loop.from.value;
    const length = Math.ceil(Math.sqrt(rounds));
    const [stretch, step] = [builder.declare('int', 'stretch'), builder.declare('int', 'step')];
    const passed = op('mul', stretch, length);
    const counting: Statement = {
      kind: 'assign',
      id: loop.counter,
      value: op('add', op('add', passed, loop.from), step),
    };
    const steps: Statement = {
      ...loop,
      counter: step.id,
      from: int(0),
      to: op('min', op('sub', rounds, passed), length),
      body: [counting, ...loop.body],
    };
    return { ...loop, counter: stretch.id, from: int(0), to: int(Math.ceil(rounds / length)), body: [steps] };
  }
  return { ...program, body: program.body.map(split), variables: builder.variables };
}

/** Fills in the gradient one gene at a time, which needs no tape. */
function byDualNumbers(builder: Builder, program: Program, results: number): void {
  builder.for(0, program.inputs, (gene) => {
    const dual = forwardProgram(
      { ...program, variables: builder.variables, arrays: builder.arrays },
      dualNumbers,
      (index) => select(op('eq', index, gene), 1, 0),
    );
    for (const local of dual.variables.slice(builder.variables.length)) builder.variables.push(local);
    for (const local of dual.arrays.slice(builder.arrays.length)) builder.arrays.push(local);
    for (const node of dual.body) builder.body.push(node);
    const isInfeasible = op('lt', 0, builder.element(results, 1));
    builder.store(results, op('add', gene, 2), select(isInfeasible, dual.outputs[1], dual.outputs[0]));
  });
}

/**
 * `scores` outputs a value and perhaps a violation. The result outputs both and then the gradient: of the
 * violation where that is positive, and else of the value. Output k is element k of one array.
 *
 * Tapes of more than `tapeRoom` numbers are shortened where they can be, for the cost of one more value.
 * One with no proven length is given a guessed one, and where that is too short the gradient comes from
 * forward mode, at the cost of some values for each gene.
 */
export function gradientProgram(scores: Program, tapeRoom = SHADER_TAPE): Program {
  const [value, violation] = scores.outputs;
  const isInfeasible = violation && op('lt', 0, violation);
  const request: Request = {
    weights: violation ? [select(isInfeasible, 0, 1), select(isInfeasible, 1, 0)] : [float(1), float(0)],
    link: linkFor(scores, violation !== undefined),
    offset: 2,
  };
  const program = { ...scores, outputs: [value, violation ?? float(0)] };
  const whole = reverse(program, request);
  if (slotsOf(whole.tapes) <= Math.min(tapeRoom, LONGEST_TAPE)) return whole.finish();
  const stretched = inStretches(program, whole.tapes);
  const shortened = reverse(stretched, request);
  if (slotsOf(shortened.tapes) <= LONGEST_TAPE) return shortened.finish();
  const cut = reverseWithin(stretched, request, Math.min(tapeRoom, GUESSED_TAPE));
  return cut.finish((builder, results) => byDualNumbers(builder, stretched, results));
}
