/** A program: makes the default call on a problem for each seed, and prints a `Call` a line. solve-own.ts runs it. */
import { minimize } from 'swarmopt';
import { LJ38, REAL_PROBLEMS } from '../../../src/bench/real-problems.js';

export interface Request {
  name: string;
  seeds: number[];
  /** With this limit the call has a target too. Without it, it has neither. */
  maxSeconds?: number;
}

export interface Call {
  seconds: number;
  isRight: boolean;
  evaluations: number;
  /** Those of them in stages that were not on `cpu`. */
  compiled: number;
}

const { name, seeds, maxSeconds }: Request = JSON.parse(process.argv[2]);
for (const seed of seeds) {
  // A new function for each call, so that each has to compile it.
  const { objective, options, optimum, within } = (name === 'lj38' ? LJ38 : REAL_PROBLEMS[name])();
  const ends = maxSeconds === undefined ? {} : { target: optimum + within, maxSeconds };
  const began = performance.now();
  const { value, feasible, evaluations, stages } = await minimize(objective, { ...options, ...ends, seed });
  const call: Call = {
    seconds: (performance.now() - began) / 1000,
    isRight: feasible && Math.abs(value - optimum) <= within,
    evaluations,
    compiled: stages.reduce((sum, stage) => sum + (stage.backend === 'cpu' ? 0 : stage.evaluations), 0),
  };
  console.log(JSON.stringify(call));
}
