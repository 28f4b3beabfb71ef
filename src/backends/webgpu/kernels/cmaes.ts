import source from '../../../../shaders/cmaes.wgsl?raw';
import { MARGIN } from '../../../methods/cmaes/fold.js';
import { type CmaesSettings, isDiagonal } from '../../../methods/cmaes/strategy.js';
import type { Kernel } from '../kernel.js';

export const cmaes: Kernel<CmaesSettings> = ({ settings, space }) => {
  const diagonal = isDiagonal(space, settings);
  const columns = diagonal ? 1 : space.dimensions;
  const length = space.dimensions * (1 + columns);
  return {
    source,
    constants: { DIAGONAL: diagonal, MARGIN, MODEL_LENGTH: { u32: length } },
    buffers: [{ name: 'model', length, fields: ['entries'], scratch: true }],
    cost: space.dimensions * (80 + 3 * columns),
  };
};
