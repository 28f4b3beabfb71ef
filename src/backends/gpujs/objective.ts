/** The draw that scores the members. It is the same for every method. */
import evaluate from '../../../shaders/gpujs/evaluate.glsl?raw';
import type { Program } from '../../compiler/ir.js';
import { emitGlsl } from '../../compiler/shader/glsl.js';
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import type { KernelDraw } from './kernel.js';
import { BASICS } from './sources.js';

/** Up to this many packs are always kept at hand; more would crowd out other threads. */
const USUAL_HELD_PACKS = 16;
/**
 * Each place in the text that reads a texture is compiled on its own, and some thousand of them have crashed
 * a compiler. Past `many`, up to `held` numbers are read once, into an array; past `most` we refuse.
 */
const READS = { many: 64, held: 2048, most: 400 };

const HOST_FUNCTIONS = `float input_at(int d);
float shared_data(int place);
float run_data(int place);
float infinity();
`;

export function evaluation(program: Program): KernelDraw {
  const glsl = emitGlsl(program);
  const mentions = (pattern: RegExp): number => glsl.match(pattern)?.length ?? 0;
  const [geneReads, dataReads] = [mentions(/\binput_at\(/g), mentions(/\b(shared|run)_data\(/g)];
  const packs = Math.ceil(program.inputs / 4);
  const [sharedLength, runLength] = [program.sharedData.length, program.runData[0]?.length ?? 0];
  const holdsGenes = packs <= USUAL_HELD_PACKS || (geneReads > READS.many && 4 * packs <= READS.held);
  const holdsData = dataReads > READS.many && sharedLength + runLength <= READS.held;
  const reads = (holdsGenes ? 0 : geneReads) + (holdsData ? 0 : dataReads);
  if (reads > READS.most) {
    throw new SwarmoptError(
      'limit-exceeded',
      `The objective reads its point and data in ${count(reads)} separate places. With more than ` +
        `${count(READS.held)} numbers in either, gpujs allows ${READS.most}. Read them in a loop, or use another back end.`,
    );
  }
  return {
    entry: 'evaluate',
    preamble: HOST_FUNCTIONS + glsl,
    sources: [...BASICS, evaluate],
    writes: ['scores'],
    constants: {
      RESULTS: program.outputs.length,
      HELD_PACKS: holdsGenes ? packs : 0,
      HELD_NUMBERS: holdsData ? sharedLength + runLength : 0,
    },
    wholes: { SHARED_LENGTH: sharedLength, RUN_DATA_LENGTH: runLength },
  };
}
