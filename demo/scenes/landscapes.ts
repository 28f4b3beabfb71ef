/** What the scenes with a landscape share, and the problems of their examples. */
import { type Landscape, poseLandscape } from '../landscape/problem.js';
import { LandscapeView } from '../landscape/view.js';
import type { Setup } from '../setup/setup.js';
import type { Field, Scene } from './scene.js';

export const DOMAIN_FIELDS: Field[] = [
  { name: 'bounds', label: 'Within', hint: 'x in [-5, 5], y in [-5, 5]' },
  { name: 'constraints', label: 'Subject to', hint: 'one a line, such as x^2 + y^2 <= 9' },
];

export const LANDSCAPE_SCENE: Omit<Scene<Landscape>, 'title' | 'examples'> = {
  lanes: 1,
  kind: 'real',
  hasLandscape: true,
  help: 'Click to set a start point. Drag to move, scroll to zoom; or use the arrow keys, + and −.',
  fields: [{ name: 'objective', label: 'Minimise', hint: 'a formula, or JavaScript' }, ...DOMAIN_FIELDS],
  pose: poseLandscape,
  createView: (stage) => new LandscapeView(stage),
};

function problem(objective: string, bounds: string, constraints = ''): Setup['texts'] {
  return { objective, bounds, constraints };
}

const square = (reach: number): string => `x in [-${reach}, ${reach}], y in [-${reach}, ${reach}]`;

export const PROBLEMS = {
  ripples: problem('0.09*(x^2 + y^2)\n  + sin(1.5*x + 1.2*cos(y))\n  * cos(1.4*y - 0.8*sin(x))', square(5)),
  rastrigin: problem('20 + x^2 - 10*cos(2*pi*x)\n   + y^2 - 10*cos(2*pi*y)', square(3.5)),
  himmelblau: problem('(x^2 + y - 11)^2\n  + (x + y^2 - 7)^2', square(5)),
  rosenbrock: problem('(1 - x)^2 + 100*(y - x^2)^2', 'x in [-2, 2], y in [-1, 3]'),
  gentleValley: problem('(1 - x)^2 + 5*(y - x^2)^2', 'x in [-2, 2], y in [-1, 3]'),
  branin: problem(
    '(y - 5.1*x^2/(4*pi^2) + 5*x/pi - 6)^2\n  + 10*(1 - 1/(8*pi))*cos(x) + 10',
    'x in [-5, 10], y in [0, 15]',
  ),
  bird: problem(
    'sin(y)*exp((1 - cos(x))^2)\n  + cos(x)*exp((1 - sin(y))^2)\n  + (x - y)^2',
    'x in [-10, 0], y in [-10, 0]',
    '(x + 5)^2 + (y + 5)^2 <= 20\n(x + 3)^2 + (y + 2)^2 >= 1.5',
  ),
  wells: problem(
    `({ x, y }) => {
  let depth = 0;
  for (let k = 1; k <= 21; k++) {
    const r = Math.sqrt(k), a = 2.4 * k;
    const d = Math.hypot(
      x - r * Math.cos(a),
      y - r * Math.sin(a));
    depth += (20 + k) / (1 + 3 * d * d);
  }
  return -depth;
}`,
    square(6),
  ),
  rastrigin8: problem(
    '(x) => x.reduce((sum, v) =>\n  sum + 10 + v * v\n  - 10 * Math.cos(2 * Math.PI * v), 0)',
    'x1..x8 in [-5.12, 5.12]',
  ),
  waves: problem('sin(x) + sin(10*x/3)', 'x in [-2.7, 7.5]'),
};
