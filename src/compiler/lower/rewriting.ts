/** What build and test tools put into a function's source. */
import type { AnyNode, CallExpression, Identifier, MemberExpression, UpdateExpression } from 'acorn';
import type { Scope } from './model.js';
import { findBinding } from './scopes.js';

const isFree = (scope: Scope, node: AnyNode): node is Identifier =>
  node.type === 'Identifier' && !findBinding(scope, node.name, node);

/** Istanbul's `cov_1a2b().s[0]++` and `cov_1a2b().b[0][1]++`. */
export function isCoverageCounter(scope: Scope, { argument }: UpdateExpression): boolean {
  let node: AnyNode = argument;
  while (node.type === 'MemberExpression' && node.computed && node.property.type === 'Literal')
    node = node.object;
  if (node === argument || node.type !== 'MemberExpression' || node.property.type !== 'Identifier')
    return false;
  const { object } = node;
  return (
    /^[sfb]$/.test(node.property.name) && object.type === 'CallExpression' && isFree(scope, object.callee)
  );
}

/** esbuild's `__name(fn, "fn")`, whose own name a minifier cuts to a letter or two. */
export function isNamingCall(scope: Scope, { callee, arguments: args }: CallExpression): boolean {
  const isNamed = args.length === 2 && args[1].type === 'Literal' && typeof args[1].value === 'string';
  return isNamed && isFree(scope, callee) && /^(__name.*|..?)$/.test(callee.name);
}

/** The name as its author wrote it, for vitest's `__vi_import_0__.name`. */
export function importedName(scope: Scope, { object, property }: MemberExpression): string | undefined {
  const isImport = isFree(scope, object) && /^__vi(te_ssr)?_import_\d+__$/.test(object.name);
  return isImport && property.type === 'Identifier' ? property.name : undefined;
}
