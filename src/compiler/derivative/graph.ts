/** An expression as a computational graph, and the places of a program that have derivatives. */
import type { Builder } from '../build.js';
import type { Expression, Program } from '../ir.js';
import { childrenOf, mapChildren } from '../walk.js';
import { eachStatement, Graph, type Place, placeRead, placeWritten } from './flow.js';
import { hasSlope, settle } from './rules.js';

/** Whether a small change in a float child of `node` can change `node`. */
function passesSlope(node: Expression): boolean {
  return (
    node.type === 'float' &&
    (node.kind === 'select' || (node.kind === 'operation' && hasSlope(node.operation)))
  );
}

/** The variables and arrays that vary smoothly with the point, anywhere in the program. */
export function activePlaces(program: Program): Set<Place> {
  const POINT = Infinity;
  const feeds = new Graph<Place>();
  function link(node: Expression, target: Place): void {
    const source = node.kind === 'input' ? POINT : placeRead(node);
    if (source !== undefined && node.type === 'float') feeds.link(source, target);
    else if (passesSlope(node)) for (const child of childrenOf(node)) link(child, target);
  }
  eachStatement(program.body, (node) => {
    const target = placeWritten(node);
    if (target !== undefined && 'value' in node) link(node.value, target);
  });
  const active = feeds.reachedFrom([POINT]);
  active.delete(POINT);
  return active;
}

export interface Step {
  original: Expression;
  /** A node of the expression, with the values of `args` as its children. */
  node: Expression;
  /** A constant or a variable that holds the node's value. */
  value: Expression;
  args: Step[];
  /** Whether it has a derivative other than zero. */
  active: boolean;
}

function identity(node: Expression): string | number {
  switch (node.kind) {
    case 'constant':
      return Object.is(node.value, -0) ? '-0' : node.value;
    case 'operation':
      return node.operation;
    case 'data':
      return node.scope;
    default:
      return placeRead(node) ?? '';
  }
}

/**
 * Writes code that works out `root` one node at a time, equal parts only once. Each step comes after its
 * arguments, and the last is the root. `read` gives what holds a variable's value, if not the variable.
 */
export function trace(
  builder: Builder,
  root: Expression,
  active: Set<Place>,
  read = (variable: Expression): Expression => variable,
): Step[] {
  const steps: Step[] = [];
  const numbers = new Map<string, number>();
  function visit(original: Expression): number {
    const argNumbers = childrenOf(original).map(visit);
    const key = `${original.kind} ${original.type} ${identity(original)} ${argNumbers}`;
    const known = numbers.get(key);
    if (known !== undefined) return known;
    const args = argNumbers.map((number) => steps[number]);
    let next = 0;
    const node = mapChildren(original, () => args[next++].value);
    const place = placeRead(node);
    const isActive =
      place === undefined
        ? node.kind === 'input' || (passesSlope(node) && args.some((arg) => arg.active))
        : active.has(place);
    numbers.set(key, steps.length);
    const value = node.kind === 'variable' ? read(node) : settle(builder, node);
    return steps.push({ original, node, value, args, active: isActive }) - 1;
  }
  visit(root);
  return steps;
}

/** A second variable or array beside each active one, for its derivative. */
export class Shadows {
  private readonly builder: Builder;
  private readonly ids = new Map<Place, number>();

  constructor(builder: Builder, active: Set<Place>) {
    this.builder = builder;
    for (const place of active) {
      const id =
        place < 0
          ? builder.declareArray('float', builder.arrays[~place].length)
          : builder.declare('float').id;
      this.ids.set(place, id);
    }
  }

  /** The shadow of a variable or an element, as an expression of the same kind. */
  of(node: Expression): Expression {
    const id = this.ids.get(placeRead(node)!)!;
    return node.kind === 'element'
      ? this.builder.element(id, node.index)
      : { kind: 'variable', type: 'float', id };
  }

  /** Writes code that sets them all to zero. */
  clear(): void {
    for (const [place, id] of this.ids) clear(this.builder, place < 0 ? ~id : id);
  }
}

/** Writes code that sets a variable, or all of an array, to zero. */
export function clear(builder: Builder, place: Place): void {
  const zero: Expression = {
    kind: 'constant',
    type: (builder.variables[place] ?? builder.arrays[~place]).type,
    value: 0,
  };
  if (place >= 0) builder.body.push({ kind: 'assign', id: place, value: zero });
  else builder.for(0, builder.arrays[~place].length, (i) => builder.store(~place, i, zero));
}

/** Writes code that sets the variable or element that `target` reads. */
export function write(builder: Builder, target: Expression, value: Expression): void {
  if (target.kind === 'variable') builder.assign(target, value);
  else if (target.kind === 'element') builder.store(target.array, target.index, value);
}
