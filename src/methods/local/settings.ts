/** What the methods that follow a gradient have in common. */
import { type Checks, oneOf, withDefault } from '../../problem/checks.js';
import type { SequentialMethod } from '../method.js';

const EXACT_KINDS = ['reverse', 'dual', 'complex-step'] as const;
const SOURCES = ['auto', ...EXACT_KINDS, 'forward', 'backward', 'central'] as const;
const LINE_SEARCHES = ['wolfe', 'exact', 'golden', 'quadratic', 'backtracking'] as const;

export type DerivativeSource = (typeof SOURCES)[number];
export type LineSearchName = (typeof LINE_SEARCHES)[number];

export interface DescentSettings {
  /** 'auto' is exact where the objective compiles or has a `gradient`; else forward, then central differences. */
  derivatives: DerivativeSource;
  /** Strong Wolfe unless the method says otherwise. */
  lineSearch: LineSearchName | undefined;
}

export const DESCENT_SETTINGS: Checks<DescentSettings> = {
  derivatives: withDefault('auto', oneOf(...SOURCES)),
  lineSearch: withDefault<LineSearchName | undefined>(undefined, oneOf(...LINE_SEARCHES)),
};

export function exactKindOf(source: DerivativeSource): (typeof EXACT_KINDS)[number] | undefined {
  return source === 'auto' ? 'reverse' : EXACT_KINDS.find((kind) => kind === source);
}

export const DESCENT_TRAITS: Omit<SequentialMethod<DescentSettings>, 'name' | 'settings' | 'search'> = {
  family: 'sequential',
  local: true,
  kinds: ['real'],
  defaults: ({ dimensions }) => ({
    tolerance: 1e-12,
    maxIterations: 50_000 + 100 * dimensions,
    stallIterations: Infinity,
  }),
  wantsDerivatives: ({ derivatives }) => exactKindOf(derivatives),
};
