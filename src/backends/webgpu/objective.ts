/** Joins the compiled objective to the kernel that moves a member: defines `move_and_evaluate` and `input`. */
import { indent } from '../../compiler/shader/statements.js';
import { emitWgsl } from '../../compiler/shader/wgsl.js';
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import type { CompiledStage } from '../backend.js';
import type { Layout } from './layout.js';

/** Up to this many genes are kept at hand; more would crowd out other threads, and are read back from storage. */
const MOST_GENES_HELD = 64;
/** A function's variables are limited to 8 KiB. */
const MOST_HANDWRITTEN_DIMENSIONS = 2000;
/** In lines. It is written out for each gene of a pack, and a long body gains little. */
const LONGEST_SWEPT_BODY = 40;

const FOR_EACH_PACK = 'for (var pack = 0u; pack < PACKS; pack++) { let genes = next_pack(pack);';

/** Where the objective's own loop moves the member, no gene is held or read back. */
const MOVING_WITHIN = `var<private> latest_gene: f32;
fn input(index: i32) -> f32 { return latest_gene; }
fn move_and_evaluate() -> Outputs { return evaluate_program(); }`;

export function objectiveWgsl({ program, wgsl }: CompiledStage, { dimensions, packWidth }: Layout): string {
  if (wgsl !== undefined && dimensions > MOST_HANDWRITTEN_DIMENSIONS) {
    const limit = count(MOST_HANDWRITTEN_DIMENSIONS);
    throw new SwarmoptError(
      'limit-exceeded',
      `A hand-written objective takes at most ${limit} dimensions, not ${count(dimensions)}.`,
    );
  }
  const lanes = Array.from({ length: packWidth }, (_, lane) => `${lane}u`);
  let isSwept = false;
  const objective = emitWgsl(program, (counter, body) => {
    isSwept = wgsl === undefined && body.length <= LONGEST_SWEPT_BODY;
    if (!isSwept) return undefined;
    const rounds = lanes.flatMap((lane) => [
      `{ let ${counter} = i32(pack * WIDTH + ${lane}); latest_gene = gene_of(genes, ${lane});`,
      ...indent(body),
      '}',
    ]);
    return [FOR_EACH_PACK, ...indent(rounds), '}'];
  });
  return `${wgsl ?? ''}\n${objective}\n${isSwept ? MOVING_WITHIN : movingFirst(dimensions, lanes, wgsl !== undefined)}`;
}

function movingFirst(dimensions: number, lanes: readonly string[], isHandwritten: boolean): string {
  const isHeld = dimensions <= MOST_GENES_HELD || isHandwritten;
  const gene = isHeld
    ? 'held_genes[d]'
    : `positions[slot(this_member, d / WIDTH)]${lanes.length > 1 ? '[d % WIDTH]' : ''}`;
  const hold = lanes.map((lane) => `held_genes[pack * WIDTH + ${lane}] = gene_of(genes, ${lane});`);
  return `${isHeld ? 'var<private> held_genes: array<f32, DIMENSIONS>;' : ''}

fn input(index: i32) -> f32 {
  let d = u32(index);
  ${isHandwritten ? 'if d == DIMENSIONS { return objective(held_genes); }' : ''}
  return ${gene};
}

fn move_and_evaluate() -> Outputs {
  ${FOR_EACH_PACK}
    ${isHeld ? hold.join('\n    ') : ''}
  }
  return evaluate_program();
}`;
}
