import { Vec2, chunk, clamp, range, seeded } from './util.js';

const { atan2, cos, sin, PI } = Math;
const random = seeded(41);

// Inverse kinematics of a four-joint arm.
const LINKS = [
  { a: 0, d: 0.3, twist: PI / 2 },
  { a: 0.4, d: 0, twist: 0 },
  { a: 0.3, d: 0, twist: 0 },
  { a: 0.1, d: 0, twist: 0 },
];
const GOAL = [0.35, 0.25, 0.5];
const multiply = (A, B) => A.map((row) => B[0].map((_, j) => row.reduce((s, v, k) => s + v * B[k][j], 0)));

function transform({ a, d, twist }, q) {
  return [
    [cos(q), -sin(q) * cos(twist), sin(q) * sin(twist), a * cos(q)],
    [sin(q), cos(q) * cos(twist), -cos(q) * sin(twist), a * sin(q)],
    [0, sin(twist), cos(twist), d],
    [0, 0, 0, 1],
  ];
}

function reachError(joints) {
  console.assert(joints.length === LINKS.length, 'one angle for each link');
  const pose = LINKS.map((link, i) => transform(link, joints[i])).reduce(multiply);
  return Math.hypot(...GOAL.map((g, i) => g - pose[i][3])) + 0.001 * Math.hypot(...joints);
}

// Gains for a motor's position loop.
function createPid({ kp, ki, kd }, dt) {
  let integral = 0;
  let previous = null;
  return {
    update(error) {
      integral += error * dt;
      const derivative = previous === null ? 0 : (error - previous) / dt;
      previous = error;
      return clamp(kp * error + ki * integral + kd * derivative, -12, 12);
    },
  };
}

function stepResponse(gains) {
  const dt = 0.01;
  const pid = createPid(gains, dt);
  let angle = 0,
    speed = 0,
    itae = 0,
    overshoot = 0;
  for (let k = 0; k < 200; k++) {
    speed += (6 * pid.update(1 - angle) - 2 * speed - 0.4 * Math.sign(speed)) * dt;
    angle += speed * dt;
    itae += k * dt * Math.abs(1 - angle) * dt;
    if (angle - 1 > overshoot) overshoot = angle - 1;
  }
  return itae + 2 * overshoot;
}

// Waypoints round obstacles.
class Planner {
  start = new Vec2(0, 0);
  goal = new Vec2(10, 10);
  margin = 0.3;

  constructor(obstacles) {
    this.obstacles = obstacles;
  }

  clearance(point) {
    return Math.min(...this.obstacles.map((o) => point.distanceTo(o.centre) - o.radius));
  }

  cost = (flat) => {
    const path = [this.start, ...chunk(flat, 2).map(([x, y]) => new Vec2(x, y)), this.goal];
    let total = 0;
    for (let i = 1; i < path.length; i++) {
      const leg = path[i].sub(path[i - 1]);
      total += leg.length;
      for (let t = 0; t < 1; t += 0.25) {
        total += 20 * Math.max(0, this.margin - this.clearance(path[i - 1].add(leg.scale(t))));
      }
    }
    return total;
  };

  scope = () => ({ self: this, Vec2, chunk });
}
const planner = new Planner(
  range(5).map(() => ({ centre: new Vec2(2 + 6 * random(), 2 + 6 * random()), radius: 0.5 + random() })),
);

// A pose from sightings of known beacons.
const beacons = new Map([
  ['dock', { x: 0, y: 0 }],
  ['door', { x: 8, y: 1 }],
  ['shelf', { x: 6, y: 7 }],
]);
const sightings = [
  { id: 'dock', distance: 5.1, bearing: -2.98 },
  { id: 'door', distance: 4.4, bearing: -0.95 },
  { id: 'unknown', distance: 2, bearing: 1.5 },
  { id: 'shelf', distance: 4.5, bearing: 0.62 },
];
const huber = (r, k = 1) => (Math.abs(r) <= k ? (r * r) / 2 : k * (Math.abs(r) - k / 2));

function wrapAngle(a) {
  while (a > PI) a -= 2 * PI;
  while (a < -PI) a += 2 * PI;
  return a;
}

const poseError = ({ x, y, heading }) =>
  sightings
    .filter((s) => beacons.has(s.id))
    .flatMap((s) => {
      const b = beacons.get(s.id);
      return [
        (Math.hypot(b.x - x, b.y - y) - s.distance) / 0.1,
        wrapAngle(atan2(b.y - y, b.x - x) - heading - s.bearing) / 0.05,
      ];
    })
    .reduce((total, r) => total + huber(r), 0);

export default [
  {
    name: 'arm reach',
    objective: reachError,
    options: { bounds: [-PI, PI], dimensions: 4 },
    scope: () => ({ LINKS, GOAL, transform, multiply, cos, sin }),
  },
  {
    name: 'PID gains',
    objective: stepResponse,
    options: { bounds: { kp: [0, 40], ki: [0, 20], kd: [0, 5] } },
    scope: () => ({ createPid, clamp }),
  },
  {
    name: 'waypoints',
    objective: planner.cost,
    options: { bounds: [0, 10], dimensions: 8 },
    scope: planner.scope,
  },
  {
    name: 'beacon pose',
    objective: poseError,
    options: { bounds: { x: [0, 10], y: [0, 10], heading: [-PI, PI] } },
    scope: () => ({ sightings, beacons, huber, wrapAngle, atan2, PI }),
  },
];
