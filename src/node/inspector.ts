/** Reads closures and private members through an in-process inspector session, which opens no port. */
import type { Runtime, Session } from 'node:inspector';
import type { Internals, VariableScope } from '../compiler/outer/inspection.js';

const OBJECT_GROUP = 'swarmopt';
const EXCHANGE_KEY = 'swarmopt.exchange';

interface Properties {
  result: Runtime.PropertyDescriptor[];
  internalProperties?: Runtime.InternalPropertyDescriptor[];
  privateProperties?: Runtime.PropertyDescriptor[];
}

/** The protocol names objects by id. Real values pass to and from it as the items of `exchange`. */
class Connection {
  private readonly exchange: unknown[] = [];
  private readonly session: Session;
  private readonly exchangeId: string;

  constructor() {
    const inspector = process.getBuiltinModule('node:inspector');
    this.session = new inspector.Session();
    this.session.connect();
    // The module is the same in every vm context, which the global object is not.
    Reflect.set(inspector, EXCHANGE_KEY, this.exchange);
    try {
      const expression = `process.getBuiltinModule('node:inspector')['${EXCHANGE_KEY}']`;
      const { result } = this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression });
      if (result.subtype !== 'array') throw new Error('The inspector cannot reach this module.');
      this.exchangeId = result.objectId!;
    } finally {
      Reflect.deleteProperty(inspector, EXCHANGE_KEY);
    }
  }

  /** A session on its own thread answers before `post` returns. */
  private post<Answer>(method: string, parameters: object): Answer {
    let outcome: { error: Error | null; answer: unknown } | undefined;
    this.session.post(method, parameters, (error, answer) => (outcome = { error, answer }));
    if (!outcome || outcome.error) throw outcome?.error ?? new Error('The inspector did not answer.');
    return outcome.answer as Answer;
  }

  private callOnExchange(
    functionDeclaration: string,
    args: Runtime.CallArgument[] = [],
  ): Runtime.RemoteObject {
    const parameters = {
      objectId: this.exchangeId,
      functionDeclaration,
      arguments: args,
      objectGroup: OBJECT_GROUP,
    };
    return this.post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', parameters).result;
  }

  private propertiesOf({ objectId }: Runtime.RemoteObject): Properties {
    return this.post('Runtime.getProperties', { objectId, ownProperties: true });
  }

  inspect(objects: readonly object[]): Internals[] {
    try {
      for (const object of objects) this.exchange.push(object);
      const handles = this.propertiesOf(this.callOnExchange('function () { return this.splice(0); }')).result;
      const wanted: Runtime.CallArgument[] = [];
      const request: Request = ({ objectId, value, unserializableValue }) => {
        const place = wanted.push({ objectId, value, unserializableValue }) - 1;
        return () => this.exchange[place] as never;
      };
      const readers = objects.map((_, k) => readerOf(this.propertiesOf(handles[k].value!), request));
      this.callOnExchange('function (...values) { for (const value of values) this.push(value); }', wanted);
      return readers.map((read) => read());
    } finally {
      this.exchange.length = 0;
      this.post('Runtime.releaseObjectGroup', { objectGroup: OBJECT_GROUP });
    }
  }
}

/** Asks for a real value. All are fetched in one call, after which the result gives it. */
type Request = (remote: Runtime.RemoteObject) => () => never;

function readerOf(
  { internalProperties = [], privateProperties = [] }: Properties,
  request: Request,
): () => Internals {
  const internal = new Map(internalProperties.map(({ name, value }) => [name, value]));
  const optional = (remote?: Runtime.RemoteObject): (() => never) | undefined => remote && request(remote);
  const [scopes, target, receiver, args, methods] = [
    'Scopes',
    'TargetFunction',
    'BoundThis',
    'BoundArgs',
    'PrivateMethods',
  ].map((name) => optional(internal.get(`[[${name}]]`)));
  const members = privateProperties.map(({ name, value, get, set }) => ({
    name,
    parts: [value, get, set].map(optional),
  }));
  const script: string = internal.get('[[FunctionLocation]]')?.value.scriptId;
  return () => ({
    scopes: scopesOf(Array.from(scopes?.() ?? []), script),
    bound: target && { target: target(), receiver: receiver?.(), args: Array.from(args?.() ?? []) },
    privateMembers: new Map<string, PropertyDescriptor>([
      ...Array.from<{ name: string; value: unknown }>(methods?.() ?? []).map(
        ({ name, value }) => [name, { value }] as const,
      ),
      ...members.map(
        ({ name, parts: [value, get, set] }) =>
          [name, { value: value?.(), get: get?.(), set: set?.() }] as const,
      ),
    ]),
  });
}

function scopesOf(
  chain: { description: string; object: Record<string, unknown> }[],
  script: string,
): VariableScope[] {
  return chain.flatMap(({ description, object }, k) => {
    if (description === 'Global') return [];
    // All classic scripts share one scope for their `let` and `const`.
    const place = description === 'Script' ? description : `${script} ${chain.length - k} ${description}`;
    return [{ place, isUnique: description === 'Module' || description === 'Script', variables: object }];
  });
}

/** Null once it is known that there is none: under the permission model, in Deno, or in a build without one. */
let connection: Connection | null | undefined;

export function inspect(objects: readonly object[]): Internals[] | undefined {
  try {
    if (connection === undefined) {
      connection = null;
      // Deno would stop to ask the user for a permission.
      if (!('Deno' in globalThis)) connection = new Connection();
    }
    return connection?.inspect(objects);
  } catch {
    return undefined;
  }
}
