/**
 * Reverse mode. A forward sweep runs the program and pushes onto a tape each value that it overwrites and each
 * turn that it takes. A backward sweep undoes the statements one by one, and hands the adjoint of what each
 * wrote to what it read. Both are then pruned to what the gradient needs: a plain sum over the point is left
 * with no tape and no forward sweep.
 */
import { bool, Builder, float, input, int, op, select, type Variable } from '../build.js';
import type { Expression, Program, Statement } from '../ir.js';
import { rewriteExpression, rewriteStatements } from '../walk.js';
import { arrayPlace, type Place, placeRead, placesRead, placeWritten, prune } from './flow.js';
import { activePlaces, clear, Shadows, type Step, trace, write } from './graph.js';
import { chain, partialsOf, settle, total } from './rules.js';

/** Writes a statement's share of the backward sweep. */
type Undo = () => void;
type Loop = Extract<Statement, { kind: 'for' }>;

class Tape {
  /** For each statement that saves or restores, the place that it does so for. */
  readonly owners = new Map<Statement, Place>();
  readonly array: number;
  readonly top: Variable;
  private readonly builder: Builder;
  private readonly capacity: number;

  constructor(builder: Builder, capacity: number) {
    this.builder = builder;
    this.capacity = capacity;
    // Whatever is pushed onto a full tape lands in one spare slot.
    this.array = builder.declareArray('float', capacity + 1, 'tape');
    this.top = builder.declare('int', 'top');
  }

  get isFull(): Expression {
    return op('eq', this.top, this.capacity);
  }

  /** Pushes a variable or an element, and returns the writer of the code that pops it back. */
  save(target: Expression): Undo {
    const { builder, array, top } = this;
    const { type } = target;
    this.owned(target, () => {
      builder.store(
        array,
        top,
        type === 'float' ? target : type === 'int' ? op('toFloat', target) : select(target, 1, 0),
      );
      builder.assign(top, op('min', op('add', top, 1), this.capacity));
    });
    return () =>
      this.owned(target, () => {
        const saved = builder.element(array, top);
        builder.assign(top, op('sub', top, 1));
        write(
          builder,
          target,
          type === 'float' ? saved : type === 'int' ? op('toInt', saved) : op('ne', saved, 0),
        );
      });
  }

  private owned(target: Expression, writeCode: () => void): void {
    for (const node of this.builder.block(writeCode)) {
      this.owners.set(node, placeRead(target)!);
      this.builder.body.push(node);
    }
  }
}

class Sweeps {
  readonly builder: Builder;
  readonly tape: Tape;
  readonly adjoints: Shadows;
  readonly gradient: number;
  private readonly active: Set<Place>;

  constructor(program: Program, tapeCapacity: number) {
    this.builder = new Builder(program);
    this.active = activePlaces(program);
    this.adjoints = new Shadows(this.builder, this.active);
    this.gradient = this.builder.declareArray('float', program.inputs, 'gradient');
    this.tape = new Tape(this.builder, tapeCapacity);
  }

  /** Adds `seed` times the derivatives of `root` to the adjoints of what it reads. */
  propagate(root: Expression, seed: Expression): void {
    const { builder } = this;
    const steps = trace(builder, root, this.active);
    const shares = new Map<Step, Expression[]>(steps.map((step) => [step, []]));
    shares.get(steps[steps.length - 1])!.push(seed);
    for (const step of steps.toReversed()) {
      const { node, args } = step;
      const received = shares.get(step)!;
      if (!step.active || received.length === 0) continue;
      const adjoint = settle(builder, total(received));
      if (node.kind === 'select') {
        shares.get(args[1])!.push(select(node.test, adjoint, 0));
        shares.get(args[2])!.push(select(node.test, 0, adjoint));
      } else if (node.kind === 'operation') {
        const partials = partialsOf(node.operation, node.args, step.value);
        args.forEach((arg, i) => arg.active && shares.get(arg)!.push(chain(builder, partials[i], adjoint)));
      } else {
        const sum =
          node.kind === 'input' ? builder.element(this.gradient, node.index) : this.adjoints.of(node);
        write(builder, sum, op('add', sum, adjoint));
      }
    }
  }

  /** Writes the forward sweep of `nodes`. */
  record(nodes: Statement[]): Undo {
    const undos = nodes.map((node) => this.statement(node));
    return () => undos.toReversed().forEach((undo) => undo());
  }

  private statement(node: Statement): Undo {
    const { builder, tape } = this;
    switch (node.kind) {
      case 'assign':
        return this.overwrite({ kind: 'variable', type: node.value.type, id: node.id }, node.value);
      case 'store': {
        if (!placesRead([node.index]).has(arrayPlace(node.array))) {
          return this.overwrite(builder.element(node.array, node.index), node.value);
        }
        // The store may change its own index, so that is kept apart.
        const index = builder.declare('int');
        return this.record([
          { kind: 'assign', id: index.id, value: node.index },
          { ...node, index },
        ]);
      }
      case 'if': {
        const taken = builder.define(node.test);
        let undoTrue: Undo, undoFalse: Undo;
        builder.if(
          taken,
          () => (undoTrue = this.record(node.whenTrue)),
          () => (undoFalse = this.record(node.whenFalse)),
        );
        const restore = tape.save(taken);
        return () => {
          restore();
          builder.if(taken, undoTrue, undoFalse);
        };
      }
      case 'while': {
        const rounds = builder.define(int(0));
        let undoBody: Undo;
        builder.while(node.test, () => {
          undoBody = this.record(node.body);
          builder.assign(rounds, op('add', rounds, 1));
        });
        const restore = tape.save(rounds);
        return () => {
          restore();
          builder.for(0, rounds, undoBody);
        };
      }
      case 'for':
        return this.countedLoop(node);
    }
  }

  private overwrite(target: Expression, value: Expression): Undo {
    const { builder } = this;
    const restore = this.tape.save(target);
    write(builder, target, value);
    return () => {
      restore();
      if (!this.active.has(placeRead(target)!)) return;
      const adjoint = this.adjoints.of(target);
      const seed = builder.define(adjoint);
      write(builder, adjoint, float(0));
      this.propagate(value, seed);
    };
  }

  private countedLoop(node: Loop): Undo {
    const { builder, tape } = this;
    // A counter of its own, as the backward sweep assigns it and the old one may have held something before.
    const counter = builder.declare('int', 'i');
    const rename = (read: Expression): Expression => (placeRead(read) === node.counter ? counter : read);
    const test = node.test && rewriteExpression(node.test, rename);
    const fixed = (bound: Expression): Expression =>
      bound.kind === 'constant' ? bound : builder.define(bound);
    const from = fixed(node.from);
    const end = test ? builder.define(from) : fixed(node.to);
    let undoBody: Undo;
    const body = builder.block(() => {
      undoBody = this.record(rewriteStatements(node.body, rename));
      if (test) write(builder, end, op('add', counter, 1));
    });
    builder.body.push({ kind: 'for', counter: counter.id, from, to: node.to, test, body });
    const restores = [from, end]
      .filter((bound) => bound.kind !== 'constant')
      .map((bound) => tape.save(bound));
    return () => {
      restores.toReversed().forEach((restore) => restore());
      builder.for(from, end, (round) => {
        builder.assign(counter, op('sub', op('add', from, op('sub', end, 1)), round));
        undoBody();
      });
    };
  }
}

/**
 * A program whose inputs are the point and then one weight for each output of `program`, and whose outputs
 * are the gradient of the weighted sum. It faults when `program` does, or when the tape is too short.
 */
export function reverseProgram(program: Program, tapeCapacity: number): Program {
  const sweeps = new Sweeps(program, tapeCapacity);
  const { builder, tape, gradient } = sweeps;
  const fault = builder.declare('bool', 'fault');
  let undo: Undo;
  const recording = builder.block(() => {
    undo = sweeps.record(program.body);
    builder.assign(fault, op('or', program.fault ?? bool(false), tape.isFull));
  });
  const undoing = builder.block(() => {
    sweeps.adjoints.clear();
    program.outputs.forEach((output, i) =>
      sweeps.propagate(output, builder.define(input(program.inputs + i))),
    );
    undo();
  });

  const backward = prune(
    undoing,
    [arrayPlace(gradient)],
    (node) => tape.owners.get(node) ?? placeWritten(node),
  );
  const forward = prune(recording, [...backward.needed, fault.id], (node) => {
    const owner = tape.owners.get(node);
    return owner === undefined || backward.needed.has(owner) ? placeWritten(node) : undefined;
  });

  // The first save of a place reads it before the program has assigned it.
  const saved = new Set([...tape.owners.values()].filter((place) => backward.needed.has(place)));
  for (const place of [...saved, tape.top.id, arrayPlace(gradient)]) clear(builder, place);
  const sweepBack: Statement = { kind: 'if', test: fault, whenTrue: [], whenFalse: backward.body };
  return {
    ...program,
    inputs: program.inputs + program.outputs.length,
    variables: builder.variables,
    arrays: builder.arrays,
    body: [...builder.body, ...forward.body, sweepBack],
    outputs: Array.from({ length: program.inputs }, (_, i) => builder.element(gradient, i)),
    fault,
  };
}
