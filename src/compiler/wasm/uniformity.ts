/** Which values are the same in every active lane, and which assignments must spare the idle lanes. */
import type { Expression, Statement } from '../ir.js';
import { blocksOf, childrenOf, expressionsOf } from '../walk.js';
import type { Addressed } from './addresses.js';

type Variables = Set<number>;

function addReads(node: Expression | undefined, reads: Variables): void {
  if (!node || node.kind === 'constant') return;
  if (node.kind === 'variable') reads.add(node.id);
  else childrenOf(node).forEach((child) => addReads(child, reads));
}

/**
 * For each block of a branch or a loop, the variables that are live where the lanes that sit it out will go
 * on. Only these need a mask in it, so a temporary or a counter stays uniform under a varying test.
 */
function liveForIdleLanes(body: Statement[]): Map<Statement[], Variables> {
  const waiting = new Map<Statement[], Variables>();
  /** For each loop's body, what a round reads before it has assigned it. */
  const carried = new Map<Statement[], Variables>();

  /** Turns the variables live after `block` into those live before it. */
  function liveBefore(block: Statement[], live: Variables, record: boolean): Variables {
    const include = (id: number): unknown => live.add(id);
    for (let i = block.length - 1; i >= 0; i--) {
      const node = block[i];
      if (node.kind === 'assign') {
        live.delete(node.id);
        addReads(node.value, live);
      } else if (node.kind === 'store') {
        addReads(node.index, live);
        addReads(node.value, live);
      } else if (node.kind === 'if') {
        const ifFalse = liveBefore(node.whenFalse, new Set(live), record);
        if (record) waiting.set(node.whenTrue, ifFalse);
        if (record && node.whenFalse.length > 0) waiting.set(node.whenFalse, new Set(live));
        liveBefore(node.whenTrue, live, record);
        ifFalse.forEach(include);
        addReads(node.test, live);
      } else {
        if (record) waiting.set(node.body, new Set(live));
        if (!carried.has(node.body)) carried.set(node.body, liveBefore(node.body, new Set(), false));
        carried.get(node.body)!.forEach(include);
        addReads(node.test, live);
        if (record && node.body.some((inner) => 'body' in inner || inner.kind === 'if'))
          liveBefore(node.body, new Set(live), true);
        if (node.kind !== 'for') continue;
        live.delete(node.counter);
        addReads(node.from, live);
        addReads(node.to, live);
      }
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
    if (node.kind === 'constant') return false;
    let varies = this.known.get(node);
    if (varies === undefined) {
      varies =
        (node.kind === 'element' && this.tiles.has(node.array)) || childrenOf(node).some(this.varies, this);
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
    block.forEach((node) => {
      if (node.kind === 'store') {
        const isLocal = this.layouts[node.array] === 'local';
        if (isLocal && (spared.length > 0 || this.diverges(node))) this.tiles.add(node.array);
        return;
      }
      if (node.kind === 'assign') return this.assign(node, node.id, node.value, spared);
      if (node.kind === 'for') this.assign(node, node.counter, node.from, spared);
      blocksOf(node).forEach((inner) =>
        this.spread(inner, this.diverges(node) ? [...spared, this.waiting.get(inner)!] : spared),
      );
    });
  }

  private assign(node: Statement, id: number, value: Expression, spared: Variables[]): void {
    const isMasked = spared.some((live) => live.has(id));
    if (isMasked) this.masked.add(node);
    if (!this.varying.has(id) && (isMasked || this.varies(value))) this.varying.add(id);
  }
}
