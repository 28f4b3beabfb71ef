/** The numbers that a shader reads at run time, so that a call with other values needs no new pipeline. */
import { clamp, WIDEST } from '../../problem/space.js';
import type { CompiledStage } from '../backend.js';
import { SLACK_HALVINGS } from '../search.js';
import { type SingleSpace, SPACE_ROWS } from '../single-space.js';
import type { KernelPlan, Scalar } from './kernel.js';
import type { Layout } from './layout.js';

/** Below every value that ranks. */
const NO_TARGET = -3.4e38;

/** By the names of their WGSL variables, in the order of their bindings. */
export type Uniforms = Record<'stage' | 'settings', Record<string, Scalar>>;

export function wholes(values: Record<string, number>): Record<string, Scalar> {
  return Object.fromEntries(Object.entries(values).map(([name, u32]) => [name, { u32 }]));
}

export function uniformsOf(
  { setup, rules, program }: CompiledStage,
  kernel: KernelPlan,
  layout: Layout,
  space: SingleSpace,
  objectiveNumbers: Record<string, number>,
): Uniforms {
  const { runs, population, partials, traceStart, runDataStart, tableStart } = layout;
  const { stallIterations, slackIterations } = rules;
  const stage = {
    ...wholes({ runs, population, horizon: setup.horizon, stallIterations, slackIterations }),
    ...wholes({ partials, traceStart, runDataStart, tableStart }),
    ...wholes({ runDataLength: program.runData[0]?.length ?? 0 }),
    targetValue: Math.max(rules.target, NO_TARGET),
    tolerance: rules.tolerance,
    firstSlack: rules.firstSlack,
    slackRate: -SLACK_HALVINGS / Math.max(slackIterations, 1),
    ...Object.fromEntries(SPACE_ROWS.map((name) => [name, space[name][0]])),
    ...objectiveNumbers,
  };
  // WGSL has no empty struct.
  return { stage, settings: kernel.settings ?? { unused: 0 } };
}

/** The bytes of a struct of these scalars, padded to 16 as some devices ask. */
export function packScalars(scalars: Record<string, Scalar>): Uint32Array {
  const values = Object.entries(scalars);
  const words = new Uint32Array(4 * Math.ceil(values.length / 4));
  const floats = new Float32Array(words.buffer);
  values.forEach(([name, value], i) => {
    if (typeof value !== 'number') words[i] = Math.min(value.u32, 0xffffffff);
    else floats[i] = clamp(value, name === 'targetValue' ? NO_TARGET : -WIDEST, WIDEST);
  });
  return words;
}
