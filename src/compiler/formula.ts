/** Formulas: a Pratt parser that gives the same syntax trees as JavaScript's, so that one lowering takes both. */
import type { Expression, Identifier } from 'acorn';
import { type ErrorCode, SwarmoptError } from '../errors.js';
import { count } from '../wording.js';
import { MATH_ARITIES } from './lower/globals.js';
import { FORMULA_GLOBALS } from './lower/sources.js';
import { errorAt, excerpt } from './lower/refusal.js';

const DEEPEST_NESTING = 400;
/** Nothing can interrupt the compiler, so this bounds how long it takes. */
const MOST_OPERATIONS = 50_000;
const TOKEN =
  /\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|([\p{ID_Start}_$][\p{ID_Continue}$]*|(?:`[^`]*`)+)|('[^']*'|"[^"]*")|(\*\*|[=!]==?|[<>]=|&&|\|\||\S)|$)/uy;
const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const SPELLINGS: Record<string, string> = {
  '^': '**',
  '≤': '<=',
  '≥': '>=',
  '≠': '!=',
  '−': '-',
  '×': '*',
  '·': '*',
  '÷': '/',
};
const COMPARISON = 4;
const UNARY = 7;
const PRECEDENCE = new Map(
  [
    ['?'],
    ['||'],
    ['&&'],
    ['<', '<=', '>', '>=', '==', '===', '!=', '!=='],
    ['+', '-'],
    ['*', '/', '%'],
    [],
    ['**'],
  ].flatMap((operators, k) => operators.map((operator) => [operator, k + 1] as const)),
);
const RELATIONS = new Map<string, Relation['op']>([
  ['<', '<='],
  ['<=', '<='],
  ['>', '>='],
  ['>=', '>='],
  ['=', '='],
  ['==', '='],
  ['===', '='],
]);
const WORDS = new Set(['Math', 'Number', 'Infinity', 'NaN', 'true', 'false', 'isNaN', 'isFinite']);

interface Token {
  kind: 'number' | 'name' | 'string' | 'sign' | 'end';
  text: string;
  start: number;
  end: number;
}

/** A name without its backquotes, between which a doubled backquote stands for one. */
export function nameOf(typed: string): string {
  return typed[0] === '`' ? typed.slice(1, -1).replaceAll('``', '`') : typed;
}

/** A name as it must be written in a formula. */
export function typedName(name: string): string {
  return IDENTIFIER.test(name) && !isConstant(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}

function tokenise(text: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; tokens.at(-1)?.kind !== 'end'; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const [, number, name, string, sign] = TOKEN.exec(text)!;
    const piece = number ?? name ?? string ?? sign ?? '';
    const kind = number ? 'number' : name ? 'name' : string ? 'string' : sign ? 'sign' : 'end';
    const end = TOKEN.lastIndex;
    tokens.push({ kind, text: (sign && SPELLINGS[sign]) || piece, start: end - piece.length, end });
  }
  return tokens;
}

class FormulaParser {
  /** The names that are read as values, rather than called. */
  readonly names: Identifier[] = [];
  private readonly tokens: Token[];
  private place = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    checkLength(text);
    this.tokens = tokenise(text);
    for (const token of text.includes('`') ? this.tokens : []) {
      if (token.text === '`') this.fail('a backquote is not closed.', token);
      if (token.text === '``') this.fail('there is no name between the backquotes.', token);
    }
  }

  get token(): Token {
    return this.tokens[this.place];
  }

  advance(): Token {
    return this.tokens[this.place++];
  }

  private accept(sign: string): boolean {
    const isThere = this.token.kind === 'sign' && this.token.text === sign;
    if (isThere) this.place++;
    return isThere;
  }

  fail(
    reason: string,
    { start, end }: { start: number; end: number } = this.token,
    code: ErrorCode = 'syntax',
  ): never {
    const piece = excerpt(this.text, start - 30, Math.min(end + 20, this.text.length));
    throw errorAt(code, `Cannot read the formula ${piece}: ${reason}`, this.text, start, end);
  }

  /** Explains why the present token cannot follow a whole expression. */
  unexpected(wanted: string): never {
    const { kind, text, end } = this.token;
    const previous = this.tokens[this.place - 1];
    if (kind === 'end') this.fail(`${wanted} is missing at the end.`);
    if (previous.kind === 'name' && /^['"]/.test(text))
      this.fail(`a name with a prime goes in backquotes, as in \`${previous.text.slice(0, 20)}'\`.`);
    if (kind !== 'sign' || text === '(') {
      const [a, b] = [previous.text, text].map((piece) => piece.slice(0, 20));
      const advice = isFunctionName(a) ? `To call it, write ${a}(${b}).` : `To multiply, write ${a}*${b}.`;
      this.fail(`an operator is missing before "${b}". ${advice}`, { start: previous.start, end });
    }
    return this.fail(
      text === '='
        ? 'a formula has no "=". Write only its right side, or == to compare.'
        : `"${text}" is out of place; expected ${wanted}.`,
    );
  }

  private expect(sign: string): void {
    if (!this.accept(sign)) this.unexpected(`"${sign}"`);
  }

  private node(start: number, fields: { type: Expression['type'] } & Record<string, unknown>): Expression {
    return Object.assign(fields, { start, end: this.tokens[this.place - 1].end }) as Expression;
  }

  /** An expression whose operators all bind tighter than `floor`. */
  expression(floor = 0): Expression {
    if (++this.depth > DEEPEST_NESTING)
      this.fail(`it nests more than ${DEEPEST_NESTING} deep.`, this.token, 'limit-exceeded');
    const { start } = this.token;
    let left = this.operand();
    let compared: Expression | undefined;
    for (;;) {
      const operator = this.token.text;
      const precedence = this.token.kind === 'sign' ? (PRECEDENCE.get(operator) ?? 0) : 0;
      if (precedence <= floor) break;
      this.place++;
      if (operator === '?') {
        const consequent = this.expression();
        this.expect(':');
        left = this.node(start, {
          type: 'ConditionalExpression',
          test: left,
          consequent,
          alternate: this.expression(),
        });
        continue;
      }
      const right = this.expression(operator === '**' ? UNARY : precedence);
      if (precedence === COMPARISON && compared) {
        // 0 < x < 1 means what it does on paper.
        const next = this.node(compared.start, { type: 'BinaryExpression', operator, left: compared, right });
        left = this.node(start, { type: 'LogicalExpression', operator: '&&', left, right: next });
      } else {
        left = this.node(start, {
          type: precedence < COMPARISON ? 'LogicalExpression' : 'BinaryExpression',
          operator,
          left,
          right,
        });
      }
      compared = precedence === COMPARISON ? right : undefined;
    }
    this.depth--;
    return left;
  }

  private operand(): Expression {
    const { kind, text, start } = this.token;
    if (this.accept('-') || this.accept('+') || this.accept('!')) {
      return this.node(start, {
        type: 'UnaryExpression',
        operator: text,
        prefix: true,
        argument: this.expression(UNARY),
      });
    }
    if (kind === 'end') this.fail(this.place === 0 ? 'it is empty.' : 'it ends where a value should be.');
    if (kind === 'sign' && text !== '(') this.fail(`"${text}" is where a value should be.`);
    this.place++;
    if (kind === 'number' || kind === 'string') {
      return this.node(start, {
        type: 'Literal',
        value: kind === 'number' ? Number(text) : text.slice(1, -1),
      });
    }
    if (text === 'true' || text === 'false')
      return this.node(start, { type: 'Literal', value: text === 'true' });
    if (kind === 'name') {
      const name = this.node(start, { type: 'Identifier', name: nameOf(text) }) as Identifier;
      this.names.push(name);
      return this.suffixes(name);
    }
    const inner = this.expression();
    this.expect(')');
    return inner;
  }

  /** Calls, indices and properties. */
  private suffixes(name: Identifier): Expression {
    const { start } = name;
    let value: Expression = name;
    for (;;) {
      if (this.accept('[')) {
        const property = this.expression();
        this.expect(']');
        value = this.node(start, {
          type: 'MemberExpression',
          object: value,
          property,
          computed: true,
          optional: false,
        });
      } else if (this.accept('.')) {
        if (this.token.kind !== 'name') this.fail('a name should follow the dot.');
        const key = this.advance();
        const property = this.node(key.start, { type: 'Identifier', name: nameOf(key.text) });
        value = this.node(start, {
          type: 'MemberExpression',
          object: value,
          property,
          computed: false,
          optional: false,
        });
      } else if (this.accept('(')) {
        if (value === name) this.names.pop();
        const args: Expression[] = [];
        while (!this.accept(')')) {
          if (args.length > 0 && !this.accept(',')) this.unexpected('")"');
          args.push(this.expression());
        }
        value = this.node(start, { type: 'CallExpression', callee: value, arguments: args, optional: false });
      } else return value;
    }
  }
}

const isFunctionName = (name: string): boolean => name === 'ln' || MATH_ARITIES.has(name);
const isConstant = (name: string): boolean =>
  WORDS.has(name) || (FORMULA_GLOBALS.has(name) && !isFunctionName(name));

export function checkLength(text: string): void {
  const operations = text.replace(/`[^`]*`|[\d.][eE][+-]/g, '').match(/\*\*|[-+*/%^?(−×·÷]/g)?.length ?? 0;
  if (operations <= MOST_OPERATIONS) return;
  throw new SwarmoptError(
    'limit-exceeded',
    `The formula has ${count(operations)} operators and brackets, which is past the limit of ${count(MOST_OPERATIONS)}. Work out its constant parts beforehand, or write a function that loops over the terms.`,
  );
}

export function parseFormula(text: string): Expression {
  const parser = new FormulaParser(text);
  const node = parser.expression();
  if (parser.token.kind !== 'end') parser.unexpected('an operator');
  return node;
}

export interface Relation {
  op: '<=' | '>=' | '=';
  left: string;
  right: string;
  /** A formula for left − right. */
  difference: string;
}

/** The comparisons in `a <= b`, `a = b` or a chain such as `0 <= x <= 1`. */
export function splitRelation(text: string): Relation[] {
  const parser = new FormulaParser(text);
  const side = (): string => {
    const { start } = parser.token;
    parser.expression(COMPARISON);
    return text.slice(start, parser.token.start).trim();
  };
  const relations: Relation[] = [];
  let left = side();
  while (parser.token.kind !== 'end' || relations.length === 0) {
    const op = RELATIONS.get(parser.token.text) ?? parser.unexpected('"<=", ">=" or "="');
    parser.advance();
    const right = side();
    relations.push({ op, left, right, difference: `(${left}) - (${right})` });
    left = right;
  }
  return relations;
}

/** The free names of a formula or relation that are not functions or constants, in order of appearance. */
export function formulaNames(text: string): string[] {
  const parser = new FormulaParser(text);
  for (parser.expression(); parser.token.kind !== 'end'; parser.expression()) {
    if (parser.token.text !== '=') parser.unexpected('an operator');
    parser.advance();
  }
  const free = parser.names.filter(({ name, start }) => text[start] === '`' || !isConstant(name));
  return [...new Set(free.map(({ name }) => name))];
}
