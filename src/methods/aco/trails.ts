/**
 * The MAX-MIN ant system: Stützle and Hoos 2000. Pheromone follows Blum and Dorigo's hyper-cube rule,
 * τ ← (1 − ρ)·τ + ρ on the chosen solution's trails, in place of a deposit of 1/length: it stays within
 * [τ_min, 1] and depends only on which solution is best. shaders/aco-trails.wgsl is its kernel.
 */
import { beats } from '../../problem/score.js';
import { clamp } from '../../problem/space.js';
import { below, subkey, uniform } from '../../random.js';
import type { Population, PopulationSetup, Round } from '../method.js';
import { basicState, scatter } from '../population/start.js';
import { type AcoSettings, optionsOf } from './settings.js';
import { terrainOf } from './terrain.js';
import { twoOpt } from './two-opt.js';

/** The best solution since the last restart deposits once in this many iterations; else the iteration's best. */
export const ELITE_PERIOD = 5;
/** Keeps every step possible, in f32 too. */
export const LEAST_ATTRACTION = 1e-30;

export function trailColony(setup: PopulationSetup<AcoSettings>): Population {
  const { population, space } = setup;
  const { dimensions, lower, upper } = space;
  const terrain = terrainOf(space, setup.settings);
  const { shape, rows, columns, candidates, evaporation, floors, nearness, neighbours } = terrain;

  const { positions, values, violations } = basicState(setup);
  const [pheromones, attractions] = [new Float64Array(rows * columns), new Float64Array(rows * columns)];
  /** For each row, the column that is to get pheromone, and that of the best solution since the restart. */
  const [marks, eliteMarks] = [new Float64Array(rows), new Float64Array(rows)];
  /** `age` counts iterations since the restart, and `idle` those since the elite improved. */
  const [eliteValue, eliteViolation, age, idle] = Array.from({ length: 4 }, () => new Float64Array(1));
  const taken = new Uint8Array(columns);
  const places = new Int32Array(dimensions);

  function lay({ iteration }: Round): void {
    const isRestart = age[0] === 0;
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, cell++) {
        const isMarked = marks[row] === column || (terrain.isUndirected && marks[column] === row);
        const before = iteration === 1 ? 1 : pheromones[cell];
        const laid = Math.max((1 - evaporation) * before + (isMarked ? evaporation : 0), floors[row]);
        pheromones[cell] = isRestart ? 1 : laid;
        const scent =
          terrain.pheromoneWeight === 1 ? pheromones[cell] : pheromones[cell] ** terrain.pheromoneWeight;
        attractions[cell] = Math.max(scent * (nearness.length > 0 ? nearness[cell] : 1), LEAST_ATTRACTION);
      }
    }
  }

  /**
   * A roulette among the first `count` columns that are free, or the first `count` neighbours; −1 if none is.
   * It takes one pass: each in turn displaces the choice so far with its share of the attraction so far.
   */
  function spin(key: number, row: number, count: number, isListed: boolean): number {
    let [chosen, sum] = [-1, 0];
    for (let k = 0; k < count; k++) {
      const column = isListed ? neighbours[row * candidates + k] : k;
      if (taken[column]) continue;
      const cell = row * columns + column;
      sum += attractions[cell];
      if (uniform(key, 1 + cell) * sum <= attractions[cell]) chosen = column;
    }
    return chosen;
  }

  function strongest(row: number): number {
    let [chosen, most] = [0, 0];
    for (let column = 0; column < columns; column++) {
      if (taken[column] || attractions[row * columns + column] <= most) continue;
      chosen = column;
      most = attractions[row * columns + column];
    }
    return chosen;
  }

  function nextItem(key: number, row: number): number {
    if (candidates === 0 || row === dimensions) return spin(key, row, columns, false);
    const near = spin(key, row, candidates, true);
    return near >= 0 ? near : strongest(row);
  }

  function order(key: number, offset: number): void {
    taken.fill(0);
    // A tour begins at a random item and an assignment at a random place, so that none always has last pick.
    const first = below(key, 0, dimensions);
    for (let step = 0, item = dimensions; step < dimensions; step++) {
      const place = shape === 'assignment' ? (first + step) % dimensions : step;
      item = shape === 'tour' && step === 0 ? first : nextItem(key, shape === 'assignment' ? place : item);
      taken[item] = 1;
      positions[offset + place] = item;
    }
    if (terrain.localSearch) twoOpt(terrain, positions, offset, places);
  }

  function choose(key: number, offset: number): void {
    for (let d = 0; d < dimensions; d++)
      positions[offset + d] = clamp(
        lower[d] + 0.5 + spin(key, d, optionsOf(space, d), false),
        lower[d],
        upper[d],
      );
  }

  function mark(offset: number): void {
    let previous = shape === 'tour' ? positions[offset + dimensions - 1] : dimensions;
    // The last item of a path leads nowhere.
    if (shape === 'path') marks[positions[offset + dimensions - 1]] = columns;
    for (let d = 0; d < dimensions; d++) {
      const gene = positions[offset + d];
      if (shape === 'choices') marks[d] = clamp(Math.floor(gene - lower[d]), 0, optionsOf(space, d) - 1);
      else marks[shape === 'assignment' ? d : previous] = gene;
      previous = gene;
    }
  }

  return {
    state: {
      positions,
      values,
      violations,
      pheromones,
      attractions,
      marks,
      eliteMarks,
      eliteValue,
      eliteViolation,
      age,
      idle,
    },
    propose(round) {
      if (round.iteration === 0) return scatter(setup, round, positions);
      lay(round);
      const build = shape === 'choices' ? choose : order;
      for (let member = 0; member < population; member++)
        build(subkey(round.key, member), member * dimensions);
    },
    accept({ slack }) {
      let best = 0;
      for (let member = 1; member < population; member++)
        if (beats(values[member], violations[member], values[best], violations[best], slack)) best = member;
      mark(best * dimensions);
      const isElite =
        age[0] === 0 || beats(values[best], violations[best], eliteValue[0], eliteViolation[0], slack);
      if (isElite) {
        [eliteValue[0], eliteViolation[0]] = [values[best], violations[best]];
        eliteMarks.set(marks);
      } else if (age[0] % ELITE_PERIOD === 0) marks.set(eliteMarks);
      idle[0] = isElite ? 0 : idle[0] + 1;
      age[0] = idle[0] >= terrain.restartAfter ? 0 : age[0] + 1;
      return Infinity;
    },
  };
}
