/** Finds the loops whose rounds several threads could share, because they meet only in running totals. */
import type { Expression, Program, Statement } from './ir.js';
import { blocksOf, childrenOf, expressionsOf } from './walk.js';

export type TotalOperation = 'add' | 'min' | 'max';

export interface Sum {
  /** A statement of the program's body, with constant bounds. */
  loop: Statement & { kind: 'for' };
  rounds: number;
  /** By variable. The rounds only combine these with terms of their own, and leave nothing else behind. */
  totals: Map<number, TotalOperation>;
}

/**
 * What a value is within one round: a term, which earlier rounds have no part in; or, by its number, a
 * variable as the round found it, combined with terms; or anything else.
 */
type Form = 'term' | number | 'other';
type Forms = Map<number, Form>;

const COMBINING: Record<string, TotalOperation> = { add: 'add', sub: 'add', min: 'min', max: 'max' };

export function findSums({ body, outputs, fault }: Program): Sum[] {
  return body.flatMap((loop, place): Sum[] => {
    if (loop.kind !== 'for' || loop.test || loop.from.kind !== 'constant' || loop.to.kind !== 'constant')
      return [];
    const later = [
      ...flatten(body.slice(place + 1)).flatMap(expressionsOf),
      ...outputs,
      ...(fault ? [fault] : []),
    ];
    const totals = totalsOf(loop.body, () => new Set(later.flatMap(variablesIn)));
    return totals?.size ? [{ loop, rounds: loop.to.value - loop.from.value, totals }] : [];
  });
}

function flatten(statements: Statement[]): Statement[] {
  return statements.flatMap((statement) => [statement, ...blocksOf(statement).flatMap(flatten)]);
}

function variablesIn(node: Expression): number[] {
  return node.kind === 'variable' ? [node.id] : childrenOf(node).flatMap(variablesIn);
}

/** Gives nothing if a round depends on the ones before it in any other way. */
function totalsOf(round: Statement[], readAfterwards: () => Set<number>): Sum['totals'] | undefined {
  const assigned = flatten(round).flatMap((statement) => (statement.kind === 'assign' ? [statement.id] : []));
  const totals: Sum['totals'] = new Map();
  /** The variables whose values pass from one round to the next. */
  const carried = new Set<number>();
  let isShareable = true;

  function expectTerm(node: Expression, forms: Forms): void {
    if (formOf(node, forms) !== 'term') isShareable = false;
  }

  function formOf(node: Expression, forms: Forms): Form {
    if (node.kind === 'variable') {
      const form = forms.get(node.id) ?? 'term';
      if (form === 'other') isShareable = false;
      if (typeof form === 'number') carried.add(form);
      return form;
    }
    if (node.kind === 'select') {
      expectTerm(node.test, forms);
      return either(formOf(node.whenTrue, forms), formOf(node.whenFalse, forms));
    }
    const operands = childrenOf(node).map((child) => formOf(child, forms));
    if (operands.every((form) => form === 'term')) return 'term';
    const name = node.kind === 'operation' ? node.operation : '';
    const [total, term] = operands[0] === 'term' && name !== 'sub' ? operands.toReversed() : operands;
    const operation = COMBINING[name];
    if (!operation || typeof total !== 'number' || term !== 'term') return 'other';
    if ((totals.get(total) ?? operation) !== operation) return 'other';
    totals.set(total, operation);
    return total;
  }

  function follow(statements: Statement[], before: Forms): Forms {
    let forms = new Map(before);
    for (const statement of statements) {
      if (statement.kind === 'store') isShareable = false;
      else if (statement.kind === 'assign') forms.set(statement.id, formOf(statement.value, forms));
      else forms = statement.kind === 'if' ? branch(statement, forms) : repeat(statement, forms);
    }
    return forms;
  }

  function branch({ test, whenTrue, whenFalse }: Statement & { kind: 'if' }, before: Forms): Forms {
    expectTerm(test, before);
    return join(follow(whenTrue, before), follow(whenFalse, before));
  }

  /** Goes round an inner loop until the forms settle. */
  function repeat(loop: Statement & { body: Statement[] }, before: Forms): Forms {
    for (const node of expressionsOf(loop)) expectTerm(node, before);
    const after = join(before, follow(loop.body, before));
    return assigned.every((id) => after.get(id) === before.get(id)) ? after : repeat(loop, after);
  }

  const last = follow(round, new Map(assigned.map((id) => [id, id])));
  if (!isShareable) return undefined;
  const afterwards = readAfterwards();
  const isKept = (id: number): boolean => carried.has(id) || afterwards.has(id);
  return assigned.every((id) => !isKept(id) || last.get(id) === id) ? totals : undefined;
}

function either(one: Form, another: Form): Form {
  return one === another ? one : 'other';
}

function join(one: Forms, another: Forms): Forms {
  return new Map([...one].map(([id, form]) => [id, either(form, another.get(id)!)]));
}
