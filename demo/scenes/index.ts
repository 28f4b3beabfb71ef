/** The table of scenes, by the names that links use. The first opens with the page. */
import { fit } from './fit.js';
import { race } from './race.js';
import type { Scene } from './scene.js';
import { swarm } from './swarm.js';
import { tour } from './tour.js';
import { workings } from './workings.js';

export const SCENES: Record<string, Scene> = {
  swarm,
  workings,
  race,
  tour,
  fit,
};
