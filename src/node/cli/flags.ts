/** Reading the text of flags into the values of options. */
import { SwarmoptError } from '../../errors.js';
import { quote } from '../../wording.js';

export function badFlag(flag: string, expected: string, text: string): never {
  throw new SwarmoptError('invalid-option', `${flag} takes ${expected}, not ${quote(text)}.`);
}

function toNumber(text: string): number {
  const infinite = /^\s*([+-]?)inf(inity)?\s*$/i.exec(text);
  if (infinite) return infinite[1] === '-' ? -Infinity : Infinity;
  return text.trim() === '' ? NaN : Number(text.replace(/(?<=\d)_(?=\d)/g, ''));
}

export function numberFlag(flag: string): (text: string) => number {
  return (text) => (Number.isNaN(toNumber(text)) ? badFlag(flag, 'a number', text) : toNumber(text));
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function jsonFlag(flag: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return badFlag(flag, 'valid JSON', text);
  }
}

const isJson = (text: string): boolean => /^\s*[[{]/.test(text);

/** A number, true or false, JSON, `a:b` for a pair of numbers, or else the text itself. */
function plainValue(flag: string, text: string): unknown {
  if (isJson(text) || text === 'true' || text === 'false') return jsonFlag(flag, text);
  const numbers = text.split(':').map(toNumber);
  return numbers.some(Number.isNaN) ? text : numbers.length > 1 ? numbers : numbers[0];
}

/** Entries that are all `name=…` make an object; entries that are all unnamed make an array. */
function namedOrListed<T>(
  flag: string,
  entries: string[],
  read: (text: string) => T,
): Record<string, T> | T[] {
  const parts = entries.map((entry) => /^\s*([^\s=:,[{]+)\s*=(.*)$/s.exec(entry));
  if (parts.every((part) => !part)) return entries.map(read);
  const seen = new Set<string>();
  return Object.fromEntries(
    parts.map((part, i) => {
      if (!part) return badFlag(flag, 'a name for every value or for none', entries[i]);
      if (seen.has(part[1])) badFlag(flag, 'each name once', entries[i]);
      seen.add(part[1]);
      return [part[1], read(part[2])];
    }),
  );
}

const BOUNDS_FORMS = 'min:max, with :integer, :log or :step=size after it if wanted, or choices as a,b,c';

function variableOf(text: string): unknown {
  if (isJson(text)) return jsonFlag('--bounds', text);
  if (!text.includes(':')) {
    const choices = text.split(',').map((choice) => plainValue('--bounds', choice.trim()));
    // "-5,5" is far more likely a mistyped range than a choice of two.
    if (choices.length === 2 && choices.every((choice) => typeof choice === 'number')) {
      badFlag(
        '--bounds',
        `${choices.join(':')} for a range, or {"choices":[${choices}]} for two choices`,
        text,
      );
    }
    return choices.length > 1 ? { choices } : badFlag('--bounds', BOUNDS_FORMS, text);
  }
  const [low, high, ...traits] = text.split(':');
  const variable: Record<string, unknown> = {
    min: low ? toNumber(low) : -Infinity,
    max: high ? toNumber(high) : Infinity,
  };
  for (const trait of traits) {
    if (trait === 'integer' || trait === 'int') variable.integer = true;
    else if (trait === 'log') variable.log = true;
    else variable.step = trait.startsWith('step=') ? toNumber(trait.slice(5)) : NaN;
  }
  return Object.values(variable).some(Number.isNaN) ? badFlag('--bounds', BOUNDS_FORMS, text) : variable;
}

export function boundsFlag(entries: string[]): unknown {
  const bounds = namedOrListed('--bounds', entries, variableOf);
  return Array.isArray(bounds) && bounds.length === 1 ? bounds[0] : bounds;
}

/** `1,2`, `x=1,y=2`, the same spread over several flags, or JSON. */
export function valuesFlag(flag: string, entries: string[]): unknown {
  if (entries.length === 1 && isJson(entries[0])) return jsonFlag(flag, entries[0]);
  const pieces = entries.flatMap((entry) => (/[[{]/.test(entry) ? [entry] : entry.split(',')));
  return namedOrListed(flag, pieces, (text) => plainValue(flag, text.trim()));
}

/** `pso`, `pso:inertia=0.6,topology=ring`, `grid,sa,bfgs`, the same spread over several flags, or JSON. */
export function methodFlag(entries: string[]): unknown {
  const stages = entries.flatMap((entry): unknown[] => {
    if (isJson(entry)) return [jsonFlag('--method', entry)].flat();
    const colon = entry.indexOf(':');
    if (colon < 0) return entry.split(',').map((name) => name.trim());
    const settings = namedOrListed('--method', entry.slice(colon + 1).split(','), (text) =>
      plainValue('--method', text),
    );
    if (Array.isArray(settings)) badFlag('--method', 'settings as name:setting=value,setting=value', entry);
    return [{ ...settings, name: entry.slice(0, colon) }];
  });
  return stages.length === 1 ? stages[0] : stages;
}
