/** Constructors for the IR, which work out each node's type. */
import type { Expression, Local, LocalArray, Operation, Statement, Type } from './ir.js';

const RESULT_TYPES: Partial<Record<Operation, Type>> = {
  lt: 'bool',
  le: 'bool',
  eq: 'bool',
  ne: 'bool',
  isNaN: 'bool',
  isFinite: 'bool',
  toFloat: 'float',
  bitsFloat: 'float',
  toInt: 'int',
  floatBits: 'int',
};

/** A bare number takes the type of the expression beside it. */
export type Operand = Expression | number;
export type Variable = Extract<Expression, { kind: 'variable' }>;

export const float = (value: number): Expression => ({ kind: 'constant', type: 'float', value });
export const int = (value: number): Expression => ({ kind: 'constant', type: 'int', value: value | 0 });
export const bool = (value: boolean): Expression => ({
  kind: 'constant',
  type: 'bool',
  value: Number(value),
});

function typed(operands: Operand[]): Expression[] {
  const constant = operands.some((operand) => typeof operand !== 'number' && operand.type === 'int')
    ? int
    : float;
  return operands.map((operand) => (typeof operand === 'number' ? constant(operand) : operand));
}

const asIndex = (index: Operand): Expression => (typeof index === 'number' ? int(index) : index);

export function op(operation: Operation, ...operands: Operand[]): Expression {
  const args = typed(operands);
  return { kind: 'operation', type: RESULT_TYPES[operation] ?? args[0].type, operation, args };
}

export function select(test: Expression, ifTrue: Operand, ifFalse: Operand): Expression {
  const [whenTrue, whenFalse] = typed([ifTrue, ifFalse]);
  return { kind: 'select', type: whenTrue.type, test, whenTrue, whenFalse };
}

export function input(index: Operand): Expression {
  return { kind: 'input', type: 'float', index: asIndex(index) };
}

export function data(scope: 'shared' | 'run', index: Operand): Expression {
  return { kind: 'data', type: 'float', scope, index: asIndex(index) };
}

/** Collects a program's locals and statements, block by block. */
export class Builder {
  readonly variables: Local[];
  readonly arrays: LocalArray[];
  /** The block being written. */
  body: Statement[] = [];

  /** Pass a program to go on numbering after its locals. */
  constructor(from?: { variables: Local[]; arrays: LocalArray[] }) {
    this.variables = [...(from?.variables ?? [])];
    this.arrays = [...(from?.arrays ?? [])];
  }

  declare(type: Type, name?: string): Variable {
    return { kind: 'variable', type, id: this.variables.push({ type, name }) - 1 };
  }

  /** A new variable that starts as `value`. */
  define(value: Expression, name?: string): Variable {
    const variable = this.declare(value.type, name);
    this.assign(variable, value);
    return variable;
  }

  assign(variable: Variable, value: Operand): void {
    this.body.push({ kind: 'assign', id: variable.id, value: typed([variable, value])[1] });
  }

  declareArray(type: Type, length: number, name?: string): number {
    return this.arrays.push({ type, length, name }) - 1;
  }

  element(array: number, index: Operand): Expression {
    return { kind: 'element', type: this.arrays[array].type, array, index: asIndex(index) };
  }

  store(array: number, index: Operand, value: Expression): void {
    this.body.push({ kind: 'store', array, index: asIndex(index), value });
  }

  /** The statements that `write` adds, kept out of the present block. */
  block(write: () => void): Statement[] {
    const outer = this.body;
    const inner: Statement[] = (this.body = []);
    try {
      write();
    } finally {
      this.body = outer;
    }
    return inner;
  }

  if(test: Expression, whenTrue: () => void, whenFalse: () => void = () => {}): void {
    this.body.push({ kind: 'if', test, whenTrue: this.block(whenTrue), whenFalse: this.block(whenFalse) });
  }

  for(from: Operand, to: Operand, write: (counter: Variable) => void): void {
    const counter = this.declare('int', 'i');
    const body = this.block(() => write(counter));
    this.body.push({ kind: 'for', counter: counter.id, from: asIndex(from), to: asIndex(to), body });
  }

  while(test: Expression, write: () => void): void {
    this.body.push({ kind: 'while', test, body: this.block(write) });
  }
}
