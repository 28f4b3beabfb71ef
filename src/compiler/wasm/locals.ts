/**
 * Lets temporaries share WebAssembly locals. V8 takes time in proportion to locals × branches to compile a
 * function, and derivatives and inlined routines make thousands of both.
 */
import type { Expression, Statement } from '../ir.js';
import { blocksOf, childrenOf, expressionsOf } from '../walk.js';
import type { ModuleWriter, ValueType } from './binary.js';

/** Where the walk is in a block: at the statement whose end will free `lastUsers`, or past the block. */
interface Cursor {
  statement: { lastUsers: number[] } | undefined;
}

/**
 * The local of each variable. A temporary is one that a block assigns before any other mention, and that is
 * not mentioned outside that block. Those that `kept` reads have locals of their own. A variable that takes
 * several locals has them in a row, and the first is given.
 */
export function allocateLocals(
  writer: ModuleWriter,
  body: Statement[],
  kept: readonly Expression[],
  typesOf: (id: number) => readonly ValueType[],
): (id: number) => number {
  const lives = new Map<number, { home: Cursor; last: Cursor['statement'] } | undefined>();
  /** In order: the first assignment of a variable, or the end of a statement. */
  const events: (number | NonNullable<Cursor['statement']>)[] = [];

  function mention(id: number): void {
    const life = lives.get(id);
    if (life?.home.statement) life.last = life.home.statement;
    else lives.set(id, undefined);
  }

  function read(node: Expression): void {
    if (node.kind === 'variable') mention(node.id);
    else childrenOf(node).forEach(read);
  }

  function walk(block: Statement[]): void {
    const home: Cursor = { statement: undefined };
    for (const node of block) {
      const statement = (home.statement = { lastUsers: [] });
      expressionsOf(node).forEach(read);
      if (node.kind === 'assign' && !lives.has(node.id)) {
        lives.set(node.id, { home, last: statement });
        events.push(node.id);
      } else if (node.kind === 'assign' || node.kind === 'for') {
        mention(node.kind === 'for' ? node.counter : node.id);
      }
      blocksOf(node).forEach(walk);
      events.push(statement);
    }
    home.statement = undefined;
  }

  kept.forEach(read);
  walk(body);
  for (const [id, life] of lives) life?.last?.lastUsers.push(id);

  const locals = new Map<number, number>();
  const spares: Record<string, number[]> = {};
  const sparesFor = (id: number): number[] => (spares[typesOf(id).join()] ??= []);
  const fresh = (id: number): number => typesOf(id).map((type) => writer.local(type))[0];
  const add = (id: number, local = fresh(id)): number => (locals.set(id, local), local);
  for (const event of events) {
    if (typeof event !== 'number') for (const id of event.lastUsers) sparesFor(id).push(locals.get(id)!);
    else if (lives.get(event)) add(event, sparesFor(event).pop());
  }
  return (id) => locals.get(id) ?? add(id);
}
