// Small helpers that the objectives share.

export function seeded(seed) {
  let state = seed >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

export const range = (n) => Array.from({ length: n }, (_, i) => i);
export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const mean = (values) => sum(values) / values.length;
export const dot = (a, b) => a.reduce((total, v, i) => total + v * b[i], 0);
export const clamp = (v, lo = 0, hi = 1) => Math.min(hi, Math.max(lo, v));
export const toRadians = (degrees) => (degrees * Math.PI) / 180;

export function chunk(values, size) {
  const out = [];
  for (let i = 0; i < values.length; i += size) out.push(values.slice(i, i + size));
  return out;
}

export class Vec2 {
  constructor(x = 0, y = 0) {
    this.x = x;
    this.y = y;
  }
  static polar(radius, angle) {
    return new Vec2(radius * Math.cos(angle), radius * Math.sin(angle));
  }
  get length() {
    return Math.hypot(this.x, this.y);
  }
  add(v) {
    return new Vec2(this.x + v.x, this.y + v.y);
  }
  sub(v) {
    return new Vec2(this.x - v.x, this.y - v.y);
  }
  scale(k) {
    return new Vec2(this.x * k, this.y * k);
  }
  distanceTo(v) {
    return this.sub(v).length;
  }
}
