/** The travelling salesman: the best tour in gold, over the roads that the population is trying. */
import { compileObjective } from 'swarmopt';
import { tour as tourOf } from 'swarmopt/functions';
import type { Snapshot } from '../run/session.js';
import type { Problem } from '../setup/job.js';
import { FieldError, type Setup } from '../setup/setup.js';
import { element } from '../ui/dom.js';
import { INK, type Place, Sketch } from '../ui/sketch.js';
import type { Scene, Stage, View } from './scene.js';

interface Tour extends Problem {
  cities: Place[];
}

const MOST_CITIES = 300;
const OBJECTIVE = `(x, { distances }) => {
  let length = distances[x[x.length - 1]][x[0]];
  for (let i = 1; i < x.length; i++) length += distances[x[i - 1]][x[i]];
  return length;
}`;

function readCities(text: string): Place[] {
  const cities = [...text.matchAll(/[^\s;][^;\n]*/g)].map(({ 0: entry, index }): Place => {
    const numbers = entry
      .trim()
      .split(/[\s,]+/)
      .map(Number);
    if (numbers.length === 2 && numbers.every(Number.isFinite)) return [numbers[0], numbers[1]];
    const message = `A city is two numbers, not ${JSON.stringify(entry.slice(0, 40))}.`;
    throw new FieldError(message, 'cities', index, index + entry.length);
  });
  if (cities.length >= 4 && cities.length <= MOST_CITIES) return cities;
  throw new FieldError(`Give from 4 to ${MOST_CITIES} cities, not ${cities.length}.`, 'cities');
}

async function pose({ texts }: Setup): Promise<Tour> {
  const cities = readCities(texts.cities);
  const { data, permutation } = tourOf(cities);
  const { wgsl } = await compileObjective(OBJECTIVE, { data, permutation });
  return { objective: OBJECTIVE, options: { permutation, data }, hints: { aco: data }, wgsl, cities };
}

class TourView implements View<Tour> {
  readonly isReady = true;
  private readonly sketch = new Sketch(() => (this.isStale = true));
  readonly element = element('div', 'picture tour', this.sketch.canvas);
  private cities: Place[] = [];
  private texts: Setup['texts'] = {};
  private snapshot: Snapshot | undefined;
  private isStale = true;

  constructor(stage: Stage) {
    this.element.onclick = ({ offsetX, offsetY }) => {
      const { scale, origin } = this.frame();
      const city = [(offsetX - origin[0]) / scale, (origin[1] - offsetY) / scale];
      const added = city.map((value) => Number(value.toPrecision(4))).join(' ');
      stage.change({ texts: { cities: `${this.texts.cities}; ${added}` } });
    };
  }

  async pose({ cities }: Tour, { texts }: Setup): Promise<void> {
    [this.cities, this.texts, this.snapshot, this.isStale] = [cities, texts, undefined, true];
  }

  show(snapshot: Snapshot): void {
    [this.snapshot, this.isStale] = [snapshot, true];
  }

  draw(): void {
    if (!this.isStale) return;
    this.isStale = false;
    const { sketch, snapshot } = this;
    const { scale, origin } = this.frame();
    const places = this.cities.map(([x, y]): Place => [origin[0] + x * scale, origin[1] - y * scale]);
    sketch.clear();
    for (const [road, share] of roadShares(snapshot?.orderings ?? [], places.length)) {
      const ends = [places[Math.floor(road / places.length)], places[road % places.length]];
      sketch.line(ends, { stroke: INK.cool, alpha: 0.1 + 0.5 * share, width: 1 + 7 * share });
    }
    const best = (snapshot?.progress.x ?? []).map((city) => places[city]);
    sketch.polygon(best, { fill: INK.warm, alpha: 0.07 });
    sketch.polygon(best, { stroke: INK.warm, width: 2.5, glow: 12 });
    for (const place of places) sketch.dot(place, 4.5, { fill: INK.bright, stroke: INK.dark, width: 2 });
  }

  dispose(): void {
    this.sketch.dispose();
  }

  /** Pixels for each unit of distance, and the pixel at (0, 0). */
  private frame(): { scale: number; origin: Place } {
    const { left, top, width, height } = this.sketch.room;
    const [xs, ys] = [0, 1].map((d) => this.cities.map((city) => city[d]));
    const [[minX, maxX], [minY, maxY]] = [xs, ys].map((values) => [Math.min(...values), Math.max(...values)]);
    const scale = Math.min(width / (maxX - minX || 1), height / (maxY - minY || 1));
    const centre = [left + width / 2, top + height / 2];
    return {
      scale,
      origin: [centre[0] - (scale * (minX + maxX)) / 2, centre[1] + (scale * (minY + maxY)) / 2],
    };
  }
}

/** The share of the tours that take each road, by `lower * cities + higher`. */
function roadShares(orderings: ArrayLike<number>, cities: number): Map<number, number> {
  const shares = new Map<number, number>();
  for (let i = 0; i < orderings.length; i++) {
    const [from, to] = [orderings[i], orderings[(i + 1) % cities === 0 ? i + 1 - cities : i + 1]];
    const road = Math.min(from, to) * cities + Math.max(from, to);
    shares.set(road, (shares.get(road) ?? 0) + cities / orderings.length);
  }
  return shares;
}

/** A sunflower's seeds, shaken, so that the cities are spread out and in no pattern. */
const cities = Array.from({ length: 64 }, (_, k) => {
  const [radius, angle] = [Math.sqrt(k + 0.5) + 0.45 * Math.sin(k * k), 2.4 * k + 0.12 * Math.cos(k ** 3)];
  return `${Math.round(80 + 9 * radius * Math.cos(angle))} ${Math.round(55 + 6 * radius * Math.sin(angle))}`;
}).join('; ');

export const tour: Scene<Tour> = {
  title: 'Tour',
  lanes: 1,
  kind: 'permutation',
  help: 'Click to add a city.',
  fields: [{ name: 'cities', label: 'Visit these cities', hint: '0 0; 4 1; 3 5; 1 3' }],
  examples: [
    {
      title: 'Ant colony',
      note: 'Ants prefer short roads, and those that good tours took. The teal roads are the ones they are taking now.',
      texts: { cities },
      entrants: [{ method: 'aco', backend: 'cpu' }],
      population: 64,
      iterations: 300,
      pace: 20,
    },
    {
      title: 'Genetic algorithm',
      note: 'A child takes a stretch from one parent, and the order of the rest from the other.',
      texts: { cities },
      entrants: [{ method: 'ga', backend: 'cpu' }],
      population: 256,
      iterations: 1000,
      pace: 60,
    },
    {
      title: 'Annealing',
      note: 'Each chain reverses a stretch of its tour. While it is hot, it keeps some reversals that make the tour longer.',
      texts: { cities },
      entrants: [{ method: 'sa', backend: 'cpu' }],
      population: 16,
      iterations: 40_000,
      pace: 3000,
    },
    {
      title: 'Tabu search',
      note: 'Each walk takes the best move that it sees, even uphill, and for a while may not undo it.',
      texts: { cities },
      entrants: [{ method: 'tabu', backend: 'wasm' }],
      population: 16,
      iterations: 40_000,
      pace: 3000,
    },
  ],
  pose,
  createView: (stage) => new TourView(stage),
};
