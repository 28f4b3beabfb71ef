/** Finds the variables that a function uses from outside itself: by inspection, or as `scope` lends them. */
import { messageOf, SwarmoptError } from '../../errors.js';
import { inspection, type Internals, type VariableScope } from './inspection.js';
import { MISSING, isNative, sourceOf } from './properties.js';

/** There is one of these for each variable, however many functions use it. */
export interface OuterVariable {
  name: string;
  /** MISSING for a global that does not exist. */
  value: unknown;
  /** The key under which `scope` gives it. */
  key?: string;
  /** For a global, or an export of a lent module: gives its value now. */
  read?(): unknown;
  /** The functions that it was found through, and in which of their scopes. */
  sightings?: { user: object; depth: number }[];
  scope?: VariableScope;
}

/** The keys of `scope`, by the names that its source has for them: `e`, `module.e` or `this`. */
export type LentKeys = Map<string, string>;

function haveSameValues({ variables: a }: VariableScope, { variables: b }: VariableScope): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => Object.is(a[name], b[name]));
}

const isModule = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === '[object Module]';
const globalOf = (name: string): unknown => (name in globalThis ? Reflect.get(globalThis, name) : MISSING);

export class OuterNames {
  private readonly internals = new Map<object, Internals | undefined>();
  /** By place and name, and then by value. */
  private readonly inspected = new Map<string, Map<unknown, OuterVariable[]>>();
  private readonly others = new Map<string, OuterVariable>();
  private readonly borrowers = new Map<string, object>();
  private lentValues?: Record<string, unknown>;
  private lentKeys?: LentKeys;

  constructor(
    private readonly scope: (() => object) | undefined,
    private readonly readKeys: (source: string) => LentKeys,
  ) {}

  /** Inspects them all at once, which is quicker than one by one. */
  prepare(functions: readonly object[]): void {
    const fresh = functions.filter((fn) => !this.internals.has(fn));
    const found = fresh.length > 0 ? inspection.inspect?.(fresh) : undefined;
    fresh.forEach((fn, k) => this.internals.set(fn, found?.[k]));
  }

  /** Nothing where the host hides them. */
  internalsOf(fn: object): Internals | undefined {
    if (!this.internals.has(fn)) this.prepare([fn]);
    return this.internals.get(fn);
  }

  /** What `name` means in `fn`, unless it is a global or can't be found. Text has no `fn`. */
  find(fn: object | undefined, name: string): OuterVariable | undefined {
    if (!fn) return this.lentUnder(name);
    const scopes = this.internalsOf(fn)?.scopes;
    if (!scopes) return this.lentAs(name);
    const depth = scopes.findIndex(({ variables }) => Object.hasOwn(variables, name));
    return depth < 0 ? undefined : this.sighted(fn, depth, scopes[depth], name);
  }

  global(name: string): OuterVariable {
    return this.once(`global ${name}`, () => ({ name, value: globalOf(name), read: () => globalOf(name) }));
  }

  /** No host shows an arrow function's `this`. */
  lentThis(): OuterVariable | undefined {
    return this.lentAs('this') ?? this.lentUnder('self');
  }

  /** Where the host hides what a function is bound to, `self` may have the method that it is named after. */
  boundParts(fn: Function): Internals['bound'] {
    const internals = this.internalsOf(fn);
    if (internals || !fn.name.startsWith('bound ')) return internals?.bound;
    const receiver = this.lentThis()?.value;
    const methods = new Set<unknown>();
    for (let holder = Object(receiver); holder; holder = Object.getPrototypeOf(holder))
      for (const { value } of Object.values(Object.getOwnPropertyDescriptors(holder))) methods.add(value);
    const isMatch = (method: unknown): boolean =>
      typeof method === 'function' &&
      `bound ${method.name}` === fn.name &&
      method.length === fn.length &&
      !isNative(sourceOf(method));
    const matches = [...methods].filter(isMatch);
    return matches.length === 1 ? { target: matches[0], receiver, args: [] } : undefined;
  }

  /** Whether no other function that uses `scope` has had the same text. If one has, a name may mean two things. */
  isOnlyOfItsText(functions: readonly object[]): boolean {
    const text = sourceOf(functions[0]);
    if (!this.borrowers.has(text)) this.borrowers.set(text, functions[0]);
    return functions.length === 1 && this.borrowers.get(text) === functions[0];
  }

  /** What `scope` holds already, as its author would write it. */
  lentEntries(): string[] {
    if (!this.scope) return [];
    const thisKey = this.keys().get('this');
    return Object.keys(this.values()).map((key) => (key === thisKey ? `${key}: this` : key));
  }

  /** A check of whether any of these variables has been assigned since it was found. */
  watch(variables: OuterVariable[]): () => boolean {
    const lent = variables.filter(({ key }) => key !== undefined);
    const byUser = new Map<object, { name: string; value: unknown; depth: number }[]>();
    for (const { name, value, scope, sightings = [] } of variables) {
      // One look at a module shows all of it, so a function that must be looked at anyway will do.
      const witness = scope?.isUnique && this.witnessOf(scope, [...byUser.keys()]);
      for (const { user, depth } of witness ? [witness] : scope?.isUnique ? [sightings[0]] : sightings)
        (byUser.get(user) ?? byUser.set(user, []).get(user)!).push({ name, value, depth });
    }
    const { scope } = this;
    return () => {
      const values = lent.length > 0 ? (scope!() as Record<string, unknown>) : {};
      if (lent.some(({ key, value }) => !Object.is(values[key!], value))) return true;
      if (variables.some(({ read, value }) => read && !Object.is(read(), value))) return true;
      const now = byUser.size > 0 ? inspection.inspect?.([...byUser.keys()]) : [];
      return [...byUser.values()].some((seen, k) =>
        seen.some(({ name, value, depth }) => !Object.is(now?.[k].scopes[depth].variables[name], value)),
      );
    };
  }

  /**
   * Whether every use of the variable is known to be of the same one. Inspection shows copies, so two calls
   * of a factory can look like one, and an import looks like a variable of the module that imports it.
   */
  isCertain(variable: OuterVariable, objectsRead: Iterable<unknown>): boolean {
    const { value, scope, sightings = [] } = variable;
    if (!scope?.isUnique)
      return new Set(sightings.map(({ user }) => sourceOf(user))).size === sightings.length;

    const mayBeImport = (other: OuterVariable): boolean =>
      other.scope!.isUnique && other.scope!.place !== scope.place;
    return (
      ![...objectsRead].some((object) => isModule(object) && Object.values(object).includes(value)) &&
      ![...this.inspected.values()].some((byValue) => byValue.get(value)?.some(mayBeImport))
    );
  }

  private witnessOf({ place }: VariableScope, users: object[]): { user: object; depth: number } | undefined {
    const depthIn = (user: object): number =>
      this.internalsOf(user)!.scopes.findIndex((each) => each.place === place);
    const user = users.find((each) => depthIn(each) >= 0);
    return user && { user, depth: depthIn(user) };
  }

  private sighted(user: object, depth: number, scope: VariableScope, name: string): OuterVariable {
    const [key, value] = [`${scope.place} ${name}`, scope.variables[name]];
    const byValue = this.inspected.get(key) ?? this.inspected.set(key, new Map()).get(key)!;
    const alike = byValue.get(value) ?? byValue.set(value, []).get(value)!;
    let variable = alike.find((each) => each.sightings!.some((seen) => seen.user === user));
    if (variable) return variable;
    variable = alike.find((each) => scope.isUnique || haveSameValues(each.scope!, scope));
    if (!variable) alike.push((variable = { name, value, scope, sightings: [] }));
    variable.sightings!.push({ user, depth });
    return variable;
  }

  private once(key: string, make: () => OuterVariable): OuterVariable {
    return this.others.get(key) ?? this.others.set(key, make()).get(key)!;
  }

  private keys(): LentKeys {
    return (this.lentKeys ??= this.readKeys(sourceOf(this.scope)));
  }

  private values(): Record<string, unknown> {
    try {
      this.lentValues ??= this.scope!() as Record<string, unknown>;
    } catch (cause) {
      throw new SwarmoptError('invalid-option', `scope throws: ${messageOf(cause)}`, { cause });
    }
    const values = this.lentValues;
    if (typeof values === 'object' && values !== null) return values;
    throw new SwarmoptError('invalid-option', 'scope must return an object, in brackets: () => ({ a, b }).');
  }

  private lentAs(name: string): OuterVariable | undefined {
    const key = this.scope && this.values() && this.keys().get(name);
    return key === undefined ? this.exportNamed(name) : this.lentUnder(key);
  }

  /** A bundler turns `util.dot` into a plain name, which the getter `() => name` of the lent `util` then shows. */
  private exportNamed(name: string): OuterVariable | undefined {
    const readsName = ({ get }: PropertyDescriptor): boolean =>
      get !== undefined && /^\(\)\s*=>\s*\(?([\w$]+)\)?$/.exec(sourceOf(get))?.[1] === name;
    const modules = this.scope
      ? Object.values(this.values()).filter(
          (value) => isModule(value) || (value as object)?.constructor === Object,
        )
      : [];
    const read = modules
      .flatMap((each) => Object.values(Object.getOwnPropertyDescriptors(each)))
      .find(readsName)?.get;
    return read && this.once(`export ${name}`, () => ({ name, value: read(), read }));
  }

  private lentUnder(key: string): OuterVariable | undefined {
    if (!this.scope || !Object.hasOwn(this.values(), key)) return undefined;
    return this.once(`lent ${key}`, () => ({ name: key, key, value: this.values()[key] }));
  }
}
