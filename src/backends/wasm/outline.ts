/** All that a kernel is told of its stage. Stages with equal outlines can have one assembly between them. */
import type { CompiledStage, Precision } from '../backend.js';
import { workloadOf } from './objective.js';

export interface StageOutline {
  setup: CompiledStage['setup'];
  precision: Precision;
  runs: number;
  mostThreads: number;
  hasTolerance: boolean;
  hasVectors: boolean;
  objective: {
    cost: number;
    isConstrained: boolean;
    mayFault: boolean;
    hasLongSums: boolean;
    /** The numbers in its shared data, and in each run's. */
    sharedLength: number;
    rowLength: number;
  };
}

export function outlineOf(stage: CompiledStage, mostThreads: number): StageOutline {
  const { setup, precision, searches, rules, method, program } = stage;
  const { cost, sums } = workloadOf(program);
  return {
    setup,
    precision,
    runs: searches.length,
    mostThreads,
    hasTolerance: rules.tolerance !== 0,
    hasVectors: Boolean(method.vector || setup.vectorLength),
    objective: {
      cost,
      isConstrained: program.outputs.length > 1,
      mayFault: program.fault !== undefined,
      hasLongSums: sums.length > 0,
      sharedLength: program.sharedData.length,
      rowLength: program.runData[0]?.length ?? 0,
    },
  };
}
