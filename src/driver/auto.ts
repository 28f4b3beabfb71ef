/** `method: 'auto'`. */
import { readChoice } from './choice.js';
import { chain, type Plan, type PlanContext } from './plan.js';

export function autoPlan(context: PlanContext): Plan {
  return chain(context, [readChoice('pso', context.options.population)]);
}
