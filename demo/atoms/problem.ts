/** A cluster's energy as an objective. The search is told nothing of atoms, nor of the record. */
import { compileObjective } from 'swarmopt';
import type { Problem } from '../setup/job.js';
import { FieldError, type Setup } from '../setup/setup.js';
import { RECORDS } from './records.js';

export interface Cluster extends Problem {
  atoms: number;
  record: number;
}

const ENERGY = `(x) => {
  let energy = 0;
  for (let i = 0; i < x.length; i += 3) {
    for (let j = i + 3; j < x.length; j += 3) {
      const square = (x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2 + (x[i + 2] - x[j + 2]) ** 2;
      const sixth = 1 / square ** 3;
      energy += 4 * (sixth * sixth - sixth);
    }
  }
  return energy;
}`;

export async function poseCluster({ texts }: Pick<Setup, 'texts'>): Promise<Cluster> {
  const atoms = Number(texts.atoms);
  const record = RECORDS.get(atoms);
  if (record === undefined) {
    const sizes = [...RECORDS.keys()];
    const given = JSON.stringify(texts.atoms.slice(0, 40));
    throw new FieldError(`Choose from ${sizes[0]} to ${sizes.at(-1)} atoms, not ${given}.`, 'atoms');
  }
  // An atom takes about one unit of volume, so this box holds the cluster about three times over.
  const reach = Number((0.75 * Math.cbrt(atoms)).toFixed(1));
  const options = { bounds: [-reach, reach], dimensions: 3 * atoms };
  const { wgsl } = await compileObjective(ENERGY, options);
  return { objective: ENERGY, options, wgsl, showsValues: true, ceiling: 0.75 * record, atoms, record };
}
