/** `npm run bench [-- section…]`: measures the project's speed and quality targets. */
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { listBackends } from 'swarmopt';
import { disposeAll } from './measure.js';

/** Each file of sections/ exports `run`. These are slow, or need other programs, and run only when named. */
const ON_REQUEST = /^(peers|solve|pareto|quality-.*)$/;

const known = readdirSync(new URL('sections', import.meta.url)).map((file) => file.replace(/\.ts$/, ''));
const named = process.argv.slice(2).map((argument) => argument.replace(/^--/, ''));
const unknown = named.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no section "${unknown}". The sections are: ${known.join(', ')}.`);
  process.exit(2);
}

const gpu = (await listBackends()).find(({ name }) => name === 'webgpu')!;
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
console.log(
  `WebGPU: ${gpu.adapter ?? gpu.reason}${gpu.software ? ', a SOFTWARE adapter: a real GPU will differ' : ''}`,
);
for (const name of named.length > 0 ? named : known.filter((section) => !ON_REQUEST.test(section))) {
  console.log(`\n${name}`);
  const section: { run(): Promise<void> } = await import(`./sections/${name}.js`);
  await section.run();
  disposeAll();
}
if (named.length === 0)
  console.log(`\nAlso, by name: ${known.filter((section) => ON_REQUEST.test(section)).join(', ')}`);
