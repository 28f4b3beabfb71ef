/**
 * The objective is a module of its own, which every method's kernel calls for one tile at a time. So it is
 * compiled once however many methods search it, and a kernel once however many objectives it meets.
 */
import { Builder } from '../../compiler/build.js';
import type { Program } from '../../compiler/ir.js';
import { arrayOfOutputs } from '../../compiler/wasm/addresses.js';
import type { FloatType } from '../../compiler/wasm/binary.js';
import { type KernelLayout, LANES, localBytes, sizeOf } from '../../compiler/wasm/simd.js';
import { add, int } from './arithmetic.js';
import { FIXED_BYTES, wholeLines } from './storage.js';

/** A function to be emitted. */
export interface Source {
  program: Program;
  layout: KernelLayout;
}

/** The objective's scratch begins with a tile that says which lanes have faulted. */
const FAULT_BYTES = wholeLines(LANES * Int32Array.BYTES_PER_ELEMENT);

export const objectiveScratchBytes = (program: Program, floatType: FloatType): number =>
  FAULT_BYTES + localBytes(program, floatType);

/** Its arguments are the addresses of a tile, of scratch and of the run's data. The outputs follow the points. */
export function objectiveSource(objective: Program, floatType: FloatType): Source {
  const builder = new Builder(objective);
  const [tileAt, scratch, runDataAt] = [0, 1, 2].map(() => builder.declare('int'));
  const [outputs, faults] = [builder.declareArray('float', 0), builder.declareArray('bool', 0)];
  builder.body = [...objective.body];
  const listed = arrayOfOutputs(objective);
  if (listed === undefined) objective.outputs.forEach((output, i) => builder.store(outputs, i, output));
  else builder.for(0, objective.outputs.length, (i) => builder.store(outputs, i, builder.element(listed, i)));
  if (objective.fault) builder.store(faults, 0, objective.fault);
  const { variables, arrays, body } = builder;
  const pointBytes = objective.inputs * LANES * sizeOf('float', floatType);
  return {
    program: { ...objective, variables, arrays, body, outputs: [], fault: undefined },
    layout: {
      floatType,
      parameters: [tileAt, scratch, runDataAt],
      arrays: new Map([
        [outputs, { layout: 'tile', base: tileAt, offset: pointBytes }],
        [faults, { layout: 'tile', base: scratch }],
      ]),
      input: { layout: 'tile', base: tileAt },
      sharedData: { layout: 'plain', base: int(0), offset: FIXED_BYTES },
      runData: { layout: 'plain', base: runDataAt },
      scratch: add(scratch, FAULT_BYTES),
    },
  };
}
