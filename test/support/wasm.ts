import fc from 'fast-check';
import { Builder, data, float, input, int, op, select } from '../../src/compiler/build.js';
import { bindKernel, emitKernel, LANES, localBytes, sizeOf } from '../../src/compiler/wasm/simd.js';
import { below } from '../../src/random.js';
import { programOf } from './shader-operations.js';

/** For each point its outputs, or null on a fault, from a SIMD kernel that takes the points tile by tile. */
export function runInLanes(program, points, run = 0, floatType = 'f32') {
  const size = sizeOf('float', floatType);
  const builder = new Builder(program);
  const parameters = [0, 1, 2, 3, 4, 5].map(() => builder.declare('int'));
  const [tiles, pointsAt, resultsAt, sharedAt, rowAt, scratch] = parameters;
  const tileAt = builder.declare('int');
  const results = builder.declareArray('float', 0);
  const outputs = [...program.outputs, program.fault ? select(program.fault, 1, 0) : float(0)];
  builder.for(0, tiles, (tile) => {
    builder.assign(tileAt, op('add', pointsAt, op('mul', tile, program.inputs * LANES * size)));
    builder.body.push(...program.body);
    outputs.forEach((output, k) =>
      builder.store(results, op('add', op('mul', tile, outputs.length), k), output),
    );
  });
  const { variables, arrays, body } = builder;
  const bytes = emitKernel(
    { ...program, variables, arrays, body, outputs: [] },
    {
      floatType,
      parameters,
      input: { layout: 'tile', base: tileAt },
      sharedData: { layout: 'plain', base: sharedAt },
      runData: { layout: 'plain', base: rowAt },
      arrays: new Map([[results, { layout: 'tile', base: resultsAt }]]),
      scratch,
    },
  );

  const tileCount = Math.ceil(points.length / LANES);
  const members = tileCount * LANES;
  const row = program.runData[run] ?? [];
  const starts = [0];
  for (const length of [
    members * program.inputs,
    members * outputs.length,
    program.sharedData.length,
    row.length,
  ]) {
    starts.push(starts.at(-1) + length);
  }
  const memory = new WebAssembly.Memory({
    initial: 1 + ((size * starts[4] + localBytes(program, floatType)) >> 16),
  });
  const numbers = new (size === 4 ? Float32Array : Float64Array)(memory.buffer);
  const slot = (member, index, width) => ((member >> 2) * width + index) * LANES + (member & 3);
  for (let member = 0; member < members; member++) {
    points[member % points.length].forEach((value, d) => (numbers[slot(member, d, program.inputs)] = value));
  }
  numbers.set(program.sharedData, starts[2]);
  numbers.set(row, starts[3]);
  bindKernel(new WebAssembly.Module(bytes), memory)(tileCount, ...starts.map((start) => size * start));
  return points.map((_, member) => {
    const found = outputs.map((_, k) => numbers[starts[1] + slot(member, k, outputs.length)]);
    return found.pop() ? null : found;
  });
}

const SIZE = 4;

/**
 * IR programs of four inputs that are mostly control flow: branches and loops of every kind inside one another,
 * on uniform and on varying tests, with temporaries and arrays. Between their jumps they are smooth.
 */
export const tangledPrograms = fc.nat().map((seed) => {
  let draws = 0;
  const upTo = (count) => below(seed, draws++, count);
  const any = (...choices) => choices[upTo(choices.length)];
  return programOf(
    SIZE,
    (builder) => {
      const floats = [float(0.5), input(0), input(1), float(-1)].map((start) => builder.define(start));
      const ints = [1, 2].map((start) => builder.define(int(start)));
      const [numbers, indices, flags] = ['float', 'int', 'bool'].map((type) =>
        builder.declareArray(type, SIZE),
      );
      builder.for(0, SIZE, (i) => {
        builder.store(numbers, i, any(input(i), data('shared', i)));
        builder.store(indices, i, i);
        builder.store(flags, i, op('lt', i, 2));
      });

      const index = (scope, depth = 2) =>
        any(
          () => int(upTo(SIZE)),
          () => any(...scope.ints),
          () => scope.ints.at(-1),
          () =>
            depth
              ? op('rem', op('add', index(scope, depth - 1), index(scope, depth - 1)), any(3, SIZE))
              : int(0),
          () => (depth ? builder.element(indices, index(scope, depth - 1)) : int(1)),
          () => (depth ? select(test(scope, 0), index(scope, 0), index(scope, 0)) : int(2)),
        )();
      const test = (scope, depth = 1) =>
        any(
          () => op('lt', input(upTo(SIZE)), upTo(3) / 2 - 0.4937),
          () => op('lt', number(scope, depth), 0.1371),
          () => op(any('le', 'eq', 'ne'), index(scope, depth), index(scope, 0)),
          () => builder.element(flags, index(scope, depth)),
        )();
      const number = (scope, depth = 2) => {
        const leaves = [
          () => any(...scope.floats),
          () => input(index(scope, depth ? 1 : 0)),
          () => builder.element(numbers, index(scope, depth ? 1 : 0)),
          () => any(data('shared', index(scope, 0)), op('toFloat', index(scope, 0))),
        ];
        const inner = () => number(scope, depth - 1);
        const squashed = (value) => op('div', value, op('add', 1, op('mul', value, value)));
        const joins = [
          () => op(any('add', 'sub'), op('mul', inner(), 0.5), op('mul', inner(), 0.25)),
          () => squashed(op('mul', inner(), inner())),
          () => select(test(scope, 0), inner(), inner()),
        ];
        return any(...(depth ? [...leaves, ...joins, ...joins] : leaves))();
      };

      function block(outer, depth) {
        const scope = { floats: [...outer.floats], ints: [...outer.ints] };
        const inner = (...more) => block({ ...scope, ints: [...scope.ints, ...more] }, depth - 1);
        const simple = [
          () => builder.assign(any(...scope.floats), number(scope)),
          () => builder.assign(any(...floats), op('add', any(...floats), op('mul', number(scope), 0.125))),
          () => builder.assign(any(...ints), index(scope)),
          () => scope.floats.push(builder.define(number(scope))),
          () => scope.ints.push(builder.define(index(scope))),
          () => builder.store(numbers, index(scope), number(scope)),
          () =>
            any(
              () => builder.store(indices, index(scope), index(scope)),
              () => builder.store(flags, index(scope), test(scope)),
            )(),
        ];
        const nested = [
          () =>
            builder.if(
              test(scope),
              () => inner(),
              any(
                () => inner(),
                () => {},
              ),
            ),
          () => {
            builder.for(any(0, index(scope)), builder.define(any(int(SIZE), index(scope))), (i) => inner(i));
            const loop = builder.body.at(-1);
            if (upTo(2))
              loop.test = op(
                'or',
                test(scope),
                op('lt', { kind: 'variable', type: 'int', id: loop.counter }, 1),
              );
          },
          () => {
            const rounds = builder.define(int(0));
            builder.while(op('and', op('lt', rounds, 3), test(scope)), () => {
              inner(rounds);
              builder.assign(rounds, op('add', rounds, 1));
            });
          },
        ];
        for (let left = 2 + upTo(3); left > 0; left--)
          any(...(depth ? [...simple, ...nested, ...nested] : simple))();
      }

      block({ floats, ints }, 3);
      const sum = builder.define(float(0));
      builder.for(0, SIZE, (i) => builder.assign(sum, op('add', sum, builder.element(numbers, i))));
      return [...floats, sum, op('toFloat', op('add', ...ints))];
    },
    [0.25, -0.75, 1.5, 0.125],
  );
});
