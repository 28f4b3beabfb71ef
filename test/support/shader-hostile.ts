/**
 * Runs what a shader would, on the worst GPU that WGSL allows for: division and square roots are 2 ULP out,
 * products are fused, subnormals vanish, and whatever should be NaN is a finite number. A software adapter
 * does none of this. Takes programs of assignments only.
 */
import { Builder } from '../../src/compiler/build.js';
import { carryValidity } from '../../src/compiler/shader/validity.js';
import { once } from '../../src/compiler/single/lower.js';
import { simplify } from '../../src/compiler/single/simplify.js';
import { valueOf } from '../../src/compiler/values.js';

const GARBAGE = -12_345;
const bodies = new Map();

function bodyOf(routine) {
  if (!bodies.has(routine)) {
    const builder = new Builder();
    const args = routine.parameters.map(() => builder.declare(routine.takes ?? 'float'));
    const result = routine.write({ onDevice: true, let: (_, value) => once(builder, value) }, ...args);
    bodies.set(routine, { body: builder.body, outputs: [result] });
  }
  return bodies.get(routine);
}

function settle(value) {
  if (Number.isNaN(value)) return GARBAGE;
  return Math.abs(value) < 2 ** -126 ? Math.fround(value * 2 ** -100) : Math.fround(value);
}

/** `direction` is 1 or −1, the side on which quotients and roots err. */
export function runOnHostileDevice(source, points, direction) {
  const program = carryValidity(simplify(source));

  function run({ body, outputs }, variables, point) {
    const fused = (node) =>
      node.operation === 'mul' && node.type === 'float'
        ? value(node.args[0]) * value(node.args[1])
        : value(node);

    function value(node) {
      if (node.kind === 'constant') return node.type === 'float' ? Math.fround(node.value) : node.value;
      if (node.kind === 'variable') return variables[node.id];
      if (node.kind === 'input') return point[value(node.index)];
      if (node.kind === 'data') return program.sharedData[value(node.index)];
      if (node.kind === 'select') return value(value(node.test) ? node.whenTrue : node.whenFalse);
      if (node.routine) return run(bodyOf(node.routine), node.args.map(value), point)[0];
      const [a, b] = node.args.map(['add', 'sub'].includes(node.operation) ? fused : value);
      const result = valueOf(node.operation, node.type)(a, b);
      if (node.type !== 'float') return result;
      return settle(['div', 'sqrt'].includes(node.operation) ? result * (1 + direction * 2 ** -23) : result);
    }

    for (const statement of body) variables[statement.id] = value(statement.value);
    return outputs.map(value);
  }

  return points.map((point) => run(program, [], point));
}
