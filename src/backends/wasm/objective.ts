/**
 * The objective is a module of its own, which every method's kernel calls for one tile at a time. So it is
 * compiled once however many methods search it, and a kernel once however many objectives it meets.
 *
 * A long sum is always added up in the same slices. Threads can then share one evaluation without changing its
 * value, and less is lost to rounding.
 */
import { Builder, type Variable } from '../../compiler/build.js';
import { estimateCost } from '../../compiler/cost.js';
import type { Expression, Program, Statement } from '../../compiler/ir.js';
import { findSums, type Sum, type TotalOperation } from '../../compiler/sums.js';
import { arrayOfOutputs } from '../../compiler/wasm/addresses.js';
import type { FloatType } from '../../compiler/wasm/binary.js';
import { type KernelLayout, LANES, localBytes, type Region, sizeOf } from '../../compiler/wasm/simd.js';
import { add, float, int, lt, max, min, mul, op, sub } from './arithmetic.js';
import { FIXED_BYTES, SLOT_BYTES, wholeLines } from './storage.js';

/** A function to be emitted. */
export interface Source {
  program: Program;
  layout: KernelLayout;
}

/** Slices are numbered through all of a program's sums; this one's run from `first` up to `end`. */
export interface SlicedSum extends Sum {
  first: number;
  end: number;
  sliceRounds: number;
}

export interface Workload {
  /** The operations in one evaluation. */
  cost: number;
  sums: SlicedSum[];
}

/** A slice has at least this many operations, and many times those that lead up to it, which each thread repeats. */
const LEAST_SLICE = { cost: 25_000, timesTheRest: 8 };
const SLICES = { least: 4, most: 64 };
const TILE_BYTES = LANES * SLOT_BYTES;

const workloads = new WeakMap<Program, Workload>();

export function workloadOf(program: Program): Workload {
  if (!workloads.has(program)) {
    const cost = estimateCost(program);
    workloads.set(program, {
      cost,
      sums: cost < SLICES.least * LEAST_SLICE.cost ? [] : slicedSums(program, cost),
    });
  }
  return workloads.get(program)!;
}

function slicedSums(program: Program, cost: number): SlicedSum[] {
  const long = findSums(program)
    .map((sum) => ({ ...sum, cost: estimateCost({ ...program, body: [sum.loop], outputs: [] }) }))
    .filter((sum) => sum.cost >= cost / SLICES.most);
  const rest = long.reduce((left, sum) => left - sum.cost, cost);
  const sliceCost = Math.max(LEAST_SLICE.cost, LEAST_SLICE.timesTheRest * rest);
  const sliced: SlicedSum[] = [];
  for (const sum of long) {
    const slices = Math.min(Math.floor(sum.cost / sliceCost), sum.rounds, SLICES.most);
    if (slices < SLICES.least) continue;
    const [first, sliceRounds] = [sliced.at(-1)?.end ?? 0, Math.ceil(sum.rounds / slices)];
    sliced.push({ ...sum, first, end: first + Math.ceil(sum.rounds / sliceRounds), sliceRounds });
  }
  return sliced;
}

/** The objective's scratch holds a tile of the lanes that have faulted, the slices' totals, and the local arrays. */
function localsOffset({ sums }: Workload): number {
  const tiles = sums.reduce((count, { first, end, totals }) => count + (end - first) * totals.size, 1);
  return wholeLines(tiles * TILE_BYTES);
}

export const objectiveScratchBytes = (program: Program, floatType: FloatType): number =>
  localsOffset(workloadOf(program)) + localBytes(program, floatType);

function emptyTotal(operation: TotalOperation, { type }: Variable): Expression {
  if (type === 'int') return int({ add: 0, min: 2 ** 31 - 1, max: -(2 ** 31) }[operation]);
  return float({ add: 0, min: Infinity, max: -Infinity }[operation]);
}

/**
 * Its arguments are the addresses of a tile, of the run's data, of the thread's scratch and of the scratch that
 * keeps the slices' totals; and the range of slices to work out. Earlier ones must be there already. If the range
 * passes the last slice, it writes the outputs, after the tile's points.
 */
export function objectiveSource(objective: Program, floatType: FloatType): Source {
  const workload = workloadOf(objective);
  const builder = new Builder(objective);
  const parameters = [0, 1, 2, 3, 4, 5].map(() => builder.declare('int'));
  const [tileAt, runDataAt, scratch, totalsAt, from, to] = parameters;
  const regions = new Map<number, Region>();
  let totalsOffset = TILE_BYTES;

  function tiles(type: Variable['type'], base: Expression, offset: number): number {
    const array = builder.declareArray(type, 0);
    regions.set(array, { layout: 'tile', base, offset });
    return array;
  }

  function writeOutputs(): void {
    const outputs = tiles('float', tileAt, objective.inputs * LANES * sizeOf('float', floatType));
    const listed = arrayOfOutputs(objective);
    if (listed === undefined) objective.outputs.forEach((output, i) => builder.store(outputs, i, output));
    else
      builder.for(0, objective.outputs.length, (i) => builder.store(outputs, i, builder.element(listed, i)));
    if (objective.fault) builder.store(tiles('bool', scratch, 0), 0, objective.fault);
  }

  function writeSum(
    { loop, totals: operations, first, end, sliceRounds }: SlicedSum,
    goOn: () => void,
  ): void {
    const totals = [...operations].map(([id, operation]) => {
      const total: Variable = { kind: 'variable', type: objective.variables[id].type, id };
      const parts = tiles(total.type, totalsAt, totalsOffset);
      totalsOffset += (end - first) * TILE_BYTES;
      return { total, operation, parts, before: builder.define(total) };
    });
    builder.for(max(sub(from, first), 0), min(sub(to, first), end - first), (slice) => {
      for (const { total, operation } of totals) builder.assign(total, emptyTotal(operation, total));
      const start = builder.define(add(loop.from, mul(slice, sliceRounds)));
      builder.body.push({ ...loop, from: start, to: builder.define(min(add(start, sliceRounds), loop.to)) });
      for (const { total, parts } of totals) builder.store(parts, slice, total);
    });
    builder.if(lt(end, to), () => {
      for (const { total, operation, parts, before } of totals) {
        builder.assign(total, before);
        builder.for(0, end - first, (slice) =>
          builder.assign(total, op(operation, total, builder.element(parts, slice))),
        );
      }
      goOn();
    });
  }

  function write(statements: Statement[]): void {
    for (const [i, statement] of statements.entries()) {
      const sum = workload.sums.find(({ loop }) => loop === statement);
      if (sum) return writeSum(sum, () => write(statements.slice(i + 1)));
      builder.body.push(statement);
    }
    writeOutputs();
  }

  write(objective.body);
  const { variables, arrays, body } = builder;
  return {
    program: { ...objective, variables, arrays, body, outputs: [], fault: undefined },
    layout: {
      floatType,
      parameters,
      leastBase: FIXED_BYTES,
      arrays: regions,
      input: { layout: 'tile', base: tileAt },
      sharedData: { layout: 'plain', base: int(0), offset: FIXED_BYTES },
      runData: { layout: 'plain', base: runDataAt },
      scratch: add(scratch, localsOffset(workload)),
    },
  };
}
