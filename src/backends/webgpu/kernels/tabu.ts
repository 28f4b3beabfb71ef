import source from '../../../../shaders/tabu.wgsl?raw';
import {
  COUNTS,
  FIELDS,
  MOVE_KINDS,
  planOf,
  ROWS,
  TABU,
  type TabuSettings,
} from '../../../methods/tabu/settings.js';
import type { Kernel } from '../kernel.js';

export const tabu: Kernel<TabuSettings> = ({ settings, space, population }) => {
  const { cycles, scanLengths, tenure, shortTenure, patience, longestKick } = planOf(space, settings);
  const arrays = Object.fromEntries([
    ...ROWS.map((name) => [name, space.dimensions]),
    ...COUNTS.map((name) => [name, MOVE_KINDS.length]),
  ]);
  return {
    source,
    constants: { ...TABU, LONGEST_KICK: longestKick },
    settings: { tenure: { u32: tenure }, shortTenure: { u32: shortTenure }, patience },
    buffers: [
      { name: 'lists', arrays },
      { name: 'walks', length: population, fields: FIELDS },
    ],
    table: [...scanLengths, ...cycles],
    unpacked: true,
  };
};
