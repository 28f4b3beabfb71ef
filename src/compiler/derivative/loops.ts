/** What each round of a loop takes from before it, which is what must be kept to run that round again. */
import type { Expression, Program, Statement } from '../ir.js';
import { blocksOf, childrenOf, expressionsOf } from '../walk.js';
import {
  arrayPlace,
  eachStatement,
  type Place,
  placeRead,
  placesRead,
  placesReadIn,
  placesWritten,
  placeWritten,
} from './flow.js';
import { mostRounds } from './ranges.js';

export type Loop = Extract<Statement, { kind: 'for' | 'while' }>;

export interface LoopFacts {
  written: Set<Place>;
  read: Set<Place>;
  /** What a round may read before it has written it. */
  incoming: Set<Place>;
  /** The arrays that live for one round: nothing outside touches them, and each round fills them afresh. */
  scratch: Set<Place>;
  mostRounds: number;
}

function incomingPlaces(loop: Loop, { arrays }: Program): Set<Place> {
  const incoming = new Set<Place>();
  // `filled` holds places, and single elements under these keys.
  const keyOf = (array: number, index: Expression): string =>
    index.kind === 'constant' ? `${array} ${index.value}` : '';

  function read(node: Expression, filled: Set<Place | string>): void {
    const place = placeRead(node);
    const isFilled = node.kind === 'element' && filled.has(keyOf(node.array, node.index));
    if (place !== undefined && !isFilled && !filled.has(place)) incoming.add(place);
    for (const child of childrenOf(node)) read(child, filled);
  }

  function arraysFilledBy(node: Statement): Place[] {
    if (node.kind !== 'for' || node.test) return [];
    const { from, to, counter } = node;
    if (from.kind !== 'constant' || from.value !== 0 || to.kind !== 'constant') return [];
    return node.body.flatMap((inner) =>
      inner.kind === 'store' && placeRead(inner.index) === counter && to.value >= arrays[inner.array].length
        ? [arrayPlace(inner.array)]
        : [],
    );
  }

  function scan(block: Statement[], filled: Set<Place | string>): Set<Place | string> {
    for (const node of block) {
      const own = node.kind === 'for' ? new Set(filled).add(node.counter) : filled;
      expressionsOf(node).forEach((expression, i) => read(expression, i < 2 ? filled : own));
      const [first, second] = blocksOf(node).map((inner) => scan(inner, new Set(own)));
      if (second) for (const place of first) if (second.has(place)) filled.add(place);
      for (const place of arraysFilledBy(node)) filled.add(place);
      if (node.kind === 'assign') filled.add(node.id);
      if (node.kind !== 'store' || node.index.kind !== 'constant') continue;
      filled.add(keyOf(node.array, node.index));
      let missing = arrays[node.array].length;
      while (missing > 0 && filled.has(`${node.array} ${missing - 1}`)) missing--;
      if (missing === 0) filled.add(arrayPlace(node.array));
    }
    return filled;
  }

  scan(loop.body, new Set(loop.kind === 'for' ? [loop.counter] : []));
  return incoming;
}

/** For each array, the number of statements of `body` that read or write it. */
function arrayUses(body: Statement[]): Map<Place, number> {
  const uses = new Map<Place, number>();
  eachStatement(body, (node) => {
    for (const place of placesRead(expressionsOf(node)).add(placeWritten(node) ?? 0))
      if (place < 0) uses.set(place, (uses.get(place) ?? 0) + 1);
  });
  return uses;
}

export function loopsOf(program: Program): Map<Statement, LoopFacts> {
  const rounds = mostRounds(program);
  const uses = arrayUses(program.body);
  const results = placesRead([...program.outputs, ...(program.fault ? [program.fault] : [])]);
  const loops = new Map<Statement, LoopFacts>();
  eachStatement(program.body, (node) => {
    if (!('body' in node)) return;
    const incoming = incomingPlaces(node, program);
    const scratch = [...arrayUses(node.body)]
      .filter(([place, count]) => count === uses.get(place) && !incoming.has(place) && !results.has(place))
      .map(([place]) => place);
    loops.set(node, {
      written: placesWritten([node]),
      read: placesReadIn(node.body),
      incoming,
      scratch: new Set(scratch),
      mostRounds: rounds.get(node)!,
    });
  });
  return loops;
}

/** For each loop in `body`, the places that it only reads and that a later statement of `body` writes. */
export function overwrittenAfter(
  body: Statement[],
  loops: Map<Statement, LoopFacts>,
): Map<Statement, Set<Place>> {
  const order: Statement[] = [];
  eachStatement(body, (node) => order.push(node));
  const later = new Set<Place | undefined>();
  const overwritten = new Map<Statement, Set<Place>>();
  for (const node of order.toReversed()) {
    later.add(placeWritten(node));
    const facts = loops.get(node);
    if (!facts) continue;
    const places = [...facts.incoming].filter((place) => later.has(place) && !facts.written.has(place));
    overwritten.set(node, new Set(places));
  }
  return overwritten;
}

/** The variables that keep their value once they have it: one statement writes them, before any read. */
export function steadyVariables(body: Statement[], loops: Map<Statement, LoopFacts>): Set<Place> {
  const [seen, steady] = [new Set<Place>(), new Set<Place>()];
  eachStatement(body, (node) => {
    if (node.kind !== 'assign' && node.kind !== 'for') return;
    const id = node.kind === 'for' ? node.counter : node.id;
    if (seen.has(id)) steady.delete(id);
    else steady.add(id);
    seen.add(id);
  });
  for (const { incoming, written } of loops.values())
    for (const place of incoming) if (written.has(place)) steady.delete(place);
  return steady;
}
