import { range, seeded, sum, toRadians } from './util.js';

const random = seeded(67);

// A round trip on the globe, with distances remembered.
const EARTH_KM = 6371;
const towns = range(16).map((id) => ({ id, lat: 45 + 8 * random(), lon: 2 + 14 * random() }));
const distanceCache = new Map();

function haversine(a, b) {
  const h =
    Math.sin(toRadians(b.lat - a.lat) / 2) ** 2 +
    Math.cos(toRadians(a.lat)) * Math.cos(toRadians(b.lat)) * Math.sin(toRadians(b.lon - a.lon) / 2) ** 2;
  return 2 * EARTH_KM * Math.asin(Math.sqrt(h));
}

function distance(a, b) {
  const key = `${a.id}:${b.id}`;
  if (!distanceCache.has(key)) distanceCache.set(key, haversine(a, b));
  return distanceCache.get(key);
}

const tourLength = (order) =>
  sum(order.map((i) => towns[i]).map((town, i, tour) => distance(town, tour[(i + 1) % tour.length])));

// Deliveries split among vans by load.
const depot = { x: 50, y: 50 };
const customers = range(15).map(() => ({
  x: 100 * random(),
  y: 100 * random(),
  demand: 1 + Math.floor(8 * random()),
  due: 60 + 200 * random(),
}));
const fleet = { capacity: 20, costs: { van: 40, km: 1, late: 0.5 } };
const blocks = (a, b) => Math.abs(a.x - b.x) + Math.abs(a.y - b.y);

function splitRoutes(order) {
  const routes = [[]];
  let load = 0;
  for (const i of order) {
    if (load + customers[i].demand > fleet.capacity) {
      routes.push([]);
      load = 0;
    }
    routes[routes.length - 1].push(customers[i]);
    load += customers[i].demand;
  }
  return routes;
}

function deliveryCost(order) {
  const {
    costs: { van, km, late },
  } = fleet;
  let cost = 0;
  for (const route of splitRoutes(order)) {
    let here = depot;
    let driven = 0;
    for (const stop of route.concat(depot)) {
      driven += blocks(here, stop);
      if (stop.due !== undefined) cost += late * Math.max(0, driven - stop.due);
      here = stop;
    }
    cost += van + km * driven;
  }
  return cost;
}

// A courier who must collect each parcel before dropping it off.
const visits = range(12).map((i) => ({ parcel: i >> 1, kind: i % 2 ? 'drop' : 'collect' }));
const minutes = range(12).map((i) => range(12).map((j) => (i === j ? 0 : 3 + Math.round(20 * random()))));
const CHILLED = new Set([1, 4]);

function courierTime(order) {
  if (new Set(order).size !== visits.length) throw new Error('Every stop must be visited once');
  const aboard = new Set();
  let total = 0;
  for (let i = 0; i < order.length; i++) {
    const { parcel, kind } = visits[order[i]];
    const leg = i > 0 ? minutes[order[i - 1]][order[i]] : 0;
    total += [...aboard].some((p) => CHILLED.has(p)) ? 1.5 * leg : leg;
    if (kind === 'collect') aboard.add(parcel);
    else if (!aboard.delete(parcel)) total += 100;
  }
  return total;
}

// Link weights that spread traffic over shortest paths.
const NETWORK = {
  size: 6,
  links: [
    [0, 1, 10],
    [0, 2, 8],
    [1, 2, 4],
    [1, 3, 6],
    [2, 4, 9],
    [3, 4, 5],
    [3, 5, 10],
    [4, 5, 7],
  ],
};
const demands = [
  { from: 0, to: 5, rate: 5 },
  { from: 1, to: 4, rate: 3 },
  { from: 2, to: 5, rate: 4 },
];

function shortestTree(source, weights) {
  const cost = Array.from({ length: NETWORK.size }, () => Infinity);
  const via = [];
  const queue = [source];
  cost[source] = 0;
  while (queue.length) {
    const node = queue.shift();
    NETWORK.links.forEach(([from, to], link) => {
      if (from !== node || cost[from] + weights[link] >= cost[to]) return;
      cost[to] = cost[from] + weights[link];
      via[to] = link;
      if (!queue.includes(to)) queue.push(to);
    });
  }
  return via;
}

function congestion(weights) {
  const load = NETWORK.links.map(() => 0);
  for (const { from, to, rate } of demands) {
    const via = shortestTree(from, weights);
    for (let node = to; node !== from; node = NETWORK.links[via[node]][0]) load[via[node]] += rate;
  }
  return sum(NETWORK.links.map(([, , capacity], i) => (load[i] / capacity) ** 4));
}

export default [
  {
    name: 'great-circle tour',
    objective: tourLength,
    options: { permutation: towns.length },
    scope: () => ({ towns, distance, distanceCache, haversine, toRadians, sum, EARTH_KM }),
  },
  {
    name: 'delivery vans',
    objective: deliveryCost,
    options: { permutation: customers.length },
    scope: () => ({ depot, customers, fleet, blocks, splitRoutes }),
  },
  {
    name: 'courier',
    objective: courierTime,
    options: { permutation: visits.length },
    scope: () => ({ visits, minutes, CHILLED }),
  },
  {
    name: 'link weights',
    objective: congestion,
    options: { bounds: [1, 20], dimensions: 8 },
    scope: () => ({ NETWORK, demands, shortestTree, sum }),
  },
];
