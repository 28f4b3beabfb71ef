/** `de` with its default settings on `webgpu`: eight CEC 2006 problems and two engineering designs. */
import { minimizeMany } from 'swarmopt';
import { cec2006, pressureVessel, tensionSpring } from 'swarmopt/functions';
import { atLeast, show } from '../measure.js';

const SEEDS = 10;

export async function run(): Promise<void> {
  const suite = (['g01', 'g04', 'g06', 'g07', 'g08', 'g09', 'g11', 'g24'] as const).map(cec2006);
  for (const [i, problem] of [...suite, pressureVessel(), tensionSpring()].entries()) {
    const { name, objective, bounds, constraints, data, optimum } = problem;
    const errorsWith = async (polish: boolean): Promise<number[]> => {
      const options = { bounds, constraints, data, polish, seed: 1, runs: SEEDS };
      const { results } = await minimizeMany(objective, { ...options, method: 'de', backend: 'webgpu' });
      return results.map(({ value, feasible }) => (feasible ? Math.abs(value / optimum - 1) : Infinity));
    };
    const within = (errors: number[], most: number): number => errors.filter((error) => error <= most).length;
    const [rough, polished] = [await errorsWith(false), await errorsWith(true)];
    atLeast(`${name}, no polish: seeds of ${SEEDS} feasible and within 0.1%`, within(rough, 1e-3), 9);
    atLeast(`${name}, polished: within 0.1%`, within(polished, 1e-3), 9);
    const label = `${name}, polished: within 1e-6`;
    if (i < suite.length) atLeast(label, within(polished, 1e-6), 9);
    else show(label, within(polished, 1e-6));
  }
}
