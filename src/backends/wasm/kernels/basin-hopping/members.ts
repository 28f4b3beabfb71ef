/** What each member of basin-hopping carries, under the reference's names. */
import type { Variable } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { FIELDS } from '../../../../methods/basin-hopping/settings.js';
import { add, float } from '../../arithmetic.js';
import type { Field, KernelBuilder, View } from '../../builder.js';

export type Members = Record<(typeof FIELDS)[number], Field> &
  Record<'nexts' | 'bases' | 'gradients' | 'currents', View>;

export function declareMembers(builder: KernelBuilder): Members {
  return Object.fromEntries([
    ...FIELDS.map((name) => [name, builder.field(name)]),
    ...['nexts', 'bases', 'currents'].map((name) => [name, builder.points(name)]),
    ['gradients', builder.rows('gradients', builder.dimensions)],
  ]) as Members;
}

export function sumOverGenes(builder: KernelBuilder, term: (d: Variable) => Expression): Expression {
  const sum = builder.define(float(0));
  builder.eachGene((d) => builder.assign(sum, add(sum, term(d))));
  return sum;
}
