/**
 * Loops. The body is lowered again and again, with more general guesses at what the cells that it writes
 * hold when a round begins, until the guesses cover what they hold when it ends.
 */
import { int, op } from '../build.js';
import type { Expression } from '../ir.js';
import { branch, isOption, mayRun, whileRunning } from './branch.js';
import { Carrier, carryAll } from './carry.js';
import { LOOP_FUEL, type Context } from './context.js';
import { and, arithmetic, compare } from './numbers.js';
import { driftOf } from './ranges.js';
import { widenNumber } from './shapes.js';
import { RUNNING, UNDEFINED, hull, isInt, isWithin, overlap } from './symbolic.js';
import type { Cell, Range, Site, Value } from './symbolic.js';

export const LONGEST_UNROLL = 1024;
const MOST_COPIES = 64;
const MOST_PASSES = 40;
/** How often the body of a loop with no proven bound is taken to run, in weighing costs. */
const USUAL_ROUNDS = 16;

export interface Loop {
  site: Site;
  /** Ints. Without them the loop runs until it jumps, on fuel. */
  span?: { from: Expression; to: Expression };
  /** The loop ends when a round leaves this other than RUNNING. */
  jump?: Cell;
  /** Unrolling would let the body's reads fold. */
  prefersUnrolling?: boolean;
  round(counter: Expression): void;
}

/** The least and the greatest number of rounds. */
function roundsOf(context: Context, { span }: Loop): Range {
  if (!span) return [0, LOOP_FUEL + 1];
  const [from, to] = [context.rangeOf(span.from), context.rangeOf(span.to)];
  return [Math.max(0, to[0] - from[1]), Math.max(0, to[1] - from[0])];
}

export function repeat(context: Context, loop: Loop): void {
  const { site } = loop;
  const most = roundsOf(context, loop)[1];
  const isShort =
    most <= 1 ||
    ((loop.prefersUnrolling || context.memory.way === 'specific') && most * context.copies <= MOST_COPIES);
  if (site.eager || isShort) return unroll(context, loop, most);
  context.orElse(site, () => roll(context, loop));
}

function unroll(context: Context, loop: Loop, most: number): void {
  const { span, site, jump = context.cell(RUNNING) } = loop;
  const giveUp = (): never => {
    throw (
      site.error ??
      context.error(
        `it needs more than ${LONGEST_UNROLL} separate objects. Keep the numbers in one flat array.`,
      )
    );
  };
  if (span && most > LONGEST_UNROLL) giveUp();
  const { copies } = context;
  context.copies *= span ? most : USUAL_ROUNDS;
  for (let k = 0; k < most && mayRun(jump); k++) {
    if (!span && (k >= LONGEST_UNROLL || jump.value !== RUNNING)) giveUp();
    context.spend();
    whileRunning(context, jump, () => {
      if (!span) return loop.round(int(k));
      const counter = context.atom(arithmetic(context, 'add', span.from, int(k)));
      branch(context, compare(context, 'lt', counter, span.to), () => loop.round(counter), undefined, true);
    });
  }
  context.copies = copies;
}

/** Where `rounds` steps, each within `drift`, can lead from `start`. */
function reach(start: Range, drift: Range, rounds: Range): Range {
  const moves = drift.flatMap((step) => rounds.map((count) => step * count));
  return [start[0] + Math.min(...moves), start[1] + Math.max(...moves)];
}

function roll(context: Context, loop: Loop): void {
  const { span, site, jump } = loop;
  const { out, loop: outer } = context;
  const [fewest, most] = roundsOf(context, loop);
  const since = context.now();
  const carriers = new Map<Cell, Carrier>();
  const counter = out.declare('int', 'i');
  if (span) context.ranges.set(counter, [context.rangeOf(span.from)[0], context.rangeOf(span.to)[1] - 1]);
  const rounds = outer.rounds * (span ? most : USUAL_ROUNDS);
  context.loop = { since, rounds, isFuelled: outer.isFuelled || !span, counter, outer };

  const uses = context.uses.length;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    context.forgetUses(uses);
    for (const carrier of carriers.values()) carrier.declare();
    const drifts = new Map<Cell, Range>();
    const starts = new Map([...carriers.keys()].map((cell) => [cell, cell.value]));
    let hasGrown = false;
    const { block, writes } = context.region(() => {
      for (const [cell, carrier] of carriers) context.write(cell, cell === jump ? RUNNING : carrier.read());
      const heads = new Map([...carriers.keys()].map((cell) => [cell, cell.value]));
      loop.round(counter);
      for (const [cell, carrier] of carriers) {
        const [start, head, end] = [starts.get(cell)!, heads.get(cell)!, cell.value];
        const drift =
          isInt(start) &&
          isInt(head) &&
          isInt(end) &&
          head.kind === 'variable' &&
          driftOf(context, end, head);
        if (drift) drifts.set(cell, drift);
        // A count needs room only for where it can get to before the last round.
        if (drift && !isWithin(context.rangeOf(end), context.rangeOf(head))) {
          if (widenNumber(carrier.shape, reach(context.rangeOf(start), drift, [0, most - 1])))
            hasGrown = true;
        } else if (carrier.admit(end)) hasGrown = true;
      }
      if (!hasGrown) carryAll(context, carriers);
    });
    for (const [cell, end] of writes) {
      if (carriers.has(cell)) continue;
      const carrier = new Carrier(context, { site, since, outerSince: outer.since }, String(carriers.size));
      carriers.set(cell, carrier);
      // Reading an object's items writes code, which has no place here.
      context.region(() => [carrier.admit(cell.value), carrier.admit(end)]);
      hasGrown = true;
    }
    if (hasGrown) continue;

    context.loop = outer;
    carryAll(context, carriers);
    const test = isOption(
      context,
      (jump && carriers.get(jump)?.read()) ?? RUNNING,
      (state) => state === RUNNING,
    );
    if (span) {
      const stop = test.kind === 'constant' ? {} : { test };
      out.body.push({ kind: 'for', counter: counter.id, ...span, ...stop, body: block });
    } else {
      const { fuel } = context;
      context.canFault = true;
      block.unshift({ kind: 'assign', id: fuel.id, value: op('sub', fuel, 1) });
      out.body.push({ kind: 'while', test: and(context, test, op('le', 0, fuel)), body: block });
    }
    const taken: Range = [test.kind === 'constant' ? fewest : 0, most];
    for (const [cell, carrier] of carriers) {
      const drift = drifts.get(cell);
      if (drift)
        noteCount(
          context,
          carrier.variables[0],
          cell.value,
          writes.get(cell) ?? UNDEFINED,
          reach([0, 0], drift, taken),
        );
      context.write(cell, carrier.read());
    }
    return;
  }
  context.refuse(
    'what this loop builds keeps changing its form. Keep to numbers and arrays of a fixed size.',
  );
}

/** Notes what a count can be once its loop is over. */
function noteCount(context: Context, variable: Expression, start: Value, end: Value, moved: Range): void {
  if (!isInt(start) || !isInt(end)) return;
  const first = context.rangeOf(start);
  const range = overlap(hull(first, context.rangeOf(end)), [first[0] + moved[0], first[1] + moved[1]]);
  context.ranges.set(variable, range);
  context.origins.set(variable, [{ value: start, plus: moved }]);
}
