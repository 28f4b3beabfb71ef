import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile, compileFormulas, isFormula } from '../../src/compiler/compile.js';
import { formulaNames, splitRelation, typedName } from '../../src/compiler/formula.js';
import { interpret } from '../../src/compiler/interpret.js';

const signature = {
  inputs: 2,
  names: ['x', 'y'],
  data: [{ k: 10, w: [5, 7], half: (v) => v / 2, wave: Math.cos }],
};

function valueOf(program, point = [3, 2]) {
  const output = new Float64Array(1);
  interpret(program)(point, output);
  return output[0];
}

function errorOf(text) {
  try {
    compileFormulas([text], signature);
  } catch (error) {
    return error;
  }
}

test.each([
  ['-x^2', -9],
  ['y^x^y', 512],
  ['y**-1', 0.5],
  ['x - y - 1', 0],
  ['x / y * 4', 6],
  ['ln(e) + cos(π) + Math.abs(-x)', 3],
  ['x > y && y > 5 ? 1 : 2', 2],
  ['1 < y < x', 1],
  ['0 < x < 2', 0],
  ['k * w[1] + wave(0) + w.length', 73],
  ['max(x, y, 1e1) + .5', 10.5],
])('%s = %d', (text, value) => {
  expect(valueOf(compileFormulas([text], signature))).toBe(value);
});

test('names of variables', () => {
  expect(valueOf(compileFormulas(['x1 * 10 + x[1]'], { inputs: 2, data: [undefined] }))).toBe(32);
  expect(valueOf(compileFormulas(['x + x1 + x[0]'], { inputs: 1, data: [undefined] }))).toBe(9);
  expect(
    valueOf(compileFormulas(['e * max(max, pi)'], { inputs: 2, names: ['e', 'max'], data: [{ pi: 1 }] })),
  ).toBe(6);
});

test('a helper from data is compiled too', async () => {
  expect(valueOf(await compile(['half(x)'], signature))).toBe(1.5);
});

test.each([
  ['2x', /2\*x/],
  ['sni(x)', /Did you mean "sin"/],
  ['(x + 1', /"\)" is missing/],
  ['', /empty/],
  ['x = 1', /no "="/],
  ['log(x, 2)', /one argument/],
  ['constructor', /unknown name/],
])('%j is refused', (text, message) => {
  expect(errorOf(text)).toMatchObject({
    code: 'syntax',
    message: expect.stringMatching(message),
    place: { source: text },
  });
});

test('long formulas compile and deep ones meet a limit', () => {
  expect(valueOf(compileFormulas([`x${'+y'.repeat(20_000)}`], signature))).toBe(40_003);
  expect(errorOf(`x${'+y'.repeat(100_000)}`).message).toMatch(/limit of 50,000/);
  for (const piece of ['(', '-', 'x^', 'sin('])
    expect(errorOf(`${piece.repeat(10_000)}x`).code).toBe('limit-exceeded');
}, 60_000);

test('junk compiles or is refused with a place', () => {
  const pieces = fc.constantFrom(
    ...'x y k w half sin Math 1 2.5 ( ) [ ] , . + - * ^ < = ? : && ! " é'.split(' '),
  );
  fc.assert(
    fc.property(
      fc.oneof(
        fc.string(),
        fc.array(pieces, { maxLength: 7 }).map((list) => list.join(' ')),
      ),
      (text) => {
        const error = errorOf(text);
        if (error)
          expect(error, error.stack).toMatchObject({ name: 'SwarmoptError', place: { source: text } });
      },
    ),
    { seed: 1, numRuns: 800 },
  );
});

test('relations', () => {
  expect(splitRelation('0 ≤ x + 1 < y')).toEqual([
    { op: '<=', left: '0', right: 'x + 1', difference: '(0) - (x + 1)' },
    { op: '<=', left: 'x + 1', right: 'y', difference: '(x + 1) - (y)' },
  ]);
  expect(['a = b', 'a == b', '(a < b) ≥ 1'].map((text) => splitRelation(text)[0].op)).toEqual([
    '=',
    '=',
    '>=',
  ]);
  expect(() => splitRelation('x + 1')).toThrow(/"<="/);
});

test('free names and kinds of text', () => {
  expect(formulaNames('P = exp(A - B/(C + T)) * pi + Math.sin(A)')).toEqual(['P', 'A', 'B', 'C', 'T']);
  expect(['(x + 1)^2', 'returns * 2', 'x => x[0]', 'function (x) {}', 'return x1'].map(isFormula)).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});

test('any name can be typed, and is read back', () =>
  fc.assert(
    fc.property(
      fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom('pi', 'true', '`', 'Re(Z)/Ω')),
      (name) => {
        expect(formulaNames(`2*${typedName(name)} + 1`)).toEqual([name]);
      },
    ),
    { seed: 1 },
  ));
