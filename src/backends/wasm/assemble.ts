/**
 * Joins a method's steps into one function, `run(phases, from, to, scratch)`. An iteration has three phases:
 * `before` and the conclusion take a run at a time, and the move takes a block of one run's tiles. Each tile is
 * moved, evaluated and accepted while it is in cache. Where a run is one block, one call takes it through all three.
 */
import type { Variable } from '../../compiler/build.js';
import { estimateCost } from '../../compiler/cost.js';
import type { Expression, Statement } from '../../compiler/ir.js';
import { callKernel, LANES } from '../../compiler/wasm/simd.js';
// prettier-ignore
import {
  add, and, div, eq, float, int, lt, min, mul, ne, not, op, or, rem, select, sub,
} from './arithmetic.js';
import { chooseScore, KernelBuilder, type Score } from './builder.js';
import type { Accept, Kernel, Steps } from './kernel.js';
import type { Source } from './objective.js';
import type { StageOutline } from './outline.js';
import { BEFORE, CONCLUDE, MOVE, type Schedule, scheduleOf, SLICE } from './schedule.js';
import { type Block, type Field, type NumberType, SLOT_BYTES, type View } from './storage.js';
import { subkey } from './stream.js';

/** The slots that the engine and the kernel share: one header, and a record for each run. */
// prettier-ignore
export const HEADER = {
  sweepFrom: 0, sweepTo: 1, sweepsLeft: 2, faultyMember: 3,
  // The addresses for the evaluation whose slices the threads are sharing.
  sharedTile: 4, sharedRunData: 5, sharedTotals: 6, slots: 8,
};
// prettier-ignore
export const RECORD = {
  key: 0, given: 1, iteration: 2, slack: 3, progress: 4, moving: 5,
  improved: 6, value: 7, violation: 8, motion: 9, slots: 16,
};
/** A block reports the best member that each lane saw, and the greatest motion. */
const REPORT = { value: 0, violation: 1, member: 2, motion: 3, tiles: 4 };
const REPORT_BYTES = REPORT.tiles * LANES * SLOT_BYTES;

export interface Assembly {
  builder: KernelBuilder;
  steps: Steps;
  source: Source;
  schedule: Schedule;
  /** Addresses. */
  header: number;
  records: number;
  runData: number;
}

export function assemble(outline: StageOutline, kernel: Kernel<unknown>): Assembly {
  const builder = new KernelBuilder(outline);
  return new Assembler(builder, kernel(builder, outline.setup)).assemble();
}

const WORST: Score = { value: float(Infinity), violation: float(Infinity) };

interface BestMember extends Score {
  member: Expression;
  replace(test: Expression, score: Score, member: Expression): void;
}

class Assembler {
  /** What is settled only once the cost of a move is known. */
  private readonly late = { blocks: 0, blockTiles: 0, reports: 0 };
  private readonly parameters: Record<keyof Assembler['late'] | 'tiles' | 'rowBytes', Expression>;
  private readonly memory: Record<'header' | 'records' | 'runData', Block>;
  private readonly recordAt: Variable;
  /** It follows the kernel's own. */
  private readonly objectiveScratch: Expression;
  /** What a tile does in an iteration besides evaluating. */
  private readonly move: Statement[] = [];

  constructor(
    private readonly builder: KernelBuilder,
    private readonly steps: Steps,
  ) {
    const { outline, runs, tiles } = builder;
    const rowBytes = outline.objective.rowLength * builder.sizeOf('float');
    const late = (name: keyof Assembler['late']): Expression =>
      builder.parameter(() => this.late[name], 'int');
    this.parameters = {
      blocks: late('blocks'),
      blockTiles: late('blockTiles'),
      reports: late('reports'),
      tiles: builder.parameter(tiles, 'int'),
      rowBytes: builder.parameter(rowBytes, 'int'),
    };
    this.memory = {
      header: builder.allocate(HEADER.slots * SLOT_BYTES),
      records: builder.allocate(runs * RECORD.slots * SLOT_BYTES),
      runData: builder.allocate(runs * rowBytes),
    };
    this.recordAt = builder.declare('int');
    this.objectiveScratch = add(
      builder.scratch,
      builder.parameter(() => builder.scratchBytes, 'int'),
    );
  }

  assemble(): Assembly {
    const { builder, parameters, memory } = this;
    const [phases, from, to] = [0, 1, 2].map(() => builder.declare('int'));
    const includes = (phase: number): Expression => ne(op('bitAnd', phases, phase), 0);
    const iterate = (unit: Expression): void =>
      this.inRun(select(eq(phases, MOVE), div(unit, parameters.blocks), unit), () => {
        if (this.steps.before)
          builder.if(and(includes(BEFORE), ne(builder.iteration, 0)), () => this.before());
        builder.if(includes(MOVE), () => this.moveBlock(unit));
        builder.if(includes(CONCLUDE), () => this.conclude());
      });
    const [tileAt, runDataAt, totalsAt] = (['sharedTile', 'sharedRunData', 'sharedTotals'] as const).map(
      (name) => this.header(name).get,
    );
    builder.if(
      eq(phases, SLICE),
      () => callKernel(builder, tileAt, runDataAt, this.objectiveScratch, totalsAt, from, to),
      () => builder.for(from, to, iterate),
    );
    const { variables, arrays, prologue, body, regions, floatType, scratch, lane, runs, tiles } = builder;
    const program = {
      inputs: 0,
      variables,
      arrays,
      outputs: [],
      sharedData: new Float64Array(),
      runData: [],
    };
    const schedule = scheduleOf(builder.outline, estimateCost({ ...program, body: this.move }));
    const blocks = Math.ceil(tiles / schedule.blockTiles);
    const reports = builder.reserveForMembers(runs * blocks * REPORT_BYTES);
    Object.assign(this.late, { blocks, blockTiles: schedule.blockTiles, reports });
    builder.allocateTiles();
    return {
      builder,
      steps: this.steps,
      source: {
        program: { ...program, body: [...prologue, ...body] },
        layout: { floatType, parameters: [phases, from, to, scratch], lane, arrays: regions },
      },
      schedule,
      header: memory.header.address,
      records: memory.records.address,
      runData: memory.runData.address,
    };
  }

  private header(name: keyof typeof HEADER): Field {
    return this.builder.fieldAt('int', 'plain', this.memory.header.at, HEADER[name] * SLOT_BYTES);
  }

  private record(name: keyof typeof RECORD, type: NumberType = 'int'): Field {
    return this.builder.fieldAt(type, 'plain', this.recordAt, RECORD[name] * SLOT_BYTES);
  }

  private report(block: Expression, name: keyof typeof REPORT, layout: 'tile' | 'plain'): View {
    const at = add(this.parameters.reports, mul(block, REPORT_BYTES));
    return this.builder.view(
      name === 'member' ? 'int' : 'float',
      layout,
      at,
      REPORT[name] * LANES * SLOT_BYTES,
    );
  }

  /** Runs `write` unless the run has stopped. */
  private inRun(run: Expression, write: () => void): void {
    const { builder } = this;
    builder.assign(builder.run, run);
    builder.assign(this.recordAt, add(this.memory.records.at, mul(builder.run, RECORD.slots * SLOT_BYTES)));
    builder.if(lt(0, this.record('moving').get), () => {
      for (const name of ['iteration', 'given', 'slack', 'progress'] as const)
        builder.assign(builder[name], this.record(name, builder[name].type as NumberType).get);
      builder.assign(builder.roundKey, subkey(builder, this.record('key').get, builder.iteration));
      this.recallLeader();
      write();
    });
  }

  private recallLeader(): void {
    for (const part of ['value', 'violation'] as const)
      this.builder.assign(this.builder.leaderScore[part], this.record(part, 'float').get);
  }

  private before(): void {
    const { builder } = this;
    const { from, to, passed } = builder.sweeping;
    builder.assign(from, this.header('sweepFrom').get);
    builder.assign(to, this.header('sweepTo').get);
    builder.assign(passed, 0);
    this.steps.before!();
    builder.if(lt(to, passed), () => this.header('sweepsLeft').set(int(1)));
  }

  private moveBlock(block: Expression): void {
    const { builder, steps, parameters } = this;
    const first = builder.define(mul(sub(block, mul(builder.run, parameters.blocks)), parameters.blockTiles));
    const end = builder.define(min(add(first, parameters.blockTiles), parameters.tiles));
    const best = this.bestMember(add(mul(first, LANES), builder.lane));
    const greatest = builder.define(float(0));
    const isStart = eq(builder.iteration, 0);
    builder.for(first, end, (tile) => {
      builder.enterTile(tile);
      builder.assign(builder.key, subkey(builder, builder.roundKey, builder.member));
      const accepts: (Accept | void)[] = [];
      builder.if(
        isStart,
        () => accepts.push(steps.start()),
        () => this.inMove(() => accepts.push(steps.propose())),
      );
      const score = this.evaluate();
      const [atStart, later] = accepts;
      builder.if(
        isStart,
        () => atStart?.(score),
        () =>
          this.inMove(() => {
            const motion = select(
              lt(builder.member, builder.population),
              later?.(score) ?? float(Infinity),
              0,
            );
            builder.assign(greatest, builder.atLeast(motion, greatest));
          }),
      );
      best.replace(builder.beats(score, best), score, builder.member);
    });
    for (const name of ['value', 'violation', 'member'] as const)
      this.report(block, name, 'tile').set(0, best[name]);
    this.report(block, 'motion', 'tile').set(0, greatest);
  }

  /** Writes a block of its own, and counts it as part of the move. */
  private inMove(write: () => void): void {
    write();
    for (const statement of this.builder.body) this.move.push(statement);
  }

  /** Members beyond the budget score as the worst, as do points with no finite value. */
  private evaluate(): Score {
    const { builder, parameters } = this;
    const { scores, member, run } = builder;
    const scratch = this.objectiveScratch;
    const runDataAt = add(this.memory.runData.at, mul(run, parameters.rowBytes));
    callKernel(builder, builder.tileAt, runDataAt, scratch, scratch, int(0), int(2 ** 31 - 1));
    const value = builder.define(scores.value);
    const violation = builder.isConstrained ? builder.define(scores.violation) : float(0);
    const isMoving = builder.define(lt(member, this.record('moving').get));
    if (builder.outline.objective.mayFault) {
      // Counted through all runs, and from 1, so that one store says all.
      builder.if(and(isMoving, builder.fieldAt('bool', 'tile', scratch, 0).get), () =>
        this.header('faultyMember').set(add(add(mul(run, builder.population), member), 1)),
      );
    }
    const ranks = builder.define(and(isMoving, and(op('isFinite', value), op('isFinite', violation))));
    const chosen = chooseScore(ranks, { value, violation }, WORST);
    const score = { value: builder.define(chosen.value), violation: builder.define(chosen.violation) };
    scores.set(score);
    return score;
  }

  /** It begins with the worst score. */
  private bestMember(firstMember: Expression): BestMember {
    const { builder } = this;
    const [value, violation, member] = [WORST.value, WORST.violation, firstMember].map((start) =>
      builder.define(start),
    );
    return {
      value,
      violation,
      member,
      replace(test, score, other) {
        builder.assign(value, select(test, score.value, value));
        builder.assign(violation, select(test, score.violation, violation));
        builder.assign(member, select(test, other, member));
      },
    };
  }

  /** Merges a run's reports and keeps its leader. Ties go to the lower member, so blocks can't matter. */
  private conclude(): void {
    const { builder } = this;
    const { blocks } = this.parameters;
    const best = this.bestMember(int(0));
    const greatest = builder.define(float(0));
    builder.for(0, mul(blocks, LANES), (i) => {
      const block = builder.define(add(mul(builder.run, blocks), div(i, LANES)));
      const [value, violation, member, motion] = (['value', 'violation', 'member', 'motion'] as const).map(
        (name) => builder.define(this.report(block, name, 'plain').get(rem(i, LANES))),
      );
      const score = { value, violation };
      const winsTie = and(lt(member, best.member), not(builder.beats(best, score)));
      best.replace(builder.define(or(builder.beats(score, best), winsTie)), score, member);
      builder.assign(greatest, builder.atLeast(motion, greatest));
    });

    const improved = builder.define(or(eq(builder.iteration, 0), builder.beats(best, builder.leaderScore)));
    builder.if(improved, () => {
      for (const part of ['value', 'violation'] as const) this.record(part, 'float').set(best[part]);
      this.recallLeader();
      builder.copy(builder.positions.of(best.member), builder.leader);
    });
    this.record('improved').set(select(improved, int(1), 0));
    this.record('motion', 'float').set(this.steps.finish?.(improved, greatest, best) ?? greatest);
  }
}
