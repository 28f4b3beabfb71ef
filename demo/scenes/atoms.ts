/** Many Lennard-Jones clusters descend at once, toward the lowest energy that anyone has found. */
import { type Cluster, poseCluster } from '../atoms/problem.js';
import { RECORDS } from '../atoms/records.js';
import { AtomsView } from '../atoms/view.js';
import type { Example, Scene } from './scene.js';

function example(atoms: number, note: string, iterations: number, pace: number): Example {
  const entrants = [{ method: 'basin-hopping' }];
  return { title: `${atoms} atoms`, note, texts: { atoms: String(atoms) }, entrants, iterations, pace };
}

export const atoms: Scene<Cluster> = {
  title: 'Atoms',
  lanes: 1,
  kind: 'real',
  valueLabel: 'Lowest energy',
  keepsResult: true,
  methods: ['basin-hopping', 'cmaes', 'de', 'ga', 'pso', 'sa'],
  mostFitted: ({ device, software }) => (device && !software ? 2048 : 64),
  needsRealGpu: true,
  limits: { population: 2 ** 14 },
  help: 'Drag to turn the cluster, scroll to zoom; or use the arrow keys, + and −. Gold atoms have twelve neighbours. The records are the putative minima of Wales and Doye (1997), from the Cambridge Cluster Database. One is matched to within 0.001.',
  fields: [{ name: 'atoms', label: 'Number of atoms', choices: [...RECORDS.keys()].map(String) }],
  examples: [
    example(
      26,
      'Each cluster starts as a random gas, relaxes, is shaken, and relaxes again. The search is not told the record.',
      3000,
      300,
    ),
    example(
      13,
      'Twelve atoms around one make an icosahedron. Change the method to pso or de to see what gradients are worth.',
      600,
      100,
    ),
    example(
      38,
      'The hard one. Its best structure, a piece of crystal, lies in a narrow funnel, and a run may well miss it.',
      30_000,
      0,
    ),
    example(55, 'Two whole shells around one atom: an icosahedron again, in 165 variables.', 10_000, 0),
  ],
  pose: poseCluster,
  createView: ({ machine }) => new AtomsView(machine),
};
