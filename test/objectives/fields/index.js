import engineering from './engineering.js';
import finance from './finance.js';
import fitting from './fitting.js';
import games from './games.js';
import layout from './layout.js';
import learning from './learning.js';
import physics from './physics.js';
import robotics from './robotics.js';
import routing from './routing.js';
import scheduling from './scheduling.js';

/** Objectives in everyday styles, each as `{ name, objective, options, scope }`. */
export const OBJECTIVES = [
  ...engineering,
  ...finance,
  ...fitting,
  ...games,
  ...layout,
  ...learning,
  ...physics,
  ...robotics,
  ...routing,
  ...scheduling,
];
