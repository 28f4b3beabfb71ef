import { transformSync } from 'esbuild';
import { createInstrumenter } from 'istanbul-lib-instrument';
import { minify_sync } from 'terser';
import { describe, expect, test } from 'vitest';
import { throwsAt } from '../../src/compiler/compile.js';
import { interpret } from '../../src/compiler/interpret.js';
import { clamp } from '../../src/problem/space.js';
import { compiled, expectAgreement, script } from '../support/agreement.js';

const refusalOf = (fn, options?) =>
  compiled(fn, options).then(
    () => expect.fail(`${fn} compiled`),
    (error) => error,
  );

// prettier-ignore
const OUTER = {
  'constants and records': 'const k = 0.1, rows = [{ t: 1, y: 2 }, { t: 2.5, y: 3 }]; return (x) => rows.reduce((s, r) => s + k * (x[0] * r.t - r.y) ** 2, 0);',
  'helpers of helpers': 'const { sin, PI } = Math; const w = 2 * PI; const wave = (t) => sin(w * t); function sum(x) { let s = 0; for (const v of x) s += wave(v); return s; } return (x) => sum(x);',
  'a short name with a string': "const d = (v, mode) => (mode === 'wall' && v > 1 ? 1e6 : v); return (x) => (d(x[0], 'wall') > 10 ? 1e6 : -x[0]) + x[1] ** 2;",
  'a short name with a function and a string': "const t = (f, mode) => (v) => (v > 1 ? mode.length : f(v)); return (x) => { const g = t((v) => v * v, 'wall'); return g(x[0]); };",
  'one text, two closures': 'const line = (a, b) => (t) => a * t + b; const f = line(1, 2), g = line(3, 4); return (x) => f(x[0]) * g(x[1]);',
  'an array of closures': 'const terms = [1, 2, 3, 4, 5, 6].map((k) => (x) => k * x[k - 1]); return (x) => terms.reduce((s, f) => s + f(x), 0);',
  'a shadowed global': 'const Math = { sin: (v) => v + 1 }, isNaN = () => true; return (x) => Math.sin(x[0]) + isNaN(x[1]);',
  'a bound method': 'class M { constructor() { this.w = [2, 3]; } cost(k, x) { return k * this.w[1] * x[0]; } } const m = new M(); return m.cost.bind(m, 1.5);',
  'getters, statics and inheritance': 'class A { static G = 9.81; static weigh(m) { return m * this.G; } get mass() { return this.m * 2; } f(v) { return v + this.mass; } } class B extends A { m = 3; f(v) { return super.f(v) * B.weigh(v); } } const b = new B(); return (x) => b.f(x[0]) + (b instanceof A);',
  'private members': 'class P { #k = [1, 2]; static #n = 4; #twice(v) { return 2 * v; } get #sum() { return this.#k[0] + this.#k[1]; } f(v) { return this.#twice(v) * this.#sum + P.#n; } } const p = new P(); return (x) => p.f(x[0]) + new P().f(x[1]);',
  'new of an outer class': 'class V { constructor(a, b = 1) { this.a = a; this.b = b; } add(o) { return new V(this.a + o.a, this.b * o.b); } get size() { return Math.hypot(this.a, this.b); } } return (x) => x.reduce((s, v) => s.add(new V(v, 0.9)), new V(0)).size;',
  'a constructor function': 'function P(u) { this.u = u; } P.prototype.twice = function () { return 2 * this.u; }; return (x) => new P(x[0]).twice();',
  'mixed classes in an array': 'class C { r = 2; area(k) { return k * this.r ** 2; } } class S { s = 3; area(k) { return k + this.s; } } const all = [new C(), new S(), new C()]; return (x) => all.reduce((s, o, i) => s + o.area(x[i]), 0);',
  'Map and Set': "const price = new Map([['a', 2], ['b', 3]]), odd = new Set([1, -1]), byId = new Map([[0, { v: 4 }], [1, { v: 5 }]]); return (x) => { let s = price.get(x[0] > 0 ? 'a' : 'b') + odd.has(Math.round(x[1])) + (byId.get(Math.floor(x[2]))?.v ?? 7) + price.size; for (const [k, v] of price) s += k.length * v * x[3]; return s; };",
  'stored text': "const rows = ['1.5,2', '3,4.25', '5,6', '7,8', '9,1e1'], unit = ' KG '; return (x) => rows.reduce((s, r) => { const [a, b] = r.split(',').map(Number); return s + a * x[0] + b + parseFloat(r); }, 0) + (unit.trim().toLowerCase() === 'kg') + /^\\d/.test(rows[0]);",
  'names as keys': "const ids = ['a', 'b', 'c', 'd', 'e', 'f'], far = Object.fromEntries(ids.map((p, i) => [p, Object.fromEntries(ids.map((q, j) => [q, i * j + 0.5]))])); const legs = ids.map((id, i) => ({ from: id, to: ids[(i * 2) % 6] })); return (x) => legs.reduce((s, l, i) => s + x[i] * far[l.from][l.to] + (l.from === l.to) + far.hasOwnProperty(l.to + 'z'), 0);",
  'a date': "const days = [new Date('2020-01-01'), new Date('2020-03-01')]; return (x) => days.reduce((s, d) => s + (x[0] * (d - days[0])) / 864e5 + d.getUTCMonth(), 0);",
  'a scratch array': 'const buffer = new Float64Array(6); return (x) => { for (let i = 0; i < 6; i++) buffer[i] = x[i] ** 2; return buffer[0] + buffer[5]; };',
  'a scratch grid with a fixed edge': 'const u = Array.from({ length: 6 }, () => new Array(6).fill(1)); return (x) => { for (let i = 1; i < 5; i++) for (let j = 1; j < 5; j++) u[i][j] = x[i]; for (let t = 0; t < 30; t++) for (let i = 1; i < 5; i++) for (let j = 1; j < 5; j++) u[i][j] = (u[i - 1][j] + u[i][j + 1]) / 2; return u[3][3]; };',
  'scratch variables': 'let i, sum; const add = (v) => { sum += v; }; return (x) => { sum = 0; for (i = 0; i < x.length; i++) add(x[i]); return sum; };',
  'scratch fields': 'const bodies = [1, 2, 3, 4, 5, 6].map((m) => ({ m, at: 0 })), first = bodies[0]; return (x) => { bodies.forEach((b, i) => { b.at = x[i]; }); return bodies.reduce((s, b) => s + b.m * b.at, first.at); };',
  'scratch that is emptied first': 'const kept = [], seen = new Set(); return (x) => { kept.length = 0; seen.clear(); for (const v of x) { if (v > 0) kept.push(v); seen.add(Math.round(v)); } return kept.length + seen.size; };',
  'scratch that starts empty': 'const r = []; return (x) => { for (let i = 0; i < 6; i++) r[i] = 2 * x[i]; return r.reduce((a, b) => a + b) / r.length; };',
  'scratch after an early return': 'const r = new Array(6); return (x) => { for (let i = 0; i < 6; i++) { if (x[i] < -1.8) return 9; r[i] = x[i]; } return r[2] * r[5]; };',
  'a model that keeps its state': 'class S { run(x) { this.state = { p: x[0], v: 0 }; for (let t = 0; t < 40; t++) this.step(x[1]); this.last = this.state.p; return this.last; } step(k) { this.state.v -= 0.1 * this.state.p * k; this.state.p += 0.1 * this.state.v; } } const s = new S(); return (x) => s.run(x);',
};

const tools = {
  'as written': (code) => code,
  terser: (code) => minify_sync(code, { toplevel: true }).code,
  'esbuild with keepNames': (code) =>
    transformSync(code, { minify: true, keepNames: true, format: 'iife' }).code,
  istanbul: (code) =>
    createInstrumenter({ coverageVariable: '__probe__' }).instrumentSync(code, 'objective.js'),
};

function built(text, tool) {
  const holder = { made: undefined };
  new Function('holder', tool(`holder.made = (() => { ${text} })();`))(holder);
  return holder.made;
}

describe('outer names are found', () => {
  test.each(Object.entries(OUTER))('%s', async (_, text) => {
    for (const tool of Object.values(tools)) await expectAgreement(built(text, tool));
  });

  test('an import', () => expectAgreement((x) => clamp(x[0], -1, 1)));

  test('a captured number stays exact, and a large array is data', async () => {
    const fn = script(
      'const k = 2 ** 53 - 1, big = Float64Array.from({ length: 1e5 }, (_, i) => i / 3); return (x) => k - x[0] * big.reduce((a, b) => a + b, 0);',
    );
    const [program, output] = [await compiled(fn), new Float64Array(1)];
    interpret(program)([0], output);
    expect([output[0], program.sharedData.length, JSON.stringify(program.body).length < 2000]).toEqual([
      2 ** 53 - 1,
      1e5,
      true,
    ]);
  });
});

describe('scope lends them where they are hidden', () => {
  const text = `const towns = [{ p: 2, at: 1 }, { p: 3, at: -1 }]; let rate = Number('0.5');
    class V { constructor(u) { this.u = u; } twice() { return new V(2 * this.u); } }
    function away(t, v) { const gap = (a, b) => Math.abs(a - b); return gap(t.at, v) + gap(v, 1); }
    return new (class { k = 4; parts() { return [
      (x) => this.k * towns.reduce((s, t) => s + rate * t.p * away(t, x[0]), 0) + new V(x[1]).twice().u,
      () => ({ towns, rate, away, V, self: this })]; } })().parts();`;

  test.each(Object.entries(tools))('%s', async (_, tool) => {
    const [fn, scope] = built(text, tool);
    await expectAgreement(fn, { scope, isHidden: true });
    await expectAgreement(fn, { scope });
  });

  test('the message gives the whole line', async () => {
    const [fn] = script(text);
    expect((await refusalOf(fn, { isHidden: true })).message).toContain(
      'scope: () => ({ self: this, towns, rate, away, V })',
    );
    expect((await refusalOf(fn)).message).toContain('scope: () => ({ self: this })');
  });

  test('and the names that lent helpers lack', async () => {
    const [fn, scope] = script(
      'const a = 1, b = 2, f = (v) => v * b; return [(x) => f(x[0]) + a, () => ({ f })];',
    );
    expect((await refusalOf(fn, { scope, isHidden: true })).message).toMatch(
      /scope: \(\) => \(\{ f, (a, b|b, a) \}\)/,
    );
  });

  test('a name is never guessed', async () => {
    expect(
      (await refusalOf(script(OUTER['a short name with a string']), { isHidden: true })).message,
    ).toContain('({ d })');
    const [fn, scope] = script(
      'const k = 5, f = ((k) => (v) => k * v)(1), g = ((k) => (v) => k * v)(2); return [(x) => f(x[0]) + g(x[1]), () => ({ f, g, k })];',
    );
    expect((await refusalOf(fn, { scope, isHidden: true })).message).toMatch(/may differ between functions/);
    const counter = script('const tally = { s: [0] }, c = () => tally; return (x) => (c().s[0]++, x[0]);');
    for (const isHidden of [true, false])
      expect((await refusalOf(counter, { isHidden })).code).toBe('not-compilable');
  });

  test('to text too', async () => {
    const [program, output] = [
      await compiled(['k * x1', '(x) => k + x[0]'], { scope: () => ({ k: 3 }) }),
      new Float64Array(2),
    ];
    interpret(program)([2], output);
    expect([...output]).toEqual([6, 5]);
  });
});

describe('changes are noticed', () => {
  test.each([
    ['let k = 1;', 'k', 'k = 2'],
    ['let k = 1; const f = () => k, g = () => f();', 'g()', 'k = 2'],
    ['let f = () => 1;', 'f()', 'f = () => 2'],
    ['const a = [1, 2];', 'a[1]', 'a[1] = 3'],
    ['const a = Float64Array.of(1, 2);', 'a[x[0] > 0 ? 0 : 1]', 'a[1] = 3'],
    ['const a = [1, 2];', 'a.length', 'a.push(3)'],
    ['const o = { rows: [{ w: 1 }, { w: 2 }] };', 'o.rows.reduce((s, r) => s + r.w, 0)', 'o.rows[1].w = 3'],
    ['const o = {};', '(o.w ?? 1)', 'o.w = 3'],
    ['const o = { a: 1 };', 'Object.keys(o).length', 'o.b = 3'],
    ["const m = new Map([['a', 1]]);", "m.get('a')", "m.set('a', 2)"],
    ['const m = new Set([1]);', 'm.size', 'm.add(2)'],
    ['let k = 1; const o = { get w() { return k; } };', 'o.w', 'k = 2'],
    ['const o = new (class { #k = 1; up() { this.#k++; } k() { return this.#k; } })();', 'o.k()', 'o.up()'],
    ['const u = [0, 5];', '(u[0] = x[1], u[0] * u[1])', 'u[1] = 6'],
  ])('%s %s after %s', async (declarations, use, change) => {
    const [fn, act] = script(`${declarations} return [(x) => x[0] * ${use}, () => { ${change} }];`);
    const { outer } = await expectAgreement(fn);
    expect(outer.hasChanged()).toBe(false);
    act();
    expect(outer.hasChanged()).toBe(true);
  });

  test('through scope', async () => {
    const [fn, scope, act] = script('let k = 1; return [(x) => k * x[0], () => ({ k }), () => k++];');
    const { outer } = await compiled(fn, { scope, isHidden: true });
    expect([outer.hasChanged(), act(), outer.hasChanged()]).toEqual([false, 1, true]);
  });

  test.each(Object.entries(OUTER).filter(([name]) => /scratch|state/.test(name)))(
    'but not in %s',
    async (_, text) => {
      const { outer } = await expectAgreement(script(text));
      expect([outer.hasScratch, outer.hasChanged()]).toEqual([true, false]);
    },
  );
});

describe('what could be seen from outside is refused', () => {
  test.each([
    ['let calls = 0;', 'calls++'],
    ['const stats = { calls: 0 };', 'if (x[0] > 1.9) stats.calls += 1'],
    ['const log = [];', 'log.push(x[0])'],
    ['const log = []; let n = 0;', 'log[n++] = x[0]'],
    ['let best = Infinity;', 'if (x[0] < best) best = x[0]'],
    ['let wasNegative = false;', 'if (x[0] < 0) wasNegative = true'],
    ['const visited = new Array(9).fill(0);', 'visited[Math.floor(x[0] + 2)] = 1'],
    ['const cache = new Map();', 'if (!cache.has(x[0])) cache.set(x[0], 1)'],
    ['const last = [0, 0];', 'x[0] += last[1]; last[1] = x[1]'],
    [
      'const u = new Float64Array(40);',
      'for (let i = 0; i < 39; i++) u[i] = x[0]; for (let i = 0; i < 40; i++) u[i] += 1',
    ],
    ['let t = 0;', 'if (x[1] > 0) t = x[1]; x[0] += t'],
    ['let t = 0; const f = (v) => { if (v > 0) return; t = v; };', 'f(x[1]); x[0] += t'],
    ['let n = 0; const o = { get k() { return n++; } };', 'x[0] += o.k'],
    ['const all = new Float64Array(4), half = all.subarray(2);', 'half[0] = x[1]; x[0] += all[2]'],
    ['', 'console.log(x)'],
    ['const { log } = console;', 'log(x)'],
    ['const draw = Math.random;', 'x[0] += draw()'],
    ['', 'x[0] += Date.now()'],
  ])('%s %s', async (declarations, statement) => {
    const error = await refusalOf(script(`${declarations} return (x) => { ${statement}; return x[0]; };`));
    expect(error).toMatchObject({ code: 'not-compilable', place: expect.anything() });
  });

  test('as is what one source leaves for another', async () => {
    const sources = script('let mass = 0; return [(x) => (mass = 2 * x[0]), () => mass - 1];');
    expect((await refusalOf(sources)).message).toMatch(/read before writing/);
  });

  test('and every obstacle is listed', async () => {
    const fn = script(`let calls = 0; function noisy(v) { return v + Math.random(); }
      return function cost(x) {\ncalls++;\nconsole.log(x);\nreturn x.map(noisy).sort()[0] + Number(1n);\n};`);
    const lines = (await refusalOf(fn)).message.split('\n');
    expect(lines.map((line) => line.split(': ').slice(0, 2).join(': ').trim()).sort()).toEqual([
      'Cannot compile, for 5 reasons:',
      'cost, line 2, column 1: `calls`',
      'cost, line 3, column 1: `console.log(x)`',
      'cost, line 4, column 40: `1n`',
      'cost, line 4, column 8: `x.map(noisy).sort()`',
      'noisy, line 1, column 32: `Math.random()`',
    ]);
  });
});

test('a throw is told from a loop that does not end', async () => {
  const program = await compiled(
    script(
      'const check = (v) => { if (v < 0) throw new RangeError(`bad ${v}`); return v; }; return (x) => { let s = check(x[0]); while (s > 1) s += 1; return s + check(x[1]); };',
    ),
  );
  const outcomes = [
    [0.5, 1],
    [-1, 1],
    [2, 1],
    [2, -1],
    [0.5, -1],
  ].map((point) => [interpret(program)(point, new Float64Array(1)), throwsAt(program, point, 0)]);
  expect(outcomes).toEqual([
    [true, false],
    [false, true],
    [false, false],
    [false, false],
    [false, true],
  ]);
});
