/** What the methods that cover a whole box ask of it. */
import { SwarmoptError } from '../../errors.js';
import type { Space } from '../../problem/space.js';
import { quote } from '../../wording.js';

export function requireFiniteBox(method: string, { lower, upper }: Space): void {
  const d = lower.findIndex((min, at) => !Number.isFinite(upper[at] - min));
  if (d < 0) return;
  throw new SwarmoptError(
    'unsupported',
    `${method} needs a finite range for every variable, not ${quote([lower[d], upper[d]])}. ` +
      'These search without bounds: cmaes, de, pso, nelder-mead, bfgs.',
  );
}
