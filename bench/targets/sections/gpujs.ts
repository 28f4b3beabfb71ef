/** PSO on `gpujs` against `webgpu`, in one Chromium page that loads the built package. */
import { fileURLToPath } from 'node:url';
import { preview } from 'vite';
import { launchChromium } from '../../../scripts/chromium.js';
import { atMost, type Contender, race, rastrigin, show, SWARM } from '../measure.js';

const ITERATIONS = 8;

export async function run(): Promise<void> {
  const server = await preview({
    configFile: false,
    logLevel: 'error',
    build: { outDir: fileURLToPath(new URL('../../../dist', import.meta.url)) },
    preview: { host: '127.0.0.1', port: 0 },
  });
  try {
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      // Any address of the server will do: the page needs only its origin.
      await page.goto(`${server.resolvedUrls!.local[0]}index.js`);
      const stepping = async (backend: string): Promise<Contender> => {
        // The default tolerance is on, since tracking the motion is work that users pay for.
        const options = { ...SWARM, backend, tolerance: undefined, maxIterations: 1000 };
        // As text, so that nothing that compiles this file rewrites what the page runs.
        const optimizer = await page.evaluateHandle<{ step(n: number): Promise<{ adapter: string }> }>(
          `import('/index.js').then(({ createOptimizer }) =>
            createOptimizer(${rastrigin}, { ...${JSON.stringify(options)}, stallIterations: Infinity }))`,
        );
        const step = (iterations: number): Promise<{ adapter: string }> =>
          optimizer.evaluate((opened, n) => opened.step(n), iterations);
        console.log(`  ${backend} in Chromium ${browser.version()}: ${(await step(0)).adapter}`);
        return async () => (await step(ITERATIONS), ITERATIONS * SWARM.population * SWARM.dimensions);
      };
      const times = await race({ gpujs: await stepping('gpujs'), webgpu: await stepping('webgpu') });
      show('gpujs', times.gpujs, 'ns a coordinate');
      show('webgpu', times.webgpu, 'ns a coordinate');
      atMost('gpujs ÷ webgpu', times.gpujs / times.webgpu, 3);
    } finally {
      await browser.close();
    }
  } finally {
    await server.close();
  }
}
