/** Random objectives that use outer names, closures, classes, collections and arrays of objects that alias. */
import fc from 'fast-check';

const PRELUDE = `
  const K = 0.75, { sin, tanh } = Math;
  const towns = Array.from({ length: 12 }, (_, i) => ({ id: 't' + i, at: i / 4 - 1, size: '' + (i % 5) + '.5', next: [i % 3, 5].slice(i % 2) }));
  const rates = Object.fromEntries(towns.slice(2).map((t, i) => [t.id, i / 8]));
  const byNumber = new Map([[0, 0.5], [1, -1], [-1, 2]]), chosen = new Set(['t1', 't4', 't7']);
  const line = (m, c) => (v) => m * v + c, lines = [line(0.5, 1), line(-1, 0.25), line(0.25, 0)];
  const squash = (v) => K * tanh(v);
  class Point {
    static ORIGIN = 0.25;
    constructor(u, w = Point.ORIGIN) { this.u = u; this.w = w; }
    get sum() { return this.u + this.w; }
    plus(other) { return new Point(squash(this.u + other.u), other.w); }
    scale(k) { this.u *= k; return this; }
  }
  class Model extends Point { gain = 1.5; at(v) { return super.sum * sin(v) * this.gain; } }
  const model = new Model(0.5), bound = model.at.bind(model);
  const work = new Array(20).fill(0.5), state = { last: 1 }; let spare = 2;`;

const LOCALS = `
  let a = x[0], b = 1, p = new Point(x[1]), q = new Point(x[2], 1), town = towns[3];
  let ps = Array.from({ length: SIZE }, (_, i) => new Point(x[i % 4], i / 8));
  let row = Array.from({ length: SIZE }, (_, i) => x[i % 4] / 2);
  const grid = Array.from({ length: 6 }, () => new Array(3).fill(1));
  const seen = new Set(), tally = new Map(), bag = {};
  let total = 0; const add = (v) => (total += squash(v));
  class Box { #v; constructor(v) { this.#v = v; } get v() { return this.#v; } set v(w) { this.#v = w / 2; } }
  const box = new Box(x[3]);`;

const RESULT = `a + b + total + p.sum + q.u + town.at + box.v + seen.size + grid[1][2] + grid[5][0]
  + ps.reduce((s, o, i) => s + o.u / (i + 1), 0) + row.reduce((s, v, i) => s + v / (i + 1), 0)
  + [...tally].reduce((s, [k, v], i) => s + k * v + i * v, 0) + Object.values(bag).reduce((s, v, i) => s + v / (i + 1), 0)`;

/** Zeros give the simplest program, so shrinking the list of choices shrinks it. */
function writeScript(draws, writesOuter) {
  let [next, names] = [0, 0];
  const below = (count) => (draws[next++] ?? 0) % count;
  const among = (options) => options[below(options.length)];
  const make = (options) => among(options)();
  const reset = writesOuter && below(2) ? 'spare = x[1]; state.last = 0; work.fill(x[2]);' : '';
  const size = among([5, 6, 18]);

  const whole = () => `Math.round(x[${below(4)}])`;
  const index = (counters, length) =>
    make([
      () => `${below(length)}`,
      () => `(${among([...counters, '1'])} + ${below(3)}) % ${length}`,
      () => `Math.abs(${whole()}) % ${length}`,
    ]);
  const point = (counters) => make([() => among(['p', 'q']), () => `ps[${index(counters, size)}]`]);
  const number = (depth, counters) => {
    const e = () => number(depth - 1, counters);
    const someTown = () => among(['town', `towns[${index(counters, 12)}]`]);
    const leaves = [
      () => among(['a', 'b', 'K', 'box.v', 'total', `x[${below(4)}]`]),
      () => `${point(counters)}.${among(['u', 'w', 'sum'])}`,
      () => among([`row[${index(counters, size)}]`, `grid[${index(counters, 6)}][${index(counters, 3)}]`]),
      () => among([`${someTown()}.at`, `parseFloat(${someTown()}.size)`, `${someTown()}.next.length`]),
      () =>
        among([
          `(rates[${someTown()}.id] ?? 3)`,
          `+chosen.has(${someTown()}.id)`,
          `+rates.hasOwnProperty(${someTown()}.id)`,
        ]),
      () =>
        among([
          `(byNumber.get(${whole()}) ?? 4)`,
          `(tally.get(${whole()}) || 0)`,
          `+(${point(counters)} === ${point(counters)})`,
        ]),
      ...(writesOuter ? [() => among(['spare', 'state.last', `work[${index(counters, 20)}]`])] : []),
    ];
    if (depth <= 0) return make(leaves);
    return make([
      ...leaves,
      () => `(${e()} ${among(['+', '-'])} ${e()})`,
      () =>
        `${among(['squash', 'bound', 'model.at', 'add', `lines[${index(counters, 3)}]`, 'line(0.5, b)'])}(${e()})`,
      () => `(x[${below(4)}] > 0.3 ? ${e()} : ${e()})`,
    ]);
  };
  const statement = (depth, counters) => {
    const e = () => `squash(${number(2, counters)})`;
    const fresh = () => among([`new Point(${e()})`, `${point(counters)}.plus(${point(counters)})`]);
    const simple = [
      () => `${among(['a', 'b', 'box.v'])} ${among(['=', '+='])} ${e()};`,
      () => among([`${point(counters)}.u += ${e()};`, `${point(counters)}.scale(0.5);`]),
      () => `${point(counters)} = ${among([fresh(), point(counters)])};`,
      () => among([`ps = ps.map((o) => o.plus(p));`, `ps = [...ps].reverse();`, `ps.push(ps.shift());`]),
      () =>
        among([
          `row[${index(counters, size)}] = ${e()};`,
          `row = row.map((v, j) => v / 2 + row[(j + 1) % ${size}] / 4);`,
          `row.splice(${index(counters, size)}, 1, ${e()});`,
        ]),
      () =>
        among([
          `grid[${index(counters, 6)}][${index(counters, 3)}] += ${e()};`,
          `grid[${index(counters, 6)}] = ${among([`[${e()}, 0, 1]`, `grid[${index(counters, 6)}]`])};`,
        ]),
      () =>
        `town = ${among([`towns[${index(counters, 12)}]`, 'towns[town.next[0]]', `towns.find((t) => t.at > x[${below(4)}]) ?? town`])};`,
      () =>
        among([
          `seen.add(${whole()} + ',' + town.id);`,
          `tally.set(${whole()}, ${e()});`,
          `tally.delete(${whole()});`,
          `bag[${among([whole(), 'town.id'])}] = ${e()};`,
        ]),
      () => `try { a += 1; if (x[${below(4)}] > 0.5) throw new Error('no'); b = ${e()}; } catch { a /= 2; }`,
      ...(writesOuter
        ? [
            () => `${among(['spare', 'state.last', `work[${index(counters, 20)}]`])} = ${e()};`,
            () => `for (let j = ${below(2)}; j < ${20 - below(2)}; j++) work[j] = ${e()};`,
            () => `if (x[${below(4)}] > 1) return a;`,
          ]
        : []),
    ];
    if (depth <= 0) return make(simple);
    const i = `i${names++}`;
    const block = (inner) =>
      `{ ${Array.from({ length: 1 + below(3) }, () => statement(depth - 1, inner)).join(' ')} }`;
    return make([
      () => make(simple),
      () => `if (x[${below(4)}] < 0.2) ${block(counters)} else ${block(counters)}`,
      () => `for (let ${i} = 0; ${i} < ${among([2, 5, 7])}; ${i}++) ${block([...counters, i])}`,
    ]);
  };
  const statements = Array.from({ length: 1 + below(3) }, () => statement(2, [])).join('\n  ');
  return `${PRELUDE}\nreturn (x) => {${LOCALS.replaceAll('SIZE', size)}\n  ${reset}${statements}\n  return ${RESULT};\n};`;
}

/**
 * Each is `{ text, source, fn, signature }`, for four inputs in [−2, 2]. With `writesOuter`, some keep state from
 * one call to the next, and must be refused.
 */
export function wideProgramArbitrary({ writesOuter = false } = {}) {
  return fc.array(fc.noBias(fc.nat(9999)), { minLength: 20, maxLength: 200, size: 'max' }).map((draws) => {
    const text = writeScript(draws, writesOuter);
    const fn = new Function(text)();
    return { text, source: fn, fn, signature: { inputs: 4, data: [undefined] } };
  });
}
