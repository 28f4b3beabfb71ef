/** The travelling salesman, among cities in a plane. */
import { SwarmoptError } from '../errors.js';
import { boolean, listOf, number, optional, record, refuse, withDefault } from '../problem/checks.js';
import { count } from '../wording.js';
import type { TestObjective } from './problem.js';

export interface TourOptions {
  /** Round each distance to a whole number, as TSPLIB does. */
  rounded?: boolean;
  /** The shortest length, if you know it. It is passed through to the problem. */
  optimum?: number;
}

export interface TourData {
  distances: number[][];
}

export interface Tour {
  name: string;
  objective: TestObjective<TourData>;
  data: TourData;
  permutation: number;
  optimum: number | undefined;
}

/** Their matrix of distances takes 200 MB. */
const MOST_CITIES = 5000;

function city(value: unknown, name: string): number[] {
  const place = listOf(number())(value, name);
  return place.length === 2 ? place : refuse(name, 'a pair [x, y]', value);
}

/** The length of the closed tour that visits the cities in the order `x`. */
export function tour(cities: readonly ArrayLike<number>[], options: TourOptions = {}): Tour {
  const places = listOf(city)(cities, 'cities');
  if (places.length === 0) refuse('cities', 'an array of at least one pair [x, y]', cities);
  if (places.length > MOST_CITIES) {
    throw new SwarmoptError(
      'limit-exceeded',
      `A tour takes at most ${count(MOST_CITIES)} cities, not ${count(places.length)}.`,
    );
  }
  const { rounded, optimum } = record<TourOptions>({
    rounded: withDefault(false, boolean),
    optimum: optional(number(0)),
  })(options, 'tour');
  const distance = (from: number[], to: number[]): number => {
    const exact = Math.hypot(from[0] - to[0], from[1] - to[1]);
    return rounded ? Math.round(exact) : exact;
  };
  return {
    name: 'tour',
    objective: (x, { distances }) => {
      let length = distances[x[x.length - 1]][x[0]];
      for (let i = 1; i < x.length; i++) length += distances[x[i - 1]][x[i]];
      return length;
    },
    data: { distances: places.map((from) => places.map((to) => distance(from, to))) },
    permutation: places.length,
    optimum,
  };
}
