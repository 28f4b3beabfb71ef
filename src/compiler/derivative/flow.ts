/** What depends on what in a program. */
import type { Expression, Statement } from '../ir.js';
import { blocksOf, childrenOf, expressionsOf } from '../walk.js';

/** A variable's id, or `arrayPlace` of an array's. */
export type Place = number;

export const arrayPlace = (array: number): Place => ~array;

export function placeRead(node: Expression): Place | undefined {
  if (node.kind === 'variable') return node.id;
  return node.kind === 'element' ? arrayPlace(node.array) : undefined;
}

export function placeWritten(node: Statement): Place | undefined {
  if (node.kind === 'assign') return node.id;
  return node.kind === 'store' ? arrayPlace(node.array) : undefined;
}

export function placesRead(nodes: Expression[], places = new Set<Place>()): Set<Place> {
  for (const node of nodes) {
    const place = placeRead(node);
    if (place !== undefined) places.add(place);
    placesRead(childrenOf(node), places);
  }
  return places;
}

/** Visits each statement, with the `if` or loop that holds it. */
export function eachStatement(
  body: Statement[],
  visit: (node: Statement, parent: Statement | undefined) => void,
  parent?: Statement,
): void {
  for (const node of body) {
    visit(node, parent);
    for (const block of blocksOf(node)) eachStatement(block, visit, node);
  }
}

/** Which things lead to which others. */
export class Graph<Node> {
  private readonly edges = new Map<Node, Node[]>();

  link(from: Node, to: Node): void {
    const known = this.edges.get(from);
    if (known) known.push(to);
    else this.edges.set(from, [to]);
  }

  reachedFrom(roots: Iterable<Node>): Set<Node> {
    const reached = new Set(roots);
    for (const node of reached) for (const next of this.edges.get(node) ?? []) reached.add(next);
    return reached;
  }
}

/** All that `body` assigns, stores to or counts with. */
export function placesWritten(body: Statement[]): Set<Place> {
  const places = new Set<Place>();
  eachStatement(body, (node) => {
    const place = node.kind === 'for' ? node.counter : placeWritten(node);
    if (place !== undefined) places.add(place);
  });
  return places;
}

export function placesReadIn(body: Statement[]): Set<Place> {
  const places = new Set<Place>();
  eachStatement(body, (node) => placesRead(expressionsOf(node), places));
  return places;
}

/** The places and statements that bear on the expressions `wanted`. */
export function neededFor(body: Statement[], wanted: Expression[]): Set<Place | Statement> {
  const needs = new Graph<Place | Statement>();
  eachStatement(body, (node, parent) => {
    const place = placeWritten(node);
    if (place !== undefined) needs.link(place, node);
    if (parent) needs.link(node, parent);
    for (const read of placesRead(expressionsOf(node))) needs.link(node, read);
  });
  return needs.reachedFrom(placesRead(wanted));
}

/** Keeps the statements that bear on the expressions `wanted`. */
export function prune(body: Statement[], wanted: Expression[]): Statement[] {
  const kept = neededFor(body, wanted);
  const filter = (block: Statement[]): Statement[] =>
    block
      .filter((node) => kept.has(node))
      .map((node) => {
        if (node.kind === 'if')
          return { ...node, whenTrue: filter(node.whenTrue), whenFalse: filter(node.whenFalse) };
        return 'body' in node ? { ...node, body: filter(node.body) } : node;
      });
  return filter(body);
}
