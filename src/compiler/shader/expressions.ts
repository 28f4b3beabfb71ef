/** Prints expressions made of primitives and calls. */
import { op } from '../build.js';
import type { Expression, Operation } from '../ir.js';
import { bits, isCall, LARGEST, lt, type Routine } from '../single/routine.js';
import { fold } from '../single/simplify.js';
import { rewriteExpression } from '../walk.js';
import type { Dialect } from './dialect.js';

export interface Names {
  variable(id: number): string;
  array(id: number): string;
  routine(routine: Routine): string;
  /** A variable that holds this number, if it is not to be written out. */
  number?(value: number): string | undefined;
}

// prettier-ignore
const OPERATORS: Partial<Record<Operation, string>> = {
  add: '+', sub: '-', mul: '*', div: '/', rem: '%', lt: '<', le: '<=', eq: '==', ne: '!=',
  and: '&&', or: '||', bitAnd: '&', bitOr: '|', bitXor: '^',
};

/** The shortest text that reads back as this f32. Tint refuses one above the largest, even if it rounds down. */
function floatText(value: number): string {
  const single = Math.fround(value);
  for (let digits = 1; ; digits++) {
    const short = Number(single.toPrecision(digits));
    if (Math.fround(short) !== single || short > LARGEST) continue;
    const text = short < 1e10 ? String(short) : short.toExponential();
    return /[.e]/.test(text) ? text : `${text}.0`;
  }
}

/** Text, and whether it needs brackets to be an operand. */
type Printed = [text: string, compound?: boolean];

export function expressionPrinter(dialect: Dialect, names: Names): (node: Expression) => string {
  const text = (node: Expression): string => print(node)[0];
  const convert = (name: keyof Dialect['conversions'], value: string): string =>
    `${dialect.conversions[name]}(${value})`;

  function operand(node: Expression): string {
    const [printed, compound] = print(node);
    return compound ? `(${printed})` : printed;
  }

  function constant({ type, value }: Expression & { kind: 'constant' }): Printed {
    if (type === 'bool') return [String(value !== 0)];
    if (type === 'int') return [dialect.int(value), value < 0];
    // A NaN here is one whose validity is carried beside it.
    const size = Math.abs(value) || 0;
    const digits = Math.fround(size) === Infinity ? 'infinity()' : floatText(size) + dialect.floatSuffix;
    return value < 0 || Object.is(value, -0) ? [`-${digits}`, true] : [digits];
  }

  /** Most of a power's special cases fall away when the shader's compiler can see the exponent. */
  function argument(
    { operation }: Expression & { kind: 'operation' },
    node: Expression,
    place: number,
  ): string {
    return operation === 'pow' && place === 1 && node.kind === 'constant' ? constant(node)[0] : text(node);
  }

  function shift(operation: Operation, value: Expression, by: Expression): Printed {
    const count = dialect.shiftCount(text(fold(op('bitAnd', by, 31))));
    if (operation === 'shiftRight') return [`${operand(value)} >> ${count}`, true];
    const symbol = operation === 'shiftLeft' ? '<<' : '>>';
    return [convert('signed', `${convert('unsigned', text(value))} ${symbol} ${count}`)];
  }

  function primitive({ operation, args }: Expression & { kind: 'operation' }): Printed {
    const [a, b] = args;
    switch (operation) {
      case 'neg':
      case 'not':
        return [`${operation === 'neg' ? '-' : '!'}${operand(a)}`, true];
      case 'isNaN':
        return print(lt(0x7f800000, op('bitAnd', bits(a), 0x7fffffff)));
      case 'isFinite':
        return print(lt(op('bitAnd', bits(a), 0x7fffffff), 0x7f800000));
      case 'shiftLeft':
      case 'shiftRight':
      case 'shiftRightZero':
        return shift(operation, a, b);
      case 'toFloat':
      case 'toInt':
      case 'floatBits':
      case 'bitsFloat':
        return [convert(operation, text(a))];
    }
    const symbol = dialect.operators[operation] ?? OPERATORS[operation];
    if (!symbol) return [`${operation}(${args.map(text).join(', ')})`];
    const isSum = operation === 'add' || operation === 'sub';
    const goesFirst = (node: Expression, ...others: Operation[]): boolean =>
      node.kind === 'operation' && (node.operation === 'mul' || others.includes(node.operation));
    const left = (isSum ? goesFirst(a, 'add', 'sub') : operation === 'mul' && goesFirst(a)) ? text : operand;
    const right = isSum && goesFirst(b) ? text : operand;
    return [`${left(a)} ${symbol} ${right(b)}`, true];
  }

  function print(node: Expression): Printed {
    switch (node.kind) {
      case 'constant': {
        const name = node.type === 'float' ? names.number?.(node.value) : undefined;
        return name ? [name] : constant(node);
      }
      case 'variable':
        return [names.variable(node.id)];
      case 'element':
        return [`${names.array(node.array)}[${text(node.index)}]`];
      case 'input':
        return [`${dialect.input}(${text(node.index)})`];
      case 'data':
        return [`${node.scope}_data(${text(node.index)})`];
      case 'select':
        return [dialect.select(text(node.test), text(node.whenTrue), text(node.whenFalse))];
      case 'operation':
        if (!isCall(node)) return primitive(node);
        return [
          `${names.routine(node.routine)}(${node.args.map((arg, i) => argument(node, arg, i)).join(', ')})`,
        ];
    }
  }

  // WGSL refuses a constant expression that overflows, so none is left for it to work out.
  return (node) => text(rewriteExpression(node, fold));
}
