/** Reads a model against a table's headers: which of its names are columns, and which are parameters. */
import { splitRelation } from '../compiler/formula.js';
import { SwarmoptError } from '../errors.js';
import { quote, suggestion } from '../wording.js';
import { ANY_CASE, listed, matchColumns, namesIn, slipFor, unknownCalls } from './names.js';
import { groupingNames, type Settings } from './options.js';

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
  const [, left, right] = /^([^=<>]*)=(?!=)(.*\?.*)$/s.exec(text) ?? [];
  return right ? `${left}= (${right.trim()})` : text;
}

/** The names that must be columns, and then those that may be. */
export function wantedNames({ left, right }: Equation, settings: Settings): [string[], string[]] {
  const { weights, data } = settings;
  const isFree = (name: string): boolean => !data.has(name);
  const required = [left, ...(typeof weights === 'string' ? [weights] : [])].flatMap(namesIn);
  return [[...required.filter(isFree), ...groupingNames(settings)], namesIn(right).filter(isFree)];
}

export function assignRoles(equation: Equation, headers: string[], settings: Settings): Roles {
  const [required, right] = wantedNames(equation, settings);
  const declared = new Set([
    ...settings.x0.keys(),
    ...settings.bounds.keys(),
    ...(settings.parameters ?? []),
  ]);
  const candidates = [...required, ...right.filter((name) => !settings.parameters?.includes(name))];
  const matches = matchColumns(candidates, headers, (name) => declared.has(name));
  const columns = new Map([...matches].map(([name, { index }]) => [name, index]));
  const parameters = right.filter((name) => !columns.has(name));
  const used = new Set(columns.values());
  const unused = headers.filter((header, index) => header !== '' && !used.has(index));
  const refuse = (message: string): never => {
    throw new SwarmoptError('invalid-data', `${message} The columns are ${listed(headers)}.`);
  };

  const absent = required.find((name) => !columns.has(name));
  if (absent !== undefined) {
    const role = groupingNames(settings).includes(absent)
      ? 'to group by'
      : namesIn(equation.left).includes(absent)
        ? 'for the left side, which takes no parameter'
        : 'for the weights';
    refuse(
      `There is no column ${quote(absent)} ${role}.${absent.length > 1 ? suggestion(absent, unused) : ''}`,
    );
  }
  if (!namesIn(equation.left).some((name) => columns.has(name)))
    refuse('The left side of the model names no column.');
  for (const name of declared) {
    if (parameters.includes(name)) continue;
    const message = `${quote(name)} is ${columns.has(name) ? 'a column' : 'no parameter'}, so it takes no start or bounds. The parameters are ${listed(parameters)}.`;
    throw new SwarmoptError('invalid-option', message);
  }

  const warnings: string[] = [];
  const doubtful = parameters.filter((name) => !declared.has(name));
  for (const name of doubtful) {
    const slips = headers.map((header, index) => slipFor(name, header, used.has(index)));
    const index = slips.includes('likely') ? slips.indexOf('likely') : slips.indexOf('possible');
    if (index < 0) continue;
    const advice = `Did you mean the column ${quote(headers[index])}? If not, list it in parameters (--parameters).`;
    if (slips[index] === 'likely')
      throw new SwarmoptError('invalid-data', `${quote(name)} is no column. ${advice}`);
    warnings.push(`${quote(name)} is fitted as a parameter. ${advice}`);
  }
  if (parameters.length === right.length && parameters.length > 1) {
    refuse(`The right side of the model names no column, only ${listed(parameters)}.`);
  }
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
      `${quote(name)} is read as the column ${quote(headers[columns.get(name)!])}. If it is a parameter, list it in parameters (--parameters).`,
    );
  }
  return { columns, parameters, unused, warnings };
}
