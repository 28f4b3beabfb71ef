import { createOptimizer } from 'swarmopt';

/** What `inspect()` shows at the start and after each of `steps` steps, on `cpu` unless told otherwise. */
export async function inspections(objective, options, steps) {
  const optimizer = await createOptimizer(objective, { backend: 'cpu', seed: 3, polish: false, ...options });
  const states = [await optimizer.inspect()];
  while (states.length <= steps) states.push(await optimizer.step().then(() => optimizer.inspect()));
  optimizer.dispose();
  return states;
}

/** A flat array of genes, member by member, as rows. */
export function rowsOf(genes, dimensions) {
  return Array.from({ length: genes.length / dimensions }, (_, member) =>
    Array.from(genes.subarray(member * dimensions, (member + 1) * dimensions)),
  );
}

/** How many different populations these methods have after `steps` steps. */
export async function distinctEnds(objective, options, methods, steps) {
  const ends = new Set();
  for (const method of methods)
    ends.add((await inspections(objective, { ...options, method }, steps)).at(-1).positions.join());
  return ends.size;
}
