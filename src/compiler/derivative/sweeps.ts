/**
 * The two sweeps of reverse mode. The forward sweep runs the program and keeps each intermediate value in a
 * variable; the backward sweep hands the adjoint of what each statement wrote to what it read.
 *
 * A loop that is a sum sweeps back at the end of each round, and keeps nothing. Any other loop tapes what it
 * carries from round to round, and the backward sweep runs each round again, last to first, before undoing it.
 */
import { Builder, float, int, op, select, type Variable } from '../build.js';
import type { Expression, Operation, Program, Statement } from '../ir.js';
import { rewriteExpression } from '../walk.js';
import { arrayPlace, type Place, placeRead, placesRead, placesReadIn, placesWritten } from './flow.js';
import { activePlaces, clear, Shadows, type Step, trace, write } from './graph.js';
import { type Loop, type LoopFacts, loopsOf, steadyVariables } from './loops.js';
import { partialsOf, settle, times, total } from './rules.js';
import { type Adjoints, findSums } from './sums.js';
import { type Owner, Tapes } from './tapes.js';

export interface Request {
  /** The weight of each output. They may read the program's variables, as its outputs do. */
  weights: Expression[];
  /** The product of a partial derivative of `operation` and an adjoint. */
  link(builder: Builder, partial: Expression, adjoint: Expression, operation: Operation): Expression;
  /** The places that are left free in the array of results, before the gradient. */
  offset: number;
}

/** How the program's names are read while a round is run again. */
interface SweepBlock {
  variables: Map<Place, Expression>;
  /** The arrays whose stores matter; all of them if absent. */
  arrays?: Set<Place>;
}

export class Sweeps {
  readonly builder: Builder;
  readonly tapes: Tapes;
  readonly results: number;
  /** The statements that work on adjoints. */
  readonly backward = new Set<Statement>();
  private readonly active: Set<Place>;
  private readonly adjoints: Shadows;
  private readonly loops: Map<Statement, LoopFacts>;
  private readonly sums: Map<Statement, Adjoints>;
  private readonly steady: Set<Place>;
  private frame: SweepBlock = { variables: new Map() };

  constructor(
    program: Program,
    private readonly request: Request,
    limits: Map<Owner, number>,
  ) {
    const builder = (this.builder = new Builder(program));
    this.active = activePlaces(program);
    this.loops = loopsOf(program);
    this.sums = findSums(program, request.weights, this.active, this.loops);
    this.steady = steadyVariables(program.body, this.loops);
    this.adjoints = new Shadows(builder, this.active);
    this.results = builder.declareArray('float', request.offset + program.inputs, 'gradient');
    this.tapes = new Tapes(builder, program, this.loops, limits);
    // A log reads each element before its first store.
    for (const place of [arrayPlace(this.results), ...this.tapes.logs.keys()]) clear(builder, place);
    for (const node of this.onAdjoints(() => this.adjoints.clear())) builder.body.push(node);
  }

  /** Writes the forward sweep of `nodes`, and returns their backward sweep. */
  record(nodes: Statement[]): Statement[] {
    return nodes
      .map((node) => this.statement(node))
      .toReversed()
      .flat();
  }

  /** Works out an output. Returns its value, and the start of its backward sweep. */
  output(root: Expression, weight: Expression): [Expression, Statement[]] {
    const steps = this.trace(root);
    const seed = settle(this.builder, weight);
    return [steps.at(-1)!.value, this.onAdjoints(() => this.propagate(steps, seed))];
  }

  private onAdjoints(writeCode: () => void): Statement[] {
    const block = this.builder.block(writeCode);
    for (const node of block) this.backward.add(node);
    return block;
  }

  private variable(id: Place): Variable {
    return { kind: 'variable', type: this.builder.variables[id].type, id };
  }

  private renamed(root: Expression): Expression {
    const { variables } = this.frame;
    return rewriteExpression(root, (node) => (node.kind === 'variable' && variables.get(node.id)) || node);
  }

  private isSteady(node: Expression): boolean {
    return [...placesRead([node])].every((place) => this.steady.has(place));
  }

  /**
   * The present value of `node`, in a form that the backward sweep can still read. What can't change is not
   * copied: a copy made in a branch would differ among SIMD lanes, and so make a slow index.
   */
  private kept(node: Expression): Expression {
    return this.isSteady(node) ? this.renamed(node) : this.builder.define(this.renamed(node));
  }

  private trace(root: Expression): Step[] {
    return trace(this.builder, root, this.active, (variable) => this.kept(variable));
  }

  /** Adds `seed` times the derivatives of the last step to the adjoints of what it reads. */
  private propagate(steps: Step[], seed: Expression): void {
    const { builder, request } = this;
    const shares = new Map<Step, Expression[]>(steps.map((step) => [step, []]));
    shares.get(steps.at(-1)!)!.push(seed);
    for (const step of steps.toReversed()) {
      const { node, args } = step;
      const received = shares.get(step)!;
      if (!step.active || received.length === 0) continue;
      const adjoint = settle(builder, total(received));
      if (node.kind === 'select') {
        shares.get(args[1])!.push(select(node.test, adjoint, 0));
        shares.get(args[2])!.push(select(node.test, 0, adjoint));
      } else if (node.kind === 'operation') {
        const isSquare = node.operation === 'mul' && args[0] === args[1];
        const partials = isSquare
          ? [times(2, node.args[0])]
          : partialsOf(node.operation, node.args, step.value);
        partials.forEach((partial, i) => {
          if (args[i].active)
            shares.get(args[i])!.push(request.link(builder, partial, adjoint, node.operation));
        });
      } else {
        const sum = this.adjointOf(step);
        write(builder, sum, op('add', sum, adjoint));
      }
    }
  }

  private adjointOf({ original, node }: Step): Expression {
    if (!('index' in node && 'index' in original)) return this.adjoints.of(node);
    const index = this.isSteady(original.index) ? this.renamed(original.index) : node.index;
    if (node.kind !== 'input') return this.adjoints.of({ ...node, index });
    const { offset } = this.request;
    if (index.kind === 'constant') return this.builder.element(this.results, index.value + offset);
    return this.builder.element(this.results, offset === 0 ? index : op('add', index, offset));
  }

  /** Writes `nodes` as they are, keeping nothing but the logs. */
  private run(nodes: Statement[]): void {
    for (const node of nodes) {
      if (node.kind === 'assign') {
        write(this.builder, this.renamed(this.variable(node.id)), this.renamed(node.value));
      } else if (node.kind === 'store') {
        this.store(node.array, this.renamed(node.index), this.renamed(node.value));
      } else if (node.kind === 'if') {
        this.builder.if(
          this.renamed(node.test),
          () => this.run(node.whenTrue),
          () => this.run(node.whenFalse),
        );
      } else {
        this.repeat(node, () => this.run(node.body));
      }
    }
  }

  private store(array: number, index: Expression, value: Expression): void {
    if (this.frame.arrays?.has(arrayPlace(array)) ?? true) this.tapes.store(array, index, value);
  }

  private repeat(loop: Loop, round: () => void): void {
    const { builder } = this;
    const body = builder.block(() => (this.tapes.startRound(loop), round()));
    if (loop.kind === 'while')
      return void builder.body.push({ ...loop, test: this.renamed(loop.test), body });
    builder.body.push({
      kind: 'for',
      counter: placeRead(this.renamed(this.variable(loop.counter)))!,
      from: this.renamed(loop.from),
      to: this.renamed(loop.to),
      test: loop.test && this.renamed(loop.test),
      body,
    });
  }

  private statement(node: Statement): Statement[] {
    if (![...placesWritten([node])].some((place) => this.active.has(place))) return (this.run([node]), []);
    if (node.kind === 'if') return this.branch(node);
    if ('body' in node) return this.sums.has(node) ? this.sum(node) : this.tapedLoop(node);
    const { builder } = this;
    const steps = this.trace(node.value);
    const { value } = steps.at(-1)!;
    const target =
      node.kind === 'assign' ? this.variable(node.id) : builder.element(node.array, this.kept(node.index));
    if (target.kind === 'element') this.store(target.array, target.index, value);
    else write(builder, this.renamed(target), value);
    return this.onAdjoints(() => {
      const adjoint = this.adjoints.of(target);
      const seed = builder.define(adjoint);
      write(builder, adjoint, float(0));
      this.propagate(steps, seed);
    });
  }

  private branch(node: Extract<Statement, { kind: 'if' }>): Statement[] {
    const { builder } = this;
    const test = builder.define(this.renamed(node.test));
    const firstNew = builder.variables.length;
    const undos: Statement[][] = [];
    const [whenTrue, whenFalse] = [node.whenTrue, node.whenFalse].map((side) =>
      builder.block(() => undos.push(this.record(side))),
    );
    // Without a value on the other path, what the branch keeps would seem to be carried round any loop outside.
    const kept = placesWritten([...whenTrue, ...whenFalse]);
    for (const place of placesReadIn(undos.flat()))
      if (place >= firstNew && kept.has(place)) clear(builder, place);
    builder.body.push({ kind: 'if', test, whenTrue, whenFalse });
    return [{ kind: 'if', test, whenTrue: undos[0], whenFalse: undos[1] }];
  }

  private sum(loop: Loop): Statement[] {
    const { builder } = this;
    const seeds = [...this.sums.get(loop)!].map(
      ([id, seed]) => [this.adjoints.of(this.variable(id)), seed] as const,
    );
    const reset = (): Statement[] =>
      this.onAdjoints(() => seeds.forEach(([adjoint]) => write(builder, adjoint, float(0))));
    this.repeat(loop, () => {
      builder.body.push(...reset());
      const undo = this.record(loop.body);
      const seeding = this.onAdjoints(() => {
        for (const [adjoint, seed] of seeds)
          if (seed !== 0) write(builder, adjoint, op('add', adjoint, seed));
      });
      for (const node of [...seeding, ...undo]) builder.body.push(node);
    });
    builder.body.push(...reset());
    return [];
  }

  private tapedLoop(loop: Loop): Statement[] {
    const { builder, tapes } = this;
    const { incoming, written, read, mostRounds } = this.loops.get(loop)!;
    // A variable comes back as its value, and an array as the length that its log had.
    const stateOf = (place: Place): Expression =>
      tapes.logs.get(place)?.length ?? this.renamed(this.variable(place));
    const needed = [...incoming].filter((place) => place >= 0 || tapes.logs.has(place));
    const fixed = needed
      .filter((place) => !written.has(place))
      .map(
        (place) =>
          [place, place < 0 ? builder.define(stateOf(place)) : this.kept(this.variable(place))] as const,
      );
    const carried = needed
      .filter((place) => written.has(place))
      .map((place) => [place, tapes.declare(loop, stateOf(place).type, mostRounds)] as const);

    const from = loop.kind === 'for' ? this.kept(loop.from) : int(0);
    const span = loop.kind === 'for' && !loop.test ? op('sub', this.kept(loop.to), from) : undefined;
    const done = builder.define(int(0), 'rounds');
    this.repeat(loop, () => {
      for (const [place, tape] of carried) tapes.write(loop, tape, done, stateOf(place));
      this.run(loop.body);
      builder.assign(done, op('add', done, 1));
    });

    const rounds = span ?? done;
    const undoRound = (countdown: Expression): void => {
      const round = builder.define(op('sub', op('sub', rounds, 1), countdown), 'round');
      const variables = new Map<Place, Expression>();
      for (const place of written)
        if (place >= 0) variables.set(place, builder.declare(builder.variables[place].type));
      if (loop.kind === 'for') write(builder, variables.get(loop.counter)!, op('add', from, round));
      const taped = carried.map(([place, tape]) => [place, builder.element(tape, round)] as const);
      for (const [place, state] of [...fixed, ...taped]) {
        if (place < 0) tapes.rollBack(place, state);
        else if (written.has(place)) write(builder, variables.get(place)!, state);
        else variables.set(place, state);
      }
      const outer = this.frame;
      this.frame = { variables, arrays: read };
      tapes.startRound(loop);
      const undo = this.record(loop.body);
      this.frame = outer;
      for (const node of undo) builder.body.push(node);
    };
    return builder.block(() =>
      this.ifItMatters(loop, () => tapes.ifIntact(() => builder.for(0, rounds, undoRound))),
    );
  }

  /** Skips the backward sweep of a loop whose results all have no weight, as a constraint that holds has none. */
  private ifItMatters(loop: Loop, sweep: () => void): void {
    const { written, scratch } = this.loops.get(loop)!;
    const results = [...written].filter((place) => this.active.has(place) && !scratch.has(place));
    const isOutermost = !this.frame.arrays;
    const isWeighed = this.request.weights.some(({ kind }) => kind !== 'constant');
    if (!isOutermost || !isWeighed || results.some((place) => place < 0)) return sweep();
    const size = total(results.map((id) => op('abs', this.adjoints.of(this.variable(id)))));
    this.builder.if(op('ne', size, 0), sweep);
  }
}
