/** What a formula is made of: the role of each parameter, and the components that can be added one at a time. */
import type { Model } from '../model.js';
import type { Rows } from '../rows.js';
import { addendsOf, inputsOf, isLinearIn, isSum } from '../tape.js';
import { type Place, placesOf } from './places.js';
import { Waves } from './waves.js';

/**
 * In the order in which they tell components apart. A factor, such as a share, multiplies terms but is not solved for,
 * since it also multiplies a linear parameter. A size is any other parameter, such as a width or a rate of decay.
 */
const ROLES = ['place', 'frequency', 'size', 'factor', 'phase'] as const;
export type Role = (typeof ROLES)[number];

/** Terms that make one feature of the data, such as a peak, or a wave with its harmonics. */
export interface Component {
  /** With these steps set to zero, the model lacks the component. */
  terms: number[];
  /** The parameters that are not linear and that only this component reads, in the order of their roles. */
  own: number[];
  /** The linear parameters that only it reads. */
  amplitudes: number[];
  /** The roles of `own`. Components of one kind may be able to change places. */
  kind: string;
}

export interface Structure {
  waves: Waves;
  places: Place[];
  /** For each parameter. */
  roles: Role[];
  /** In the formula's order. */
  components: Component[];
}

/** `typical` is a point of likely sizes. */
export function structureOf(model: Model, rows: Rows, typical: Float64Array): Structure {
  const { steps, result } = model.tape;
  const waves = new Waves(model);
  const roles = model.parameters.map((): Role => 'size');
  for (const { parameter } of waves.frequencies) roles[parameter] = 'frequency';
  for (const { parameter } of waves.phases) roles[parameter] = 'phase';
  const places = placesOf(
    model,
    rows,
    typical,
    [...roles.keys()].filter((j) => roles[j] !== 'size'),
  );
  for (const { parameter } of places) roles[parameter] = 'place';

  for (const j of roles.keys()) if (roles[j] === 'size' && isLinearIn(model.tape, [j])) roles[j] = 'factor';

  const components = groupedTerms(model, roles, result).map((terms) => {
    const elsewhere = inputsOf(steps, 'parameter', [result], terms);
    const read = inputsOf(steps, 'parameter', terms).filter((j) => !elsewhere.includes(j));
    const own = read
      .filter((j) => j >= model.linear)
      .sort((a, b) => ROLES.indexOf(roles[a]) - ROLES.indexOf(roles[b]));
    return {
      terms,
      own,
      amplitudes: read.filter((j) => j < model.linear),
      kind: own.map((j) => roles[j]).join(),
    };
  });
  return { waves, places, roles, components: components.filter(({ own }) => own.length > 0) };
}

/** Whether the data show where a parameter of this role lies: in their periodogram, or in their peaks. */
export const isLocated = (role: Role): boolean => role === 'place' || role === 'frequency';

/** The terms of a sum that have a parameter that is not linear, grouped by component. */
function groupedTerms({ tape: { steps }, linear }: Model, roles: Role[], sum: number): number[][] {
  const nonlinearIn = (roots: number[]): number[] =>
    inputsOf(steps, 'parameter', roots).filter((j) => j >= linear);
  const isShaped = (term: number): boolean => steps[term].readsColumn && nonlinearIn([term]).length > 0;

  function grouped(terms: number[]): number[][] {
    const groups: { terms: number[]; read: number[] }[] = [];
    for (const term of terms.filter(isShaped)) {
      const read = nonlinearIn([term]);
      const home = groups.find((group) => {
        const shared = read.filter((j) => group.read.includes(j));
        return (
          shared.some((j) => isLocated(roles[j])) ||
          shared.length === Math.min(read.length, group.read.length)
        );
      });
      if (home)
        Object.assign(home, { terms: [...home.terms, term], read: [...new Set([...home.read, ...read])] });
      else groups.push({ terms: [term], read });
    }
    return groups.map((group) => group.terms);
  }

  /** A product is opened if a factor holds several components, as in A*(f + g), or a feature on a level, as in A*(1 + f). */
  function termsOf(index: number): number[] {
    const { kind, args } = steps[index];
    if (!isShaped(index)) return [index];
    if (isSum(steps[index])) return addendsOf(steps, index).flatMap(termsOf);
    for (const k of kind === 'mul' ? [0, 1] : kind === 'div' ? [0] : []) {
      const terms = termsOf(args[k]);
      const located = nonlinearIn(terms.filter(isShaped)).filter((j) => isLocated(roles[j]));
      if (nonlinearIn([args[1 - k]]).some((j) => located.includes(j))) continue;
      if (grouped(terms).length > 1 || (located.length > 0 && !terms.every(isShaped))) return terms;
    }
    return [index];
  }
  return grouped(termsOf(sum));
}
