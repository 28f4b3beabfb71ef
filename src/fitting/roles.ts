/** Reads a model's equation, and tells the names that are columns from those that are parameters. */
import { checkLength, splitRelation } from '../compiler/formula.js';
import { SwarmoptError } from '../errors.js';
import { nearestName, quote } from '../wording.js';
import {
  ANY_CASE,
  asTyped,
  copiesOf,
  listed,
  matchColumns,
  namesIn,
  slipFor,
  unknownCalls,
  withoutQuotedNames,
} from './names.js';
import { groupingNames, type Settings } from './options.js';
import { badData } from './source.js';

const MOST_COLUMNS_LISTED = 60;
const PURPOSES = {
  left: ' for the left side, which takes no parameter',
  weights: ' for the weights',
  by: ' to group by',
  right: ', and it is not listed in parameters (--parameters)',
};

export interface Equation {
  left: string;
  right: string;
}

export interface Roles {
  /** The place in the table of each name that is a column. */
  columns: Map<string, number>;
  parameters: string[];
  unused: string[];
  warnings: string[];
}

export function readEquation(text: unknown): Equation {
  if (typeof text === 'string') checkLength(text);
  const relations = typeof text === 'string' && /[=<>]/.test(text) ? splitRelation(parenthesised(text)) : [];
  if (relations.length !== 1 || relations[0].op !== '=') {
    throw new SwarmoptError(
      'invalid-objective',
      `The model must be one equation, such as "y = a*exp(-b*x)", not ${quote(text)}.`,
    );
  }
  const [{ left, right }] = relations;
  const unknown = [left, right].flatMap(unknownCalls)[0];
  if (unknown === undefined) return { left, right };
  const advice = left.startsWith(unknown)
    ? 'The left side names the column to fit, as in "y = a*x + b".'
    : `A model may call those of Math, and ln. To multiply, write ${unknown}*(…).`;
  throw new SwarmoptError('syntax', `There is no function ${quote(unknown)}. ${advice}`);
}

/** The right side may hold a comparison, as in y = x < c ? a : b. */
function parenthesised(text: string): string {
  const at = /^[^=<>]*(?==(?!=).*\?)/s.exec(withoutQuotedNames(text))?.[0].length;
  return at === undefined ? text : `${text.slice(0, at)}= (${text.slice(at + 1).trim()})`;
}

/** A name that a table is searched for. Only one of the right side may turn out to be no column. */
export interface WantedName {
  name: string;
  role: 'left' | 'weights' | 'by' | 'right';
}

export function wantedNames({ left, right }: Equation, settings: Settings): WantedName[] {
  const { weights, data, parameters = [] } = settings;
  const free = (formula: string): string[] => namesIn(formula).filter((name) => !data.has(name));
  const as = (role: WantedName['role'], names: string[]): WantedName[] =>
    names.map((name) => ({ name, role }));
  return [
    ...as('left', free(left)),
    ...as('weights', typeof weights === 'string' ? free(weights) : []),
    ...as('by', groupingNames(settings)),
    ...as(
      'right',
      free(right).filter((name) => !parameters.includes(name)),
    ),
  ];
}

export function assignRoles(equation: Equation, headers: string[], settings: Settings): Roles {
  const wanted = wantedNames(equation, settings);
  const [left, right] = [equation.left, equation.right].map((side) =>
    namesIn(side).filter((name) => !settings.data.has(name)),
  );
  const declared = new Set([
    ...settings.x0.keys(),
    ...settings.bounds.keys(),
    ...(settings.parameters ?? []),
  ]);
  const matches = matchColumns(
    wanted.map(({ name }) => name),
    headers,
    (name) => declared.has(name),
  );
  const columns = new Map([...matches].map(([name, { index }]) => [name, index]));
  const parameters = right.filter((name) => !columns.has(name));
  const doubtful = parameters.filter((name) => !declared.has(name));
  const named = [...new Set(headers)].filter(Boolean);
  const used = new Set([...columns.values()].map((index) => headers[index]));
  const unused = named.filter((header) => !used.has(header));
  const refuse = (message: string): never =>
    badData(`${message} The columns are ${listed(named, MOST_COLUMNS_LISTED)}.`);

  // A name that needs backquotes is almost always meant as a column.
  const mayBeParameter = (name: string): boolean => declared.has(name) || /^[\p{ID_Continue}$]+$/u.test(name);
  const absent = wanted.find(
    ({ name, role }) => !columns.has(name) && !(role === 'right' && mayBeParameter(name)),
  );
  if (absent) {
    const { name, role } = absent;
    const nearest = name.length > 1 ? nearestName(name, unused) : undefined;
    refuse(
      `There is no column ${asTyped(name)}${PURPOSES[role]}.${nearest ? ` Did you mean ${asTyped(nearest)}?` : ''}`,
    );
  }
  if (left.length === 0) refuse('The left side of the model names no column.');
  for (const name of declared) {
    if (parameters.includes(name)) continue;
    const message = `${quote(name)} is ${columns.has(name) ? 'a column' : 'no parameter'}, so it takes no start or bounds. The parameters are ${listed(parameters)}.`;
    throw new SwarmoptError('invalid-option', message);
  }

  const warnings: string[] = [];
  const hasNoColumn = parameters.length === right.length && parameters.length > 1;
  for (const name of doubtful) {
    const slips = named.map((header) => slipFor(name, header, used.has(header)));
    const index = slips.includes('likely') ? slips.indexOf('likely') : slips.indexOf('possible');
    if (index < 0) continue;
    const advice = `Did you mean the column ${asTyped(named[index])}? If not, list it in parameters (--parameters).`;
    if (slips[index] === 'likely' || (hasNoColumn && name.length > 2))
      refuse(`${quote(name)} is no column. ${advice}`);
    warnings.push(`${quote(name)} is fitted as a parameter. ${advice}`);
  }
  if (hasNoColumn) refuse(`The right side of the model names no column, only ${listed(parameters)}.`);
  if (right.length === 1 && doubtful.length === 1 && unused.length > 0 && warnings.length === 0) {
    warnings.push(
      `${quote(right[0])} is no column, so the model is a constant. It does not use ${listed(unused)}.`,
    );
  }
  // Beside another column, a name that matches only in another case may be meant as a parameter.
  const levels = right.flatMap((name) => matches.get(name)?.level ?? []);
  const isCaseKept = levels.some((level) => level < ANY_CASE);
  for (const name of levels.length > 1 ? right : []) {
    if (matches.get(name)?.level !== ANY_CASE || !(isCaseKept || name.length === 1)) continue;
    warnings.push(
      `${quote(name)} is read as the column ${asTyped(headers[columns.get(name)!])}. If it is a parameter, list it in parameters (--parameters).`,
    );
  }
  settleRepeatedHeaders(columns, left, headers);
  return { columns, parameters, unused, warnings };
}

/**
 * Where the left side's header is repeated, its columns are replicates, and the source reads them all. Any other
 * repeated header is taken from the table that the left side is in, where empty columns part tables side by side.
 */
function settleRepeatedHeaders(columns: Map<string, number>, left: string[], headers: string[]): void {
  const leftIndices = left.map((name) => columns.get(name)!);
  const replicates = Math.max(...leftIndices.map((index) => copiesOf(headers, index).length));
  const isBeside = (index: number): boolean =>
    !headers.slice(Math.min(index, leftIndices[0]), Math.max(index, leftIndices[0])).includes('');
  for (const [name, index] of columns) {
    const copies = copiesOf(headers, index);
    if (copies.length === 1 || copies.length === replicates) continue;
    const beside = copies.filter(isBeside);
    if (replicates > 1 || beside.length !== 1) {
      badData(
        `${quote(name)} could be column ${copies[0] + 1} or column ${copies[1] + 1}, which have the same header. Rename one, or name all the columns with header (--header).`,
      );
    }
    columns.set(name, beside[0]);
  }
}
