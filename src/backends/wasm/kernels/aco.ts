/** Ant colony optimisation; src/methods/aco.ts is the reference. */
import { type AcoSettings, usesTrails } from '../../../methods/aco/settings.js';
import type { Kernel } from '../kernel.js';
import { archiveColony } from './aco/archive.js';
import { trailColony } from './aco/trails.js';

export const aco: Kernel<AcoSettings> = (builder, setup) =>
  (usesTrails(setup.space) ? trailColony : archiveColony)(builder, setup);
