/**
 * The peers' best methods for each problem, the likeliest first, chosen by short trials of those that
 * solve-pagmo.cpp and solve_scipy.py offer. Unlike our call, they are tuned to each problem.
 */
import type { Entrant } from './solve-peers.js';

export const ENTRANTS: Record<string, { plain: Entrant[]; withGradient?: Entrant[] }> = {
  lj13: {
    plain: ['pagmo mbh+lbfgs,perturb=0.07,ftol=1e-8', 'pagmo lbfgs'],
    withGradient: ['pagmo mbh+lbfgs,perturb=0.07,ftol=1e-8', 'SciPy basinhopping,bounded=0'],
  },
  lj26: {
    plain: ['pagmo mbh+lbfgs,perturb=0.06,ftol=1e-8'],
    withGradient: ['pagmo mbh+lbfgs,perturb=0.07,ftol=1e-8,stop=200', 'SciPy basinhopping,bounded=0'],
  },
  thomson46: { plain: ['pagmo mbh+lbfgs', 'pagmo lbfgs'], withGradient: ['pagmo lbfgs', 'pagmo mbh+lbfgs'] },
  // The least distance has kinks, and no descent got there with its gradient.
  spread10: { plain: ['pagmo cmaes,members=30'] },
  sound: { plain: ['pagmo sade,members=30', 'pagmo mbh+lbfgs,perturb=0.3'], withGradient: ['pagmo slsqp'] },
  predators: {
    plain: ['pagmo cmaes,members=12', 'pagmo lbfgs', 'SciPy least_squares'],
    withGradient: ['pagmo lbfgs', 'pagmo slsqp'],
  },
  rastrigin100: { plain: ['pagmo sade,members=20', 'pagmo de1220,members=20'] },
  rosenbrock1000: { plain: ['pagmo lbfgs,pairs=3'], withGradient: ['pagmo lbfgs,pairs=3', 'SciPy L-BFGS-B'] },
  logistic: { plain: ['pagmo lbfgs', 'SciPy L-BFGS-B'], withGradient: ['pagmo lbfgs', 'SciPy L-BFGS-B'] },
  table: { plain: ['SciPy SLSQP'], withGradient: ['SciPy SLSQP'] },
  labs32: { plain: ['pagmo sga,members=20,mutation=0.06,generations=500'] },
  queens64: { plain: ['pagmo de1220,members=10', 'pagmo simulated_annealing,hot=0.3,cold=0.1,steps=100'] },
  generators: { plain: ['SciPy milp'] },
  crates: { plain: ['SciPy milp'] },
};
