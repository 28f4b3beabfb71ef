/** Exact derivatives of a compiled program. Where the program faults, they are NaN. */
import { complexNumbers, IMAGINARY_STEP } from '../compiler/derivative/complex.js';
import { dualNumbers, forwardProgram } from '../compiler/derivative/forward.js';
import { reverseProgram } from '../compiler/derivative/reverse.js';
import type { Interpreter } from '../compiler/interpret.js';
import type { Program } from '../compiler/ir.js';
import { runWithInlineMath } from '../compiler/wasm/inline-math.js';

export type ExactMode = 'reverse' | 'dual' | 'complex-step';

/** Of Σ `weights[k]`·output k, with respect to every input. */
export interface ExactDerivatives {
  gradient(point: Float64Array, weights: Float64Array, into: Float64Array): void;
  /** Row by row. */
  hessian(point: Float64Array, weights: Float64Array, into: Float64Array): void;
}

/** A tape grows by this factor when it fills; past the limit (128 MiB), forward mode does the work. */
const TAPE_GROWTH = 8;
const FIRST_TAPE = 2 ** 12;
const LONGEST_TAPE = 2 ** 24;

const FORWARD_MODES = {
  dual: { arithmetic: dualNumbers, step: 1 },
  'complex-step': { arithmetic: complexNumbers, step: IMAGINARY_STEP },
};
type ForwardMode = keyof typeof FORWARD_MODES;

/** A program that is ready to run, with room for its inputs and outputs. */
interface Runner {
  evaluate: Interpreter;
  inputs: Float64Array;
  outputs: Float64Array;
}

type Derivative = (point: Float64Array, weights: Float64Array, into: Float64Array) => boolean;

/** The programs derived from one program, each built when it is first needed and shared by all runs. */
class Derived {
  private readonly program: Program;
  private readonly runners = new Map<string, Runner>();
  private tapeCapacity = FIRST_TAPE;

  constructor(program: Program) {
    this.program = program;
  }

  gradient(mode: ExactMode, run: number): Derivative {
    const forward = this.forwardGradient(mode === 'reverse' ? 'dual' : mode, run);
    return mode === 'reverse' ? this.taped(this.reverseGradient(run), forward, run) : forward;
  }

  hessian(mode: ExactMode, run: number): Derivative {
    return this.taped(
      this.forwardOverReverse(mode === 'reverse' ? 'dual' : mode, run),
      this.forwardOverForward(run),
      run,
    );
  }

  private runner(name: string, derive: () => Program): Runner {
    let runner = this.runners.get(name);
    if (!runner) {
      const program = derive();
      const [inputs, outputs] = [new Float64Array(program.inputs), new Float64Array(program.outputs.length)];
      this.runners.set(name, (runner = { evaluate: runWithInlineMath(program), inputs, outputs }));
    }
    return runner;
  }

  /** Tries `withTape` on longer and longer tapes. */
  private taped(withTape: Derivative, withoutTape: Derivative, run: number): Derivative {
    return (point, weights, into) => {
      while (this.tapeCapacity <= LONGEST_TAPE) {
        if (withTape(point, weights, into)) return true;
        const plain = this.runner('plain', () => this.program);
        if (!plain.evaluate(point, plain.outputs, run)) return false;
        this.tapeCapacity *= TAPE_GROWTH;
        this.runners.clear();
      }
      return withoutTape(point, weights, into);
    };
  }

  private reverseGradient(run: number): Derivative {
    const derive = (): Program => reverseProgram(this.program, this.tapeCapacity);
    return (point, weights, into) => {
      const { evaluate, inputs } = this.runner('reverse', derive);
      inputs.set(point);
      inputs.set(weights, this.program.inputs);
      return evaluate(inputs, into, run);
    };
  }

  private forwardGradient(mode: ForwardMode, run: number): Derivative {
    const { arithmetic, step } = FORWARD_MODES[mode];
    const size = this.program.inputs;
    return (point, weights, into) => {
      const runner = this.runner(mode, () => forwardProgram(this.program, arithmetic));
      runner.inputs.set(point);
      for (let i = 0; i < size; i++) {
        if (!runAlong(runner, size + i, step, run)) return false;
        into[i] = weightedSum(runner.outputs, weights) / step;
      }
      return true;
    };
  }

  private forwardOverReverse(mode: ForwardMode, run: number): Derivative {
    const { arithmetic, step } = FORWARD_MODES[mode];
    const size = this.program.inputs;
    const derive = (): Program => forwardProgram(reverseProgram(this.program, this.tapeCapacity), arithmetic);
    return (point, weights, into) => {
      const runner = this.runner(`${mode} over reverse`, derive);
      runner.inputs.set(point);
      runner.inputs.set(weights, size);
      for (let i = 0; i < size; i++) {
        if (!runAlong(runner, runner.inputs.length / 2 + i, step, run)) return false;
        // One triangle fills both, so that rounding cannot spoil the symmetry.
        for (let j = 0; j <= i; j++) into[i * size + j] = into[j * size + i] = runner.outputs[j] / step;
      }
      return true;
    };
  }

  private forwardOverForward(run: number): Derivative {
    const size = this.program.inputs;
    return (point, weights, into) => {
      const runner = this.runner('dual over dual', () => forwardProgram(forwardProgram(this.program)));
      runner.inputs.set(point);
      for (let i = 0; i < size; i++) {
        runner.inputs.fill(0, size)[size + i] = 1;
        for (let j = 0; j <= i; j++) {
          if (!runAlong(runner, 2 * size + j, 1, run)) return false;
          into[i * size + j] = into[j * size + i] = weightedSum(runner.outputs, weights);
        }
      }
      return true;
    };
  }
}

/** Runs a forward program with `step` as the second part at `slot` of its inputs. */
function runAlong({ evaluate, inputs, outputs }: Runner, slot: number, step: number, run: number): boolean {
  inputs[slot] = step;
  const succeeded = evaluate(inputs, outputs, run);
  inputs[slot] = 0;
  return succeeded;
}

function weightedSum(values: Float64Array, weights: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < values.length; k++) if (weights[k] !== 0) sum += weights[k] * values[k];
  return sum;
}

const derivedPrograms = new WeakMap<Program, Derived>();

/** `run` picks the row of the program's `runData`. There is one weight for each output. */
export function exactDerivatives(program: Program, mode: ExactMode, run = 0): ExactDerivatives {
  const derived = derivedPrograms.get(program) ?? new Derived(program);
  derivedPrograms.set(program, derived);
  const orNaN =
    (derivative: Derivative): ExactDerivatives['gradient'] =>
    (point, weights, into) => {
      if (!derivative(point, weights, into)) into.fill(NaN);
    };
  return { gradient: orNaN(derived.gradient(mode, run)), hessian: orNaN(derived.hessian(mode, run)) };
}
