/** Travelling-salesman problems of TSPLIB (Reinelt 1991), from the folder of public reference data. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The published shortest tours, with each edge rounded to the nearest whole number. */
const OPTIMA = { eil51: 426, berlin52: 7542, kroA100: 21_282 };

export type TsplibName = keyof typeof OPTIMA;

/** Use as `tour(cities, { rounded: true, optimum })`. */
export function readTsplib(name: TsplibName): { cities: [number, number][]; optimum: number } {
  const folder = process.env.SWARMOPT_REFERENCE_DATA;
  if (!folder) throw new Error(`Set SWARMOPT_REFERENCE_DATA to a folder that holds tsplib/${name}.tsp.`);
  const text = readFileSync(join(folder, 'tsplib', `${name}.tsp`), 'utf8');
  const [header, coordinates = ''] = text.split('NODE_COORD_SECTION');
  const cities = Array.from(coordinates.matchAll(/^ *\d+ +(\S+) +(\S+)/gm), ([, x, y]): [number, number] => [
    Number(x),
    Number(y),
  ]);
  const dimension = Number(/DIMENSION\s*:\s*(\d+)/.exec(header)?.[1]);
  if (cities.length !== dimension)
    throw new Error(`${name}.tsp lists ${cities.length} cities, and its header says ${dimension}.`);
  return { cities, optimum: OPTIMA[name] };
}
