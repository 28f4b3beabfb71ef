/**
 * Finds the loops that only add up terms of the result. The adjoint of such a sum is known before the loop
 * runs, so each term can be differentiated where it is computed.
 */
import type { Expression, Program, Statement } from '../ir.js';
import { type Place, placesRead } from './flow.js';
import { type LoopFacts, overwrittenAfter } from './loops.js';

/** By variable. One that is absent has the adjoint 0, and one whose adjoint is not a constant has NaN. */
export type Adjoints = Map<Place, number>;

function add(adjoints: Adjoints, place: Place, share: number): void {
  adjoints.set(place, (adjoints.get(place) ?? 0) + share);
}

/** What holds on both of two paths. */
function merged(a: Adjoints, b: Adjoints): Adjoints {
  const places = [...new Set([...a.keys(), ...b.keys()])];
  return new Map(places.map((place) => [place, a.get(place) === b.get(place) ? a.get(place)! : NaN]));
}

/** The factor on each argument of an operation that is linear in it, and else NaN. */
function factorsOf({ operation, args }: Extract<Expression, { kind: 'operation' }>): number[] {
  const [a, b] = args.map((arg) => (arg.kind === 'constant' ? arg.value : NaN));
  if (operation === 'add') return [1, 1];
  if (operation === 'sub') return [1, -1];
  if (operation === 'neg') return [-1];
  if (operation === 'mul') return [b, a];
  return operation === 'div' ? [1 / b, NaN] : [NaN, NaN];
}

/** The adjoints between the rounds of each loop. */
function constantAdjoints(
  program: Program,
  weights: Expression[],
  active: Set<Place>,
): Map<Statement, Adjoints> {
  const atLoops = new Map<Statement, Adjoints>();

  function spread(node: Expression, share: number, adjoints: Adjoints): Adjoints {
    if (share === 0 || node.type !== 'float') return adjoints;
    if (Number.isNaN(share)) {
      for (const place of placesRead([node])) if (place >= 0 && active.has(place)) adjoints.set(place, NaN);
    } else if (node.kind === 'variable') {
      if (active.has(node.id)) add(adjoints, node.id, share);
    } else if (node.kind === 'select') {
      const [a, b] = [node.whenTrue, node.whenFalse].map((side) => spread(side, share, new Map()));
      merged(a, b).forEach((each, place) => add(adjoints, place, each));
    } else if (node.kind === 'operation') {
      const factors = factorsOf(node);
      node.args.forEach((arg, i) => spread(arg, share * factors[i], adjoints));
    }
    return adjoints;
  }

  const unknowns = (adjoints: Adjoints): number => [...adjoints.values()].filter(Number.isNaN).length;

  function before(block: Statement[], after: Adjoints): Adjoints {
    let adjoints = new Map(after);
    for (const node of block.toReversed()) {
      if (node.kind === 'assign') {
        const share = adjoints.get(node.id) ?? 0;
        adjoints.delete(node.id);
        spread(node.value, share, adjoints);
      } else if (node.kind === 'store') {
        spread(node.value, NaN, adjoints);
      } else if (node.kind === 'if') {
        adjoints = merged(before(node.whenTrue, adjoints), before(node.whenFalse, adjoints));
      } else {
        // What an earlier visit found to vary still does, so deep nests need no more visits than shallow ones.
        for (const [place, share] of atLoops.get(node) ?? [])
          if (Number.isNaN(share)) adjoints.set(place, NaN);
        for (let count = -1; count < unknowns(adjoints);) {
          count = unknowns(adjoints);
          adjoints = merged(adjoints, before(node.body, adjoints));
        }
        atLoops.set(node, new Map(adjoints));
      }
    }
    return adjoints;
  }

  const atEnd: Adjoints = new Map();
  weights.forEach((weight, k) =>
    spread(program.outputs[k], weight.kind === 'constant' ? weight.value : NaN, atEnd),
  );
  before(program.body, atEnd);
  return atLoops;
}

/** For each sum that is inside no other kind of loop, the adjoints of the active variables that it writes. */
export function findSums(
  program: Program,
  weights: Expression[],
  active: Set<Place>,
  loops: Map<Statement, LoopFacts>,
): Map<Statement, Adjoints> {
  const sums = new Map<Statement, Adjoints>();
  if (loops.size === 0) return sums;
  const constants = constantAdjoints(program, weights, active);

  function search(block: Statement[], overwritten = overwrittenAfter(block, loops)): void {
    for (const node of block) {
      if (node.kind === 'if') search([...node.whenTrue, ...node.whenFalse], overwritten);
      if (!('body' in node)) continue;
      const { written, scratch } = loops.get(node)!;
      const variables = [...written].filter((place) => place >= 0 && active.has(place));
      const adjoints: Adjoints = new Map(variables.map((id) => [id, constants.get(node)!.get(id) ?? 0]));
      const isSum =
        [...adjoints.values()].every(Number.isFinite) &&
        [...written].every((place) => place >= 0 || scratch.has(place)) &&
        // An adjoint that is handed out early must not be taken for that of a later value in the same place.
        ![...overwritten.get(node)!].some((place) => active.has(place));
      if (!isSum) continue;
      sums.set(node, adjoints);
      search(node.body);
    }
  }

  search(program.body);
  return sums;
}
