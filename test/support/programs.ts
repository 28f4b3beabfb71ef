/** Objectives for testing compilers: a hand-written corpus, and random programs. */
import fc from 'fast-check';

// The sources are text, so that the test runner's own rewriting never touches them.
const functionOf = (source) => new Function(`return (${source});`)();

function entry(name, source, signature = {}) {
  return { name, source, fn: functionOf(source), signature: { inputs: 6, data: [undefined], ...signature } };
}

const table = {
  w: [0.5, -1.25, 2, 0.75, 3, -0.5],
  typed: Float64Array.of(1.5, 2.5, -3.5, 4.5, 0.25, 6),
  matrix: [
    [1, 2.5, 3],
    [4, 5, 6.5],
  ],
  ragged: [[0], [], [1, 2, 5], [3, 4]],
  items: [
    { weight: 2.5, value: 3, ok: true, kind: 'a' },
    { weight: 1, value: 7, ok: false, kind: 'b' },
    { weight: 4, value: 2, ok: true, kind: 'a' },
  ],
  rates: { a: 1.5, b: -2 },
  mode: 'square',
  scale: 2.5,
  square: functionOf('(v) => v * v'),
  wave: Math.sin,
};
const withData = { data: [table] };
const distances = Array.from({ length: 6 }, (_, i) =>
  Array.from({ length: 6 }, (_, j) => Math.abs(i * i - j) + 0.5),
);

/** Each has `{ name, source, fn, signature }`; `samplePoint` and `valueAt` give its inputs and its value. */
// prettier-ignore
export const corpus = [
  entry('rastrigin by reduce', '(x) => x.reduce((sum, v) => sum + v * v - 10 * Math.cos(2 * Math.PI * v) + 10, 0)'),
  entry('rastrigin by loop', 'function (x) { let s = 10 * x.length; for (let i = 0; i < x.length; i++) s += x[i] ** 2 - 10 * Math.cos(2 * Math.PI * x[i]); return s; }'),
  entry('rosenbrock', '(x) => { let s = 0; for (let i = 0; i < x.length - 1; i++) s += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2; return s; }'),
  entry('slice and map', '(x) => x.slice(1).map((v, i) => (v - x[i]) ** 2).reduce((a, b) => a + b)'),
  entry('ackley', '(x) => { let a = 0, b = 0; for (const v of x) { a += v * v; b += Math.cos(2 * Math.PI * v); } return 20 + Math.E - 20 * Math.exp(-0.2 * Math.sqrt(a / x.length)) - Math.exp(b / x.length); }'),
  entry('named point', '({ a, b: other = 4, c = 3, ...rest }) => a * other + c + rest.d', { inputs: 3, names: ['a', 'b', 'd'] }),
  entry('keys of the point', '(x) => { let s = 0; for (const k in x) s += x[k]; for (const [k, v] of Object.entries(x)) s += k === "b" ? v : 1; return s + Math.max(...Object.values(x)) + Object.keys(x).length; }', { inputs: 3, names: ['a', 'b', 'c'] }),
  entry('break and continue', '(x) => { let s = 0; for (let i = 0; i < 6; i++) { if (x[i] < -1) continue; if (x[i] > 1.5) break; s += x[i]; } return s; }'),
  entry('early return', '(x) => { for (const v of x) if (v > 1.2) return v; if (x[0] < 0) return -1; return x[1]; }'),
  entry('labels', '(x) => { let s = 0; outer: for (let i = 0; i < 6; i++) { for (let j = 0; j < i; j++) { if (x[j] > 1) continue outer; if (x[i] < -1.5) break outer; s += x[i] * x[j]; } s += 1; } done: { if (s > 2) break done; s -= 5; } return s; }'),
  entry('while', '(x) => { let v = Math.abs(x[0]) * 50 + 1, n = 0; while (v > 1) { v /= 2; n++; } return n + v; }'),
  entry('do-while', '(x) => { let i = 0, s = 0; do { s += x[i]; i++; } while (i < 6 && s < 1); return s + i; }'),
  entry('counting while', '(x) => { let i = x.length - 1, s = 0; while (i >= 0) { s = s * 0.5 + x[i]; i -= 2; } return s + i; }'),
  entry('float counter', '(x) => { let s = 0; for (let t = 0; t < 1; t += 0.1) s += x[0] * t; return s; }'),
  entry('counter moved by the body', '(x) => { let s = 0; for (var i = 0; i < 6; i++) { if (x[i] > 0) i++; s += i; } return s + i; }'),
  entry('bound moved by the body', '(x) => { let s = 0; for (let i = 0, n = 6; i < n; i++) { if (x[i] > 0) n--; s += x[i]; } return s; }'),
  entry('switch', '(x) => { let s = 0; for (let i = 0; i < 6; i++) switch (Math.floor(x[i])) { case -1: s += 1; case 0: s += 2; break; default: s += x[i]; case 1: s *= 0.5; continue; } return s; }'),
  entry('truthiness', '(x) => (Math.sqrt(x[0]) || 3) + (x[1] > 0 && x[2]) + (x[9] ?? 2) + !Math.floor(x[3]) + (Math.log(x[4]) ? 1 : 5)'),
  entry('bits', '(x) => { const k = Math.floor(x[0] * 40); return (k & 7) + (k >> 2) + (k << 3) + (k >>> 28) + (~k ^ 5) + (k | 9) + Math.imul(k, 3) + Math.clz32(k); }'),
  entry('math', '(x) => Math.hypot(...x) + Math.min(...x, 0.5) + Math.atan2(x[0], x[1]) + Math.cbrt(x[2]) + Math.tanh(x[3]) + Math.sign(x[4]) + Math.round(x[5]) + Math.log1p(x[0] ** 2) + Math.pow(2, x[1]) + x[2] % 0.7'),
  entry('number tests', '(x) => Number.isNaN(Math.sqrt(x[0])) + 2 * isFinite(Math.log(x[1])) + 4 * Number.isInteger(Math.floor(x[2]) / 2) + Math.min(Infinity, Number(x[3] > 0))'),
  entry('searches', '(x) => x.some((v) => v > 1) + 2 * x.every((v) => v > -1.8) + x.findIndex((v) => v < 0) + (x.find((v) => v > 1) ?? 9) + x.map(Math.floor).indexOf(0) + x.map(Math.round).includes(1) + x.at(-1) + x.findLastIndex((v) => v > 0)'),
  entry('filter', '(x) => { const kept = x.filter((v) => v > 0); return kept.length + kept.reduceRight((a, v) => a * 0.5 + v, 0); }'),
  entry('sort', '(x) => { const s = [...x].sort((a, b) => a - b), order = [...x.keys()].toSorted((i, j) => x[j] - x[i]); return s[1] + 2 * s[4] + order[0] + Float64Array.from(x).sort()[2]; }'),
  entry('concat and reverse', '(x) => x.slice(0, 2).concat([7, x[5]], 3).reverse().reduce((a, v, i) => a + v * i, 0)'),
  entry('push and pop', '(x) => { const a = []; for (const v of x) { if (v > -1) a.push(v, 1); else a.pop(); } a.unshift(4); a.push(a.shift()); let s = 0; a.forEach((v, i) => { s += v * i; }); return s; }'),
  entry('growing by index', '(x) => { const a = [], b = new Array(6); for (let i = 0; i < 6; i++) { a[i] = x[i] * 2; b[5 - i] = a[i] + (a[i - 1] ?? 0); } return a.length + b[0] * b[3]; }'),
  entry('histogram', '(x) => { const counts = new Array(5).fill(0); for (const v of x) counts[Math.floor(v + 2)]++; return Math.max(...counts) + counts[1]; }'),
  entry('typed arrays', '(x) => { const a = new Float64Array(6), b = new Int8Array(2), c = new Uint8Array(3).fill(7); for (const [i, v] of x.entries()) a[i] = v + i; b[0] = x[0] * 100; c[1] = x[1] * 9; c[5] = 1; return a[3] + b[0] + c[1] + c[2]; }'),
  entry('matrix', '(x) => { const m = Array.from({ length: 3 }, () => new Array(3).fill(0)); for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) m[i][j] += x[i] * x[j + 3]; return m.reduce((s, row, i) => s + row[i], 0); }'),
  entry('literal table', '(x) => { const a = [[3, 10, 30], [0.1, 10, -35]]; let s = 0; for (let i = 0; i < 2; i++) for (let j = 0; j < 3; j++) s += a[i][j] * x[j]; return s; }'),
  entry('points', '(x) => { const p = Array.from({ length: 3 }, (_, i) => x.slice(2 * i, 2 * i + 2)); let s = 0; for (let i = 0; i < 3; i++) for (let j = i + 1; j < 3; j++) s += Math.hypot(p[i][0] - p[j][0], p[i][1] - p[j][1]); return s; }'),
  entry('pushed objects', '(x) => { const p = []; for (let i = 0; i < 6; i += 2) p.push({ u: x[i], v: x[i + 1] }); p[1].u += 1; let s = 0; for (const a of p) for (const b of p) if (a !== b) s += a.u * b.v; return s; }'),
  entry('state replaced each round', '(x) => { let y = [x[0], x[1]]; const f = ([p, q]) => [q, -p * x[2]]; for (let t = 0; t < 20; t++) { const d = f(y); y = y.map((v, i) => v + 0.05 * d[i]); } return y[0] + y[1]; }'),
  entry('object accumulator', '(x) => { const { lo, sum } = x.reduce((a, v) => ({ lo: Math.min(a.lo, v), sum: a.sum + v }), { lo: Infinity, sum: 0 }); return sum - lo; }'),
  entry('best so far', '(x) => { let best = null; for (let i = 0; i < 6; i++) if (best === null || x[i] < best.v) best = { v: x[i], i }; return best.v + best?.i; }'),
  entry('swapped buffers', '(x) => { let a = [...x], b = new Array(6).fill(0); for (let t = 0; t < 5; t++) { for (let i = 0; i < 6; i++) b[i] = (a[i] + a[(i + 1) % 6]) / 2; [a, b] = [b, a]; } return a[0] - b[3]; }'),
  entry('closures', '(x) => { let calls = 0; function scaled(k) { return (v) => (calls++, k * v); } const fs = []; for (let i = 0; i < 3; i++) fs.push(scaled(i), () => i); return fs.reduce((s, f, i) => s + f(x[i]), 0) + calls; }'),
  entry('map sees the variable as it was', '(x) => { let k = 2; const y = x.map((v) => v * k); k = 5; x[0] = 9; return y[0] + y[1] + k + x[0]; }'),
  entry('recursion that folds', '(x) => { const horner = (i) => (i === x.length ? 0 : x[i] + 0.5 * horner(i + 1)); return horner(0); }'),
  entry('writes to x', '(x) => { for (let i = 1; i < x.length; i++) x[i] += x[i - 1]; x.sort((a, b) => b - a); return x[0] - x[4]; }'),
  entry('destructuring', '([a, , b = 2, ...rest]) => { const [c, [d, e = 3]] = [a, [b]]; const sum = (...v) => v.reduce((p, q) => p + q); return sum(c, d, e, ...rest); }'),
  entry('out of range', '(x) => { const v = x[Math.floor(x[0] * 4)]; return v === undefined ? 7 : v + x[1]; }'),
  entry('data arrays', '(x, d) => d.scale * x.reduce((s, v, i) => s + v * d.w[i] + d.typed[i], 0) + d.matrix.reduce((s, row) => s + row.reduce((t, a, j) => t + a * x[j], 0) ** 2, 0)', withData),
  entry('ragged data', '(x, { ragged }) => { let s = 0; for (const group of ragged) { let p = 1; for (const k of group) p *= x[k]; s += p + group.length; } return s; }', withData),
  entry('data objects', '(x, { items, rates }) => items.filter((it, i) => it.ok || x[i] > 0).reduce((s, it) => s + it.weight * rates[it.kind] * x[0] + it.value, 0)', withData),
  entry('data helpers', '(x, d) => (d.mode === "square" ? d.square(x[0]) : 0) + x.map(d.wave).reduce((a, b) => a + b) + (d.missing?.value ?? 1)', withData),
  entry('string choices', '(x, d) => (x.kind === "a" ? 1 : 2) * x.size + d.rates[x.kind]', { inputs: 2, names: ['size', 'kind'], choices: [undefined, ['a', 'b']], ...withData }),
  entry('object choices', '(x) => x.item.weight * x.size + x.item.ok', { inputs: 2, names: ['size', 'item'], choices: [undefined, table.items] }),
  entry('tour', '(x, { d }) => { let s = 0; const n = x.length; for (let i = 0; i < n; i++) s += d[x[i]][x[(i + 1) % n]]; return s; }', { wholeRange: [0, 5], data: [{ d: distances }] }),
  entry('data that differs by run', '(x, d) => x.reduce((s, v, i) => s + d.same * (v - d.centre[i]) ** 2, d.offset)', { inputs: 2, data: [1, 2, 3].map((k) => ({ same: 2, offset: k / 4, centre: [k, -0.5 * k] })) }),
];

/** Inputs that suit `signature`, from a source of numbers in [0, 1). */
export function samplePoint({ inputs, choices, wholeRange }, random) {
  return Array.from({ length: inputs }, (_, k) => {
    const [low, high] = choices?.[k] ? [0, choices[k].length - 1] : (wholeRange ?? []);
    return low === undefined ? 4 * random() - 2 : low + Math.floor(random() * (high - low + 1));
  });
}

/** What JavaScript makes of an objective at these inputs. */
export function valueAt({ fn, signature: { names, choices, data } }, inputs, run = 0) {
  const values = Array.from(inputs, (value, k) => (choices?.[k] ? choices[k][value] : value));
  return Number(
    fn(names ? Object.fromEntries(names.map((name, k) => [name, values[k]])) : values, data[run]),
  );
}

/** Writes a program from a list of random choices. Zeros give the simplest, so shrinking the list shrinks the program. */
function writeProgram(inputs, draws, smooth) {
  let next = 0;
  let names = 0;
  const below = (count) => (draws[next++] ?? 0) % count;
  const among = (options) => options[below(options.length)];
  const make = (safe, rough = []) => among(smooth ? safe : [...safe, ...rough])();

  // An object that a loop both replaces and changes may be refused, so a program does one or the other.
  const replacesObject = below(2) === 1;

  const index = (counters) => {
    const counter = () => among(counters.length > 0 ? counters : ['0']);
    return make(
      [
        () => `${below(inputs)}`,
        () => `${counter()} % ${inputs}`,
        () => `(${counter()} + ${below(4)}) % ${inputs}`,
      ],
      [
        () => (counters.length > 0 && below(4) === 0 ? `${counter()} - ${below(2)}` : '0'),
        () => `Math.abs(k) % ${inputs}`,
      ],
    );
  };
  const test = (depth, counters) => {
    const e = () => expression(depth - 1, counters);
    const onCounter = () =>
      `${among([...counters, 'k'])} ${among(['<', '<=', '>', '===', '!=='])} ${below(4)}`;
    if (smooth || depth <= 0) return onCounter();
    return among([
      () => `${e()} ${among(['<', '<=', '>', '>='])} ${e()}`,
      () => `x[${index(counters)}] > 0.25`,
      onCounter,
      () => `(${test(depth - 1, counters)} ${among(['&&', '||'])} ${test(depth - 1, counters)})`,
      () => `!(${test(depth - 1, counters)})`,
      () => `${among(['x', 't'])}.${among(['some', 'every'])}((v) => v > ${e()})`,
    ])();
  };
  const expression = (depth, counters) => {
    const e = () => expression(depth - 1, counters);
    const leaves = [
      () => `x[${index(counters)}]`,
      () => among(['a', 'b', 'o.p', 'k']),
      () => among(['1', '0.5', '2', '(-1.5)', '3']),
      () => among([...counters, 'a']),
      () => `${among(['t', 'data.w'])}[${index(counters)}]`,
    ];
    if (depth <= 0) return make(leaves);
    return make(
      [
        ...leaves.slice(0, 2),
        () => `(${e()} ${among(['+', '-'])} ${e()})`,
        () => `(${e()} * Math.tanh(${e()}))`,
        () => `(${e()} / (1 + Math.sin(${e()}) ** 2))`,
        () => `Math.${among(['sin', 'cos', 'tanh', 'atan', 'asinh'])}(${e()})`,
        () => `Math.${among(['sqrt', 'log', 'exp'])}(2 + Math.cos(${e()}))`,
        () => `(${test(depth, counters)} ? ${e()} : ${e()})`,
        () =>
          `${among(['x', 't', 'x.slice(1)'])}.map((v, j) => v * ${expression(depth - 1, [...counters, 'j'])}).reduce((s, v) => s + v / 4, 0)`,
      ],
      [
        () => `Math.${among(['abs', 'floor', 'round', 'sign'])}(${e()})`,
        () => `Math.${among(['min', 'max', 'hypot'])}(${e()}, ${e()})`,
        () => `(${e()} ${among(['||', '&&', '??'])} ${e()})`,
        () => `${among(['x', 't'])}.filter((v) => v > ${e()}).length`,
        () => `Math.max(...${among(['x', 't'])})`,
      ],
    );
  };
  const block = (depth, counters, isInLoop) =>
    `{ ${Array.from({ length: 1 + below(3) }, () => statement(depth, counters, isInLoop)).join(' ')} }`;
  const statement = (depth, counters, isInLoop) => {
    const e = () => expression(2, counters);
    const simple = [
      () => `${among(['a', 'b', replacesObject ? 'a' : 'o.p'])} ${among(['+=', '=', '-='])} 0.5 * ${e()};`,
      () => `t[${among([...counters, '0'])} % ${inputs}] = 0.5 * ${e()};`,
      () =>
        among([
          'k++;',
          'k += 2;',
          'k = (k * 3 + 1) % 7;',
          'k--;',
          '[a, b] = [b, a];',
          replacesObject ? 'o = { p: o.p / 2 + b };' : 'o.p /= 2;',
        ]),
      () =>
        `if (${test(1, counters)}) ${among(isInLoop ? ['break', 'continue', `return ${e()}`] : [`return a + ${e()}`])};`,
    ];
    if (depth <= 0) return make(simple);
    const i = `i${names++}`;
    const body = () => block(depth - 1, [...counters, i], true);
    return make([
      ...simple,
      () =>
        `if (${test(2, counters)}) ${block(depth - 1, counters, isInLoop)} else ${block(depth - 1, counters, isInLoop)}`,
      () =>
        `for (let ${i} = ${among(['0', '1', ...counters])}; ${i} < ${among(['x.length', '3', ...counters])}; ${among([`${i}++`, `${i} += 2`])}) ${body()}`,
      () => `for (let ${i} = ${below(4)}; ${i} >= 0; ${i}--) ${body()}`,
      () => `for (const [${i}, v] of x.entries()) { b += v / 2; ${body()} }`,
      () => `{ let ${i} = 0; while (${i}++ < ${below(4)}) ${body()} }`,
      () => `{ let ${i} = 0; do ${body()} while (++${i} < 3); }`,
    ]);
  };
  const statements = Array.from({ length: 1 + below(4) }, () => statement(2, [], false));
  return `(x, data) => { let a = x[0], b = 1, k = 0, o = { p: 0.5 }; const t = x.map((v) => v / 2); ${statements.join(' ')} return a + b + k + o.p + t[0]; }`;
}

/** Random programs, `{ source, fn, signature }`, for inputs in [−2, 2]. Smooth ones are finite and differentiable. */
export function programArbitrary({ smooth = false } = {}) {
  const draws = fc.array(fc.noBias(fc.nat(9999)), { minLength: 20, maxLength: 300, size: 'max' });
  return fc.tuple(fc.integer({ min: 1, max: 6 }), draws).map(([inputs, choices]) => {
    const source = writeProgram(inputs, choices, smooth);
    return { source, fn: functionOf(source), signature: { inputs, data: [{ w: table.w }] } };
  });
}
