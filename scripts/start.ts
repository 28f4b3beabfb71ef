/** `npm start`: one large swarm on WebGPU and on the CPU. */
import { minimize } from 'swarmopt';

const rastrigin = (x: number[]): number =>
  x.reduce((sum, v) => sum + v * v - 10 * Math.cos(2 * Math.PI * v) + 10, 0);
const [population, dimensions] = [65_536, 8];

console.log(
  `PSO on Rastrigin (least value 0): ${population.toLocaleString('en-US')} particles, ${dimensions} dimensions\n`,
);
for (const backend of ['webgpu', 'cpu'] as const) {
  const { value, x, evaluations, seconds, adapter } = await minimize(rastrigin, {
    bounds: [-5.12, 5.12],
    dimensions,
    method: 'pso',
    population,
    backend,
    seed: 1,
    maxIterations: 200,
    maxSeconds: 10,
  });
  console.log(`${backend}${adapter ? ` on ${adapter}` : ''}`);
  console.log(`  answer  ${value.toPrecision(3)} at [${x.map((v) => v.toFixed(4)).join(', ')}]`);
  console.log(
    `  speed   ${(evaluations / seconds / 1e6).toFixed(2)} million evaluations a second, for ${seconds.toFixed(1)} s\n`,
  );
}
