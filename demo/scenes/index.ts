/** The table of scenes, by the names that links use. The first opens with the page. */
import { atoms } from './atoms.js';
import { fit } from './fit.js';
import { front } from './front.js';
import { race } from './race.js';
import type { Scene } from './scene.js';
import { swarm } from './swarm.js';
import { tour } from './tour.js';
import { workings } from './workings.js';

export const SCENES: Record<string, Scene> = {
  swarm,
  atoms,
  front,
  workings,
  race,
  tour,
  fit,
};
