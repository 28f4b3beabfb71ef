/**
 * Joins a kernel and the objective into one function, `run(pass, from, to, scratch)`. An iteration is one pass
 * where a run is small, and otherwise up to three. The unit of the pass that moves members is a block of one
 * run's tiles; each tile is moved, evaluated and accepted while it is in cache.
 */
import type { Variable } from '../../compiler/build.js';
import { estimateCost } from '../../compiler/cost.js';
import type { Expression, Program } from '../../compiler/ir.js';
import { NUMBER_BYTES } from '../../compiler/wasm/addresses.js';
import { type KernelLayout, LANES, VECTOR_BYTES } from '../../compiler/wasm/simd.js';
import type { CompiledStage } from '../backend.js';
import {
  add,
  and,
  div,
  eq,
  float,
  int,
  lt,
  min,
  mul,
  ne,
  not,
  op,
  or,
  rem,
  select,
  sub,
} from './arithmetic.js';
import { chooseScore, Frame, type Score } from './frame.js';
import type { Accept, Kernel, Steps } from './kernel.js';
import type { View } from './storage.js';
import { subkey } from './stream.js';

/** The words that the engine and the kernel share: one header, and a record for each run. */
export const HEADER = { iteration: 0, slack: 1, progress: 2, fault: 3, words: 4 };
export const RECORD = {
  key: 0,
  given: 1,
  moving: 2,
  improved: 3,
  value: 4,
  violation: 5,
  motion: 6,
  words: 8,
};
/** A block's report: the best member that each lane saw, and the greatest motion. */
const REPORT = { value: 0, violation: 1, member: 2, motion: 3, vectors: 4 };
const [BEFORE, MOVE, CONCLUDE] = [0, 1, 2];

/** The operations in one call: some tens of microseconds, so that threads end together and claims are few. */
const CHUNK_COST = 200_000;
/** Rough counts of the operations that moving one gene takes, and that a member takes besides. */
const [GENE_COST, MEMBER_COST] = [40, 100];
/** A loop with no proven bound may run far longer than its estimate. */
const UNBOUNDED_MARGIN = 16;

export interface Pass {
  id: number;
  units: number;
  /** The units in one call. */
  chunk: number;
  skipsStart?: boolean;
}

export interface Assembly {
  frame: Frame;
  program: Program;
  layout: KernelLayout;
  passes: Pass[];
  /** The chunks of the pass that moves members. */
  chunks: number;
  /** Addresses. */
  header: number;
  records: number;
}

export function assemble(stage: CompiledStage, kernel: Kernel<unknown>): Assembly {
  const frame = new Frame(stage);
  return new Assembler(frame, kernel(frame, stage.setup)).assemble();
}

/** Memory that holds both ints and floats. */
type Words = Record<'int' | 'float', View>;

const WORST: Score = { value: float(Infinity), violation: float(Infinity) };

class Assembler {
  private readonly tileCost: number;
  private readonly blockTiles: number;
  /** The blocks of one run. */
  private readonly blocks: number;
  private readonly addresses: Record<'header' | 'records' | 'reports', number>;
  private readonly header: Words;
  private readonly record: Words;
  private readonly lane: Variable;
  private readonly moving: Variable;
  private readonly runDataAt: Variable;

  constructor(
    private readonly frame: Frame,
    private readonly steps: Steps,
  ) {
    const { stage, runs, tiles, dimensions } = frame;
    const margin = stage.program.fault ? UNBOUNDED_MARGIN : 1;
    this.tileCost = margin * estimateCost(stage.program) + GENE_COST * dimensions + MEMBER_COST;
    this.blockTiles = Math.min(Math.ceil(CHUNK_COST / this.tileCost), tiles);
    this.blocks = Math.ceil(tiles / this.blockTiles);
    this.addresses = {
      header: frame.allocate(HEADER.words * NUMBER_BYTES),
      records: frame.allocate(runs * RECORD.words * NUMBER_BYTES),
      reports: frame.allocateForMembers(runs * this.blocks * REPORT.vectors * VECTOR_BYTES),
    };
    this.header = this.words('plain', this.addresses.header, int(0));
    this.record = this.words('plain', this.addresses.records, mul(frame.run, RECORD.words * NUMBER_BYTES));
    [this.lane, this.moving, this.runDataAt] = [0, 1, 2].map(() => frame.declare('int'));
  }

  assemble(): Assembly {
    const { frame, steps, blocks, header } = this;
    const { runs, stage } = frame;
    const [pass, from, to] = [0, 1, 2].map(() => frame.declare('int'));
    const isWhole = blocks === 1;
    frame.assign(frame.iteration, header.int.get(HEADER.iteration));
    frame.assign(frame.slack, header.float.get(HEADER.slack));
    frame.assign(frame.progress, header.float.get(HEADER.progress));
    frame.for(from, to, (unit) => {
      const inPass = (id: number, write: () => void): void =>
        isWhole ? write() : frame.if(eq(pass, id), write);
      this.inRun(isWhole ? unit : select(eq(pass, MOVE), div(unit, blocks), unit), () => {
        inPass(BEFORE, () => frame.if(ne(frame.iteration, 0), () => steps.before?.()));
        inPass(MOVE, () => this.moveBlock(unit));
        inPass(CONCLUDE, () => this.conclude());
      });
    });

    const unitsWithin = (cost: number): number => Math.ceil(CHUNK_COST / cost);
    const move = { id: MOVE, units: runs * blocks, chunk: unitsWithin(this.blockTiles * this.tileCost) };
    const before = {
      id: BEFORE,
      units: runs,
      chunk: unitsWithin(MEMBER_COST * frame.population),
      skipsStart: true,
    };
    const conclude = {
      id: CONCLUDE,
      units: runs,
      chunk: unitsWithin(MEMBER_COST * (blocks + frame.dimensions)),
    };
    const { sharedData, runData } = stage.program;
    const rows = new Float32Array(runData.length * (runData[0]?.length ?? 0));
    if (runData.length > 0)
      stage.searches.forEach(({ start }, run) => rows.set(runData[start.run], run * runData[0].length));
    const layout: KernelLayout = {
      parameters: [pass, from, to, frame.scratch],
      lane: this.lane,
      arrays: frame.regions,
      input: { layout: 'tile', base: frame.genesAt, offset: frame.positionsAddress },
      sharedData: { layout: 'plain', base: int(0), offset: frame.table(Float32Array.from(sharedData)) },
      runData: { layout: 'plain', base: this.runDataAt, offset: frame.table(rows) },
      scratch: add(frame.scratch, frame.scratchBytes),
    };
    const { variables, arrays, body } = frame;
    return {
      frame,
      program: { ...stage.program, variables, arrays, body, outputs: [], fault: undefined },
      layout,
      passes: isWhole ? [move] : [...(steps.before ? [before] : []), move, conclude],
      chunks: Math.ceil(move.units / move.chunk),
      ...this.addresses,
    };
  }

  private words(layout: 'tile' | 'plain', address: number, base: Expression): Words {
    const [whole, real] = (['int', 'float'] as const).map((type) =>
      this.frame.view(type, layout, address, base),
    );
    return { int: whole, float: real };
  }

  /** Runs `write` unless the run has stopped. */
  private inRun(run: Expression, write: () => void): void {
    const { frame, record } = this;
    frame.assign(frame.run, run);
    frame.assign(this.moving, record.int.get(RECORD.moving));
    frame.if(lt(0, this.moving), () => {
      frame.assign(frame.roundKey, subkey(frame, record.int.get(RECORD.key), frame.iteration));
      this.recallLeader();
      frame.assign(frame.given, record.int.get(RECORD.given));
      frame.assign(frame.leaderAt, mul(frame.run, frame.dimensions * NUMBER_BYTES));
      frame.assign(
        this.runDataAt,
        mul(frame.run, (frame.stage.program.runData[0]?.length ?? 0) * NUMBER_BYTES),
      );
      write();
    });
  }

  private recallLeader(): void {
    const { frame, record } = this;
    for (const part of ['value', 'violation'] as const)
      frame.assign(frame.leaderScore[part], record.float.get(RECORD[part]));
  }

  private moveBlock(block: Expression): void {
    const { frame, steps } = this;
    const first = frame.define(mul(rem(block, this.blocks), this.blockTiles));
    const end = frame.define(min(add(first, this.blockTiles), frame.tiles));
    const best = this.champion(add(mul(first, LANES), this.lane));
    const greatest = frame.define(float(0));
    const isStart = eq(frame.iteration, 0);
    frame.for(first, end, (tile) => {
      frame.assign(frame.tile, tile);
      frame.assign(frame.fieldAt, mul(add(mul(frame.run, frame.tiles), tile), VECTOR_BYTES));
      frame.assign(frame.genesAt, mul(frame.fieldAt, frame.dimensions));
      frame.assign(frame.member, add(mul(tile, LANES), this.lane));
      frame.assign(frame.key, subkey(frame, frame.roundKey, frame.member));
      const accepts: (Accept | void)[] = [];
      frame.if(
        isStart,
        () => accepts.push(steps.start()),
        () => accepts.push(steps.propose()),
      );
      const score = this.evaluate();
      const [atStart, later] = accepts;
      frame.if(
        isStart,
        () => atStart?.(score),
        () => {
          const motion = select(lt(frame.member, frame.population), later?.(score) ?? float(Infinity), 0);
          frame.assign(greatest, frame.atLeast(motion, greatest));
        },
      );
      best.replace(frame.beats(score, best), score, frame.member);
    });
    const report = this.words('tile', this.addresses.reports, mul(block, REPORT.vectors * VECTOR_BYTES));
    report.float.set(REPORT.value, best.value);
    report.float.set(REPORT.violation, best.violation);
    report.int.set(REPORT.member, best.member);
    report.float.set(REPORT.motion, greatest);
  }

  /** Members beyond the budget score as the worst, as do points with no finite value. */
  private evaluate(): Score {
    const { frame } = this;
    const { body, outputs, fault } = frame.stage.program;
    for (const statement of body) frame.body.push(statement);
    const [value, violation = float(0)] = outputs.map((output) => frame.define(output));
    const counts = frame.define(lt(frame.member, this.moving));
    if (fault) frame.if(and(counts, fault), () => this.header.int.set(HEADER.fault, int(1)));
    const ranks = frame.define(and(counts, and(op('isFinite', value), op('isFinite', violation))));
    const chosen = chooseScore(ranks, { value, violation }, WORST);
    const score = { value: frame.define(chosen.value), violation: frame.define(chosen.violation) };
    frame.scores.set(score);
    return score;
  }

  /** The best member so far, which begins with the worst score. */
  private champion(
    firstMember: Expression,
  ): Score & { member: Expression; replace(test: Expression, score: Score, member: Expression): void } {
    const { frame } = this;
    const [value, violation, member] = [WORST.value, WORST.violation, firstMember].map((start) =>
      frame.define(start),
    );
    return {
      value,
      violation,
      member,
      replace(test, score, other) {
        frame.assign(value, select(test, score.value, value));
        frame.assign(violation, select(test, score.violation, violation));
        frame.assign(member, select(test, other, member));
      },
    };
  }

  /** Merges a run's reports and keeps its leader. Ties go to the lower member, so blocks can't matter. */
  private conclude(): void {
    const { frame, record, blocks } = this;
    const best = this.champion(int(0));
    const greatest = frame.define(float(0));
    frame.for(0, blocks * LANES, (i) => {
      const block = add(mul(frame.run, blocks), div(i, LANES));
      const at = frame.define(
        add(mul(block, REPORT.vectors * VECTOR_BYTES), mul(rem(i, LANES), NUMBER_BYTES)),
      );
      const report = this.words('plain', this.addresses.reports, at);
      const [value, violation, motion] = [REPORT.value, REPORT.violation, REPORT.motion].map((vector) =>
        frame.define(report.float.get(vector * LANES)),
      );
      const [score, member] = [{ value, violation }, frame.define(report.int.get(REPORT.member * LANES))];
      const winsTie = and(lt(member, best.member), not(frame.beats(best, score)));
      best.replace(frame.define(or(frame.beats(score, best), winsTie)), score, member);
      frame.assign(greatest, frame.atLeast(motion, greatest));
    });

    const improved = frame.define(or(eq(frame.iteration, 0), frame.beats(best, frame.leaderScore)));
    frame.if(improved, () => {
      record.float.set(RECORD.value, best.value);
      record.float.set(RECORD.violation, best.violation);
      this.recallLeader();
      const lane = frame.define(rem(best.member, LANES));
      const seat = add(mul(frame.run, frame.seats), sub(best.member, lane));
      const at = frame.define(mul(add(mul(seat, frame.dimensions), lane), NUMBER_BYTES));
      const genes = frame.view('float', 'plain', frame.positionsAddress, at);
      frame.eachGene((d) => frame.leader.set(d, genes.get(mul(d, LANES))));
    });
    record.int.set(RECORD.improved, select(improved, int(1), 0));
    record.float.set(RECORD.motion, this.steps.finish?.(improved, greatest) ?? greatest);
  }
}
