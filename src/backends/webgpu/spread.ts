/**
 * Spreads one evaluation over a workgroup, where a few members sum over many rows and would leave a GPU idle.
 *
 * The program then runs once for each long sum, and once more. In phase k every thread adds up its share of
 * sum k and outputs that. In later phases the sum is made from the threads' shares. shaders/spread.wgsl runs
 * the phases.
 */
import { Builder, float, input, int, op, select, type Variable } from '../../compiler/build.js';
import { estimateCost } from '../../compiler/cost.js';
import type { Expression, Program, Statement } from '../../compiler/ir.js';
import { findSums, type Sum } from '../../compiler/sums.js';
import { rewriteStatements } from '../../compiler/walk.js';
import { describeDevice } from './device.js';

/** Threads enough to fill a large GPU. */
const ENOUGH_THREADS = 2 ** 16;
const FEWEST_LANES = 32;
const LARGEST_WORKGROUP = 256;
/**
 * Four members in a workgroup read each row once for all four. That pays where there are members enough to
 * keep a GPU busy all the same, and always on a software adapter, whose threads go in fours.
 */
const [TOGETHER, LEAST_MEMBERS_TOGETHER] = [4, 512];
const LEAST_ROUNDS = 1024;
/** The numbers that all shares may take, in 16 KiB of workgroup memory. */
const MOST_SHARE_NUMBERS = 4000;
/** The operations that taking in one thread's share of one total costs. */
const SHARE_COST = 8;
/** The inputs by which shaders/spread.wgsl tells the program where it is. The shares follow, downward. */
const [PHASE_INPUT, LANE_INPUT, FIRST_SHARE_INPUT] = [-1, -2, -3];
/** An output that is not finite loses its kind, so a share's second number keeps that. */
const SPECIALS = [Infinity, -Infinity, NaN];

export interface Spread {
  /** Has `shareLength` more outputs than the original. */
  program: Program;
  /** Threads for each member. */
  lanes: number;
  /** Members in a workgroup. */
  together: number;
  sums: number;
  /** The numbers in one thread's share of a sum: two for each total. */
  shareLength: number;
}

/** Gives nothing where a thread for each member is better. */
export function spreadSums(program: Program, members: number, device: GPUDevice): Spread | undefined {
  if (members * FEWEST_LANES > ENOUGH_THREADS) return undefined;
  const sums = findSums(program).filter(({ rounds }) => rounds >= LEAST_ROUNDS);
  if (sums.length === 0) return undefined;
  const shareLength = 2 * Math.max(...sums.map(({ totals }) => totals.size));
  const rest = program.body.filter((statement) => !sums.some(({ loop }) => loop === statement));
  const restCost = estimateCost({ ...program, body: rest });
  const sumCost = estimateCost(program) - restCost;
  const together = members >= LEAST_MEMBERS_TOGETHER || describeDevice(device).software ? TOGETHER : 1;
  const widest = Math.min(
    Math.min(LARGEST_WORKGROUP, device.limits.maxComputeInvocationsPerWorkgroup) / together,
    MOST_SHARE_NUMBERS / (together * sums.length * shareLength),
    ENOUGH_THREADS / members,
    // One thread takes in all shares, which must not take longer than making one.
    Math.sqrt(sumCost / SHARE_COST),
  );
  for (let lanes = 2 ** Math.floor(Math.log2(widest)); lanes >= FEWEST_LANES; lanes /= 2) {
    // In each phase every thread repeats what comes before that sum, which must not outweigh the sums.
    const takingIn = ((sums.length - 1) * shareLength * lanes * SHARE_COST) / 4;
    if (lanes * sums.length * (restCost + takingIn) > sumCost / 2) continue;
    return {
      program: inPhases(program, sums, lanes, shareLength),
      lanes,
      together,
      sums: sums.length,
      shareLength,
    };
  }
  return undefined;
}

function inPhases(program: Program, sums: readonly Sum[], lanes: number, shareLength: number): Program {
  const builder = new Builder(program);
  const phase = builder.define(op('toInt', input(PHASE_INPUT)), 'phase');
  const lane = builder.define(op('toInt', input(LANE_INPUT)), 'lane');
  const share = Array.from({ length: shareLength }, () => builder.define(float(0), 'share'));
  const variableOf = (id: number): Variable => ({ kind: 'variable', type: program.variables[id].type, id });

  function addUpShare({ loop, rounds, totals }: Sum): void {
    // Taking a least or greatest value in twice does no harm, but a sum's first value must count once.
    for (const [id, operation] of totals) if (operation === 'add') builder.assign(variableOf(id), 0);
    const isCounter = (node: Expression): boolean => node.kind === 'variable' && node.id === loop.counter;
    // Neighbouring threads take neighbouring rows.
    const addRowFrom = (first: Expression): void => {
      const row = builder.define(op('add', first, op('add', lane, loop.from)), 'row');
      builder.body.push(...rewriteStatements(loop.body, (node) => (isCounter(node) ? row : node)));
    };
    // The rows that are left over go apart, since a loop of constant length is much the faster.
    const spare = rounds % lanes;
    builder.for(0, (rounds - spare) / lanes, (round) => addRowFrom(op('mul', round, lanes)));
    if (spare > 0) builder.if(op('lt', lane, spare), () => addRowFrom(int(rounds - spare)));
    const numbers = [...totals.keys()].flatMap((id) => encode(variableOf(id)));
    numbers.forEach((number, i) => builder.assign(share[i], number));
  }

  function takeInShares({ totals }: Sum, k: number): void {
    builder.for(0, lanes, (other) => {
      const read = (i: number): Expression =>
        builder.define(
          input(op('sub', int(FIRST_SHARE_INPUT - (k * shareLength + i) * lanes), other)),
          'part',
        );
      [...totals].forEach(([id, operation], j) => {
        const total = variableOf(id);
        builder.assign(total, op(operation, total, decode(total, read(2 * j), read(2 * j + 1))));
      });
    });
  }

  const places = sums.map(({ loop }) => program.body.indexOf(loop));
  const following = (k: number): Statement[] => program.body.slice(places[k] + 1, places[k + 1]);
  builder.body.push(...program.body.slice(0, places[0]));
  sums.forEach((sum, k) => {
    builder.if(op('eq', phase, k), () => addUpShare(sum));
    builder.if(op('lt', k, phase), () => {
      takeInShares(sum, k);
      builder.body.push(...following(k));
    });
  });
  return {
    ...program,
    variables: builder.variables,
    body: builder.body,
    outputs: [...program.outputs, ...share],
  };
}

/** Two finite floats: an int's halves, or a float and its place among SPECIALS, from 1. */
function encode(total: Variable): Expression[] {
  if (total.type === 'int')
    return [op('shiftRight', total, 16), op('bitAnd', total, 0xffff)].map((half) => op('toFloat', half));
  const isFinite = op('isFinite', total);
  const special = select(op('isNaN', total), 3, select(op('lt', 0, total), 1, 2));
  return [select(isFinite, total, 0), select(isFinite, 0, special)];
}

function decode(total: Variable, first: Expression, second: Expression): Expression {
  if (total.type === 'int') return op('bitOr', op('shiftLeft', op('toInt', first), 16), op('toInt', second));
  return SPECIALS.reduce(
    (value: Expression, special, i) => select(op('eq', second, i + 1), special, value),
    first,
  );
}
