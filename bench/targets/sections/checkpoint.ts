/** What the `checkpoint` option adds to a run of about two seconds. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { minimize } from 'swarmopt';
import { atMost, race, rastrigin, SWARM } from '../measure.js';

const CASES = [
  { backend: 'cpu', population: 256, maxIterations: 4000 },
  { backend: 'wasm', population: 256, maxIterations: 60_000 },
  { backend: 'wasm', population: 16_384, maxIterations: 1800 },
] as const;

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'swarmopt-'));
  const checkpoint = join(folder, 'run');
  // With a signal, as on the command line, `cpu` also copies its state before each iteration.
  const { signal } = new AbortController();
  for (const own of CASES) {
    const options = { ...SWARM, ...own, signal };
    const times = await race(
      {
        plain: async () => (await minimize(rastrigin, options)).evaluations,
        async saved() {
          rmSync(checkpoint, { force: true });
          return (await minimize(rastrigin, { ...options, checkpoint })).evaluations;
        },
      },
      3,
    );
    atMost(
      `with a checkpoint ÷ without, ${own.population} members on ${own.backend}`,
      times.saved / times.plain,
      1.05,
    );
  }
  rmSync(folder, { recursive: true });
}
