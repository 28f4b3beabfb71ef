import { clamp, range, seeded } from './util.js';

const random = seeded(37);

// Balance three unit types so that every duel is close.
const UNITS = {
  knight: { hp: 140, armour: 5, cooldown: 1.4 },
  archer: { hp: 70, armour: 1, cooldown: 0.9, bonus: { mage: 1.3 } },
  mage: { hp: 55, armour: 0, cooldown: 2, bonus: { knight: 1.6 } },
};

function timeToKill(attacker, defender) {
  const hit = Math.max(1, attacker.damage * (attacker.bonus?.[defender.kind] ?? 1) - defender.armour);
  return Math.ceil(defender.hp / hit) * attacker.cooldown;
}

function imbalance(damage) {
  const roster = Object.entries(UNITS).map(([kind, stats]) => ({ ...stats, kind, damage: damage[kind] }));
  let total = 0;
  for (const a of roster) {
    for (const b of roster) {
      if (a === b) continue;
      total += Math.abs(timeToKill(a, b) - timeToKill(b, a)) + 0.1 * Math.abs(timeToKill(a, b) - 8);
    }
  }
  return total;
}

// A linear pilot for a lunar lander.
function Lander(height) {
  this.height = height;
  this.speed = 0;
  this.fuel = 40;
}
Lander.GRAVITY = 1.62;
Lander.prototype.update = function (throttle, dt) {
  var burn = this.fuel > 0 ? throttle * 4 : 0;
  this.fuel -= burn * dt * 0.5;
  this.speed += (burn - Lander.GRAVITY) * dt;
  this.height += this.speed * dt;
};
Lander.prototype.hasLanded = function () {
  return this.height <= 0;
};

var landingCost = function (genes) {
  var lander = new Lander(80);
  var frames = 0;
  do {
    lander.update(clamp(genes[0] + (genes[1] * lander.height) / 80 + (genes[2] * lander.speed) / 10), 0.2);
  } while (!lander.hasLanded() && ++frames < 200);
  return Math.abs(lander.speed) * 10 + Math.max(0, lander.height) - lander.fuel;
};

// Towers on a tile map.
const LEVEL = ['##........', '.#..####..', '.#..#..#..', '.####..#..', '.......###'];
const TILE = 32;

function leakedHealth(genome) {
  const towers = [];
  for (let i = 0; i < genome.length; i += 2) {
    const col = Math.min(genome[i] | 0, LEVEL[0].length - 1);
    const row = Math.min(genome[i + 1] | 0, LEVEL.length - 1);
    if (LEVEL[row][col] !== '#') towers.push({ x: col * TILE, y: row * TILE });
  }
  let health = 100;
  LEVEL.forEach((line, row) => {
    for (let col = 0; col < line.length; col++) {
      if (line.charAt(col) !== '#') continue;
      const inRange = towers.filter((t) => Math.hypot(t.x - col * TILE, t.y - row * TILE) < 70);
      health -= 3 * Math.sqrt(inRange.length);
    }
  });
  return health;
}

// Piece values tuned against game results.
const PIECES = 'pnbrq';
const positions = range(30).map(() => {
  const material = range(8)
    .map(() => 'pppnbrqPPPNBRQ'[Math.floor(random() * 14)])
    .join('');
  return { material, result: ['1-0', '1/2-1/2', '0-1'][Math.floor(random() * 3)] };
});

function points(result) {
  switch (result) {
    case '1-0':
      return 1;
    case '0-1':
      return 0;
    case '1/2-1/2':
      return 0.5;
    default:
      throw new Error('Unknown result: ' + result);
  }
}

function evaluationError(values) {
  let error = 0;
  for (const { material, result } of positions) {
    let score = 0;
    for (const piece of material) {
      const lower = piece.toLowerCase();
      score += (piece === lower ? -1 : 1) * values[PIECES.indexOf(lower)];
    }
    error += (points(result) - 1 / (1 + 10 ** (-score / 400))) ** 2;
  }
  return error / positions.length;
}

export default [
  {
    name: 'unit balance',
    objective: imbalance,
    options: { bounds: { knight: [5, 40], archer: [5, 40], mage: [5, 60] } },
    scope: () => ({ UNITS, timeToKill }),
  },
  {
    name: 'lunar lander',
    objective: landingCost,
    options: { bounds: [-3, 3], dimensions: 3 },
    scope: () => ({ Lander, clamp }),
  },
  {
    name: 'tower placement',
    objective: leakedHealth,
    options: {
      bounds: range(4).flatMap(() => [
        [0, 10],
        [0, 5],
      ]),
    },
    scope: () => ({ LEVEL, TILE }),
  },
  {
    name: 'piece values',
    objective: evaluationError,
    options: { bounds: [50, 1000], dimensions: 5 },
    scope: () => ({ positions, points, PIECES }),
  },
];
