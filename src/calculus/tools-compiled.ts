/** The compiled form of an objective, kept from one call of a calculus tool to the next. */
import { compile, type Source } from '../compiler/compile.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { loopFault } from '../problem/functions.js';
import type { ExactDerivatives, ExactMode } from './exact.js';

export interface Compiled {
  evaluate(point: Float64Array): number;
  derivatives(mode: ExactMode): ExactDerivatives;
}

interface Request {
  source: Source;
  inputs: number;
  names: readonly string[] | undefined;
  data: unknown;
}

/** Only the latest, since a gradient's tape can be large. */
let kept: { source: Source; shape: string; compiled: Promise<Compiled> } | undefined;

export function compiledFor(request: Request): Promise<Compiled> {
  // Data is compiled in, and may have been changed since.
  if (request.data !== undefined) return build(request);
  const { source, inputs, names } = request;
  const shape = names ? JSON.stringify(names) : String(inputs);
  if (kept?.source !== source || kept.shape !== shape) kept = { source, shape, compiled: build(request) };
  return kept.compiled;
}

async function build({ source, inputs, names, data }: Request): Promise<Compiled> {
  const program = await compile([source], { inputs, names, data: [data] });
  const { exactDerivatives } = await import('./exact.js');
  const [run, output] = [runFast(program), new Float64Array(1)];
  return {
    evaluate(point) {
      if (!run(point, output)) throw loopFault();
      return output[0];
    },
    derivatives: (mode) => exactDerivatives(program, mode),
  };
}
