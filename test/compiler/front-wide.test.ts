import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compiled, expectAgreement, script, statementsIn } from '../support/agreement.js';
import { wideProgramArbitrary } from '../support/wide-programs.js';

const RECORDS =
  'const recs = Array.from({ length: 200 }, (_, i) => ({ id: "n" + i, x: Math.sin(i), y: Math.cos(3 * i), w: 1 + i % 5, links: [(i + 1) % 200, i * 7 % 200].slice(0, 1 + i % 2) }));';

// prettier-ignore
const LARGE = {
  'points pushed in a loop': 'return (x) => { const p = []; for (let i = 0; i < 46; i++) { const a = x[i % 6] + i, b = x[(i + 1) % 6] * i; p.push([Math.sin(a) * Math.cos(b), Math.sin(a) * Math.sin(b), Math.cos(a)]); } let e = 0; for (let i = 0; i < 46; i++) for (let j = i + 1; j < 46; j++) e += 1 / Math.hypot(p[i][0] - p[j][0], p[i][1] - p[j][1], p[i][2] - p[j][2]); return e; };',
  'records mapped and changed in nested loops': RECORDS + 'return (x) => { const q = recs.map((r, i) => ({ ...r, x: r.x + x[i % 6], d: 0 })); for (const a of q) for (const b of q) if (a !== b) a.d += b.w * Math.hypot(a.x - b.x, a.y - b.y); let s = 0; for (const a of q) for (const l of a.links) s += q[l].d; return s; };',
  'the nearest record': RECORDS + 'return (x) => { let best = null, bd = 1e9; for (const r of recs) { const d = Math.hypot(r.x - x[0], r.y - x[1]); if (d < bd) { bd = d; best = r; } } return best.w + best.id.length + bd; };',
  'new records sorted': RECORDS + 'return (x) => recs.map((r) => ({ r, d: Math.hypot(r.x - x[0], r.y - x[1]) })).sort((a, b) => a.d - b.d).slice(0, 3).reduce((s, { r, d }) => s + r.w / d, 0);',
  'records found by name': RECORDS + 'const edges = recs.map((r, i) => ({ a: r.id, b: recs[i * 3 % 200].id })); return (x) => { const pos = recs.map((r, i) => ({ id: r.id, u: x[i % 6] })); let s = 0; for (const e of edges) { const a = pos.find((p) => p.id === e.a), b = pos.find((p) => p.id === e.b); s += (a.u - b.u) ** 2; } return s; };',
  'an object with many keys': RECORDS + 'const edges = recs.map((r, i) => ({ a: r.id, b: recs[i * 3 % 200].id })); return (x) => { const pos = {}; recs.forEach((r, i) => { pos[r.id] = { u: x[i % 6], v: i }; }); let s = 0; for (const e of edges) { s += (pos[e.a].u - pos[e.b].v) ** 2; } return s; };',
  'a Map with many keys': RECORDS + 'return (x) => { const m = new Map(); recs.forEach((r, i) => m.set(r.id, { u: x[i % 6] })); let s = 0; for (const r of recs) for (const l of r.links) s += m.get(r.id).u * m.get(recs[l].id).u; return s; };',
  'a table that grows by index': 'return (x) => { const n = 40, dp = []; for (let i = 0; i <= n; i++) { dp[i] = []; for (let j = 0; j <= n; j++) dp[i][j] = i && j ? Math.min(dp[i - 1][j], dp[i][j - 1]) + x[(i + j) % 6] : i + j; } return dp[n][n]; };',
  'rows that are swapped': 'return (x) => { const n = 12, A = Array.from({ length: n }, (_, i) => Array.from({ length: n + 1 }, (_2, j) => Math.sin(i * j + x[j % 6]) + (i == j ? 3 : 0))); for (let c = 0; c < n; c++) { let p = c; for (let r = c + 1; r < n; r++) if (Math.abs(A[r][c]) > Math.abs(A[p][c])) p = r; [A[c], A[p]] = [A[p], A[c]]; for (let r = c + 1; r < n; r++) { const f = A[r][c] / A[c][c]; for (let k = c; k <= n; k++) A[r][k] -= f * A[c][k]; } } return A[n - 1][n] / A[n - 1][n - 1]; };',
  'an array replaced in each step': 'return (x) => { let u = new Array(600).fill(0).map((_, i) => x[i % 6]); for (let t = 0; t < 50; t++) { const v = u.slice(); for (let i = 1; i < 599; i++) v[i] = u[i] + 0.1 * (u[i - 1] - 2 * u[i] + u[i + 1]); u = v; } u[0] = 1; return u[0] + u[300]; };',
  'arrays that take turns': 'return (x) => { let p = new Float64Array(50), c = Float64Array.from(p, (_, i) => x[i % 6]); for (let t = 0; t < 2e3; t++) { const n = new Float64Array(50); for (let i = 1; i < 49; i++) n[i] = 2 * c[i] - p[i] + 0.1 * (c[i - 1] - 2 * c[i] + c[i + 1]); p = c; c = n; } return c[20] + p[3]; };',
  'a list that shrinks': RECORDS + 'return (x) => { let left = recs.slice(0, 30), at = { x: x[0], y: x[1] }, s = 0; while (left.length) { let b = left[0]; for (const r of left) if (Math.hypot(r.x - at.x, r.y - at.y) < Math.hypot(b.x - at.x, b.y - at.y)) b = r; s += Math.hypot(b.x - at.x, b.y - at.y); at = b; left = left.filter((r) => r !== b); } return s; };',
  'instances that hold arrays': 'class B { constructor(p) { this.p = p; this.v = [0, 0]; } kick(f) { this.v[0] += f; this.v[1] -= f; } } return (x) => { const bs = Array.from({ length: 20 }, (_, i) => new B([x[i % 6] + i, i])); for (let t = 0; t < 20; t++) { for (const a of bs) for (const b of bs) if (a !== b) a.kick(0.01 / (1 + Math.abs(a.p[0] - b.p[0]))); for (const a of bs) { a.p[0] += a.v[0]; a.p[1] += a.v[1]; } } return bs[3].p[0]; };',
  'records replaced in each step': 'return (x) => { let bs = Array.from({ length: 30 }, (_, i) => ({ p: x[i % 6], v: 0 })); for (let t = 0; t < 100; t++) bs = bs.map((b, i) => ({ p: b.p + b.v * 0.1, v: b.v - 0.1 * (b.p - bs[(i + 1) % 30].p) })); return bs[4].p; };',
  'fields replaced in each step': 'const add = (a, b) => ({ x: a.x + b.x, y: a.y + b.y }); return (x) => { const ps = Array.from({ length: 30 }, (_, i) => ({ pos: { x: x[i % 6], y: i }, vel: { x: 1, y: x[0] } })); for (let t = 0; t < 100; t++) for (const p of ps) { p.vel = add(p.vel, { x: -0.01 * p.pos.x, y: 0 }); p.pos = add(p.pos, p.vel); } return ps[4].pos.x; };',
  'a path of unknown length': 'return (x) => { const h = []; let y = 1, v = x[0]; while (y > 0) { v -= 0.05; y += v * 0.1; h.push({ y, v }); } return h.length + h[h.length - 1].v; };',
  'for-in over an array': 'const d = Array.from({ length: 3e3 }, (_, i) => ({ t: i / 9 })); return (x) => { var s = 0; for (var i in d) { if (d.hasOwnProperty(i)) s += d[i].t * x[0]; } return s; };',
  'records with different keys': 'const S = Array.from({ length: 200 }, (_, i) => ({ name: "s" + i, tags: { a: i, ["t" + i % 9]: 2 }, pts: Array.from({ length: 50 }, (_2, j) => ({ x: j, y: i })) })); return (x) => { let s = 0; S.forEach((a) => { Object.keys(a.tags).forEach((k) => { s += a.tags[k] * x[0]; }); a.pts.forEach((p) => { s += p.x * p.y * x[1]; }); }); return s; };',
};

// prettier-ignore
const AWKWARD = {
  'keys that depend on the point': RECORDS + 'return (x) => { const load = {}; recs.forEach((r, i) => { const k = Math.round(x[i % 6]); load[k] = (load[k] || 0) + r.w; }); let s = 0; for (const k in load) s += load[k] ** 2; return s + Object.keys(load).length; };',
  'keys made of numbers': 'return (x) => { const seen = new Set(); let c = 0; for (let i = 0; i < 30; i++) { const k = `${Math.round(x[i % 6])},${Math.floor(x[i * i % 6])}`; if (seen.has(k)) c++; else seen.add(k); } for (const k of seen) { const [a, b] = k.split(",").map(Number); c += a * b; } return c; };',
  'numbers as keys, and toFixed': 'const t = { 0: 1.5, 1: 2, "-1": 7 }, u = { "0-1": 3, "1-1": 4 }; return (x) => (t[Math.round(x[0])] ?? 9) + (u[Math.round(x[1]) + "-" + Math.round(x[2])] || 0) + +x[3].toFixed(2) + parseFloat((1.005 + 0 * x[0]).toFixed(2));',
  'a Map of arrays': 'const R = Array.from({ length: 50 }, (_, i) => ({ v: i })); return (x) => { const by = new Map(); R.forEach((r, i) => { const k = Math.round(x[i % 6]); if (!by.has(k)) by.set(k, []); by.get(k).push(r); }); let s = 0; for (const [k, a] of by) s += k * a.length + a[0].v; return s; };',
  'an object both changed and replaced': 'return (x) => { let v = { a: x[0], b: x[1] }, h = 1; for (let t = 0; t < 5e3; t++) { v.b -= 1e-3; h += v.b * 0.01; if (h < 0) { h = 0; v = { a: v.a * 0.9, b: -v.b }; } } v.a += 1; return h + v.a; };',
  'one object in every item': 'return (x) => { const o = { v: 1 }, a = new Array(9).fill(o); for (let i = 0; i < 9; i++) a[i].v += x[i % 6]; return o.v; };',
  'an item and its first name': 'return (x) => { const a = []; let s = 0; for (let i = 0; i < 9; i++) { const o = { v: x[i % 6] }; a.push(o); a[i].v *= 2; s += o.v; } return s; };',
  'an item that is replaced while held': 'return (x) => { const a = Array.from({ length: 9 }, (_, i) => ({ v: x[i % 6] })); let s = 0; for (let i = 0; i < 9; i++) { const o = a[i]; a[i] = { v: o.v + 1 }; s += o.v * a[i].v; } return s; };',
  'try and catch': 'const inv = (v) => { if (Math.abs(v) < 0.5) throw new Error("singular"); return 1 / v; }; return (x) => { let s = 0; for (const v of x) { try { s += 1; s += inv(v); } catch (e) { s += 100; } } try { return s + inv(x[0]); } catch { return -s; } };',
  'local classes, splice and a filled second parameter': 'return (x, g) => { g = g || [0, 0]; g[0] = x[0]; class A { static k = 2; #p = 3; constructor(v) { this.v = v; } get d() { return this.v * A.k + this.#p; } set d(w2) { this.v = w2; } } class B extends A { constructor(v) { super(v + 1); } f() { return super.d; } } const b = new B(x[1]); b.d = x[2]; const a = [...x]; const r = a.splice(Math.floor(x[3]), 2, 7); const m = new Map([[1, 2]]); m.set(Math.round(x[4]), 5); m.delete(0); return b.f() + g[0] + a.length + a[2] + r.length + m.size + new Set(x.map(Math.round)).size + parseInt(x[5] * 10) + Object.assign({}, { q: 1 }, b).v + Array.prototype.slice.call(x, 1)[0] + { a: 1 }.hasOwnProperty("a"); };',
  'a function that reflects its argument': 'function g(z) { if (z < 0.5) return Math.PI / (Math.sin(Math.PI * z) * g(1 - z)); z -= 1; const c = [0.99, 676.52, -1259.13, 771.32, -176.6]; let s = c[0]; for (let i = 1; i < 5; i++) s += c[i] / (z + i); return Math.sqrt(2 * Math.PI) * (z + 7.5) ** (z + 0.5) * Math.exp(-z - 7.5) * s; } return (x) => g(x[0]);',
  'recursion over a tree': 'const t = { v: 1, kids: [{ v: 2, kids: [] }, { v: 3, kids: [{ v: 4, kids: [] }, { v: 5 }] }] }; const w2 = (n, a) => n.v * a + (n.kids || []).reduce((s, k) => s + w2(k, a / 2), 0); return (x) => w2(t, x[0]);',
  'deep copies': 'const s0 = { a: [1, 2], b: { c: 3 } }; return (x) => { const s = JSON.parse(JSON.stringify(s0)); s.a[0] += x[0]; s.b.c *= x[1]; const u = structuredClone(s); u.a[1] = 9; return s.a[0] + s.b.c + u.a[1] + s.a[1]; };',
  'a subarray': 'return (x) => { const w2 = new Float64Array(12), h = w2.subarray(6); h.set(x); h[0] += 1; return w2[6] + w2[11] + h.length; };',
  'a length that depends on the point': 'return (x) => { const n = Math.round(Math.abs(x[0]) * 5) + 1; const a = Array.from({ length: n }, (_, i) => i * x[1]); return a.reduce((s, v) => s + v, 0) + new Array(n).fill(2).length; };',
  'a generator that is seeded first': 'let seed = 1; const r = () => (seed = seed * 16807 % 2147483647) / 2147483647; return (x) => { seed = 42; let s = 0; for (let i = 0; i < 100; i++) s += Math.abs(r() - x[0]); return s; };',
  'a network whose weights are set first': 'class L { constructor(a, b) { this.w = Array.from({ length: b }, () => Array(a).fill(0)); this.out = []; } fwd(v) { this.out = this.w.map((r) => Math.tanh(r.reduce((s, w2, i) => s + w2 * v[i], 0))); return this.out; } } const net = { layers: [new L(2, 2), new L(2, 1)], set(p) { let k = 0; for (const l of this.layers) for (const r of l.w) for (let i = 0; i < r.length; i++) r[i] = p[k++]; }, run(v) { return this.layers.reduce((a, l) => l.fwd(a), v); } }; const D = [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]; return (x) => { net.set(x); return D.reduce((s, [a, b, y]) => s + (net.run([a, b])[0] - y) ** 2, 0); };',
  'a table as text': 'const T = "t,y\\n1,2\\n2,4.5\\n3,6\\n4,8\\n5,9\\n"; return (x) => { const [h, ...rows] = T.trim().split(/\\r?\\n/).map((l) => l.split(",")); return rows.map((r) => Object.fromEntries(h.map((k, i) => [k, +r[i]]))).reduce((s, o) => s + (o.t * x[0] - o.y) ** 2, 0); };',
  'dates as text': 'const F = [{ d: "2020-01-01", v: -100 }, { d: "2020-07-01", v: 40 }, { d: "2021-01-01", v: 70 }]; return (x) => F.reduce((s, f) => s + f.v / (3 + x[0]) ** ((new Date(f.d) - new Date(F[0].d)) / 864e5 / 365), 0);',
  'a queue of records': 'return (x) => { const q = [{ n: 0, d: 0 }], dist = Array(6).fill(Infinity); dist[0] = 0; while (q.length) { q.sort((a, b) => a.d - b.d); const { n, d } = q.shift(); for (let m = n + 1; m < Math.min(6, n + 3); m++) { const e = d + Math.abs(x[m]) * (m - n); if (e < dist[m]) { dist[m] = e; q.push({ n: m, d: e }); } } } return dist[5]; };',
};

describe('code grows with the source, not with the data', () => {
  test.each(Object.entries(LARGE))('%s', async (_, text) => {
    expect(statementsIn((await expectAgreement(script(text))).body).length).toBeLessThan(150);
  });
});

test.each(Object.entries(AWKWARD))('%s', (_, text) => expectAgreement(script(text)));

test('x is a number in one dimension, but not where + would make it text', async () => {
  await expectAgreement(script('return (x) => x * x - 2 * x + Math.sin(x);'), { inputs: 1 });
  await expect(compiled(script('return (x) => x + 1;'), { inputs: 1 })).rejects.toThrow(/as text/);
});

test('a source may return several values', async () => {
  const { outputs } = await compiled(['(x) => (x[0] > 0 ? x.map((v) => 2 * v) : NaN)', 'x1'], {
    returnsList: true,
  });
  expect(outputs).toHaveLength(7);
  await expect(compiled('(x) => x.filter((v) => v > 0)', { returnsList: true })).rejects.toThrow(
    /same length/,
  );
});

test('a loop whose test adds to its counter needs no checks', async () => {
  const text =
    'return (s) => { let e = 0; for (let k = 1; k < 6; k++) { let c = 0; for (let i = 0; i + k < 6; i++) c += s[i] * s[i + k]; e += c * c; } return e; };';
  const { body, fault } = await expectAgreement(script(text));
  expect([
    fault,
    statementsIn(body)
      .filter(({ kind }) => kind !== 'assign')
      .map(({ kind }) => kind),
  ]).toEqual([undefined, ['for', 'for']]);
  await expectAgreement(
    script(
      'return (s) => { let e = 0; for (let k = 0; k < 4; k++) for (let i = 0; i - k <= 4; i++) e += (s[i + k] ?? 2) * (s[i - k] ?? 3); return e; };',
    ),
  );
});

describe('random programs', () => {
  test('agree with JavaScript', () =>
    fc.assert(
      fc.asyncProperty(
        wideProgramArbitrary(),
        async ({ fn }) => void (await expectAgreement(fn, { inputs: 4 })),
      ),
      { seed: 1, numRuns: 12 },
    ));

  // The function is called at one point after another, so state that it kept would show.
  test('that write to outer state agree or are refused', async () => {
    const outcomes = new Set();
    for (const { fn } of fc.sample(wideProgramArbitrary({ writesOuter: true }), { seed: 7, numRuns: 14 })) {
      const outcome = await expectAgreement(fn, { inputs: 4 }).catch((error) => {
        expect(error.message).toMatch(/each call must really be made/);
      });
      outcomes.add(outcome ? outcome.outer.hasScratch : 'refused');
    }
    expect([...outcomes]).toEqual(expect.arrayContaining([true, 'refused']));
  });
});
