import { clamp, range, seeded, sum } from './util.js';

const random = seeded(89);

// Jobs through three machines in turn.
function FlowShop(times) {
  this.times = times;
  this.machines = times[0].length;
}
FlowShop.prototype.makespan = function (order) {
  var free = [];
  for (var k = 0; k < this.machines; k++) free.push(0);
  order.forEach(function (job) {
    for (var m = 0; m < this.machines; m++) {
      free[m] = Math.max(free[m], free[m - 1] || 0) + this.times[job][m];
    }
  }, this);
  return free.pop();
};
const shop = new FlowShop(range(10).map(() => range(3).map(() => 1 + Math.floor(20 * random()))));

// Lessons into periods, without clashes.
const DAYS = ['Mon', 'Tue', 'Wed'];
const PERIODS = 3;
const PENALTY = { clash: 10, away: 5, lastPeriod: 1 };
const lessons = range(12).map((i) => ({
  subject: ['maths', 'art', 'history', 'biology'][i % 4],
  group: ['7a', '7b', '8a'][i % 3],
}));
const daysAway = { art: ['Mon'], biology: ['Tue', 'Wed'] };

function timetablePenalty(genes) {
  const booked = new Set();
  const violations = { clash: 0, away: 0, lastPeriod: 0 };
  lessons.forEach((lesson, i) => {
    const slot = Math.min(Math.floor(genes[i]), DAYS.length * PERIODS - 1);
    const day = DAYS[Math.floor(slot / PERIODS)];
    for (const key of [`${slot}/${lesson.subject}`, `${slot}/${lesson.group}`]) {
      if (booked.has(key)) violations.clash++;
      booked.add(key);
    }
    if ((daysAway[lesson.subject] || []).includes(day)) violations.away++;
    if (slot % PERIODS === PERIODS - 1) violations.lastPeriod++;
  });
  return Object.keys(violations).reduce((total, kind) => total + violations[kind] * PENALTY[kind], 0);
}

// Appointments in order of priority, each given to the first room that is free.
const appointments = ['08:00', '08:10', '08:15', '08:40', '09:00', '09:05', '09:30', '09:45'].map(
  (arrives, i) => ({ arrives, minutes: 15 + Math.round(30 * random()), urgent: i % 3 === 0 }),
);

function toMinutes(clock) {
  const [hours, minutes] = clock.split(':').map(Number);
  return hours * 60 + minutes;
}

function waitingTime(priorities) {
  const queue = appointments
    .map((visit, i) => ({ ...visit, priority: priorities[i] }))
    .sort((a, b) => b.priority - a.priority);
  const rooms = [{ freeAt: 0 }, { freeAt: 0 }];
  let waited = 0;
  for (const visit of queue) {
    const room = rooms.reduce((best, r) => (r.freeAt < best.freeAt ? r : best));
    const arrival = toMinutes(visit.arrives);
    const start = Math.max(room.freeAt, arrival);
    waited += (start - arrival) * (visit.urgent ? 3 : 1);
    room.freeAt = start + visit.minutes;
  }
  return waited;
}

// A home battery over one day.
const DEBUG = false;
const battery = { capacity: 10, efficiency: 0.92, wear: 0.01 };
const tariff = [
  { until: 7, price: 0.11 },
  { until: 16, price: 0.24 },
  { until: 20, price: 0.41 },
  { until: 24, price: 0.24 },
];
const netDemand = range(24).map((h) => 0.6 + random() - 3 * Math.max(0, Math.sin(((h - 6) * Math.PI) / 12)));
let evaluations = 0;

function dailyBill(plan) {
  evaluations++;
  let charge = battery.capacity / 2;
  const bills = plan.map((request, hour) => {
    const moved = clamp(request, -charge, battery.capacity - charge);
    charge += moved;
    const grid = netDemand[hour] + (moved > 0 ? moved / battery.efficiency : moved * battery.efficiency);
    const { price } = tariff.find((band) => hour < band.until);
    return grid * (grid > 0 ? price : 0.05) + battery.wear * Math.abs(moved);
  });
  if (DEBUG) console.log(`evaluation ${evaluations}`, bills);
  return sum(bills) - 0.1 * charge;
}

export default [
  {
    name: 'flow shop',
    objective: shop.makespan.bind(shop),
    options: { permutation: 10 },
    scope: () => ({ self: shop }),
  },
  {
    name: 'school timetable',
    objective: timetablePenalty,
    options: { bounds: [0, 9], dimensions: 12 },
    scope: () => ({ DAYS, PERIODS, PENALTY, lessons, daysAway }),
  },
  {
    name: 'clinic queue',
    objective: waitingTime,
    options: { bounds: [0, 1], dimensions: 8 },
    scope: () => ({ appointments, toMinutes }),
  },
  {
    name: 'home battery',
    objective: dailyBill,
    options: { bounds: [-3, 3], dimensions: 24 },
    scope: () => ({ DEBUG, battery, tariff, netDemand, evaluations, clamp, sum }),
  },
];
