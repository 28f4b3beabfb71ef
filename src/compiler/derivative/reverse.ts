/** Reverse mode: the gradient of a weighted sum of a program's outputs, for the cost of a few values. */
import { bool, Builder, input, op, select } from '../build.js';
import type { Expression, Program } from '../ir.js';
import { optimise } from '../optimise.js';
import { arrayPlace, neededFor } from './flow.js';
import { foldConstants } from './fold.js';
import { chain } from './rules.js';
import { type Request, Sweeps } from './sweeps.js';
import type { Owner, Tape } from './tapes.js';

export interface Reversed {
  /** The tapes that the gradient turned out to need. */
  tapes: Tape[];
  /**
   * Its outputs are one array: the first `request.offset` outputs of the original, and then the gradient. If a
   * tape proves too short it runs what `recover` writes, and without that it faults.
   */
  finish(recover?: (builder: Builder, results: number) => void): Program;
}

/** The tapes of the owners in `limits` are cut to that many slots. */
export function reverse(program: Program, request: Request, limits = new Map<Owner, number>()): Reversed {
  const sweeps = new Sweeps(program, request, limits);
  const { builder, tapes, results } = sweeps;
  const undo = sweeps.record(program.body);
  const ends = program.outputs.map((output, k) => sweeps.output(output, request.weights[k]));
  ends.slice(0, request.offset).forEach(([value], k) => builder.store(results, k, value));
  const faulted = builder.define(program.fault ?? bool(false), 'fault');
  const body = [...builder.body, ...ends.flatMap(([, start]) => start), ...undo];

  const outputs = Array.from({ length: builder.arrays[results].length }, (_, k) =>
    builder.element(results, k),
  );
  const needed = neededFor(body, outputs);

  function finish(recover?: (builder: Builder, results: number) => void): Program {
    const ending = new Builder(builder);
    if (limits.size > 0)
      ending.if(tapes.overflowed, () =>
        recover ? recover(ending, results) : ending.assign(faulted, bool(true)),
      );
    const mayFault = program.fault !== undefined || (limits.size > 0 && !recover);
    const { fault: _, ...rest } = program;
    // As an output the fault is safe from the optimiser, which knows only faults that are about fuel.
    const flags: Expression[] = mayFault ? [select(faulted, 1, 0)] : [];
    const tidy = optimise({
      ...rest,
      variables: ending.variables,
      arrays: ending.arrays,
      body: [...foldConstants(body, (node) => sweeps.backward.has(node)), ...ending.body],
      outputs: [...outputs, ...flags],
    });
    return mayFault
      ? { ...tidy, outputs: tidy.outputs.slice(0, -1), fault: op('ne', tidy.outputs.at(-1)!, 0) }
      : tidy;
  }
  return { tapes: tapes.all.filter(({ array }) => needed.has(arrayPlace(array))), finish };
}

/** Cuts the longest tapes so that all of them fit in `capacity` slots. */
export function reverseWithin(program: Program, request: Request, capacity: number): Reversed {
  const whole = reverse(program, request);
  const share = Math.ceil(capacity / whole.tapes.length);
  const limits = new Map(whole.tapes.filter(({ slots }) => slots > share).map(({ owner }) => [owner, share]));
  return limits.size === 0 ? whole : reverse(program, request, limits);
}

/**
 * A program whose inputs are the point and then one weight for each output of `program`, and whose outputs
 * are the gradient of the weighted sum. It faults when `program` does, or when a tape is too short.
 */
export function reverseProgram(program: Program, tapeCapacity: number): Program {
  const weights = program.outputs.map((_, k) => input(program.inputs + k));
  const request: Request = { weights, link: chain, offset: 0 };
  return {
    ...reverseWithin(program, request, tapeCapacity).finish(),
    inputs: program.inputs + weights.length,
  };
}
