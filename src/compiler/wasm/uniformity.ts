/** Which values are the same in every active lane, and which assignments must spare the idle lanes. */
import type { Expression, Statement } from '../ir.js';
import { blocksOf, childrenOf, expressionsOf } from '../walk.js';
import type { Addressed } from './addresses.js';

type Variables = Set<number>;

function addReads(nodes: Expression[], reads: Variables): Variables {
  for (const node of nodes) {
    if (node.kind === 'variable') reads.add(node.id);
    else addReads(childrenOf(node), reads);
  }
  return reads;
}

/**
 * For each block of a branch or a loop, the variables that are live where the lanes that sit it out will go
 * on. Only these need a mask in it, so a temporary or a counter stays uniform under a varying test.
 */
function liveForIdleLanes(body: Statement[]): Map<Statement[], Variables> {
  const waiting = new Map<Statement[], Variables>();

  /** The variables live before `block`, given those live after it. */
  function liveBefore(block: Statement[], after: Variables, record: boolean): Variables {
    const live = new Set(after);
    const include = (more: Variables): void => more.forEach((id) => live.add(id));
    for (const node of block.toReversed()) {
      if (node.kind === 'assign') {
        live.delete(node.id);
      } else if (node.kind === 'if') {
        const [ifTrue, ifFalse] = blocksOf(node).map((inner) => liveBefore(inner, live, record));
        if (record) waiting.set(node.whenTrue, ifFalse).set(node.whenFalse, new Set(live));
        live.clear();
        [ifTrue, ifFalse].forEach(include);
      } else if (node.kind !== 'store') {
        if (record) waiting.set(node.body, new Set(live));
        include(addReads(node.test ? [node.test] : [], liveBefore(node.body, new Set(), false)));
        if (record) liveBefore(node.body, live, true);
        if (node.kind === 'for') live.delete(node.counter);
      }
      addReads(node.kind === 'for' ? [node.from, node.to] : expressionsOf(node), live);
    }
    return live;
  }

  liveBefore(body, new Set(), true);
  return waiting;
}

export class Uniformity {
  /** Variables that hold a vector. */
  readonly varying: Variables;
  /** Arrays that hold a vector at each index. */
  readonly tiles: Set<number>;
  /** Assignments, and loops for their counters, that must leave the idle lanes as they are. */
  readonly masked = new Set<Statement>();
  private readonly layouts: Addressed['layouts'];
  private readonly waiting: Map<Statement[], Variables>;
  private readonly known = new Map<Expression, boolean>();

  constructor({ body, layouts }: Addressed, lane: number | undefined) {
    this.varying = new Set(lane === undefined ? [] : [lane]);
    this.tiles = new Set([...layouts.keys()].filter((array) => layouts[array] === 'tile'));
    this.layouts = layouts;
    this.waiting = liveForIdleLanes(body);
    for (let found = -1; found < this.varying.size + this.tiles.size;) {
      found = this.varying.size + this.tiles.size;
      this.known.clear();
      this.spread(body, []);
    }
  }

  varies(node: Expression): boolean {
    if (node.kind === 'variable') return this.varying.has(node.id);
    let varies = this.known.get(node);
    if (varies === undefined) {
      varies =
        (node.kind === 'element' && this.tiles.has(node.array)) ||
        childrenOf(node).some((child) => this.varies(child));
      this.known.set(node, varies);
    }
    return varies;
  }

  /** Whether lanes may part ways at this branch or loop. */
  diverges(node: Statement): boolean {
    if (node.kind === 'for' && this.varying.has(node.counter)) return true;
    return expressionsOf(node).some((held) => this.varies(held));
  }

  /** `spared` has an entry for each divergent statement around `block`. */
  private spread(block: Statement[], spared: Variables[]): void {
    for (const node of block) {
      if (node.kind === 'assign' || node.kind === 'for') {
        const [id, value] = node.kind === 'for' ? [node.counter, node.from] : [node.id, node.value];
        if (spared.some((live) => live.has(id))) this.masked.add(node);
        if (this.masked.has(node) || this.varies(value)) this.varying.add(id);
      } else if (node.kind === 'store' && this.layouts[node.array] === 'local') {
        if (spared.length > 0 || this.diverges(node)) this.tiles.add(node.array);
      }
      for (const inner of blocksOf(node)) {
        this.spread(inner, this.diverges(node) ? [...spared, this.waiting.get(inner)!] : spared);
      }
    }
  }
}
