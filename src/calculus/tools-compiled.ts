/** The compiled form of an objective, kept from one call of a calculus tool to the next. */
import { compile, type Source } from '../compiler/compile.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { faultAt } from '../problem/functions.js';
import type { ExactDerivatives, ExactMode } from './exact.js';

export interface Compiled {
  evaluate(point: Float64Array): number;
  derivatives(mode: ExactMode): ExactDerivatives;
  /** Whether an outer value has changed since it was compiled. */
  isStale(): boolean;
}

interface Request {
  source: Source;
  inputs: number;
  names: readonly string[] | undefined;
  data: unknown;
  scope: (() => object) | undefined;
}

/** Only the latest, since a gradient's tape can be large. */
let kept: { request: Request; shape: string; compiled: Compiled } | undefined;

export async function compiledFor(request: Request): Promise<Compiled> {
  // Data is compiled in, and may have been changed since.
  if (request.data !== undefined) return build(request);
  const { source, inputs, names, scope } = request;
  const shape = names ? JSON.stringify(names) : String(inputs);
  const isSame = kept?.request.source === source && kept.request.scope === scope && kept.shape === shape;
  if (isSame && !kept!.compiled.isStale()) return kept!.compiled;
  const compiled = await build(request);
  kept = { request, shape, compiled };
  return compiled;
}

async function build({ source, inputs, names, data, scope }: Request): Promise<Compiled> {
  const program = await compile([source], { inputs, names, data: [data], scope });
  const { exactDerivatives } = await import('./exact.js');
  const [run, output] = [runFast(program), new Float64Array(1)];
  return {
    evaluate(point) {
      if (!run(point, output)) throw faultAt(program, point);
      return output[0];
    },
    isStale: () => program.outer?.hasChanged() ?? false,
    derivatives: (mode) => exactDerivatives(program, mode),
  };
}
