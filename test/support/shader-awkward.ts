/** Programs of two inputs that shading languages make hard. Their results are small, and well-conditioned. */
import { bool, data, float, input, int, op, select } from '../../src/compiler/build.js';
import { programOf } from './shader-operations.js';

const VALUES = [-2, -1, 0, 0.5, 1, 3];
export const AWKWARD_POINTS = VALUES.flatMap((a) => VALUES.map((b) => [a, b]));

const [x, y] = [input(0), input(1)];
const number = (test) => select(test, 1, 0);
const [root, quotient] = [op('sqrt', x), op('div', x, y)];
const whole = op('toInt', x);
const topBits = (n) => op('toFloat', op('shiftRight', n, 24));

export const AWKWARD = {
  'NaN and infinity': programOf(
    2,
    (builder) => {
      // Each of the value and its test reads the other as it was.
      const s = builder.define(root);
      builder.assign(s, select(op('isNaN', s), 9, op('log', op('sub', s, 1))));
      const soaring = op('exp', op('mul', x, 2000));
      return [
        s,
        root,
        quotient,
        select(op('lt', x, 0), 5, root),
        ...['lt', 'le', 'eq', 'ne'].map((comparison) => number(op(comparison, root, quotient))),
        number(op('not', op('lt', root, 1))),
        number(op('isFinite', quotient)),
        op('min', root, y),
        op('max', y, root),
        op('min', quotient, 4),
        op('pow', root, y),
        op('toFloat', op('toInt', quotient)),
        op('div', 1, op('add', 1, soaring)),
        op('atan', op('mul', soaring, y)),
        number(op('isNaN', op('sub', soaring, op('div', 1, y)))),
        number(op('isNaN', op('add', op('log', op('abs', y)), soaring))),
        op('tanh', select(op('lt', x, y), NaN, -Infinity)),
        ...[0, 1, 2].map((i) => op('min', data('shared', i), x)),
      ];
    },
    [NaN, Infinity, 2],
  ),

  'NaN in arrays and loops': programOf(2, (builder) => {
    const logs = builder.declareArray('float', 4);
    builder.for(0, 4, (i) => builder.store(logs, i, op('log', op('add', x, op('toFloat', i)))));
    const [best, late, early] = [Infinity, 0, 0].map((value) => builder.define(float(value)));
    builder.for(0, 4, (i) => {
      const item = builder.element(logs, i);
      builder.if(op('lt', item, best), () => builder.assign(best, item));
      builder.assign(late, early);
      builder.assign(early, item);
    });
    const [left, rounds] = [builder.define(y), builder.define(float(0))];
    builder.while(op('le', 0, op('sqrt', op('sub', left, 0.25))), () => {
      builder.assign(left, op('sub', left, 1));
      builder.assign(rounds, op('add', rounds, 1));
    });
    return [best, late, rounds, builder.element(logs, 0)];
  }),

  'constant expressions': programOf(2, (builder) => [
    op('div', 1, 0),
    op('sqrt', -1),
    op('div', x, 0),
    op('rem', x, 0),
    op('min', x, op('mul', 1e30, 1e30)),
    op('min', x, 3.4028235e38),
    op('max', x, -Number.MAX_VALUE),
    op('add', x, Number.MIN_VALUE),
    op('min', x, op('mul', builder.define(float(1e30)), 1e30)),
    op('min', x, op('mul', select(op('isNaN', x), 1, 1e30), 1e30)),
    op('sub', select(op('isNaN', x), 1, Infinity), Infinity),
    op('neg', op('neg', op('sub', x, -1))),
    op('sub', x, op('sub', y, op('mul', op('add', x, 1), op('add', y, 2)))),
    topBits(op('add', int(2 ** 31 - 1), int(1))),
    topBits(op('mul', builder.define(int(2 ** 30)), 7)),
    topBits(op('sub', int(-(2 ** 31)), whole)),
    ...['shiftLeft', 'shiftRight', 'shiftRightZero'].flatMap((shift) => [
      topBits(op(shift, whole, 62)),
      topBits(op(shift, int(-5), whole)),
      topBits(op(shift, whole, 32)),
    ]),
    op('toFloat', op('rem', op('div', op('abs', op('mul', whole, 7)), 2), 4)),
    number(
      op(
        'eq',
        op('lt', x, y),
        op('or', op('lt', op('shiftRight', whole, 1), 0), op('and', bool(true), op('lt', y, 0))),
      ),
    ),
  ]),

  "users' names": programOf(2, (builder) => {
    const names = [
      'input',
      'gl',
      'webgl',
      '__proto__',
      '_',
      '9',
      'größe',
      'a; } /*',
      'js',
      'outputs',
      'f32',
      'loop',
      '',
    ];
    return names.map((name, i) => {
      const list = builder.declareArray('float', 1, name);
      builder.store(list, 0, builder.define(op('add', x, i), name));
      return builder.element(list, 0);
    });
  }),

  'a long sum and a long chain of conditions': programOf(2, (builder) => {
    const result = builder.declare('float');
    const chain = (i) =>
      i === 150
        ? builder.assign(result, -1)
        : builder.if(
            op('lt', op('mul', x, 100), i),
            () => builder.assign(result, i),
            () => chain(i + 1),
          );
    chain(0);
    const terms = Array.from({ length: 600 }, (_, i) => (i % 2 ? x : y));
    return [
      result,
      terms.reduce((sum, term) => op('add', sum, term)),
      terms.reduce((sum, term) => op('sub', term, sum)),
    ];
  }),

  'a fault': { ...programOf(2, () => [x]), fault: op('lt', root, y) },
};
