/** What the language hides of a function or an object, on hosts that can show it. */

export interface VariableScope {
  /** Equal for the scopes that one piece of source makes, each time it runs. */
  place: string;
  /** Whether its source runs only once, as a module's does. */
  isUnique: boolean;
  /** A copy of the variables as they are now. */
  variables: Record<string, unknown>;
}

export interface Internals {
  /** The scopes around a function, innermost first, without the global one. */
  scopes: VariableScope[];
  bound?: { target: unknown; receiver: unknown; args: unknown[] };
  /** By name, with the `#`. */
  privateMembers: Map<string, PropertyDescriptor>;
}

/** Node's entry point sets `inspect`, which gives nothing where the host refuses. */
export const inspection: { inspect?(objects: readonly object[]): Internals[] | undefined } = {};
