/** Gives every array, coordinate and datum of a kernel its place in memory. */
import { op } from '../build.js';
import type { Expression, Program, Statement, Type } from '../ir.js';
import { rewriteStatements } from '../walk.js';
import type { FloatType } from './binary.js';

export const LANES = 4;

export const sizeOf = (type: Type, floatType: FloatType): number =>
  type === 'float' && floatType === 'f64' ? 8 : 4;

/** The room that a program's local arrays take. */
export const localBytes = ({ arrays }: Program, floatType: FloatType): number =>
  arrays.reduce((sum, { type, length }) => sum + length * LANES * sizeOf(type, floatType), 0);

/** The local array whose first elements are the outputs, if there is one, as there is for a gradient. */
export function arrayOfOutputs({ outputs }: Program): number | undefined {
  const array = outputs[0]?.kind === 'element' ? outputs[0].array : undefined;
  const isInPlace = (node: Expression, i: number): boolean =>
    node.kind === 'element' &&
    node.array === array &&
    node.index.kind === 'constant' &&
    node.index.value === i;
  return outputs.every(isInPlace) ? array : undefined;
}

export interface Region {
  /** In a `tile` each index holds one number for each lane; in a `plain` region, one that all lanes share. */
  layout: 'tile' | 'plain';
  /** An int: the byte address of index 0. It is worked out afresh at each access, and may vary by lane. */
  base: Expression;
  /** Bytes added to the base, which cost nothing: regions that differ only in this share their arithmetic. */
  offset?: number;
}

export interface Regions {
  /** By the array's id. The arrays not named here are local. */
  arrays?: ReadonlyMap<number, Region>;
  input?: Region;
  sharedData?: Region;
  runData?: Region;
  /** A uniform int: the byte address of this thread's room for the local arrays. */
  scratch?: Expression;
  /** No base but a constant one is below this address, so that much of an index may go into the offset. */
  leastBase?: number;
}

/** Statements whose only reads of memory are `element`s, and whose indices are all byte addresses. */
export interface Addressed {
  body: Statement[];
  /** By the `array` of an access. A local array's layout follows from what is stored in it. */
  layouts: (Region['layout'] | 'local')[];
}

const plus = (a: Expression, b: Expression): Expression =>
  b.kind === 'constant' && b.value === 0 ? a : op('add', a, b);

/** An address as the part that has to be worked out, and the constant that an instruction can carry. */
export function splitAddress(address: Expression): [Expression, number] {
  if (address.kind !== 'operation' || address.operation !== 'add') return [address, 0];
  const [base, offset] = address.args;
  return offset.kind === 'constant' && offset.value >= 0 ? [base, offset.value] : [address, 0];
}

/** An index as the part that has to be worked out, and at most `most` steps beyond it. */
function splitIndex(index: Expression, most: number): [Expression, number] {
  const [inner, steps] = splitAddress(index);
  if (steps === 0 || steps > most) return [index, 0];
  const [rest, more] = splitIndex(inner, most - steps);
  return [rest, steps + more];
}

export function assignAddresses(program: Program, regions: Regions, floatType: FloatType): Addressed {
  let scratchBytes = 0;
  const homes: ((Omit<Region, 'layout'> & { layout: Addressed['layouts'][number] }) | undefined)[] =
    program.arrays.map(({ type, length }, id) => {
      const region = regions.arrays?.get(id);
      if (region) return region;
      const offset = scratchBytes;
      scratchBytes += length * LANES * sizeOf(type, floatType);
      return regions.scratch && { layout: 'local', base: regions.scratch, offset };
    });
  const [input, shared, run] = [regions.input, regions.sharedData, regions.runData].map(
    (region) => homes.push(region) - 1,
  );

  function address(array: number, type: Type, index: Expression): Expression {
    const home = homes[array];
    if (!home) {
      const name = ['input', 'sharedData', 'runData'][array - input] ?? 'scratch';
      throw new Error(`The kernel needs a region for "${name}".`);
    }
    const shift = Math.log2(sizeOf(type, floatType) * (home.layout === 'plain' ? 1 : LANES));
    const { base, offset = 0 } = home;
    if (index.kind === 'constant') return op('add', base, offset + (index.value << shift));
    const [rest, steps] = splitIndex(index, base.kind === 'constant' ? 0 : (regions.leastBase ?? 0) >> shift);
    return op('add', plus(op('shiftLeft', rest, shift), base), offset + (steps << shift));
  }

  function load(node: Expression): Expression {
    if (!('index' in node)) return node;
    const array =
      node.kind === 'element' ? node.array : node.kind === 'input' ? input : { shared, run }[node.scope];
    return { kind: 'element', type: node.type, array, index: address(array, node.type, node.index) };
  }

  const stores = (block: Statement[]): Statement[] =>
    block.map((node) => {
      if (node.kind === 'store') return { ...node, index: address(node.array, node.value.type, node.index) };
      if (node.kind === 'if')
        return { ...node, whenTrue: stores(node.whenTrue), whenFalse: stores(node.whenFalse) };
      return 'body' in node ? { ...node, body: stores(node.body) } : node;
    });

  const body = stores(rewriteStatements(program.body, load));
  return { body, layouts: homes.map((home) => home?.layout ?? 'plain') };
}
