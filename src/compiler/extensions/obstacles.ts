/** One message for all that stops the sources from compiling. */
import type { Node } from 'acorn';
import { SwarmoptError } from '../../errors.js';
import { suggestion } from '../../wording.js';
import { Context } from '../lower/context.js';
import { isStandardGlobal } from '../lower/globals.js';
import { CAUSES, FINAL, UNLENT, type Outcome } from '../lower/memory.js';
import type { Scope, Unit } from '../lower/symbolic.js';
import { freeNames } from '../outer/free-names.js';
import { pathOf } from '../outer/syntax.js';
import { isToolName, writtenName } from './rewriting.js';

/** After a refusal, the search for others goes on for this many steps and places. */
const SURVEY = { steps: 40_000, places: 40 };

/** Where a refusal is, for a reader who has several functions before them. */
function whereIs(error: SwarmoptError): string {
  const { source, start } = error.place!;
  const lines = source.slice(0, start).split('\n');
  const name = CAUSES.get(error)?.unit.original?.name;
  return `${name ? `${name}, ` : ''}line ${lines.length}, column ${lines.at(-1)!.length + 1}`;
}

class Obstacles {
  private readonly errors: SwarmoptError[] = [];
  /** The names that `scope` would have to lend, as they would be written in it. */
  private readonly missing = new Set<string>();
  private readonly searched = new Set<string>();

  get count(): number {
    return this.errors.length;
  }

  add(error: SwarmoptError): void {
    const isSecondary = CAUSES.get(error)?.isSecondary && !FINAL.has(error);
    const isKnown = this.errors.some(
      ({ message, place }) => message === error.message && place?.start === error.place?.start,
    );
    if (!isKnown && !(isSecondary && this.count > 0)) this.errors.push(error);
  }

  /** Adds every name that the unit lacks, and those that the helpers it names lack. */
  addMissingNames(context: Context, unit: Unit): void {
    const root = context.memory.functions.get(unit.text)?.node;
    if (!root || this.searched.has(unit.text)) return;
    this.searched.add(unit.text);
    const scope: Scope = { bindings: new Map(), unit };
    for (const use of freeNames(root)) {
      Object.assign(context, { unit, node: use.node, unknowns: { count: 0, atNode: 0 } });
      const binding =
        unit.resolve?.(use.name, use.node) ?? unit.resolve?.(pathOf(use.parent) ?? use.name, use.node);
      const helper = binding?.isFixed && !binding.isMissing ? binding.value : undefined;
      if (helper?.kind === 'closure') this.addMissingNames(context, helper.scope.unit);
      const isTypeTest =
        use.parent.type === 'UnaryExpression' && use.parent.operator === 'typeof' && use.name in globalThis;
      if (binding || isTypeTest || isStandardGlobal(use.name) || isToolName(context, scope, use.name))
        continue;
      const name = writtenName(use);
      const entry = name === 'this' ? 'self: this' : name;
      context.memory.skipped.add(use.node);
      if (this.missing.has(entry)) continue;
      this.missing.add(entry);
      if (name !== use.name) context.node = use.parent;
      const hint = unit.knownNames ? suggestion(name, unit.knownNames()) : '';
      this.add(
        context.error(
          name === 'this'
            ? "an arrow function's `this` is defined outside it."
            : `"${name}" is defined outside the function.${hint}`,
        ),
      );
    }
  }

  /** It has the code and the place of the first. `lent` is what `scope` holds already. */
  error(lent: () => string[]): SwarmoptError {
    const [first] = this.errors;
    if (this.count === 1 && this.missing.size === 0) return first;
    const lines = this.errors.map(
      (error) => `  ${whereIs(error)}: ${error.message.replace(/^Cannot compile /, '')}`,
    );
    let message =
      this.count === 1 ? first.message : [`Cannot compile, for ${this.count} reasons:`, ...lines].join('\n');
    if (this.missing.size > 0) {
      const entries = [...new Set([...lent(), ...this.missing])].join(', ');
      const looksMinified = [...this.missing].every((name) => name.length <= 2);
      const spelling = looksMinified
        ? ' (if a minifier chose these names, list them as your source spells them)'
        : '';
      message += `\nPass outer values through \`data\`, or lend them with this option${spelling}:\n  scope: () => ({ ${entries} })`;
    }
    return new SwarmoptError(first.code, message, { place: first.place });
  }
}

/** Passes over each place that is refused and lowers again, until nothing new is found. `roots` are the sources' own nodes. */
export function allObstacles(
  context: Context,
  first: Outcome,
  roots: Node[],
  lowerAgain: () => Outcome,
): SwarmoptError {
  const { memory } = context;
  const obstacles = new Obstacles();
  memory.stepsLeft = SURVEY.steps;
  for (let outcome = first, places = 0; places < SURVEY.places; outcome = lowerAgain(), places++) {
    if (Array.isArray(outcome)) for (const refusal of outcome) obstacles.add(refusal);
    if (!(outcome instanceof SwarmoptError)) break;
    const cause = CAUSES.get(outcome);
    if (outcome.code !== 'not-compilable' || !cause) {
      if (obstacles.count === 0) return outcome;
      break;
    }
    if (UNLENT.has(outcome)) obstacles.addMissingNames(context, cause.unit);
    if (!UNLENT.has(outcome) || !memory.skipped.has(cause.node)) obstacles.add(outcome);
    if (cause.unit.isFormula || roots.includes(cause.node)) break;
    memory.skipped.add(cause.node);
  }
  return obstacles.error(() => memory.outer!.names.lentEntries());
}
