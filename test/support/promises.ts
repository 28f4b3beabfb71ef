/**
 * What an example in the docs promises. A comment after `console.log(…)` on the same line is `// =>` and one
 * literal for each argument: a number, string, boolean or null, or an array or object of those. A number
 * must round to the digits shown, so `0.25` allows ±0.005 and `1.80e-5` allows ±0.005e-5.
 */
import { createRequire } from 'node:module';

// An import would give the trimmed parser that is shipped, which reads no import statements.
const { parse, parseExpressionAt } = createRequire(import.meta.url)('acorn');

const ECMASCRIPT = { ecmaVersion: 'latest', sourceType: 'module', locations: true };
const LOG = 'console.log';

/** A test of a value against a literal. Throws if the node is no literal. */
function matcherOf(node) {
  const isNegated = node.type === 'UnaryExpression' && node.operator === '-';
  const { value, raw } = isNegated ? node.argument : node;
  if (typeof value === 'number') {
    const [, decimals = '', exponent = 0] = /^\d+(?:\.(\d+))?(?:e([-+]?\d+))?$/.exec(raw);
    const allowed = 0.5 * 10 ** (exponent - decimals.length);
    return (actual) =>
      typeof actual === 'number' && Math.abs(actual - (isNegated ? -value : value)) <= allowed;
  }
  if (node.type === 'Literal') return (actual) => actual === value;
  const isArray = node.type === 'ArrayExpression';
  const parts = isArray
    ? node.elements.map((item, index) => [index, matcherOf(item)])
    : node.properties.map(({ key, value: item }) => [key.name ?? key.value, matcherOf(item)]);
  return (actual) =>
    actual instanceof Object &&
    Array.isArray(actual) === isArray &&
    Object.keys(actual).length === parts.length &&
    parts.every(([key, matches]) => matches(actual[key]));
}

function promiseOf(comment) {
  const text = comment.trim();
  try {
    const list = `[${/^=> (.+)$/.exec(text)[1]}]`;
    const node = parseExpressionAt(list, 0, ECMASCRIPT);
    if (node.end === list.length) return { text, matches: matcherOf(node) };
  } catch {
    // Refused below, in the same words whatever the fault.
  }
  throw new Error(`"// ${text}" is no promise. Write "// =>" and one literal for each argument.`);
}

function* logsIn(node, code) {
  if (node?.type === 'CallExpression' && code.startsWith(`${LOG}(`, node.start)) yield node;
  else if (node instanceof Object) for (const child of Object.values(node)) yield* logsIn(child, code);
}

/** The example's promises, and its code with each promised log turned into `record(line, …arguments)`. */
export function readExample(code) {
  const comments = [];
  const tree = parse(code, { ...ECMASCRIPT, onComment: comments });
  const promises = [];
  // From the end, so that an edit moves nothing that is still to be read.
  for (const { start, loc } of [...logsIn(tree, code)].reverse()) {
    const { line } = loc.end;
    const comment = comments.find((one) => one.loc.start.line === line);
    if (!comment) continue;
    promises.unshift({ line, ...promiseOf(comment.value) });
    code = `${code.slice(0, start)}record(${line}, ${code.slice(start + LOG.length + 1)}`;
  }
  return { code, promises };
}

/** A promise is kept if its line ran, and logged what it says every time. `records` holds `[line, …arguments]`. */
export function brokenPromises(promises, records) {
  return promises.flatMap(({ line, text, matches }) => {
    const logged = records.filter(([at]) => at === line).map(([, ...values]) => values);
    if (logged.length === 0) return [`${text}, but the line never ran`];
    return logged
      .filter((values) => !matches(values))
      .map((values) => `${text}, but got ${JSON.stringify(values)}`);
  });
}
