/** Joins the compiled objective to the kernel that moves a member: defines `move_and_evaluate` and `input`. */
import { emitWgsl } from '../../compiler/shader/wgsl.js';
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import type { CompiledStage } from '../backend.js';
import type { Layout } from './layout.js';

/** Up to this many genes are kept at hand; more would crowd out other threads, and are read back from storage. */
const MOST_GENES_HELD = 64;
/** A function's variables are limited to 8 KiB. */
const MOST_HANDWRITTEN_DIMENSIONS = 2000;

export function objectiveWgsl({ program, wgsl }: CompiledStage, { dimensions, packWidth }: Layout): string {
  if (wgsl !== undefined && dimensions > MOST_HANDWRITTEN_DIMENSIONS) {
    const limit = count(MOST_HANDWRITTEN_DIMENSIONS);
    throw new SwarmoptError(
      'limit-exceeded',
      `A hand-written objective takes at most ${limit} dimensions, not ${count(dimensions)}.`,
    );
  }
  const isHeld = dimensions <= MOST_GENES_HELD || wgsl !== undefined;
  const lane = packWidth === 1 ? '' : '[d % WIDTH]';
  const gene = isHeld ? 'held_genes[d]' : `positions[slot(this_member, d / WIDTH)]${lane}`;
  const hold = Array.from(
    { length: packWidth },
    (_, i) => `held_genes[pack * WIDTH + ${i}u] = gene_of(genes, ${i}u);`,
  );
  return `${wgsl ?? ''}
${emitWgsl(program)}
${isHeld ? 'var<private> held_genes: array<f32, DIMENSIONS>;' : ''}

fn input(index: i32) -> f32 {
  let d = u32(index);
  ${wgsl === undefined ? '' : 'if d == DIMENSIONS { return objective(held_genes); }'}
  return ${gene};
}

fn move_and_evaluate() -> Outputs {
  for (var pack = 0u; pack < PACKS; pack++) {
    let genes = next_pack(pack);
    ${isHeld ? hold.join('\n    ') : ''}
  }
  return evaluate_program();
}`;
}
