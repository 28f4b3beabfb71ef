/** JavaScript text to syntax trees. The parser is passed in, so that it loads only when it is needed. */
import type { AnyNode, ArrowFunctionExpression, ClassExpression, FunctionExpression } from 'acorn';
import { messageOf } from '../../errors.js';
import { errorAt, excerpt } from './refusal.js';
import type { Unit } from './symbolic.js';

export type Parser = Pick<typeof import('acorn'), 'parse'>;

export interface Parsed {
  node: ArrowFunctionExpression | FunctionExpression | ClassExpression;
  unit: Unit;
}

/** Tries each way of making the text a whole program, and reports the failure that got furthest. */
function parseWrapped(parser: Parser, text: string, wrappers: [string, string][]): Parsed {
  let failure = { at: -1, reason: 'this is not a single function' };
  for (const [before, after] of wrappers) {
    try {
      const { body } = parser.parse(before + text + after, {
        ecmaVersion: 'latest',
        allowImportExportEverywhere: true,
        // A method's text comes without its class.
        allowSuperOutsideMethod: true,
        checkPrivateFields: false,
      });
      let node: AnyNode | undefined =
        body.length === 1 && body[0].type === 'ExpressionStatement' ? body[0].expression : undefined;
      if (node?.type === 'ObjectExpression')
        node = node.properties[0]?.type === 'Property' ? node.properties[0].value : undefined;
      if (node?.type === 'ClassExpression' && before.includes('class'))
        node = (node.body.body[0] as { value?: AnyNode })?.value;
      if (
        node?.type === 'FunctionExpression' ||
        node?.type === 'ArrowFunctionExpression' ||
        node?.type === 'ClassExpression'
      ) {
        return { node, unit: { text, offset: before.length } };
      }
    } catch (error) {
      const reason = messageOf(error).replace(/ \(\d+:\d+\)$/, '');
      if (error instanceof RangeError || reason.includes('stack space')) {
        throw errorAt(
          'limit-exceeded',
          'The function is nested too deeply to read. Use loops or shorter expressions.',
          text,
          0,
          text.length,
        );
      }
      const at = ((error as { pos?: number }).pos ?? 0) - before.length;
      if (at > failure.at) failure = { at, reason };
    }
  }
  const at = Math.max(0, Math.min(failure.at, text.length - 1));
  throw errorAt(
    'syntax',
    `Cannot read the JavaScript at ${excerpt(text, at, text.length)}: ${failure.reason}.`,
    text,
    at,
    at + 1,
  );
}

/** A function, an arrow, a method or a class. */
export function parseFunction(parser: Parser, text: string): Parsed {
  const bare = text.trimEnd().endsWith(';') ? text.trimEnd().slice(0, -1) : text;
  const parsed = parseWrapped(parser, bare, [
    ['(', '\n)'],
    ['({', '\n})'],
    ['(class {', '\n})'],
  ]);
  return { ...parsed, unit: { ...parsed.unit, text } };
}

export function parseBody(parser: Parser, text: string): Parsed {
  return parseWrapped(parser, text, [['(() => {', '\n})']]);
}
