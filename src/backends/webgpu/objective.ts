/** Joins the compiled objective to the kernel that moves a member: defines `input`, and
 * `move_and_evaluate` or, for a workgroup, `evaluate_moved`. */
import spreadSource from '../../../shaders/spread.wgsl?raw';
import type { Dialect } from '../../compiler/shader/dialect.js';
import { indent } from '../../compiler/shader/statements.js';
import { emitWgsl } from '../../compiler/shader/wgsl.js';
import { SwarmoptError } from '../../errors.js';
import { WIDEST } from '../../problem/space.js';
import { count } from '../../wording.js';
import type { CompiledStage } from '../backend.js';
import type { Layout } from './layout.js';
import type { Spread } from './spread.js';

/** Up to this many genes are kept at hand; more would crowd out other threads, and are read back from storage. */
const MOST_GENES_HELD = 64;
/** A function's variables are limited to 8 KiB. */
const MOST_HANDWRITTEN_DIMENSIONS = 2000;
/** In lines. It is written out for each gene of a pack, and a long body gains little. */
const LONGEST_SWEPT_BODY = 40;
/** Any further numbers of the program are compiled in. */
const MOST_SUPPLIED = 256;

const forEachPack = (genes: string): string =>
  `for (var pack = 0u; pack < PACKS; pack++) { let genes = ${genes};`;
const MOVING = forEachPack('next_pack(pack)');

/** Where the objective's own loop moves the member, no gene is held or read back. */
const MOVING_WITHIN = `var<private> latest_gene: f32;
fn input(index: i32) -> f32 { return latest_gene; }
fn move_and_evaluate() -> Outputs { return evaluate_program(); }`;

export interface Objective {
  source: string;
  /** The numbers that it reads from the uniform `stage`, by their fields' names. */
  numbers: Record<string, number>;
}

/** The program's numbers become uniforms, since a scalar in `data` is one of them and may differ next time. */
export function objectiveOf(stage: CompiledStage, layout: Layout): Objective {
  const numbers: Objective['numbers'] = {};
  let supplied = 0;
  const source = objectiveWgsl(stage, layout, (value) => {
    if (supplied === MOST_SUPPLIED || value === 0 || !(Math.abs(value) <= WIDEST)) return undefined;
    const name = `number${supplied++}`;
    numbers[name] = value;
    return `stage.${name}`;
  });
  return { source, numbers };
}

function objectiveWgsl({ program, wgsl }: CompiledStage, layout: Layout, supply: Dialect['supply']): string {
  const { dimensions, packWidth, spread } = layout;
  if (wgsl !== undefined && dimensions > MOST_HANDWRITTEN_DIMENSIONS) {
    const limit = count(MOST_HANDWRITTEN_DIMENSIONS);
    throw new SwarmoptError(
      'limit-exceeded',
      `A hand-written objective takes at most ${limit} dimensions, not ${count(dimensions)}.`,
    );
  }
  const lanes = Array.from({ length: packWidth }, (_, lane) => `${lane}u`);
  if (spread)
    return `${emitWgsl(spread.program, { supply })}\n${spreadOverWorkgroup(spread, dimensions, lanes)}`;
  let isSwept = false;
  const sweep: Dialect['sweep'] = (counter, body) => {
    isSwept = wgsl === undefined && body.length <= LONGEST_SWEPT_BODY;
    if (!isSwept) return undefined;
    const rounds = lanes.flatMap((lane) => [
      `{ let ${counter} = i32(pack * WIDTH + ${lane}); latest_gene = gene_of(genes, ${lane});`,
      ...indent(body),
      '}',
    ]);
    return [MOVING, ...indent(rounds), '}'];
  };
  const objective = emitWgsl(program, { sweep, supply });
  return `${wgsl ?? ''}\n${objective}\n${isSwept ? MOVING_WITHIN : movingFirst(dimensions, lanes, wgsl !== undefined)}`;
}

function movingFirst(dimensions: number, lanes: readonly string[], isHandwritten: boolean): string {
  const isHeld = dimensions <= MOST_GENES_HELD || isHandwritten;
  const special = isHandwritten ? 'if index == i32(DIMENSIONS) { return objective(held_genes); }' : '';
  return `${inputFunction(isHeld, lanes, special)}

fn move_and_evaluate() -> Outputs {
  ${MOVING}
    ${isHeld ? holding(lanes) : ''}
  }
  return evaluate_program();
}`;
}

function spreadOverWorkgroup(spread: Spread, dimensions: number, lanes: readonly string[]): string {
  const isHeld = dimensions <= MOST_GENES_HELD;
  return `${inputFunction(isHeld, lanes, 'if index < 0 { return spread_input(index); }')}

fn evaluate_moved() -> Outputs {
  ${isHeld ? `${forEachPack('positions[slot(this_member, pack)]')}\n    ${holding(lanes)}\n  }` : ''}
  return evaluate_program();
}

const SPREAD_LANES = ${spread.lanes}u;
const SPREAD_MEMBERS = ${spread.together}u;
const SPREAD_SUMS = ${spread.sums}u;
const SHARE_LENGTH = ${spread.shareLength}u;
const FIRST_SHARE_OUTPUT = ${spread.program.outputs.length - spread.shareLength}u;

${spreadSource}`;
}

function holding(lanes: readonly string[]): string {
  return lanes.map((lane) => `held_genes[pack * WIDTH + ${lane}] = gene_of(genes, ${lane});`).join('\n    ');
}

/** `special` is a statement that answers for the indices that are no gene's. */
function inputFunction(isHeld: boolean, lanes: readonly string[], special: string): string {
  const stored = `positions[slot(this_member, d / WIDTH)]${lanes.length > 1 ? '[d % WIDTH]' : ''}`;
  return `${isHeld ? 'var<private> held_genes: array<f32, DIMENSIONS>;' : ''}

fn input(index: i32) -> f32 {
  ${special}
  let d = u32(index);
  return ${isHeld ? 'held_genes[d]' : stored};
}`;
}
