/** Puts one stage's shader together from the .wgsl files, the compiled objective and constants. */
import advance from '../../../shaders/advance.wgsl?raw';
import conclude from '../../../shaders/conclude.wgsl?raw';
import move from '../../../shaders/move.wgsl?raw';
import population from '../../../shaders/population.wgsl?raw';
import random from '../../../shaders/random.wgsl?raw';
import score from '../../../shaders/score.wgsl?raw';
import start from '../../../shaders/start.wgsl?raw';
import { clamp, WIDEST } from '../../problem/space.js';
import type { CompiledStage } from '../backend.js';
import { type SingleSpace, SPACE_ROWS } from '../single-space.js';
import type { KernelPlan, Scalar, Structs } from './kernel.js';
import { GROUP, type Layout, packedArrays } from './layout.js';
import { type Uniforms, wholes } from './uniforms.js';

const FIRST_KERNEL_BINDING = 8;

/** For the hooks that a kernel leaves out. */
const DEFAULT_HOOKS = {
  prepare: 'fn prepare(member: u32) {}',
  start: 'fn start(member: u32, pack: u32, genes: Pack) -> Pack { return genes; }',
  accept: 'fn accept(member: u32, score: Score) -> f32 { return NEVER; }',
  settle: 'fn settle(member: u32) {}',
  note_rank: 'fn note_rank(index: u32, rank: u32) {}',
  finish: 'fn finish(best: Report, improved: bool) -> f32 { return best.motion; }',
};

export function assembleShader(
  stage: CompiledStage,
  kernel: KernelPlan,
  layout: Layout,
  space: SingleSpace,
  uniforms: Uniforms,
  objective: string,
): string {
  const constants = Object.entries({ ...stageConstants(stage, kernel, layout), ...kernel.constants });
  const hooks = Object.entries(DEFAULT_HOOKS).filter(([name]) => !kernel.source.includes(`fn ${name}(`));
  return [
    // First, so that the compiler's line numbers are those of a hand-written objective.
    objective,
    kernel.source,
    ...hooks.map(([, source]) => source),
    ...kernelBuffers(kernel, layout),
    constants.map(([name, value]) => `const ${name} = ${literal(value)};`).join('\n'),
    ...Object.entries(uniforms).map(([name, scalars]) =>
      defineStruct(name, Object.keys(scalars), (field) => typeof scalars[field] !== 'number'),
    ),
    packTypes(layout.packWidth),
    spaceAccessors(space),
    population,
    move,
    layout.spread ? '' : advance,
    conclude,
    start,
    score,
    random,
  ].join('\n\n');
}

function literal(value: Scalar | boolean): string {
  if (typeof value === 'boolean') return String(value);
  if (typeof value !== 'number') return `${Math.min(value.u32, 0xffffffff)}u`;
  return `${Math.fround(clamp(value, -WIDEST, WIDEST)).toExponential(8)}f`;
}

const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
const capitalised = (name: string): string => name[0].toUpperCase() + name.slice(1);

function defineStruct(name: string, fields: readonly string[], isWhole: (field: string) => boolean): string {
  const members = fields.map((field) => `${snakeCase(field)}: ${isWhole(field) ? 'u32' : 'f32'}`);
  return `struct ${capitalised(name)} { ${members.join(', ')} }`;
}

function stageConstants(
  { setup, rules, program }: CompiledStage,
  kernel: KernelPlan,
  layout: Layout,
): KernelPlan['constants'] {
  const arrays = layout.state.flatMap((buffer) => ('arrays' in buffer ? packedArrays(buffer, layout) : []));
  return {
    ...wholes({
      DIMENSIONS: layout.dimensions,
      VECTOR_LENGTH: setup.vectorLength ?? 0,
      WIDTH: layout.packWidth,
      PACKS: layout.dimensions / layout.packWidth,
      GROUP,
      TEAM: layout.team,
      SPACE_ROWS: SPACE_ROWS.length,
      ...Object.fromEntries(arrays.map(({ name, firstPack }) => [snakeCase(name).toUpperCase(), firstPack])),
    }),
    WIDEST,
    MANY_RUNS: layout.runs > 1,
    CONSTRAINED: program.outputs.length > 1,
    PERMUTATION: setup.space.kinds[0] === 'permutation',
    CAPS_LOOPS: layout.capsLoops,
    SETTLES: kernel.settles ?? false,
    HAS_TOLERANCE: rules.tolerance > 0,
  };
}

function packTypes(width: number): string {
  const lanes = Array.from({ length: width }, (_, lane) => lane);
  const of = (type: string): string => (width === 1 ? type : `vec${width}<${type}>`);
  const at = (lane: number | string): string => (width === 1 ? 'pack' : `pack[${lane}]`);
  return `alias Pack = ${of('f32')};
alias PackBits = ${of('u32')};
alias PackInts = ${of('i32')};
alias PackMask = ${of('bool')};
const LANES = PackBits(${lanes.map((lane) => `${lane}u`).join(', ')});
fn gene_of(pack: Pack, lane: u32) -> f32 { return ${at('lane')}; }
fn greatest(pack: Pack) -> f32 { return ${lanes.map(at).reduce((most, gene) => `max(${most}, ${gene})`)}; }
fn total(pack: Pack) -> f32 { return ${lanes.map(at).join(' + ')}; }`;
}

/** A row that is the same for every gene is read from the uniforms. */
function spaceAccessors(space: SingleSpace): string {
  return SPACE_ROWS.map((name, row) => {
    const [first] = space[name];
    const genes = space[name].every((value) => value === first)
      ? `Pack(held_stage.${name})`
      : `rows[${row}u * PACKS + pack]`;
    return `fn ${name}(pack: u32) -> Pack { return ${genes}; }`;
  }).join('\n');
}

function kernelBuffers({ buffers }: KernelPlan, { runRoom }: Layout): string[] {
  const typeOf = ({ name }: { name: string }): string => capitalised(name);
  const define = ({ name, fields, whole = [] }: Structs): string =>
    defineStruct(name, fields, (field) => whole.includes(field));
  return buffers.flatMap((buffer, i) => {
    const declare = (type: string): string =>
      `@group(0) @binding(${FIRST_KERNEL_BINDING + i}) var<storage, read_write> ${snakeCase(buffer.name)}: ${type};`;
    if ('fields' in buffer) return [define(buffer), declare(`array<${typeOf(buffer)}>`)];
    if (!('parts' in buffer)) return declare('array<Pack>');
    const parts = buffer.parts.map((part, k) => {
      const length = k < buffer.parts.length - 1 ? `, ${runRoom * part.length}` : '';
      return `${snakeCase(part.name)}: array<${typeOf(part)}${length}>`;
    });
    return [
      ...buffer.parts.map(define),
      `struct ${typeOf(buffer)} { ${parts.join(', ')} }`,
      declare(typeOf(buffer)),
    ];
  });
}
