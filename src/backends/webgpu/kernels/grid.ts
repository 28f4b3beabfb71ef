import source from '../../../../shaders/grid.wgsl?raw';
import { axesOf, type GridSettings, sizeOf } from '../../../methods/grid/axes.js';
import type { Kernel } from '../kernel.js';

export const grid: Kernel<GridSettings> = (setup) => {
  const { levels, firsts, spacings } = axesOf(setup);
  return {
    source,
    constants: { IS_LONG: sizeOf(levels) > 2 ** 32 },
    buffers: [],
    table: [...levels].flatMap((level, d) => [level, firsts[d], spacings[d]]),
    unpacked: true,
  };
};
